//! Interval analysis of a hot region, from what its first entries have checked.
//!
//! A taken safepoint leaves the region, so no handler can upset a fact here: the way back in is an
//! entry that checks the facts again.

use cranelift_entity::PrimaryMap;
use rcc_core::abi::Type;
use smallvec::{SmallVec, smallvec};

use super::extents::Extents;
use super::region::{RegionGraph, VarSet};
use crate::{BinaryOp, Block, BlockData, Bounds, Condition, Inst, InstId, Program, Terminator, UnaryOp};

/// The bounds of each of the region's variables.
pub(crate) type State = Vec<Bounds>;

/// Passes that take back what widening gave away. Each reaches one loop deeper.
const NARROWING_PASSES: usize = 3;

/// The state at the start of each node, or `None` if it cannot be reached.
pub(crate) fn analyse(program: &Program, region: &RegionGraph, extents: &Extents) -> Vec<Option<State>> {
    let order = region.graph.reverse_postorder();
    let mut position = vec![0; region.graph.len()];
    for (index, &node) in order.iter().enumerate() {
        position[node] = index;
    }
    let carried = carried_round_loops(program, region);
    let types: Vec<_> = region.blocks.iter().map(|&block| program.types_in(&program.blocks[block])).collect();
    let unknown: State = region.vars.iter().map(|&var| extents.of_var(program, var)).collect();

    let mut states: Vec<Option<State>> = vec![None; region.graph.len()];
    let mut from_behind = states.clone();
    let mut pass = |widening: bool| {
        let mut changed = false;
        let mut from_ahead: Vec<Option<State>> = vec![None; region.graph.len()];
        for root in region.graph.roots() {
            from_ahead[root] = Some(unknown.clone());
        }
        for &node in &order {
            let mut state = from_ahead[node].take();
            if let Some(returning) = from_behind[node].take() {
                let state = state.get_or_insert_with(|| returning.clone());
                for (slot, _) in region.members(carried[node]) {
                    state[slot] = state[slot].join(returning[slot]);
                    if let (true, Some(previous)) = (widening, &states[node]) {
                        state[slot] = previous[slot].widen(state[slot]).meet(unknown[slot]);
                    }
                }
            }
            changed |= state != states[node];
            states[node].clone_from(&state);
            let Some(state) = state else { continue };
            let block = &program.blocks[region.blocks[node]];
            for (target, state) in Walk::new(program, extents, region, block, &types[node], state).finish() {
                if let Some(target) = region.node(target) {
                    let inbox =
                        if position[target] > position[node] { &mut from_ahead } else { &mut from_behind };
                    join_into(&mut inbox[target], state);
                }
            }
        }
        changed
    };
    if region.loops.is_empty() {
        pass(false);
        return states;
    }
    while pass(true) {}
    for _ in 0..NARROWING_PASSES {
        if !pass(false) {
            break;
        }
    }
    states
}

/// For each node, the variables that may come back to it changed. A loop with one entry brings
/// back only what it stores.
fn carried_round_loops(program: &Program, region: &RegionGraph) -> Vec<VarSet> {
    let mut carried = vec![VarSet::MAX; region.graph.len()];
    for found in region.loops.iter().take_while(|found| found.headers.len() == 1) {
        carried[found.headers[0]] =
            found.nodes.iter().fold(0, |set, &node| set | region.accesses(program, node).1);
    }
    carried
}

fn join_into(target: &mut Option<State>, state: State) {
    match target {
        Some(target) => {
            for (bounds, other) in target.iter_mut().zip(state) {
                *bounds = bounds.join(other);
            }
        }
        None => *target = Some(state),
    }
}

/// Goes through one block, learning from each guard and check that it passes.
#[derive(Clone)]
pub(crate) struct Walk<'a> {
    program: &'a Program,
    extents: &'a Extents,
    region: &'a RegionGraph,
    block: &'a BlockData,
    types: &'a PrimaryMap<InstId, Option<Type>>,
    state: State,
    values: PrimaryMap<InstId, Bounds>,
    /// The variables that are known to hold a value of this block, so that they share its facts.
    holders: SmallVec<[(usize, InstId); 8]>,
    /// False once a guard or a check is certain to fail.
    feasible: bool,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(
        program: &'a Program,
        extents: &'a Extents,
        region: &'a RegionGraph,
        block: &'a BlockData,
        types: &'a PrimaryMap<InstId, Option<Type>>,
        state: State,
    ) -> Walk<'a> {
        let values = PrimaryMap::with_capacity(block.insts.len());
        Walk {
            program,
            extents,
            region,
            block,
            types,
            state,
            values,
            holders: SmallVec::new(),
            feasible: true,
        }
    }

    pub(crate) fn bounds(&self, value: InstId) -> Bounds {
        self.values[value]
    }

    pub(crate) fn is_int(&self, value: InstId) -> bool {
        self.types[value] == Some(Type::Int)
    }

    /// Passes the next instruction. Returns false if control cannot get beyond it.
    pub(crate) fn step(&mut self) -> bool {
        let id = self.values.next_key();
        let unknown = self.types[id].map_or(Bounds::ALL, Bounds::of_type);
        let bounds = match self.block.insts[id] {
            Inst::Store(var, value) => {
                if let Some(slot) = self.region.slot(var) {
                    self.holders.retain(|(holder, _)| *holder != slot);
                    self.holders.push((slot, value));
                    self.state[slot] = self.values[value].meet(self.extents.of_var(self.program, var));
                }
                unknown
            }
            Inst::Check(value, bounds, ..) | Inst::Guard(value, bounds, _) => {
                self.assume(value, bounds);
                unknown
            }
            _ if self.types[id] == Some(Type::Float) => unknown,
            Inst::Const(_, word) => Bounds::exactly(word),
            Inst::Load(var) => self.region.slot(var).map_or(self.extents.of_var(self.program, var), |slot| {
                self.holders.push((slot, id));
                self.state[slot]
            }),
            Inst::LoadElement(array, _) => self.extents.of_array(self.program, array),
            Inst::Peek(_) => Bounds::BYTE,
            Inst::Unary(op, a) => self.values[a].unary(op),
            Inst::Binary(op, a, b) => self.values[a].binary(op, self.values[b]),
            Inst::Compare(condition, a, b) if self.is_int(a) => {
                self.values[a].compare(condition, self.values[b])
            }
            Inst::Compare(..) => Bounds::FLAG,
            Inst::Select(_, a, b) => self.values[a].join(self.values[b]),
            Inst::Call(service, ..) => {
                service.result_range.map_or(unknown, |(low, high)| Bounds::new(low, high))
            }
            _ => unknown,
        };
        self.values.push(bounds);
        self.feasible &= !bounds.is_empty();
        self.feasible
    }

    /// Passes the rest of the block, and returns each successor that can follow with its state.
    pub(crate) fn finish(mut self) -> SmallVec<[(Block, State); 2]> {
        while self.feasible && self.values.len() < self.block.insts.len() {
            self.step();
        }
        match self.block.terminator {
            _ if !self.feasible => SmallVec::new(),
            Terminator::Jump(target) => smallvec![(target, self.state)],
            Terminator::Branch(condition, taken, otherwise) => {
                let mut on_zero = self.clone();
                on_zero.assume(condition, Bounds::exactly(0));
                self.assume(
                    condition,
                    self.values[condition].satisfying(Condition::NotEqual, Bounds::exactly(0)),
                );
                let edges = [(taken, self), (otherwise, on_zero)].into_iter();
                edges.filter(|(_, walk)| walk.feasible).map(|(target, walk)| (target, walk.state)).collect()
            }
            ref terminator => {
                terminator.successors().into_iter().map(|target| (target, self.state.clone())).collect()
            }
        }
    }

    /// Narrows a value, and whatever it was computed from.
    fn assume(&mut self, value: InstId, bounds: Bounds) {
        let narrowed = self.values[value].meet(bounds);
        self.feasible &= !narrowed.is_empty();
        if !self.feasible || std::mem::replace(&mut self.values[value], narrowed) == narrowed {
            return;
        }
        for &(slot, _) in self.holders.iter().filter(|(_, held)| *held == value) {
            self.state[slot] = self.state[slot].meet(narrowed);
        }
        let are_flags = |a, b| self.values[a].join(self.values[b]).is_within(Bounds::FLAG);
        match (&self.block.insts[value], narrowed.single()) {
            (&Inst::Unary(UnaryOp::Whole | UnaryOp::Bits, a), _) => self.assume(a, narrowed),
            (&Inst::Compare(condition, a, b), Some(truth)) if self.is_int(a) => {
                let condition = if truth == 1 { condition } else { condition.negated() };
                self.assume(a, self.values[a].satisfying(condition, self.values[b]));
                self.assume(b, self.values[b].satisfying(condition.swapped(), self.values[a]));
            }
            (&Inst::Binary(BinaryOp::And, a, b), Some(1)) | (&Inst::Binary(BinaryOp::Or, a, b), Some(0))
                if are_flags(a, b) =>
            {
                self.assume(a, narrowed);
                self.assume(b, narrowed);
            }
            _ => {}
        }
        // A number and its word are one thing, whichever of them was computed first.
        for (id, inst) in self.block.insts.iter().take(self.values.len()).skip(value.as_u32() as usize) {
            if matches!(*inst, Inst::Unary(UnaryOp::Whole | UnaryOp::Bits, a) if a == value) {
                self.assume(id, narrowed);
            }
        }
    }
}
