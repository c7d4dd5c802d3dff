//! Adds code at the places that a front end has marked, for a run that is watched or counted.
//!
//! The marks cost nothing, so a program is lowered in the same way whether or not it will be watched.

use cranelift_entity::{EntityRef, PrimaryMap};
use rcc_core::abi::{SiteId, Type};
use rcc_core::coverage::{Passage, Point};
use rcc_core::manifest::Origin;
use rcc_core::watch::{LOOK_AGAIN, LOOK_AWAY, PROBE};
use smallvec::SmallVec;

use crate::{ArrayData, BinaryOp, Block, BlockData, Inst, InstId, Program};

/// What a front end has noted for [`Program::with_probes`] and [`Program::with_counters`]. The
/// optimiser drops it.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub(crate) placed: Vec<Mark>,
    /// Every point of the source, even one that has no code because it cannot be reached.
    pub(crate) points: Vec<Point>,
}

/// A place between two instructions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub(crate) block: Block,
    /// How many of the block's instructions come before it.
    pub(crate) position: u32,
    pub(crate) event: Event,
}

/// What has happened when control passes a mark.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Assigned(Origin, SiteId),
    /// The assignments from here to `Ungrouped` are of one statement.
    Grouped(SiteId),
    Ungrouped(SiteId),
    Passed(Point),
    /// The point is passed if the integer is not 0, and else its twin with the other passage.
    Decided(InstId, Point, Passage),
}

impl Inst {
    pub(crate) fn is_probe(&self) -> bool {
        matches!(self, Inst::Call(service, ..) if [&PROBE, &LOOK_AWAY, &LOOK_AGAIN].contains(service))
    }
}

impl BlockData {
    pub(crate) fn remove_probes(&mut self) {
        let is_probe: Vec<bool> = self.insts.values().map(Inst::is_probe).collect();
        if is_probe.contains(&true) {
            self.retain(|id| !is_probe[id.index()]);
        }
    }
}

impl Program {
    /// Whether it has any variable of the source's own.
    pub fn has_variables(&self) -> bool {
        self.var_origins.values().chain(self.array_origins.values()).any(|origin| origin.is_variable())
    }

    /// Makes the program's twin, in which a probe follows each assignment to the chosen symbols.
    pub fn with_probes(mut self, is_watched: impl Fn(Origin) -> bool) -> Program {
        self.insert_at_marks(|event, insts| {
            let (service, site) = match event {
                Event::Assigned(origin, site) if is_watched(origin) => (&PROBE, site),
                Event::Grouped(site) => (&LOOK_AWAY, site),
                Event::Ungrouped(site) => (&LOOK_AGAIN, site),
                _ => return,
            };
            insts.push(Inst::Call(service, SmallVec::new(), site));
        });
        self
    }

    /// Makes the program count how often it passes each of its points, unless it does already.
    pub fn with_counters(mut self) -> Program {
        let mut points = std::mem::take(&mut self.marks.points);
        if points.is_empty() {
            return self;
        }
        points.sort_unstable();
        points.dedup();
        let length = points.len() as u32;
        let counts =
            self.arrays.push(ArrayData { name: "counts".into(), ty: Type::Int, length, initial: Vec::new() });
        self.array_origins[counts] = Origin::Counts;
        self.insert_at_marks(|event, insts| {
            let mut index_of = |point| {
                let index = points.binary_search(&point).ok()?;
                Some(insts.push(Inst::Const(Type::Int, index as i64)))
            };
            let index = match event {
                Event::Passed(point) if let Some(index) = index_of(point) => index,
                Event::Decided(condition, point, passage)
                    if let Some((taken, other)) =
                        index_of(point).zip(index_of(Point { passage, ..point })) =>
                {
                    insts.push(Inst::Select(condition, taken, other))
                }
                _ => return,
            };
            let count = insts.push(Inst::LoadElement(counts, index));
            let one = insts.push(Inst::Const(Type::Int, 1));
            let sum = insts.push(Inst::Binary(BinaryOp::Add, count, one));
            insts.push(Inst::StoreElement(counts, index, sum));
        });
        self.points = points;
        self
    }

    /// Lets `insert` append instructions at each mark. The marks stay valid.
    fn insert_at_marks(&mut self, mut insert: impl FnMut(Event, &mut PrimaryMap<InstId, Inst>)) {
        self.marks.placed.sort_by_key(|mark| (mark.block, mark.position));
        for marks in self.marks.placed.chunk_by_mut(|a, b| a.block == b.block) {
            let block = &mut self.blocks[marks[0].block];
            let old = std::mem::take(&mut block.insts);
            let mut renamed: Vec<InstId> = Vec::with_capacity(old.len());
            let mut marks = marks.iter_mut().peekable();
            for position in 0..=old.len() {
                while let Some(mark) = marks.next_if(|mark| mark.position as usize == position) {
                    if let Event::Decided(condition, ..) = &mut mark.event {
                        *condition = renamed[condition.index()];
                    }
                    mark.position = block.insts.len() as u32;
                    insert(mark.event, &mut block.insts);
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
