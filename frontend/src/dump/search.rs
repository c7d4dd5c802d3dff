//! Finds the programs in a memory. A chip's reader numbers it from 0, so addresses are only a hint.
//!
//! The search finds lines that are no accident, then looks back for where their program starts, so that
//! one with a damaged head is not taken for whole. It never looks back past the program before.

use rcc_core::preload::ERASED;
use rustc_hash::FxHashSet;

use super::Chip;
use super::chain::{Cause, Chain, Damage, Line, PROGRAM_END, PROGRAM_MARK};
use super::memory::Memory;

const RAM_START: u16 = 0x200;
const FIRST_MARK: u16 = 0x8010;
/// Between an EPROM's header and its first mark, so many bytes stay erased.
const UNUSED_HEADER: usize = 11;
/// The size of the smallest EPROM.
const MIN_CHIP: usize = 2048;
/// Lines that begin so soon after 200H have lost those before them, and are not at some other base.
const MAX_LOST_HEAD: usize = 256;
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
            search.take(line.start);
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
        let (memory, start) = (self.memory, line.start);
        let is_marked = memory.is_marked(start);
        let may_be_start = || start == usize::from(is_marked) || (is_marked && self.is_aligned(start - 1));
        memory.goes_on(line)
            || (self.ram_starts().any(|at| at == start) && self.has_system_page(start))
            || (is_marked && self.is_first_mark(start - 1))
            || (memory.is_last(line) && (may_be_start() || self.is_ram_start(start)))
    }

    /// Reads the program that the line at this position belongs to, and those that follow it in an EPROM.
    fn take(&mut self, line: usize) {
        let (memory, is_first) = (self.memory, self.found.is_empty());
        // The byte before RAM's program belongs to a stack, and may look like a mark.
        let is_ram = is_first && self.is_ram_start(line);
        let floor = if is_ram { line.saturating_sub(1) } else { self.floor };
        let is_marked = memory.starts_program(line) && !is_ram;
        if let Some(mark) = (floor..line).rfind(|&at| self.is_first_mark(at)) {
            self.read_eprom(mark);
        } else if is_marked && self.follows_end(line - 1) {
            // Neither the header nor the program before this one can be read.
            self.read_eprom((floor..line - 1).find(|&at| self.is_mark(at)).unwrap_or(floor));
        } else if is_marked {
            self.read_eprom(line - 1);
        } else if is_first {
            self.read_unmarked(line);
        }
        // Any other lines were left behind by editing.
        self.floor = self.floor.max(line + 1);
    }

    fn read_unmarked(&mut self, line: usize) {
        let memory = self.memory;
        let is_tail = memory.ends_line(line);
        let leads_here = |&at: &usize| {
            let is_near = at + MAX_LOST_HEAD >= line && self.ram_starts().any(|start| start == at);
            at < line && (is_tail || is_near || memory.line(at).is_some() || self.has_system_page(at))
        };
        let earlier = self.ram_starts().chain([0]).find(leads_here).filter(|_| !self.is_ram_start(line));
        let start = earlier.unwrap_or(line);
        let mut chain = memory.chain(start, Chip::Ram);
        // The damage before the line may look like the program's end.
        if chain.end <= line {
            chain = memory.chain(line, Chip::Ram);
            chain.damage.insert(0, Damage { at: start, cause: Cause::NoStart, lines_before: 0 });
        }
        if memory.starts_program(chain.end + 1) && memory.line(chain.end + 1).is_some() {
            // Only an EPROM has one program after another.
            self.add_in_eprom(chain, start.saturating_sub(1));
            self.read_further(start.saturating_sub(1));
        } else {
            self.add(chain, Base { chip: Chip::Ram, at: start });
        }
    }

    fn read_eprom(&mut self, first_mark: usize) {
        self.add_in_eprom(self.memory.chain(first_mark + 1, Chip::Eprom), first_mark);
        self.read_further(first_mark);
    }

    fn read_further(&mut self, first_mark: usize) {
        while let Some(mark) = self.next_mark() {
            self.add_in_eprom(self.memory.chain(mark + 1, Chip::Eprom), first_mark);
        }
    }

    /// A damaged program's end is not known, so the next is looked for up to where the chip is erased.
    fn next_mark(&self) -> Option<usize> {
        let memory = self.memory;
        let has_program =
            |at: usize| memory.line(at + 1).is_some_and(|line| memory.goes_on(line) || memory.is_last(line));
        if self.follows_end(self.floor) {
            return (self.is_mark(self.floor) || has_program(self.floor)).then_some(self.floor);
        }
        let mut written = (self.floor..memory.bytes.len()).take_while(|&at| !self.is_after_header(at));
        written.find(|&at| self.is_mark(at) && (self.follows_end(at) || has_program(at)))
    }

    fn add_in_eprom(&mut self, mut chain: Chain, first_mark: usize) {
        if !self.memory.is_marked(chain.start) {
            let at = chain.start.saturating_sub(1);
            chain.damage.insert(0, Damage { at, cause: Cause::NoMark, lines_before: 0 });
        }
        self.add(chain, Base { chip: Chip::Eprom, at: first_mark });
    }

    fn add(&mut self, chain: Chain, base: Base) {
        self.floor = chain.end;
        self.found.push(Program { chain, base });
    }

    /// The positions that may be 200H: by the file's addresses, and if the dump is from 0.
    fn ram_starts(&self) -> impl Iterator<Item = usize> + use<> {
        let start = usize::from(RAM_START);
        start.checked_sub(self.memory.origin).into_iter().chain([start])
    }

    fn is_ram_start(&self, at: usize) -> bool {
        match (self.ram_starts().any(|start| start == at), self.has_system_page(at)) {
            (true, true) => true,
            (false, false) => false,
            // One sign alone does not outweigh a line that ends here.
            _ => !self.memory.ends_line(at),
        }
    }

    /// Whether the interpreter's own data is where it would be, if this were the start of RAM's program.
    fn has_system_page(&self, at: usize) -> bool {
        Base { chip: Chip::Ram, at }.mtop(self.memory).is_some_and(|mtop| mtop.to_be_bytes()[1] == 0xFF)
    }

    fn is_mark(&self, at: usize) -> bool {
        self.memory.get(at) == Some(PROGRAM_MARK)
    }

    /// Whether an EPROM's first mark is here, or should be.
    fn is_first_mark(&self, at: usize) -> bool {
        (self.is_mark(at) || (self.is_aligned(at) && self.memory.get(at) != Some(ERASED)))
            && self.is_after_header(at)
    }

    fn is_after_header(&self, at: usize) -> bool {
        (1..=UNUSED_HEADER).all(|distance| self.memory.before(at, distance) == Some(ERASED))
    }

    /// Whether a position is as far into a chip as the first mark is.
    fn is_aligned(&self, at: usize) -> bool {
        (self.memory.origin + at) % MIN_CHIP == usize::from(FIRST_MARK) % MIN_CHIP
    }

    fn follows_end(&self, at: usize) -> bool {
        self.memory.before(at, 1) == Some(PROGRAM_END) && self.memory.before(at, 2) == Some(b'\r')
    }
}
