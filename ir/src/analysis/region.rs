//! A hot region seen as a graph of its own, with its loops and its live variables.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::loops::{Loop, find_loops};
use crate::{Block, Inst, Program, Var};

/// A set of a region's variables, by their positions in [`RegionGraph::vars`].
pub(crate) type VarSet = u128;

pub(crate) struct RegionGraph {
    /// The block at each node. The entries are the roots.
    pub(crate) blocks: Vec<Block>,
    nodes: FxHashMap<Block, usize>,
    pub(crate) graph: Graph,
    pub(crate) loops: Vec<Loop>,
    /// The variables that analyses follow. A region with more has the rest treated as unknown,
    /// so those of its loops come first.
    pub(crate) vars: Vec<Var>,
    slots: FxHashMap<Var, usize>,
}

impl RegionGraph {
    pub(crate) fn new(program: &Program, blocks: &[Block]) -> RegionGraph {
        let nodes: FxHashMap<Block, usize> = blocks.iter().copied().zip(0..).collect();
        let inside = |block: &Block| {
            let successors = program.blocks[*block].terminator.successors();
            successors.iter().filter_map(|successor| nodes.get(successor).copied()).collect()
        };
        let graph = Graph::new(blocks.iter().map(inside).collect());
        let (mut vars, mut slots) = (Vec::new(), FxHashMap::default());
        let loops = find_loops(&graph);
        let in_loops = loops.iter().take_while(|found| found.depth == 0).flat_map(|found| &found.nodes);
        let by_worth = in_loops.map(|&node| &blocks[node]).chain(blocks);
        for inst in by_worth.flat_map(|&block| program.blocks[block].insts.values()) {
            if let Inst::Load(var) = *inst
                && vars.len() < VarSet::BITS as usize
            {
                slots.entry(var).or_insert_with(|| {
                    vars.push(var);
                    vars.len() - 1
                });
            }
        }
        RegionGraph { blocks: blocks.to_vec(), nodes, loops, graph, vars, slots }
    }

    pub(crate) fn node(&self, block: Block) -> Option<usize> {
        self.nodes.get(&block).copied()
    }

    pub(crate) fn slot(&self, var: Var) -> Option<usize> {
        self.slots.get(&var).copied()
    }

    /// The set of just this variable, or the empty set if it is not followed.
    pub(crate) fn set_of(&self, var: Var) -> VarSet {
        self.slot(var).map_or(0, |slot| 1 << slot)
    }

    pub(crate) fn members(&self, set: VarSet) -> impl Iterator<Item = (usize, Var)> {
        self.vars.iter().copied().enumerate().filter(move |(slot, _)| set >> slot & 1 == 1)
    }

    /// The variables that a node loads before it stores them, and those that it stores.
    pub(crate) fn accesses(&self, program: &Program, node: usize) -> (VarSet, VarSet) {
        program.blocks[self.blocks[node]].insts.values().fold((0, 0), |(loaded, stored), inst| match *inst {
            Inst::Load(var) => (loaded | self.set_of(var) & !stored, stored),
            Inst::Store(var, _) => (loaded, stored | self.set_of(var)),
            _ => (loaded, stored),
        })
    }

    /// For each node, the variables whose value at its start the region may go on to load.
    pub(crate) fn live_in(&self, program: &Program) -> Vec<VarSet> {
        let (mut live, stored): (Vec<_>, Vec<_>) =
            (0..self.graph.len()).map(|node| self.accesses(program, node)).unzip();
        let mut pending: Vec<usize> = (0..self.graph.len()).collect();
        while let Some(node) = pending.pop() {
            for &from in &self.graph.predecessors[node] {
                let new = live[node] & !stored[from] & !live[from];
                if new != 0 {
                    live[from] |= new;
                    pending.push(from);
                }
            }
        }
        live
    }
}
