//! A stored program is a chain of lines: each has its length, its number, its tokens and a CR.

use std::fmt;
use std::ops::RangeInclusive;

use rcc_core::preload::ERASED;

use super::Chip;
use super::memory::{ADDRESS_SPACE, Memory};
use crate::basic::stored;

/// It stands before each program in an EPROM.
pub(super) const PROGRAM_MARK: u8 = 0x55;
/// It stands in the place of a length.
pub(super) const PROGRAM_END: u8 = 0x01;
/// The length and the number.
const HEAD: usize = 3;
/// The ROM takes any other for an invalid line number.
const LENGTHS: RangeInclusive<usize> = HEAD + 2..=128;

#[derive(Clone, Copy)]
pub(super) struct Line {
    /// The position of its length.
    pub(super) start: usize,
    /// The position after its CR.
    pub(super) end: usize,
    pub(super) number: u16,
}

/// Why a chain does not go on as it should.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// The file ends, or has a gap.
    Missing,
    BadLength(u8),
    NoReturn,
    Falling(u16),
    StrayByte {
        number: u16,
        byte: u8,
    },
    NoEnd,
    EarlyEnd,
    Empty,
    NoStart,
    NoMark,
    TooLong,
}

pub(super) struct Damage {
    pub(super) at: usize,
    pub(super) cause: Cause,
    /// How many of the program's lines come before it.
    pub(super) lines_before: usize,
}

/// All that can be read of one program.
#[derive(Default)]
pub(super) struct Chain {
    pub(super) start: usize,
    /// The position after its end mark, or else after its last line.
    pub(super) end: usize,
    pub(super) lines: Vec<Line>,
    pub(super) damage: Vec<Damage>,
}

impl Line {
    pub(super) fn body(self, memory: &Memory) -> &[u8] {
        &memory.bytes[self.start + HEAD..self.end - 1]
    }
}

impl Memory {
    /// The line that starts here, whatever its tokens are.
    fn frame(&self, start: usize) -> Result<Line, Cause> {
        let length = self.get(start).ok_or(Cause::Missing)?;
        if !LENGTHS.contains(&length.into()) {
            return Err(Cause::BadLength(length));
        }
        self.frame_to(start, start + usize::from(length))
    }

    fn frame_to(&self, start: usize, end: usize) -> Result<Line, Cause> {
        if self.get(end - 1).ok_or(Cause::Missing)? != b'\r' {
            return Err(Cause::NoReturn);
        }
        match *self.slice(start..end).ok_or(Cause::Missing)? {
            [_, high, low, ref body @ .., _] if !body.contains(&b'\r') => {
                Ok(Line { start, end, number: u16::from_be_bytes([high, low]) })
            }
            _ => Err(Cause::NoReturn),
        }
    }

    /// The line that starts here, if the ROM could have stored it and it has a token.
    pub(super) fn line(&self, start: usize) -> Option<Line> {
        self.frame(start).ok().filter(|line| stored::is_plausible(line.body(self)))
    }

    pub(super) fn is_last(&self, line: Line) -> bool {
        self.get(line.end) == Some(PROGRAM_END)
    }

    /// Whether a higher line comes next. Random bytes can pass for one line, but not for two.
    pub(super) fn goes_on(&self, line: Line) -> bool {
        self.line(line.end).is_some_and(|next| next.number > line.number)
    }

    pub(super) fn is_marked(&self, start: usize) -> bool {
        self.before(start, 1) == Some(PROGRAM_MARK)
    }

    /// Whether a mark stands before this position, and is not the damaged CR of a line.
    pub(super) fn starts_program(&self, start: usize) -> bool {
        self.is_marked(start) && !self.ends_line(start)
    }

    /// Whether a line seems to end before this position, though its CR may be damaged or in a gap.
    pub(super) fn ends_line(&self, end: usize) -> bool {
        let lands_here = |length: usize| {
            let body = || &self.bytes[end - length + HEAD..end - 1];
            self.before(end, length) == Some(length as u8)
                && !body().contains(&b'\r')
                && stored::is_plausible(body())
        };
        self.follows_return(end)
            || (end > 0 && self.get(end - 1).is_none())
            || LENGTHS.into_iter().any(lands_here)
    }

    fn follows_return(&self, start: usize) -> bool {
        self.before(start, 1) == Some(b'\r')
    }

    /// Follows a program from its start, and past any damage.
    pub(super) fn chain(&self, start: usize, chip: Chip) -> Chain {
        let (mut chain, mut at) = (Chain { start, end: start, ..Chain::default() }, start);
        loop {
            if at - start > ADDRESS_SPACE {
                chain.note(at, Cause::TooLong);
                return chain;
            }
            let last = chain.lines.last().map(|line| line.number);
            let cause = match (self.get(at), self.frame(at)) {
                (Some(PROGRAM_END), _) if last.is_none() => Cause::Empty,
                (Some(PROGRAM_END), _) if self.hides_line(at, last, chip) => Cause::EarlyEnd,
                (Some(PROGRAM_END), _) => return Chain { end: at + 1, ..chain },
                (_, Ok(line)) => {
                    chain.add(line, self);
                    at = line.end;
                    continue;
                }
                (Some(0 | ERASED), _) if last.is_some() && self.resume(at).is_none() => Cause::NoEnd,
                (_, Err(cause)) => cause,
            };
            chain.note(at, cause);
            let Some(next) = self.resume(at) else { return chain };
            at = next;
        }
    }

    /// Whether an end mark is really a damaged length. Deleting the last line in RAM also puts one there,
    /// but leaves no further line behind it. Nothing is ever deleted from an EPROM.
    fn hides_line(&self, start: usize, last: Option<u16>, chip: Chip) -> bool {
        let is_higher = |line: &Line| Some(line.number) > last;
        let hidden = LENGTHS.into_iter().find_map(|length| self.frame_to(start, start + length).ok());
        let hidden = hidden.filter(|line| is_higher(line) && stored::is_plausible(line.body(self)));
        match chip {
            Chip::Ram => hidden.is_some_and(|line| self.goes_on(line)),
            Chip::Eprom if self.is_marked(start + 2) || self.line(start + 2).is_some() => false,
            Chip::Eprom => {
                let mut near = start + HEAD..=start + LENGTHS.end();
                let next = near.find(|&at| self.follows_return(at)).and_then(|at| self.line(at));
                hidden.is_some_and(|line| self.is_last(line)) || next.as_ref().is_some_and(is_higher)
            }
        }
    }

    /// Returns where the same program has a line again, after damage.
    fn resume(&self, damage: usize) -> Option<usize> {
        for at in damage + 1..self.bytes.len() {
            let is_sure = |line| self.follows_return(at) || self.goes_on(line) || self.is_last(line);
            match self.line(at) {
                Some(_) if self.starts_program(at) => return None,
                Some(line) if is_sure(line) => return Some(at),
                _ => {}
            }
            // These two bytes may also be in the head of the damaged line.
            if at > damage + HEAD && self.follows_return(at) && self.get(at) == Some(PROGRAM_END) {
                return None;
            }
        }
        None
    }
}

impl Chain {
    fn add(&mut self, line: Line, memory: &Memory) {
        if let Some((index, byte)) = stored::stray_byte(line.body(memory)) {
            self.note(line.start + HEAD + index, Cause::StrayByte { number: line.number, byte });
        } else if self.lines.last().is_some_and(|last| last.number >= line.number) {
            self.note(line.start + 1, Cause::Falling(line.number));
        }
        self.lines.push(line);
        self.end = line.end;
    }

    fn note(&mut self, at: usize, cause: Cause) {
        self.damage.push(Damage { at, cause, lines_before: self.lines.len() });
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Cause::Missing => write!(f, "the file ends, or has a gap, before the program does"),
            Cause::BadLength(length) => write!(f, "no line can have a length of {length}"),
            Cause::NoReturn => write!(f, "a line does not end where its length says"),
            Cause::Falling(number) => write!(f, "the next line has the number {number}, which is no higher"),
            Cause::StrayByte { number, byte } => {
                write!(f, "line {number} holds the byte {byte:02X}H, which the ROM never stores there")
            }
            Cause::NoEnd => write!(f, "the program has no end mark"),
            Cause::EarlyEnd => write!(f, "an end mark stands in the place of a line's length"),
            Cause::Empty => write!(f, "the program ends at once, so the lines after it may be deleted ones"),
            Cause::NoStart => write!(f, "the start of the program is missing"),
            Cause::TooLong => write!(f, "the lines go on for more than the 64K that an 8052 can address"),
            Cause::NoMark => write!(f, "the mark 55H is missing, so the ROM would not find this program"),
        }
    }
}
