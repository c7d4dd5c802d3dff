//! Acts on the interval analysis: drops the tests that cannot fail, and folds what is known.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rcc_core::abi::{Fault, SiteId, Type};
use rcc_core::num::Num;

use super::clone::HotCopy;
use crate::analysis::extents::Extents;
use crate::analysis::ranges::{self, State, Walk};
use crate::analysis::region::{RegionGraph, VarSet};
use crate::{BinaryOp, BlockData, Bounds, Inst, InstId, Program, Terminator, UnaryOp, Var};

const UNREACHABLE: Terminator = Terminator::Fault(Fault::INTERNAL, SiteId(0));

/// What the code of a copy now takes for granted.
pub(super) struct Assumptions {
    pub(super) region: RegionGraph,
    states: Vec<Option<State>>,
    /// For each node, the variables that the code from there on was going to load.
    live: Vec<VarSet>,
}

impl Assumptions {
    /// The facts that the code from a node on relies on, unless it is unreachable.
    pub(super) fn at(&self, node: usize) -> Option<Vec<(Var, Bounds)>> {
        let state = self.states[node].as_ref()?;
        Some(self.region.members(self.live[node]).map(|(slot, var)| (var, state[slot])).collect())
    }
}

pub(super) fn narrow(program: &mut Program, copy: &mut HotCopy, extents: &Extents) {
    let region = RegionGraph::new(program, &copy.blocks);
    let (states, live) = (ranges::analyse(program, &region, extents), region.live_in(program));
    for (&block, state) in region.blocks.iter().zip(&states) {
        if let Some(state) = state {
            program.blocks[block] =
                narrow_block(program, extents, &region, &program.blocks[block], state.clone());
        }
    }
    copy.assumptions = Some(Assumptions { region, states, live });
}

fn narrow_block(
    program: &Program,
    extents: &Extents,
    region: &RegionGraph,
    old: &BlockData,
    state: State,
) -> BlockData {
    let types = program.types_in(old);
    let mut walk = Walk::new(program, extents, region, old, &types, state);
    let mut insts = PrimaryMap::with_capacity(old.insts.len());
    let mut renamed = SecondaryMap::with_default(InstId::from_u32(0));
    for (id, inst) in &old.insts {
        let before = inst.operands().first().map(|&value| walk.bounds(value));
        let passes = walk.step();
        let mut inst = inst.clone();
        match (&mut inst, before) {
            (Inst::Check(_, bounds, ..) | Inst::Guard(_, bounds, _), Some(known))
                if known.is_within(*bounds) =>
            {
                continue;
            }
            (Inst::Check(_, bounds, ..) | Inst::Guard(_, bounds, _), Some(known)) => {
                *bounds = bounds.given(known)
            }
            (&mut Inst::Unary(UnaryOp::Abs, value), Some(known)) if known.low >= 0 && walk.is_int(value) => {
                renamed[id] = renamed[value];
                continue;
            }
            (&mut Inst::Binary(op @ (BinaryOp::Divide | BinaryOp::Remainder), a, b), Some(known))
                if known.is_within(Bounds::WHOLE)
                    && let Some(divisor @ 1..Num::WHOLE_LIMIT) = walk.bounds(b).single() =>
            {
                renamed[id] = divide_by_constant(&mut insts, op, renamed[a], known, divisor);
                continue;
            }
            _ => {}
        }
        if let (Some(ty @ (Type::Int | Type::Num)), Some(word)) = (types[id], walk.bounds(id).single())
            && inst.is_removable()
        {
            inst = Inst::Const(ty, word);
        }
        renamed[id] = insts.push(inst.renamed(|value| renamed[value]));
        if !passes {
            return BlockData { insts, ..BlockData::new(UNREACHABLE) };
        }
    }

    let mut terminator = match (&old.terminator, &walk.finish()[..]) {
        (Terminator::Branch(..), [(only, _)]) => Terminator::Jump(*only),
        (_, []) if matches!(old.terminator, Terminator::Branch(..)) => UNREACHABLE,
        (terminator, _) => terminator.clone(),
    };
    terminator.rename(|value| renamed[value]);
    BlockData { insts, cold: old.cold, ..BlockData::new(terminator) }
}

/// A dividend below 2^27 leaves room to multiply by a reciprocal within one word.
fn divide_by_constant(
    insts: &mut PrimaryMap<InstId, Inst>,
    op: BinaryOp,
    dividend: InstId,
    known: Bounds,
    divisor: i64,
) -> InstId {
    let with = |insts: &mut PrimaryMap<InstId, Inst>, op, value, constant| {
        let constant = insts.push(Inst::Const(Type::Int, constant));
        insts.push(Inst::Binary(op, value, constant))
    };
    if known.low >= 0 && divisor.count_ones() == 1 {
        return match op {
            BinaryOp::Divide => with(insts, BinaryOp::ShiftRight, dividend, divisor.ilog2().into()),
            _ => with(insts, BinaryOp::And, dividend, divisor - 1),
        };
    }
    let shift = 28 + i64::from(divisor.ilog2());
    let product = with(insts, BinaryOp::Multiply, dividend, (1 << shift) / divisor + 1);
    let mut quotient = with(insts, BinaryOp::ShiftRight, product, shift);
    if known.low < 0 {
        // The shift rounds down, and division rounds towards zero.
        let sign = with(insts, BinaryOp::ShiftRight, dividend, 63);
        quotient = insts.push(Inst::Binary(BinaryOp::Subtract, quotient, sign));
    }
    if op == BinaryOp::Divide {
        return quotient;
    }
    let multiple = with(insts, BinaryOp::Multiply, quotient, divisor);
    insts.push(Inst::Binary(BinaryOp::Subtract, dividend, multiple))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::analysis::interval::tests::seeded;
    use crate::eval;

    /// Runs the code that stands for a division.
    fn divided(op: BinaryOp, dividend: i64, known: Bounds, divisor: i64) -> i64 {
        let mut insts = PrimaryMap::new();
        let operand = insts.push(Inst::Const(Type::Int, dividend));
        let result = divide_by_constant(&mut insts, op, operand, known, divisor);
        let mut values = PrimaryMap::<InstId, i64>::new();
        for inst in insts.values() {
            values.push(match *inst {
                Inst::Const(_, word) => word,
                Inst::Binary(op, a, b) => eval::binary(op, Type::Int, values[a], values[b]).unwrap(),
                _ => unreachable!(),
            });
        }
        values[result]
    }

    proptest! {
        #![proptest_config(seeded())]

        /// A wrong reciprocal shows first beside a multiple of the divisor.
        #[test]
        fn a_reciprocal_divides_exactly(
            near in Bounds::WHOLE.low..=Bounds::WHOLE.high,
            divisor in prop_oneof![1..100_i64, 1..Num::WHOLE_LIMIT, (0..27).prop_map(|bits| 1_i64 << bits)],
        ) {
            let multiple = near / divisor * divisor;
            for a in [near, multiple - 1, multiple, multiple + 1].into_iter().filter(|&a| Bounds::WHOLE.contains(a)) {
                for known in [Bounds::WHOLE, Bounds::exactly(a)] {
                    prop_assert_eq!(divided(BinaryOp::Divide, a, known, divisor), a / divisor);
                    prop_assert_eq!(divided(BinaryOp::Remainder, a, known, divisor), a % divisor);
                }
            }
        }
    }
}
