//! Drops unreachable blocks, and joins those that always run one after the other.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clone::HotCopy;
use super::simplify;
use crate::analysis::graph::Graph;
use crate::{Block, BlockData, Program, Terminator};

/// Longer blocks gain nothing, and would make the local passes slow.
const MAX_BLOCK_INSTS: usize = 400;

pub(super) fn remove_unreachable(program: &mut Program) {
    let mut reached = EntitySet::new();
    let mut pending: Vec<Block> = program.roots().collect();
    while let Some(block) = pending.pop() {
        if reached.insert(block) {
            pending.extend(program.blocks[block].exits());
        }
    }
    for region in &mut program.regions {
        region.blocks.retain(|&block| reached.contains(block));
    }
    program.regions.retain(|region| !region.hot || !region.blocks.is_empty());
}

pub(super) fn merge_general(program: &mut Program) {
    remove_unreachable(program);
    let mut predecessors = SecondaryMap::<Block, u32>::new();
    let exits = program.live_blocks().flat_map(|block| program.blocks[block].exits());
    for block in exits.chain(program.roots()) {
        predecessors[block] += 1;
    }
    let mut blocks = std::mem::take(&mut program.regions[0].blocks);
    let general: FxHashSet<Block> = blocks.iter().copied().collect();
    join(program, &mut blocks, |block| general.contains(&block) && predecessors[block] == 1);
    program.regions[0].blocks = blocks;
}

/// Also simplifies the longer blocks, and lays them out with each loop in one piece.
pub(super) fn merge_copy(program: &mut Program, copy: &mut HotCopy) {
    let nodes: FxHashMap<Block, usize> = copy.blocks.iter().copied().zip(0..).collect();
    let inside = |block: &Block| {
        let mut successors = program.blocks[*block].terminator.successors();
        // Control most often goes on round a loop or through to the next line, not to an exit.
        successors.sort_by_key(|successor| program.blocks[*successor].cold);
        successors.iter().filter_map(|successor| nodes.get(successor).copied()).collect()
    };
    let graph = Graph::new(copy.blocks.iter().map(inside).collect());
    let mut reached = vec![false; graph.len()];
    let mut order = Vec::new();
    for (_, entry) in &copy.entries {
        order.extend(
            graph
                .postorder([nodes[entry]], |node| !std::mem::replace(&mut reached[node], true))
                .into_iter()
                .rev(),
        );
    }
    let has_one_predecessor = |block: Block| {
        nodes
            .get(&block)
            .is_some_and(|&node| graph.predecessors[node].iter().filter(|&&from| reached[from]).count() == 1)
    };
    copy.blocks = order.into_iter().map(|node| copy.blocks[node]).collect();
    join(program, &mut copy.blocks, has_one_predecessor);
    for &block in &copy.blocks {
        simplify::simplify(program, block);
    }
}

fn join(program: &mut Program, blocks: &mut Vec<Block>, has_one_predecessor: impl Fn(Block) -> bool) {
    let mut absorbed = EntitySet::new();
    for &block in blocks.iter() {
        while let Terminator::Jump(next) = program.blocks[block].terminator
            && next != block
            && !absorbed.contains(block)
            && has_one_predecessor(next)
            && program.blocks[block].cold == program.blocks[next].cold
            && program.blocks[block].insts.len() + program.blocks[next].insts.len() <= MAX_BLOCK_INSTS
        {
            let next_data = std::mem::replace(&mut program.blocks[next], BlockData::new(Terminator::End));
            program.blocks[block].append(&next_data);
            absorbed.insert(next);
        }
    }
    blocks.retain(|&block| !absorbed.contains(block));
}
