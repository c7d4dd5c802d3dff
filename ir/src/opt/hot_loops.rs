//! Chooses the code that gets a hot copy.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::EntityRef;
use rcc_core::abi::Effect;

use super::clone::{HotCopy, Inlining, Plan};
use super::stretches::Stretches;
use crate::analysis::graph::Graph;
use crate::analysis::loops::{Loop, find_loops};
use crate::analysis::subroutines::{Subroutines, handlers};
use crate::{Block, Inst, Program, Terminator};

/// The most instructions in the copy of a whole loop, all of which run as general code while one guess is wrong.
const MAX_LOOP_INSTS: usize = 2000;
/// The instructions that the copies of whole loops may take: this many, and a share of the program's own.
const ALLOWANCE: usize = 12_000;
const SHARE: usize = 10;
/// How many blocks before a loop go into its copy, for the facts that set the loop up.
const MAX_PREHEADER: usize = 16;

/// Copies the largest loops that fit, the most deeply nested first, and the rest in stretches.
pub(super) fn copy_hot_code(program: &mut Program) -> Vec<HotCopy> {
    let subroutines = Subroutines::of(program);
    let loops = find_loops(&subroutines.graph);
    let mut nesting = vec![0; loops.len()];
    for (index, found) in loops.iter().enumerate().rev() {
        nesting[index] = found.children.iter().map(|&child| nesting[child]).max().unwrap_or(found.depth);
    }
    let is_cold = |found: &Loop| program.blocks[Block::new(found.headers[0])].cold;
    let plan = |found: &Loop, limit: usize| {
        let preheader = preheader(program, &subroutines.graph, found);
        let root = Block::new(preheader.last().copied().unwrap_or(found.headers[0]));
        let includes = |block: Block| found.contains(block.index()) || preheader.contains(&block.index());
        Plan::new(program, &subroutines, &[root], includes, |_| Inlining::Copied, limit)
            .filter(|plan| !plan.makes_calls)
            .zip(Some(preheader))
    };

    // The long loops go first, since they take in the loops of the subroutines that only they call.
    let outermost = (0..loops.len()).take_while(|&index| loops[index].depth == 0);
    let mut stretches = Stretches::new(program, &subroutines);
    for found in outermost.clone().map(|index| &loops[index]) {
        if !is_cold(found) && plan(found, MAX_LOOP_INSTS).is_none() {
            stretches.add(&found.nodes);
        }
    }

    for handler in handlers(program, &subroutines.graph) {
        stretches.add_handler(handler);
    }

    let size: usize = program.live_blocks().map(|block| program.blocks[block].insts.len()).sum();
    let mut allowance = ALLOWANCE + size / SHARE;
    let candidate = |index: usize| (nesting[index], Reverse(loops[index].nodes.len()), Reverse(index));
    let mut queue: BinaryHeap<_> = outermost.map(candidate).collect();
    let mut plans = Vec::new();
    while let Some((_, _, Reverse(index))) = queue.pop() {
        let found = &loops[index];
        if is_cold(found) || stretches.has_moved(found.headers[0]) {
            continue;
        }
        if let Some((plan, preheader)) = plan(found, allowance.min(MAX_LOOP_INSTS)) {
            allowance -= plan.size;
            stretches.leave_out(found.nodes.iter().chain(&preheader));
            plans.push(plan);
        } else {
            stretches.add(&found.nodes);
            queue.extend(found.children.iter().copied().map(candidate));
        }
    }
    let plans = plans.into_iter().map(|plan| (plan, false));
    let plans: Vec<_> = plans.chain(stretches.plans(&loops).into_iter().map(|plan| (plan, true))).collect();
    plans.into_iter().map(|(plan, is_stretch)| plan.carry_out(program, is_stretch)).collect()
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
            .any(|inst| matches!(inst, Inst::Call(service, ..) if service.effect != Effect::Pure && !inst.is_probe()));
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
