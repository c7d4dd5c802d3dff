//! Cuts the loops that are too long for one copy into stretches, each a copy of its own.
//!
//! A subroutine goes into the stretch that calls it, if it is small or has no other caller. Any other is
//! made into stretches too, and is called. So the copies are as large as the program, give or take a
//! factor. Stretches are short, so that the general code soon finds a way back after an interrupt or a wrong
//! guess. Neighbours share a region, and pass from one to the next by a jump.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rcc_core::abi::{Effect, Manner};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clone::{Inlining, MAX_INLINE_DEPTH, Plan};
use crate::analysis::loops::Loop;
use crate::analysis::subroutines::Subroutines;
use crate::{Block, Inst, Program, Terminator};

/// A stretch ends once it has this many instructions, and is in no short loop.
const STRETCH_INSTS: usize = 400;
/// The most instructions in a subroutine that is moved, and in one that is copied for each caller.
const MAX_MOVED_INSTS: usize = 600;
const MAX_COPIED_INSTS: usize = 120;
/// A shorter handler takes less time than the interrupt does.
const MIN_HANDLER_INSTS: usize = 200;
/// How many instructions may be inlined, for each of the program's own.
const GROWTH: usize = 4;
/// A stretch is worth compiling if one instruction in so many gains by it.
const WORTH: usize = 32;

/// Some code, together with what is inlined into it.
#[derive(Clone, Copy, Default)]
struct Weight {
    size: usize,
    /// How many of its instructions a hot copy makes faster.
    gain: usize,
    depth: usize,
}

impl Weight {
    fn plus(self, other: Weight) -> Weight {
        Weight {
            size: self.size + other.size,
            gain: self.gain + other.gain,
            depth: self.depth.max(other.depth),
        }
    }
}

pub(super) struct Stretches<'a> {
    program: &'a Program,
    subroutines: &'a Subroutines,
    inlined: FxHashMap<Block, Option<Weight>>,
    /// How many more instructions may be inlined. Subroutines can overlap, so even moving them has a limit.
    allowance: usize,
    members: EntitySet<Block>,
    /// The subroutines whose calls have been seen to, and the blocks of those that have been moved.
    called: EntitySet<Block>,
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
            allowance: GROWTH * size,
            members: EntitySet::new(),
            called: EntitySet::new(),
            moved: EntitySet::new(),
            left_out: EntitySet::new(),
        }
    }

    /// Adds the blocks of a loop, and what they call.
    pub(super) fn add(&mut self, nodes: &[usize]) {
        let mut pending: Vec<Block> = nodes.iter().map(|&node| Block::new(node)).collect();
        pending.retain(|&block| self.members.insert(block));
        while let Some(block) = pending.pop() {
            let Some(subroutine) = self.callee(block).filter(|&callee| self.called.insert(callee)) else {
                continue;
            };
            self.decide(subroutine, 0);
            let (inlining, mut seen) = (self.inlining(subroutine), FxHashSet::default());
            pending.extend(self.subroutines.body(subroutine, |block| match inlining {
                Inlining::Never => self.members.insert(block),
                Inlining::Copied => seen.insert(block),
                Inlining::Moved => self.moved.insert(block),
            }));
        }
    }

    pub(super) fn add_handler(&mut self, entry: Block) {
        let mut seen = FxHashSet::default();
        let body = self.subroutines.body(entry, |block| !self.members.contains(block) && seen.insert(block));
        if body.iter().any(|&block| self.callee(block).is_some())
            || self.total(&body).size >= MIN_HANDLER_INSTS
        {
            self.add(&body.into_iter().map(Block::index).collect::<Vec<_>>());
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
            if blocks.clone().map(|block| self.weight(block).size).sum::<usize>() <= 2 * STRETCH_INSTS {
                is_inside.extend(blocks.filter(|block| block.index() != found.headers[0]));
            }
        }
        let (mut runs, mut size) = (vec![Vec::new()], 0);
        let mut run_of = SecondaryMap::<Block, Option<usize>>::new();
        for block in self.program.live_blocks() {
            if self.members.contains(block) && !self.left_out.contains(block) {
                if size >= if is_inside.contains(block) { 3 * STRETCH_INSTS } else { STRETCH_INSTS } {
                    runs.push(Vec::new());
                    size = 0;
                }
                let run = runs.len() - 1;
                (size, run_of[block]) = (size + self.weight(block).size, Some(run));
                runs[run].push(block);
            }
        }
        // Code that only prints, or only calls on the controller, is as fast as it stands.
        let is_worthwhile = |run: &&Vec<Block>| {
            let Weight { size, gain, .. } = self.total(run);
            WORTH * gain > size
        };
        runs.iter().filter(is_worthwhile).filter_map(|run| self.plan(run, &run_of)).collect()
    }

    fn plan(&self, run: &[Block], run_of: &SecondaryMap<Block, Option<usize>>) -> Option<Plan> {
        let includes = |block: Block| run_of[block] == run_of[run[0]];
        let is_root = |&block: &Block| {
            let predecessors = &self.subroutines.graph.predecessors[block.index()];
            block == run[0]
                || self.subroutines.callers[block] > 0
                || predecessors.is_empty()
                || predecessors.iter().any(|&node| !includes(Block::new(node)))
        };
        let roots: Vec<Block> = run.iter().copied().filter(is_root).collect();
        Plan::new(
            self.program,
            self.subroutines,
            &roots,
            includes,
            |callee| self.inlining(callee),
            10 * STRETCH_INSTS,
        )
    }

    /// A cold one stays in the general code.
    fn callee(&self, block: Block) -> Option<Block> {
        let Terminator::Enter(subroutine, _) = self.program.blocks[block].terminator else { return None };
        (!self.program.blocks[subroutine].cold).then_some(subroutine)
    }

    /// Settles whether a subroutine is inlined, once that is known of those that it calls.
    fn decide(&mut self, subroutine: Block, depth: usize) {
        if self.inlined.contains_key(&subroutine) {
            return;
        }
        self.inlined.insert(subroutine, None);
        let callers = self.subroutines.callers[subroutine] as usize;
        let most = if callers == 1 { MAX_MOVED_INSTS } else { MAX_COPIED_INSTS };
        let (mut seen, mut size) = (FxHashSet::default(), 0);
        let body = self.subroutines.body(subroutine, |block| {
            let is_new = size <= most && seen.insert(block);
            size += if is_new { self.program.blocks[block].size() } else { 0 };
            is_new
        });
        if size > most || depth == MAX_INLINE_DEPTH {
            return;
        }
        for &block in &body {
            self.callee(block).into_iter().for_each(|callee| self.decide(callee, depth + 1));
        }
        let weight = self.total(&body);
        if weight.size <= most
            && weight.depth + 1 < MAX_INLINE_DEPTH
            && let Some(left) = self.allowance.checked_sub(callers * weight.size)
        {
            self.allowance = left;
            self.inlined.insert(subroutine, Some(Weight { depth: weight.depth + 1, ..weight }));
        }
    }

    fn inlining(&self, subroutine: Block) -> Inlining {
        match self.inlined.get(&subroutine) {
            Some(Some(_)) if self.subroutines.callers[subroutine] == 1 => Inlining::Moved,
            Some(Some(_)) => Inlining::Copied,
            _ => Inlining::Never,
        }
    }

    fn weight(&self, block: Block) -> Weight {
        let gains = |inst: &&Inst| match inst {
            Inst::Call(service, ..) => {
                service.effect == Effect::Pure
                    || !matches!(service.manner, Manner::Acts | Manner::Steady | Manner::Query)
            }
            _ => matches!(inst, Inst::Compare(..) | Inst::Binary(..)),
        };
        let data = &self.program.blocks[block];
        let own = Weight { size: data.size(), gain: data.insts.values().filter(gains).count(), depth: 0 };
        own.plus(self.callee(block).and_then(|callee| *self.inlined.get(&callee)?).unwrap_or_default())
    }

    fn total(&self, blocks: &[Block]) -> Weight {
        blocks.iter().map(|&block| self.weight(block)).fold(Weight::default(), Weight::plus)
    }
}
