//! A word's body, as a tree of structures with every name resolved.

use std::rc::Rc;

use rcc_ir::Fault;

use super::builtin::{Action, Builtin};
use super::dictionary::WordId;
use crate::Span;

#[derive(Clone)]
pub(super) struct Op {
    pub(super) kind: OpKind,
    /// The word itself, or the one that opens the structure.
    pub(super) span: Span,
}

#[derive(Clone)]
pub(super) enum OpKind {
    Number(f32),
    Builtin(&'static Builtin),
    /// A builtin with the string that follows it.
    Quoted(&'static Builtin, Rc<[u8]>),
    Call(WordId),
    /// What a dictionary word printed when it was loaded.
    Listing(Rc<[u8]>),
    Fail(Fault),
    /// An error in the source, which has been reported.
    Invalid,
    If {
        then: Vec<Op>,
        otherwise: Vec<Op>,
    },
    /// `rest` runs, with the argument still on the stack, if no arm was chosen.
    Case {
        arms: Vec<Arm>,
        rest: Vec<Op>,
        end: Span,
    },
    Loop(Loop),
    /// ARG to RES.
    Locals {
        body: Vec<Op>,
        end: Span,
    },
}

#[derive(Clone)]
pub(super) struct Arm {
    pub(super) test: Vec<Op>,
    /// The OF or the ELSOF.
    pub(super) span: Span,
    pub(super) is_default: bool,
    pub(super) body: Vec<Op>,
}

#[derive(Clone)]
pub(super) struct Loop {
    pub(super) kind: LoopKind,
    pub(super) body: Vec<Op>,
    pub(super) end: Span,
    /// Whether the checker has proved that every pass starts at the same depth.
    pub(super) is_balanced: bool,
}

/// By the word that closes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LoopKind {
    Loop,
    PlusLoop,
    Repeat,
    Until,
}

impl LoopKind {
    pub(super) fn is_counted(self) -> bool {
        matches!(self, LoopKind::Loop | LoopKind::PlusLoop)
    }
}

/// The index of a counted loop's next pass, if there is one.
pub(super) fn next_index(index: f32, step: f32, limit: f32) -> Option<f32> {
    Some(index + step).filter(|&next| if step < 0.0 { next > limit } else { next < limit })
}

/// Visits every op, each structure before its contents.
pub(super) fn walk(ops: &mut [Op], visit: &mut impl FnMut(&mut OpKind)) {
    for op in ops {
        visit(&mut op.kind);
        match &mut op.kind {
            OpKind::If { then, otherwise } => {
                for ops in [then, otherwise] {
                    walk(ops, visit);
                }
            }
            OpKind::Case { arms, rest, .. } => {
                let parts = arms.iter_mut().flat_map(|arm| [&mut arm.test, &mut arm.body]);
                for ops in parts.chain([rest]) {
                    walk(ops, visit);
                }
            }
            OpKind::Loop(Loop { body, .. }) | OpKind::Locals { body, .. } => walk(body, visit),
            _ => {}
        }
    }
}

impl OpKind {
    /// Whether it is a fixed word with this action.
    pub(super) fn is(&self, action: Action) -> bool {
        matches!(self, OpKind::Builtin(builtin) if builtin.action == action)
    }
}

/// Whether any op passes the test, however deep in a structure it is.
pub(super) fn any(ops: &[Op], test: &mut impl FnMut(&OpKind) -> bool) -> bool {
    ops.iter().any(|op| {
        test(&op.kind)
            || match &op.kind {
                OpKind::If { then, otherwise } => any(then, test) || any(otherwise, test),
                OpKind::Case { arms, rest, .. } => {
                    arms.iter().any(|arm| any(&arm.test, test) || any(&arm.body, test)) || any(rest, test)
                }
                OpKind::Loop(Loop { body, .. }) | OpKind::Locals { body, .. } => any(body, test),
                _ => false,
            }
    })
}
