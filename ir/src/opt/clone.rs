//! Copies part of the general code, with the subroutines that it calls inlined.

use rcc_core::abi::Label;
use rustc_hash::FxHashMap;

use super::narrow::Assumptions;
use crate::analysis::subroutines::Subroutines;
use crate::{Block, BlockData, Program, Terminator, Var};

pub(super) const MAX_INLINE_DEPTH: usize = 6;

/// A hot copy on its way through the passes.
pub(super) struct HotCopy {
    pub(super) blocks: Vec<Block>,
    /// The general block that each block started as a copy of.
    pub(super) origins: FxHashMap<Block, CopiedFrom>,
    /// Each general block that is to be bypassed, with the entry that replaces it. An entry holds the
    /// guards on what the copy assumes.
    pub(super) entries: Vec<(Block, Block)>,
    /// How many of those it began with. The others lead into its loops.
    pub(super) roots: usize,
    pub(super) is_stretch: bool,
    /// The variables that the copy takes to be constants, with their words.
    pub(super) pinned: Vec<(Var, i64)>,
    /// What `narrow` has taken for granted, until `entries` checks it.
    pub(super) assumptions: Option<Assumptions>,
}

#[derive(Clone, Copy)]
pub(super) struct CopiedFrom {
    pub(super) block: Block,
    /// Whether this is the copy that the general code is to come back into.
    pub(super) is_chief: bool,
}

/// How a copy is to treat a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inlining {
    Never,
    Copied,
    /// The subroutine has no hot copy but this one.
    Moved,
}

/// An inlined call. The copy's own code is call 0.
#[derive(Clone, Copy)]
struct Call {
    caller: usize,
    subroutine: Block,
    returns_to: Label,
    is_chief: bool,
}

/// A block as it runs within one call.
type Instance = (usize, Block);

/// What a copy would hold, worked out before the program is changed.
pub(super) struct Plan {
    /// The numbers of the instances that get an entry.
    roots: Vec<usize>,
    /// Whether it calls a subroutine that is neither inlined nor cold.
    pub(super) makes_calls: bool,
    calls: Vec<Call>,
    instances: Vec<Instance>,
    numbers: FxHashMap<Instance, usize>,
    /// Where each instance leads, as the successors of its new terminator.
    edges: Vec<(Terminator, Vec<Option<usize>>)>,
    pub(super) size: usize,
}

impl Plan {
    /// Returns `None` if the copy would have more than `limit` instructions.
    pub(super) fn new(
        program: &Program,
        subroutines: &Subroutines,
        roots: &[Block],
        includes: impl Fn(Block) -> bool,
        inlining: impl Fn(Block) -> Inlining,
        limit: usize,
    ) -> Option<Plan> {
        let outermost =
            Call { caller: 0, subroutine: *roots.first()?, returns_to: Label::START, is_chief: true };
        let mut plan = Plan {
            roots: (0..roots.len()).collect(),
            makes_calls: false,
            calls: vec![outermost],
            instances: Vec::new(),
            numbers: FxHashMap::default(),
            edges: Vec::new(),
            size: 0,
        };
        for &root in roots {
            plan.number((0, root));
        }
        while let Some(&(call, block)) = plan.instances.get(plan.edges.len()) {
            let data = &program.blocks[block];
            plan.size += data.size();
            if plan.size > limit {
                return None;
            }
            let (terminator, call) = match data.terminator {
                Terminator::Enter(subroutine, returns_to)
                    if inlining(subroutine) != Inlining::Never
                        && plan.may_inline(program, call, subroutine) =>
                {
                    let is_chief = plan.calls[call].is_chief && inlining(subroutine) == Inlining::Moved;
                    plan.calls.push(Call { caller: call, subroutine, returns_to, is_chief });
                    (Terminator::Jump(subroutine), Some(plan.calls.len() - 1))
                }
                Terminator::Resume(label, _) if call != 0 => {
                    let Call { caller, returns_to, .. } = plan.calls[call];
                    (
                        Terminator::Resume(label, vec![(returns_to, program.block_at(returns_to))]),
                        Some(caller),
                    )
                }
                Terminator::Enter(subroutine, returns_to) => {
                    plan.makes_calls |= !program.blocks[subroutine].cold;
                    let (call, label) = plan.way_back(call, returns_to);
                    if call != 0 || includes(program.block_at(label)) {
                        let root = plan.number((call, program.block_at(label)));
                        plan.roots.extend((!plan.roots.contains(&root)).then_some(root));
                    }
                    (data.terminator.clone(), None)
                }
                Terminator::Resume(..) => (data.terminator.clone(), None),
                _ => (data.terminator.clone(), Some(call)),
            };
            let mut follow = |target: Block| {
                let belongs =
                    |&call: &usize| if call == 0 { includes(target) } else { subroutines.can_return(target) };
                call.filter(belongs).map(|call| plan.number((call, target)))
            };
            let targets = terminator.successors().into_iter().map(&mut follow).collect();
            plan.edges.push((terminator, targets));
        }
        Some(plan)
    }

    pub(super) fn carry_out(self, program: &mut Program, is_stretch: bool) -> HotCopy {
        let entries: Vec<Block> =
            self.roots.iter().map(|_| program.blocks.push(BlockData::new(Terminator::End))).collect();
        let copies: Vec<Block> = self
            .instances
            .iter()
            .map(|&(_, block)| program.blocks.push(program.blocks[block].clone()))
            .collect();
        for (&entry, &root) in entries.iter().zip(&self.roots) {
            program.blocks[entry].terminator = Terminator::Jump(copies[root]);
        }
        for (&copy, (mut terminator, targets)) in copies.iter().zip(self.edges) {
            for (successor, target) in terminator.successors_mut().into_iter().zip(targets) {
                *successor = target.map_or(*successor, |number| copies[number]);
            }
            program.blocks[copy].terminator = terminator;
        }
        let origins = self
            .instances
            .iter()
            .map(|&(call, block)| CopiedFrom { block, is_chief: self.calls[call].is_chief });
        HotCopy {
            origins: copies.iter().copied().zip(origins).collect(),
            roots: self.roots.len(),
            is_stretch,
            pinned: Vec::new(),
            assumptions: None,
            entries: self
                .roots
                .iter()
                .map(|&root| self.instances[root].1)
                .zip(entries.iter().copied())
                .collect(),
            blocks: entries.into_iter().chain(copies).collect(),
        }
    }

    /// Where control can first come back into the copy, after a call that has left it.
    fn way_back(&self, mut call: usize, mut label: Label) -> (usize, Label) {
        while !self.calls[call].is_chief {
            (call, label) = (self.calls[call].caller, self.calls[call].returns_to);
        }
        (call, label)
    }

    fn number(&mut self, instance: Instance) -> usize {
        *self.numbers.entry(instance).or_insert_with(|| {
            self.instances.push(instance);
            self.instances.len() - 1
        })
    }

    fn may_inline(&self, program: &Program, call: usize, subroutine: Block) -> bool {
        let active = std::iter::successors(Some(call), |&call| Some(self.calls[call].caller))
            .take_while(|&call| call != 0);
        let mut active = active.map(|call| self.calls[call].subroutine).enumerate();
        !program.blocks[subroutine].cold
            && active.all(|(depth, other)| other != subroutine && depth + 1 < MAX_INLINE_DEPTH)
    }
}
