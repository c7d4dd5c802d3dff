//! Acts on the interval analysis: drops the tests that cannot fail, and folds what is known.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rcc_runtime::abi::{Fault, SiteId, Type};

use super::clone::HotCopy;
use crate::analysis::ranges::{self, State, Walk};
use crate::analysis::region::{RegionGraph, VarSet};
use crate::{BinaryOp, BlockData, Bounds, Inst, InstId, Program, Terminator, UnaryOp, Var};

const UNSIGNED: Bounds = Bounds::new(0, u32::MAX as i64);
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

pub(super) fn narrow(program: &mut Program, copy: &HotCopy) -> Assumptions {
    let region = RegionGraph::new(program, &copy.blocks);
    let (states, live) = (ranges::analyse(program, &region), region.live_in(program));
    for (&block, state) in region.blocks.iter().zip(&states) {
        if let Some(state) = state {
            program.blocks[block] = narrow_block(program, &region, &program.blocks[block], state.clone());
        }
    }
    Assumptions { region, states, live }
}

fn narrow_block(program: &Program, region: &RegionGraph, old: &BlockData, state: State) -> BlockData {
    let types = program.types_in(old);
    let mut walk = Walk::new(region, old, &types, state);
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
            (Inst::Binary(op, _, divisor), Some(known))
                if known.join(walk.bounds(*divisor)).is_within(UNSIGNED) =>
            {
                *op = match *op {
                    BinaryOp::Divide => BinaryOp::DivideUnsigned,
                    BinaryOp::Remainder => BinaryOp::RemainderUnsigned,
                    other => other,
                };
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
