//! Drops the test that a number is whole, where the test of its sum does that too.
//!
//! The word of a decimal is far above any whole number, and adding another number's word cannot bring it down.

use cranelift_entity::{EntityRef, EntitySet};

use super::clone::HotCopy;
use crate::{BinaryOp, BlockData, Bounds, Inst, InstId, Program, UnaryOp};

pub(super) fn drop_implied_guards(program: &mut Program, copy: &HotCopy) {
    for &block in &copy.blocks {
        let block = &mut program.blocks[block];
        let mut implied = EntitySet::new();
        implied.extend(block.insts.keys().filter(|&id| is_implied(block, id)));
        if !implied.is_empty() {
            block.retain(|id| !implied.contains(id));
        }
    }
}

fn is_implied(block: &BlockData, guard: InstId) -> bool {
    let Inst::Guard(word, bounds, exit) = block.insts[guard] else { return false };
    let is_word = |value: InstId| matches!(block.insts[value], Inst::Unary(UnaryOp::Bits, _));
    if bounds != Bounds::at_most(Bounds::WHOLE.high) || !is_word(word) {
        return false;
    }
    let is_small =
        |value: InstId| block.constant(value).is_some_and(|constant| Bounds::WHOLE.contains(constant));
    let is_sum = |value: InstId| match block.insts[value] {
        Inst::Binary(BinaryOp::Add, a, b) => {
            [(a, b), (b, a)].into_iter().any(|(a, b)| a == word && (is_word(b) || is_small(b)))
        }
        Inst::Binary(BinaryOp::Subtract, a, b) => a == word && is_small(b),
        _ => false,
    };
    // Only what is harmless with any word may come between the two.
    let mut following = block.insts.values().skip(guard.index() + 1).take_while(|inst| match inst {
        Inst::Guard(.., other) => *other == exit,
        Inst::Binary(op, ..) => matches!(op, BinaryOp::Add | BinaryOp::Subtract),
        _ => matches!(inst, Inst::Const(..) | Inst::Load(_) | Inst::Unary(UnaryOp::Bits, _)),
    });
    following.any(|inst| matches!(*inst, Inst::Guard(sum, bounds, _) if bounds.high <= Bounds::WHOLE.high && is_sum(sum)))
}
