//! Finds the programs in a memory. A chip's reader numbers it from 0, so addresses are only a hint.
//!
//! The search finds lines that are no accident, then looks back for where their program starts, so that
//! one with a damaged head is not taken for whole. It never looks back past the program before.

use rustc_hash::FxHashSet;

use super::Chip;
use super::chain::{Cause, Chain, Damage, Line, PROGRAM_END, PROGRAM_MARK};
use super::memory::{ERASED, Memory};

const RAM_START: u16 = 0x200;
const FIRST_MARK: u16 = 0x8010;
/// Between an EPROM's header and its first mark, so many bytes stay erased.
const UNUSED_HEADER: usize = 11;
const MTOP_IN_RAM: u16 = 0x10A;
/// Variables are stored from this word's address down, and strings above it.
const VARIABLES_TOP: u16 = 0x104;
/// The ROM looks for no RAM above this.
const MAX_MTOP: u16 = 0xDFFF;
const HEADER: u16 = 0x8000;
const MTOP_IN_HEADER: u16 = 0x8003;

pub(super) struct Program {
    pub(super) chain: Chain,
    pub(super) base: Base,
}

/// What gives a program's chip its true addresses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Base {
    pub(super) chip: Chip,
    /// The position of the program in RAM, or of the first mark in an EPROM.
    pub(super) at: usize,
}

impl Base {
    pub(super) fn address(self) -> u16 {
        match self.chip {
            Chip::Ram => RAM_START,
            Chip::Eprom => FIRST_MARK,
        }
    }

    pub(super) fn position(self, address: u16) -> Option<usize> {
        (self.at + usize::from(address)).checked_sub(self.address().into())
    }

    /// The digit of the PROG1 to PROG6 that wrote an EPROM's header.
    pub(super) fn header(self, memory: &Memory) -> Option<u8> {
        memory.get(self.position(HEADER).filter(|_| self.chip == Chip::Eprom)?)
    }

    pub(super) fn mtop(self, memory: &Memory) -> Option<u16> {
        let word = |address| memory.word(self.position(address)?);
        let mtop = match self.chip {
            Chip::Ram => word(MTOP_IN_RAM).filter(|&mtop| word(VARIABLES_TOP) <= Some(mtop)),
            Chip::Eprom => word(MTOP_IN_HEADER).filter(|_| matches!(self.header(memory), Some(b'3' | b'4'))),
        };
        mtop.filter(|mtop| (RAM_START + 1..=MAX_MTOP).contains(mtop))
    }
}

/// An EPROM's programs come first, so that they have the numbers that ROM and RROM take.
pub(super) fn programs(memory: &Memory) -> Vec<Program> {
    let mut search = Search { memory, found: Vec::new(), floor: 0 };
    let mut at = 0;
    while at < memory.bytes.len() {
        if let Some(line) = memory.line(at).filter(|&line| search.is_credible(line)) {
            search.take(line);
        }
        at = search.floor.max(at + 1);
    }
    let (mut found, mut seen) = (search.found, FxHashSet::default());
    found.sort_by_key(|program| program.base.chip == Chip::Ram);
    // A small chip that is read as a larger one repeats itself.
    found.retain(|Program { chain, base }| {
        seen.insert((chain.start - base.at, &memory.bytes[chain.start..chain.end]))
    });
    found
}

struct Search<'a> {
    memory: &'a Memory,
    found: Vec<Program>,
    /// All that lies before this position has been dealt with.
    floor: usize,
}

impl Search<'_> {
    /// One line alone must stand where a program starts. That leaves out RAM's copy of the last line typed.
    fn is_credible(&self, line: Line) -> bool {
        let Line { start, .. } = line;
        let is_at_start = || match self.memory.is_marked(start) {
            true if start == 1 || self.is_first_mark(start - 1) || self.is_aligned_as_first(start - 1) => {
                true
            }
            _ => start == 0 || self.ram_starts().any(|at| at == start) || self.has_system_page(start),
        };
        self.memory.goes_on(line) || (self.memory.is_last(line) && is_at_start())
    }

    fn take(&mut self, line: Line) {
        let (memory, start) = (self.memory, line.start);
        let is_ram_start = self.found.is_empty() && self.ram_starts().any(|at| at == start);
        let is_marked = memory.is_marked(start) && (!is_ram_start || self.is_first_mark(start - 1));
        let is_later = memory.before(start, 2) == Some(PROGRAM_END) && memory.before(start, 3) == Some(b'\r');
        let has_lost_mark = || self.is_aligned_as_first(start - 1) && self.is_after_header(start - 1);
        let first_mark = || (self.floor..start).rev().find(|&at| self.is_first_mark(at));
        if (is_marked && !is_later) || (start > 0 && has_lost_mark()) {
            self.read_eprom(start - 1);
        } else if !is_ram_start
            && let Some(mark) = first_mark().or_else(|| is_marked.then(|| self.earliest_mark(start - 1)))
        {
            self.read_eprom(mark);
        } else if self.found.is_empty() {
            self.read_ram(start);
        }
        // Any other lines were left behind by editing.
        self.floor = self.floor.max(start + 1);
    }

    fn read_ram(&mut self, line: usize) {
        let memory = self.memory;
        let is_tail = memory.follows_line(line) || (line > 0 && memory.before(line, 1).is_none());
        let is_start = |&at: &usize| {
            at == line || (at < line && (is_tail || memory.line(at).is_some() || self.has_system_page(at)))
        };
        let known = self.ram_starts().chain([0]).find(is_start);
        let start = known.unwrap_or(line);
        self.add(memory.chain(start, false), Base { chip: Chip::Ram, at: start });
        // The damage before the line may look like the program's end.
        if self.floor <= line {
            self.found.pop();
            let mut chain = memory.chain(line, false);
            chain.damage.insert(0, Damage { at: start, cause: Cause::NoStart, lines_before: 0 });
            self.add(chain, Base { chip: Chip::Ram, at: start });
        }
    }

    fn read_eprom(&mut self, first_mark: usize) {
        let (memory, mut mark) = (self.memory, first_mark);
        loop {
            let mut chain = memory.chain(mark + 1, true);
            if memory.get(mark) != Some(PROGRAM_MARK) {
                chain.damage.insert(0, Damage { at: mark, cause: Cause::NoMark, lines_before: 0 });
            }
            let is_whole = chain.damage.is_empty();
            self.add(chain, Base { chip: Chip::Eprom, at: first_mark });
            let Some(next) = self.next_mark(is_whole) else { return };
            mark = next;
        }
    }

    /// A damaged program's end is not known, so the next is looked for up to where the chip is erased.
    fn next_mark(&self, is_after_whole: bool) -> Option<usize> {
        let memory = self.memory;
        let starts_program = |&at: &usize| {
            memory.line(at + 1).is_some_and(|line| memory.goes_on(line) || memory.is_last(line))
        };
        let is_mark = |&at: &usize| memory.get(at) == Some(PROGRAM_MARK);
        let follows_end =
            |at: usize| memory.before(at, 1) == Some(PROGRAM_END) && memory.follows_line(at - 1);
        if follows_end(self.floor) && (is_mark(&self.floor) || starts_program(&self.floor)) {
            return Some(self.floor);
        }
        let written = (self.floor..memory.bytes.len()).take_while(|&at| !self.is_after_header(at));
        written
            .take_while(|_| !is_after_whole)
            .filter(is_mark)
            .find(|at| follows_end(*at) || starts_program(at))
    }

    fn add(&mut self, chain: Chain, base: Base) {
        self.floor = self.floor.max(chain.end);
        self.found.push(Program { chain, base });
    }

    /// For a later program of an EPROM whose header is not in the file.
    fn earliest_mark(&self, own: usize) -> usize {
        (self.floor..own).find(|&at| self.memory.get(at) == Some(PROGRAM_MARK)).unwrap_or(self.floor)
    }

    /// The positions that may be 200H: by the file's addresses, and if the dump is from 0.
    fn ram_starts(&self) -> impl Iterator<Item = usize> + use<> {
        let start = usize::from(RAM_START);
        start.checked_sub(self.memory.origin).into_iter().chain([start])
    }

    /// Whether the interpreter's own data is where it would be, if this were the start of RAM's program.
    fn has_system_page(&self, at: usize) -> bool {
        Base { chip: Chip::Ram, at }.mtop(self.memory).is_some_and(|mtop| mtop.to_be_bytes()[1] == 0xFF)
    }

    fn is_first_mark(&self, at: usize) -> bool {
        self.memory.get(at) == Some(PROGRAM_MARK) && self.is_after_header(at)
    }

    fn is_after_header(&self, at: usize) -> bool {
        (1..=UNUSED_HEADER).all(|distance| self.memory.before(at, distance) == Some(ERASED))
    }

    /// Whether a position is as far into a page of the file as the first mark is.
    fn is_aligned_as_first(&self, at: usize) -> bool {
        (self.memory.origin + at) as u8 == FIRST_MARK as u8
    }
}
