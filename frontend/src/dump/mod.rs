//! Dumps of the RAM or the EPROM of Intel's BASIC-52.
//!
//! `records` and `memory` give a file's bytes. `search` finds each program in those as a `chain` of lines,
//! and `listing` makes the text that the rest of the front end reads. `code` reads machine code alone.

mod chain;
mod code;
mod listing;
mod memory;
mod records;
mod search;

use std::path::Path;
use std::sync::Arc;

use chain::PROGRAM_END;
pub use code::machine_code;
pub(crate) use listing::Listing;
use memory::Memory;
use rcc_core::preload::Segment;
use rcc_core::{Dialect, Error};
use search::Program;

use crate::Source;
use crate::source::foreign;

/// Fewer lines than this, with no end mark, may be an accident in a text.
const MIN_LINES_IN_TEXT: usize = 3;
/// The most programs that a message gives the offsets of.
const MAX_NAMED: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chip {
    Ram,
    Eprom,
}

/// A dump, with one of its programs chosen.
#[derive(Clone)]
pub struct Dump {
    memory: Arc<Memory>,
    programs: Arc<[Program]>,
    /// `None` stands for the first, where nobody has chosen.
    chosen: Option<usize>,
}

impl Dump {
    pub const DIALECT: Dialect = Dialect::Basic52;

    /// Whether a file's name says that it is a dump of some memory.
    pub fn has_extension(path: &Path) -> bool {
        memory::has_extension(path)
    }

    /// `text` is the decoding of `bytes`. Returns `None` for a raw file that holds no program.
    pub(crate) fn read(name: &str, bytes: &[u8], text: &str) -> Result<Option<Dump>, Error> {
        let memory = match Memory::of_text(name, text)? {
            Some(memory) => memory,
            None if bytes.len() > Source::MAX_BYTES => return Ok(None),
            // Tokens are not UTF-8, but for those of add-on statements.
            None if str::from_utf8(bytes).is_ok() && !bytes.contains(&PROGRAM_END) => return Ok(None),
            None => Memory::raw(bytes),
        };
        let programs = search::programs(&memory);
        let is_sure = |Program { chain, .. }: &Program| {
            chain.damage.is_empty() || chain.lines.len() >= MIN_LINES_IN_TEXT || bytes.contains(&0)
        };
        match (memory.format, memory.bad_records.first()) {
            (None, _) if !programs.iter().any(is_sure) => Ok(None),
            (Some(_), Some(record)) if programs.is_empty() => Err(Error::new(format!(
                "{name}: {record}, and the others hold no BASIC-52 program; read the chip again"
            ))),
            (Some(format), None) if programs.is_empty() => {
                let content =
                    if memory.is_erased() { "of an erased chip" } else { "with no BASIC-52 program" };
                Err(foreign::refusal(name, &format!("a dump in {format} {content}")))
            }
            _ => Ok(Some(Dump { memory: memory.into(), programs: programs.into(), chosen: None })),
        }
    }

    pub(crate) fn choose(&self, name: &str, number: usize) -> Result<Dump, Error> {
        if !(1..=self.program_count()).contains(&number) {
            let programs = self.describe_programs();
            return Err(Error::new(format!("{name} has no program {number}; it holds {programs}")));
        }
        Ok(Dump { chosen: Some(number - 1), ..self.clone() })
    }

    /// Where the chosen program is. A dump of the whole address space may have both chips.
    pub(crate) fn chip(&self) -> Chip {
        self.program().base.chip
    }

    pub fn program_count(&self) -> usize {
        self.programs.len()
    }

    /// How many of those are in an EPROM. They come first.
    pub fn eprom_programs(&self) -> usize {
        self.programs.iter().filter(|program| program.base.chip == Chip::Eprom).count()
    }

    pub fn is_damaged(&self) -> bool {
        !self.program().chain.damage.is_empty()
    }

    /// The digit of the PROG1 to PROG6 that wrote the header of the chosen program's EPROM.
    pub fn header(&self) -> Option<u8> {
        self.program()
            .base
            .header(&self.memory)
            .filter(|digit| (b'1'..=b'6').contains(digit))
            .map(|digit| digit - b'0')
    }

    /// From 1. An EPROM's programs have the numbers that ROM takes, and one in RAM comes after them.
    pub fn program_number(&self) -> usize {
        self.chosen.unwrap_or(0) + 1
    }

    /// MTOP, where the dump gives one that can be true.
    pub fn mtop(&self) -> Option<u16> {
        let Program { chain, base } = self.program();
        let has_room = |&mtop: &u16| base.chip == Chip::Eprom || base.position(mtop) >= Some(chain.end);
        base.mtop(&self.memory).filter(has_room)
    }

    /// The bytes at their true addresses, in order: an EPROM's first mark is at 8010H, and a program in RAM
    /// at 200H. What then lies outside the address space is left out.
    pub(crate) fn segments(&self) -> Vec<Segment> {
        let base = self.program().base;
        self.memory.segments(base.at, base.address())
    }

    /// What to tell a user who has not chosen among several programs.
    pub fn choice(&self) -> Option<String> {
        (self.chosen.is_none() && self.program_count() > 1).then(|| {
            format!("holds {}; this is the first, and --program N takes another", self.describe_programs())
        })
    }

    fn describe_programs(&self) -> String {
        let describe = |(number, Program { chain, base }): (usize, &Program)| {
            let chip = if base.chip == Chip::Ram { " in RAM" } else { "" };
            let state = if chain.damage.is_empty() { "" } else { " (damaged)" };
            format!("{number}{chip} at offset {}{state}", self.memory.offset(chain.start))
        };
        let mut named: Vec<String> = (1..).zip(self.programs.iter()).take(MAX_NAMED).map(describe).collect();
        named.extend((self.program_count() > MAX_NAMED).then(|| "and so on".into()));
        match self.program_count() {
            1 => format!("only program {}", named[0]),
            count => format!("{count} programs: {}", named.join(", ")),
        }
    }

    fn program(&self) -> &Program {
        &self.programs[self.program_number() - 1]
    }
}
