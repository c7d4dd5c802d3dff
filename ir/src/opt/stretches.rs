//! Cuts the loops that are too long for one copy into stretches, each a copy of its own.
//!
//! A subroutine goes into the stretch that calls it, if it is small or has no other caller. Any other is
//! made into stretches too, and is called. So the copies are as large as the program, give or take a
//! factor, and a scan is as fast at any length.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rcc_core::abi::{Effect, Manner};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clone::{Inlining, MAX_INLINE_DEPTH, Plan};
use super::hot_loops::MAX_REGION_INSTS;
use crate::analysis::loops::Loop;
use crate::analysis::subroutines::Subroutines;
use crate::{Block, Inst, Program, Terminator};

/// A stretch ends once it has this many instructions, and is in no short loop.
const STRETCH_INSTS: usize = 3000;
/// The most instructions in a subroutine that is moved, and in one that is copied for each caller.
const MAX_MOVED_INSTS: usize = 1500;
const MAX_COPIED_INSTS: usize = 120;
/// A stretch is worth compiling if one instruction in so many gains by it.
const WORTH: usize = 32;

/// A subroutine that can be inlined, together with all that it calls.
#[derive(Clone, Copy)]
struct Inlined {
    size: usize,
    depth: usize,
}

pub(super) struct Stretches<'a> {
    program: &'a Program,
    subroutines: &'a Subroutines,
    inlined: FxHashMap<Block, Option<Inlined>>,
    /// How many more instructions may be inlined. Subroutines can overlap, so even moving them has a limit.
    allowance: usize,
    members: EntitySet<Block>,
    /// The blocks of the subroutines that have been moved.
    moved: EntitySet<Block>,
    left_out: EntitySet<Block>,
}

impl<'a> Stretches<'a> {
    pub(super) fn new(program: &'a Program, subroutines: &'a Subroutines) -> Stretches<'a> {
        let size: usize = program.live_blocks().map(|block| program.blocks[block].size()).sum();
        Stretches {
            program,
            subroutines,
            inlined: FxHashMap::default(),
            allowance: MAX_REGION_INSTS + 3 * size,
            members: EntitySet::new(),
            moved: EntitySet::new(),
            left_out: EntitySet::new(),
        }
    }

    /// Adds the blocks of a loop, and what they call.
    pub(super) fn add(&mut self, nodes: &[usize]) {
        let mut pending: Vec<Block> = nodes.iter().map(|&node| Block::new(node)).collect();
        pending.retain(|&block| self.members.insert(block));
        while let Some(block) = pending.pop() {
            let Some(subroutine) = self.callee(block) else { continue };
            if self.decide(subroutine, 0).is_some() {
                self.note_moved(subroutine);
            } else {
                pending.extend(self.subroutines.body(subroutine, |block| self.members.insert(block)));
            }
        }
    }

    pub(super) fn has_moved(&self, node: usize) -> bool {
        self.moved.contains(Block::new(node))
    }

    /// These have a copy of their own.
    pub(super) fn leave_out<'n>(&mut self, nodes: impl Iterator<Item = &'n usize>) {
        self.left_out.extend(nodes.map(|&node| Block::new(node)));
    }

    pub(super) fn plans(&self, loops: &[Loop]) -> Vec<Plan> {
        let mut is_inside = EntitySet::new();
        for found in loops {
            let blocks = found.nodes.iter().map(|&node| Block::new(node));
            if blocks.clone().map(|block| self.weight(block)).sum::<usize>() <= STRETCH_INSTS {
                is_inside.extend(blocks.filter(|block| block.index() != found.headers[0]));
            }
        }
        let (mut runs, mut size) = (vec![Vec::new()], 0);
        let mut run_of = SecondaryMap::<Block, Option<usize>>::new();
        for block in self.program.live_blocks() {
            if self.members.contains(block) && !self.left_out.contains(block) {
                if size >= if is_inside.contains(block) { 2 * STRETCH_INSTS } else { STRETCH_INSTS } {
                    runs.push(Vec::new());
                    size = 0;
                }
                let run = runs.len() - 1;
                (size, run_of[block]) = (size + self.weight(block), Some(run));
                runs[run].push(block);
            }
        }
        runs.iter().filter(|run| self.is_worthwhile(run)).filter_map(|run| self.plan(run, &run_of)).collect()
    }

    fn plan(&self, run: &[Block], run_of: &SecondaryMap<Block, Option<usize>>) -> Option<Plan> {
        let includes = |block: Block| run_of[block] == run_of[run[0]];
        let leads_from_outside = |&node: &usize| {
            let is_call = matches!(self.program.blocks[Block::new(node)].terminator, Terminator::Enter(callee, _)
                if self.inlining(callee) == Inlining::Never);
            is_call || !includes(Block::new(node))
        };
        let is_root = |&block: &Block| {
            block == run[0]
                || self.subroutines.callers[block] > 0
                || self.subroutines.graph.predecessors[block.index()].iter().any(leads_from_outside)
        };
        let roots: Vec<Block> = run.iter().copied().filter(is_root).collect();
        Plan::new(
            self.program,
            self.subroutines,
            &roots,
            includes,
            |callee| self.inlining(callee),
            usize::MAX,
        )
    }

    /// A cold one stays in the general code.
    fn callee(&self, block: Block) -> Option<Block> {
        let Terminator::Enter(subroutine, _) = self.program.blocks[block].terminator else { return None };
        (!self.program.blocks[subroutine].cold).then_some(subroutine)
    }

    /// A subroutine that makes a real call is not inlined, since nothing would lead back into its copy.
    fn decide(&mut self, subroutine: Block, depth: usize) -> Option<Inlined> {
        if let Some(&known) = self.inlined.get(&subroutine) {
            return known;
        }
        self.inlined.insert(subroutine, None);
        let callers = self.subroutines.callers[subroutine] as usize;
        let most = if callers == 1 { MAX_MOVED_INSTS } else { MAX_COPIED_INSTS };
        let (mut seen, mut whole) = (FxHashSet::default(), Inlined { size: 0, depth: 1 });
        let body = self.subroutines.body(subroutine, |block| {
            let is_new = whole.size <= most && seen.insert(block);
            whole.size += if is_new { self.program.blocks[block].size() } else { 0 };
            is_new
        });
        for callee in body.into_iter().filter_map(|block| self.callee(block)).collect::<Vec<_>>() {
            let inner = (depth < MAX_INLINE_DEPTH).then(|| self.decide(callee, depth + 1))??;
            whole = Inlined { size: whole.size + inner.size, depth: whole.depth.max(inner.depth + 1) };
        }
        if whole.size > most || whole.depth >= MAX_INLINE_DEPTH {
            return None;
        }
        self.allowance = self.allowance.checked_sub(callers * whole.size)?;
        self.inlined.insert(subroutine, Some(whole));
        Some(whole)
    }

    fn note_moved(&mut self, subroutine: Block) {
        if self.inlining(subroutine) == Inlining::Moved {
            for block in self.subroutines.body(subroutine, |block| self.moved.insert(block)) {
                self.callee(block).into_iter().for_each(|callee| self.note_moved(callee));
            }
        }
    }

    fn inlining(&self, subroutine: Block) -> Inlining {
        match self.inlined.get(&subroutine) {
            Some(Some(_)) if self.subroutines.callers[subroutine] == 1 => Inlining::Moved,
            Some(Some(_)) => Inlining::Copied,
            _ => Inlining::Never,
        }
    }

    /// The size of a block, with the subroutine that is inlined at its end.
    fn weight(&self, block: Block) -> usize {
        let inlined = self.callee(block).and_then(|callee| *self.inlined.get(&callee)?);
        self.program.blocks[block].size() + inlined.map_or(0, |inlined| inlined.size)
    }

    /// Code that only prints, or only calls on the controller, is as fast as it stands.
    fn is_worthwhile(&self, run: &[Block]) -> bool {
        let gains = |inst: &&Inst| match inst {
            Inst::Call(service, ..) => {
                service.effect == Effect::Pure
                    || !matches!(service.manner, Manner::Acts | Manner::Steady | Manner::Query)
            }
            _ => matches!(inst, Inst::Compare(..) | Inst::Binary(..)),
        };
        let blocks = run.iter().map(|&block| &self.program.blocks[block]);
        let gain = blocks.clone().flat_map(|block| block.insts.values()).filter(gains).count();
        !run.is_empty() && WORTH * gain >= blocks.map(|block| block.size()).sum()
    }
}
