//! The general code as a graph in which each call is a step to its return point, and the subroutines in it.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::graph::{Edges, Graph};
use crate::{Block, Program, Terminator};

/// Its nodes are the numbers of the blocks.
pub(crate) fn loop_graph(program: &Program) -> Graph {
    let mut successors = vec![Edges::new(); program.blocks.len()];
    for block in program.live_blocks() {
        successors[block.index()] = match &program.blocks[block].terminator {
            Terminator::Enter(_, label) => [program.block_at(*label).index()].into_iter().collect(),
            Terminator::Resume(..) => Edges::new(),
            terminator => terminator.successors().into_iter().map(Block::index).collect(),
        };
    }
    Graph::new(successors)
}

/// The blocks that only the runtime leads to, but for the start.
pub(crate) fn handlers(program: &Program, graph: &Graph) -> impl Iterator<Item = Block> {
    let labelled = program.labels.iter().skip(1).map(|label| label.block);
    labelled.filter(|block| graph.predecessors[block.index()].is_empty())
}

pub(crate) struct Subroutines {
    pub(crate) graph: Graph,
    /// How many places call each block.
    pub(crate) callers: SecondaryMap<Block, u32>,
    can_return: Vec<bool>,
}

impl Subroutines {
    pub(crate) fn of(program: &Program) -> Subroutines {
        let (graph, mut callers, mut pending) = (loop_graph(program), SecondaryMap::new(), Vec::new());
        for block in program.live_blocks() {
            match program.blocks[block].terminator {
                Terminator::Enter(subroutine, _) => callers[subroutine] += 1,
                Terminator::Resume(..) => pending.push(block.index()),
                _ => {}
            }
        }
        let mut can_return = vec![false; graph.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut can_return[node], true) {
                pending.extend(&graph.predecessors[node]);
            }
        }
        Subroutines { graph, callers, can_return }
    }

    /// A block that cannot is no part of a subroutine, though one may jump to it.
    pub(crate) fn can_return(&self, block: Block) -> bool {
        self.can_return[block.index()]
    }

    /// The blocks of a subroutine. `claim` is asked about each that is met, and must agree at most once.
    pub(crate) fn body(&self, subroutine: Block, mut claim: impl FnMut(Block) -> bool) -> Vec<Block> {
        let nodes = self
            .graph
            .postorder([subroutine.index()], |node| self.can_return[node] && claim(Block::new(node)));
        nodes.into_iter().map(Block::new).collect()
    }
}
