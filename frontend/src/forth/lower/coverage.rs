//! The lines and branches that a run can count.

use rcc_core::coverage::Passage;
use rcc_ir::Value;

use super::Lowerer;
use crate::Span;
use crate::forth::ast::{LoopKind, Op, OpKind};
use crate::forth::unit::Unit;

/// The ways out of a test, if its flag is set and if it is not.
pub(super) type Ways = [Passage; 2];

pub(super) const CHOICE: Ways = [Passage::True, Passage::False];
pub(super) const UNTIL: Ways = [Passage::Left, Passage::Repeated];
pub(super) const LOOP: Ways = [Passage::Repeated, Passage::Left];

impl Lowerer<'_> {
    /// A word that is never called has its points too, or it would not be missed.
    pub(super) fn declare_points(&mut self, unit: &Unit<'_>) {
        for &id in unit.dictionary.entries() {
            self.declare_points_in(&unit.dictionary[id].definition.body, 0);
        }
        self.declare_points_in(unit.immediate, 0);
    }

    /// A line is entered at each word that can follow one on another line. `line` is that of the word before.
    fn declare_points_in(&mut self, ops: &[Op], mut line: usize) {
        for op in ops {
            let before = std::mem::replace(&mut line, self.source.line_of(op.span.start));
            if before != line {
                self.line_entries.insert(op.span.start);
                self.declare(op.span, &[Passage::Entered]);
            }
            match &op.kind {
                OpKind::If { then, otherwise } => {
                    self.declare(op.span, &CHOICE);
                    self.declare_points_in(then, line);
                    self.declare_points_in(otherwise, line);
                }
                OpKind::Case { arms, rest, .. } => {
                    for arm in arms {
                        self.declare(arm.span, if arm.is_default { &[] } else { &CHOICE });
                        self.declare_points_in(&arm.test, line);
                        self.declare_points_in(&arm.body, line);
                    }
                    self.declare_points_in(rest, line);
                }
                OpKind::Loop(repeated) => {
                    self.declare(repeated.end, if repeated.kind == LoopKind::Repeat { &[] } else { &LOOP });
                    self.declare_points_in(&repeated.body, line);
                }
                OpKind::Locals { body, .. } => self.declare_points_in(body, line),
                _ => {}
            }
        }
    }

    fn declare(&mut self, span: Span, passages: &[Passage]) {
        for &passage in passages {
            self.b.declare_point(self.source.point(span.start, passage));
        }
    }

    /// Counts on each path that leads here, since joining them would change the code.
    pub(super) fn count_line(&mut self, span: Span) {
        if !self.line_entries.contains(&span.start) {
            return;
        }
        let point = self.source.point(span.start, Passage::Entered);
        for fork in &self.forks {
            self.b.pass_in(fork.block, point);
        }
        if self.b.is_open() {
            self.b.pass(point);
        }
    }

    pub(super) fn count_way(&mut self, span: Span, passage: Passage) {
        self.b.pass(self.source.point(span.start, passage));
    }

    pub(super) fn count_branch(&mut self, flag: Value, span: Span, [set, clear]: Ways) {
        self.b.decide(flag, self.source.point(span.start, set), clear);
    }
}
