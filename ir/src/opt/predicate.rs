//! Replaces a branch around a few cheap assignments with selects. Bit-by-bit code such as a CRC
//! branches at random, and a wrong prediction costs more than running both arms.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rcc_core::abi::Type;

use super::clone::HotCopy;
use super::merge::merge_copy;
use crate::{BinaryOp, Block, BlockData, Inst, InstId, Program, Terminator, UnaryOp};

/// The most operations that both arms together may have.
const BUDGET: usize = 4;

/// Joining the blocks around one select can make room for the next.
pub(super) fn predicate_all(program: &mut Program, copy: &mut HotCopy) {
    merge_copy(program, copy);
    while predicate(program, copy) {
        merge_copy(program, copy);
    }
}

/// Returns whether anything changed.
fn predicate(program: &mut Program, copy: &HotCopy) -> bool {
    let mut predecessors = SecondaryMap::<Block, u32>::new();
    for target in copy.blocks.iter().flat_map(|&block| program.blocks[block].terminator.successors()) {
        predecessors[target] += 1;
    }
    let mut changed = false;
    for &block in &copy.blocks {
        let Terminator::Branch(condition, taken, otherwise) = program.blocks[block].terminator else {
            continue;
        };
        // Where a successor leads if it can be an arm, and what running it always would cost.
        let arm = |arm: Block| match program.blocks[arm].terminator {
            Terminator::Jump(next) if predecessors[arm] == 1 && copy.origins.contains_key(&arm) => {
                Some((next, cost(&program.blocks[arm])?))
            }
            _ => None,
        };
        let (arms, join, total) = match (arm(taken), arm(otherwise)) {
            (Some((next, cost)), _) if next == otherwise => ([Some(taken), None], next, cost),
            (_, Some((next, cost))) if next == taken => ([None, Some(otherwise)], next, cost),
            (Some((next, a)), Some((other, b))) if next == other => {
                ([Some(taken), Some(otherwise)], next, a + b)
            }
            _ => continue,
        };
        if total <= BUDGET {
            for (arm, runs_if) in
                arms.into_iter().zip([true, false]).filter_map(|(arm, side)| Some((arm?, side)))
            {
                let insts = program.blocks[arm].insts.clone();
                append_predicated(&mut program.blocks[block].insts, &insts, condition, runs_if);
            }
            program.blocks[block].terminator = Terminator::Jump(join);
            changed = true;
        }
    }
    changed
}

/// Returns `None` for a block that is not safe to run when it was not chosen.
fn cost(block: &BlockData) -> Option<usize> {
    let cost = |inst: &Inst| match *inst {
        Inst::Const(..)
        | Inst::Load(_)
        | Inst::Unary(UnaryOp::Whole | UnaryOp::Bits, _)
        | Inst::Charge(_) => Some(0),
        Inst::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..) | Inst::Unary(UnaryOp::Sqrt, _) => None,
        // A constant is a clamp or a change of state, and those are seldom taken.
        Inst::Store(_, value) if block.constant(value).is_some() => None,
        Inst::Guard(_, bounds, _) if bounds.is_empty() => None,
        Inst::Unary(..) | Inst::Binary(..) | Inst::Store(..) | Inst::Guard(..) => Some(1),
        _ => None,
    };
    if block.cold { None } else { block.insts.values().map(cost).sum() }
}

fn append_predicated(
    insts: &mut PrimaryMap<InstId, Inst>,
    arm: &PrimaryMap<InstId, Inst>,
    condition: InstId,
    runs_if: bool,
) {
    let mut renamed = PrimaryMap::<InstId, InstId>::new();
    for inst in arm.values() {
        let mut inst = inst.renamed(|value| renamed[value]);
        if let Inst::Charge(statements) = inst {
            inst = Inst::ChargeFor(insts.push(Inst::Const(Type::Int, statements.into())));
        }
        // An effect is given the operand that makes it harmless when the arm was not chosen.
        let harmless = match inst {
            Inst::Store(var, _) => Some(Inst::Load(var)),
            Inst::Guard(_, bounds, _) => Some(Inst::Const(Type::Int, 0.max(bounds.low).min(bounds.high))),
            Inst::ChargeFor(_) => Some(Inst::Const(Type::Int, 0)),
            _ => None,
        };
        if let Some(harmless) = harmless {
            let harmless = insts.push(harmless);
            let choose = |value| {
                if runs_if {
                    Inst::Select(condition, value, harmless)
                } else {
                    Inst::Select(condition, harmless, value)
                }
            };
            inst = inst.renamed(|value| insts.push(choose(value)));
        }
        renamed.push(insts.push(inst));
    }
}
