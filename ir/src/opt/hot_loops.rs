//! Chooses the loops that get a hot copy.

use std::cmp::Reverse;

use cranelift_entity::EntityRef;
use rcc_core::abi::Effect;

use super::clone::{HotCopy, Plan};
use crate::analysis::graph::{Edges, Graph};
use crate::analysis::loops::{Loop, find_loops};
use crate::{Block, Inst, Program, Terminator};

/// The most instructions in one copy. Cranelift's time grows faster than a function's size.
const MAX_REGION_INSTS: usize = 8000;
/// The instructions that all copies may take: this many, and a share of the program's own.
const ALLOWANCE: usize = 12_000;
const SHARE: usize = 10;
/// How many blocks before a loop go into its copy, for the facts that set the loop up.
const MAX_PREHEADER: usize = 12;

/// The general code by block number, with each subroutine call as a step to its return point.
pub(super) fn loop_graph(program: &Program) -> Graph {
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

/// Copies the largest loops that fit in a region, the most deeply nested first.
pub(super) fn copy_hot_loops(program: &mut Program) -> Vec<HotCopy> {
    let graph = loop_graph(program);
    let loops = find_loops(&graph);
    let mut nesting = vec![0; loops.len()];
    for (index, found) in loops.iter().enumerate().rev() {
        nesting[index] = found.children.iter().map(|&child| nesting[child]).max().unwrap_or(found.depth);
    }

    let size: usize = program.live_blocks().map(|block| program.blocks[block].insts.len()).sum();
    let mut allowance = ALLOWANCE + size / SHARE;
    let candidate = |index: usize| (nesting[index], Reverse(loops[index].nodes.len()), Reverse(index));
    let outermost = (0..loops.len()).take_while(|&index| loops[index].depth == 0);
    let mut queue: std::collections::BinaryHeap<_> = outermost.map(candidate).collect();
    let mut copies = Vec::new();
    while let Some((_, _, Reverse(index))) = queue.pop() {
        let found = &loops[index];
        if program.blocks[Block::new(found.headers[0])].cold {
            continue;
        }
        let preheader = preheader(program, &graph, found);
        let root = preheader.last().copied().unwrap_or(found.headers[0]);
        let includes = |block: Block| found.contains(block.index()) || preheader.contains(&block.index());
        match Plan::new(program, Block::new(root), includes, allowance.min(MAX_REGION_INSTS)) {
            Some(plan) => {
                allowance -= plan.size;
                copies.push(plan.carry_out(program));
            }
            None => queue.extend(found.children.iter().copied().map(candidate)),
        }
    }
    copies
}

/// The straight run of blocks that leads into a loop, nearest first.
fn preheader(program: &Program, graph: &Graph, found: &Loop) -> Vec<usize> {
    let only_predecessor = |node: usize| {
        let mut outside = graph.predecessors[node].iter().copied().filter(|&from| !found.contains(from));
        let (Some(from), None) = (outside.next(), outside.next()) else { return None };
        let block = &program.blocks[Block::new(from)];
        // I/O before a loop tells it nothing, and should not have to wait for it to be compiled.
        let does_io = block
            .insts
            .values()
            .any(|inst| matches!(inst, Inst::Call(service, ..) if service.effect != Effect::Pure));
        (matches!(block.terminator, Terminator::Jump(_)) && !does_io).then_some(from)
    };
    let mut run: Vec<usize> =
        std::iter::successors(only_predecessor(found.headers[0]), |&node| only_predecessor(node))
            .take(MAX_PREHEADER)
            .collect();
    // A block with several entries may head an outer loop, which has an entry of its own.
    run.pop_if(|first| graph.predecessors[*first].len() > 1);
    run
}
