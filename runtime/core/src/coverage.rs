//! How often a run has passed each line and branch.
//!
//! Code that was compiled to count adds to an array in its own frame, with no call, so its loops are
//! optimised like any others. The counts are gathered whenever a frame is given up.

use serde::{Deserialize, Serialize};

use crate::abi::Frame;
use crate::manifest::{Manifest, Origin};

/// Something in the source that a run may pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Point {
    /// The line in the file, from 1.
    pub line: u32,
    /// Tells the statements of one line apart, and orders them.
    pub offset: u32,
    pub passage: Passage,
}

/// All but the first are the ways out of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Passage {
    /// A way into the line.
    Entered,
    True,
    False,
    /// A loop goes round again.
    Repeated,
    Left,
    /// Of a choice by number, from 0.
    Case(u16),
}

/// The counts of one session, for each program and each of its points.
#[derive(Default)]
pub(crate) struct Tally {
    programs: Vec<Counts>,
}

/// What one program has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counts {
    pub file: String,
    /// Which program of that file it is, if the file holds several.
    pub part: Option<usize>,
    /// Every point of the program, in order.
    pub points: Vec<(Point, u64)>,
}

impl Tally {
    pub(crate) fn new<'a>(programs: impl Iterator<Item = &'a Manifest>) -> Tally {
        let zeros = |program: &Manifest| Counts {
            file: program.file.clone(),
            part: program.part,
            points: program.points.iter().map(|&point| (point, 0)).collect(),
        };
        Tally { programs: programs.map(zeros).collect() }
    }

    pub(crate) fn gather(&mut self, slot: usize, program: &Manifest, frame: &Frame) {
        let Some(symbol) = program.symbol(Origin::Counts) else { return };
        for ((_, count), word) in self.programs[slot].points.iter_mut().zip(symbol.words.clone()) {
            *count += frame.words()[word as usize].get() as u64;
        }
    }

    /// For a line that the controller reads by itself. Such a controller holds one program.
    #[inline]
    pub(crate) fn count_line(&mut self, line: u32) {
        let Some(Counts { points, .. }) = self.programs.first_mut() else { return };
        let point = Point { line, offset: 0, passage: Passage::Entered };
        if let Ok(index) = points.binary_search_by_key(&point, |&(point, _)| point) {
            points[index].1 += 1;
        }
    }

    pub(crate) fn take(&mut self) -> Vec<Counts> {
        std::mem::take(&mut self.programs)
    }
}
