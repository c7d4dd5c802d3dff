//! Adds code at the places that a front end has marked, for a run that is watched.
//!
//! The marks cost nothing, so a program is lowered in one way only, whatever is done with it later.

use cranelift_entity::{EntityRef, PrimaryMap};
use rcc_core::abi::SiteId;
use rcc_core::manifest::Origin;
use rcc_core::watch::PROBE;
use smallvec::SmallVec;

use crate::{Block, Inst, InstId, Program};

/// A place between two instructions. It means nothing once the optimiser has run.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub(crate) block: Block,
    /// How many of the block's instructions come before it.
    pub(crate) position: u32,
    pub(crate) site: SiteId,
    pub(crate) event: Event,
}

/// What has happened when control passes a mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Assigned(Origin),
}

impl Program {
    /// Whether it has any variable of the source's own.
    pub fn has_variables(&self) -> bool {
        self.var_origins.values().chain(self.array_origins.values()).any(|origin| origin.is_variable())
    }

    /// Makes the program's twin, in which a probe follows each assignment to the chosen symbols.
    pub fn with_probes(mut self, is_watched: impl Fn(Origin) -> bool) -> Program {
        self.insert_at_marks(|mark, insts| {
            if matches!(mark.event, Event::Assigned(origin) if is_watched(origin)) {
                insts.push(Inst::Call(&PROBE, SmallVec::new(), mark.site));
            }
        });
        self
    }

    /// Lets `insert` append instructions at each mark. The marks stay valid.
    fn insert_at_marks(&mut self, mut insert: impl FnMut(&Mark, &mut PrimaryMap<InstId, Inst>)) {
        self.marks.sort_by_key(|mark| (mark.block, mark.position));
        for marks in self.marks.chunk_by_mut(|a, b| a.block == b.block) {
            let block = &mut self.blocks[marks[0].block];
            let old = std::mem::take(&mut block.insts);
            let mut renamed: Vec<InstId> = Vec::with_capacity(old.len());
            let mut marks = marks.iter_mut().peekable();
            for position in 0..=old.len() {
                while let Some(mark) = marks.next_if(|mark| mark.position as usize == position) {
                    insert(mark, &mut block.insts);
                    mark.position = block.insts.len() as u32;
                }
                if let Some(inst) = old.get(InstId::new(position)) {
                    let inst = inst.renamed(|value| renamed[value.index()]);
                    renamed.push(block.insts.push(inst));
                }
            }
            block.terminator.rename(|value| renamed[value.index()]);
        }
    }
}
