//! Intel HEX and Motorola S-records: memory as lines of hexadecimal digits, each with a checksum.

use std::fmt;

/// How many lines decide whether a text is in one of the formats.
const SAMPLE: usize = 20;
/// After its mark, no record has fewer digits.
const MIN_DIGITS: usize = 9;
const BAD_CHECKSUM: &str = "has a wrong checksum";
const BAD_DIGIT: &str = "holds a character that is no hexadecimal digit";
const BAD_LENGTH: &str = "is not as long as it says";
const BAD_TYPE: &str = "is of an unknown type";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    IntelHex,
    Motorola,
}

pub(super) struct Record {
    /// In the file, from 1.
    pub(super) line: usize,
    pub(super) address: usize,
    pub(super) bytes: Vec<u8>,
}

/// A record that cannot be used.
pub(super) struct BadRecord {
    pub(super) line: usize,
    pub(super) cause: &'static str,
}

#[derive(Default)]
pub(super) struct Records {
    pub(super) data: Vec<Record>,
    pub(super) bad: Vec<BadRecord>,
    /// Whether the last record is missing, in the format that must have one.
    pub(super) is_cut_short: bool,
    /// What Intel HEX adds to each address.
    segment: usize,
    /// The S-records with data since the last count or end.
    counted: usize,
}

impl Format {
    /// `is_named` says that the file has a dump's extension, and then one record is enough.
    pub(super) fn of(text: &str, is_named: bool) -> Option<Format> {
        let lines = || text.split(['\r', '\n']).filter(|line| words(line).next().is_some());
        [Format::IntelHex, Format::Motorola].into_iter().find(|format| {
            let has_record = |line: &&str| words(line).any(|word| format.is_record(word));
            2 * lines().take(SAMPLE).filter(has_record).count() >= lines().take(SAMPLE).count().max(1)
                || (is_named && lines().any(|line| has_record(&line)))
        })
    }

    /// The lines of the text end in LF. Titles, prompts and a logger's stamps are passed over.
    pub(super) fn read(self, text: &str) -> Records {
        let mut records = Records::default();
        for (line, text) in (1..).zip(text.lines()) {
            let whole = words(text).find(|word| self.is_record(word));
            let Some(word) = whole.or_else(|| words(text).find(|word| self.is_spoilt(word))) else {
                continue;
            };
            let outcome = match self {
                _ if !self.has_mark(word) => Err("has lost its first character"),
                _ if !is_hexadecimal(&word[1..]) => Err(BAD_DIGIT),
                Format::IntelHex => records.add_intel(line, word),
                Format::Motorola => records.add_motorola(line, &word.to_ascii_uppercase()),
            };
            records.bad.extend(outcome.err().map(|cause| BadRecord { line, cause }));
        }
        records
    }

    fn has_mark(self, word: &str) -> bool {
        match self {
            Format::IntelHex => word.starts_with(':'),
            Format::Motorola => matches!(word.as_bytes(), [b'S' | b's', b'0'..=b'9', ..]),
        }
    }

    fn is_record(self, word: &str) -> bool {
        self.has_mark(word) && word.len() > MIN_DIGITS && is_hexadecimal(&word[1..])
    }

    fn is_spoilt(self, word: &str) -> bool {
        let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
        (self.has_mark(word) && 2 * digits > word.len()) || (digits > MIN_DIGITS && digits + 2 >= word.len())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Format::IntelHex => "Intel HEX",
            Format::Motorola => "Motorola S-records",
        })
    }
}

impl fmt::Display for BadRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the record in line {} of the file {}", self.line, self.cause)
    }
}

impl Records {
    fn add_intel(&mut self, line: usize, word: &str) -> Result<(), &'static str> {
        use ihex::{ReaderError, Record as Intel};
        let record = Intel::from_record_string(word);
        self.is_cut_short = record != Ok(Intel::EndOfFile);
        match record {
            Ok(Intel::Data { offset, value }) => self.add(line, self.segment + usize::from(offset), value),
            Ok(Intel::ExtendedSegmentAddress(paragraph)) => self.segment = usize::from(paragraph) << 4,
            Ok(Intel::ExtendedLinearAddress(bank)) => self.segment = usize::from(bank) << 16,
            // Files are often joined end to end.
            Ok(Intel::EndOfFile) => self.segment = 0,
            Ok(Intel::StartSegmentAddress { .. } | Intel::StartLinearAddress(_)) => {}
            Err(_) if !has_length(word, 1, 5) => return Err(BAD_LENGTH),
            Err(ReaderError::ChecksumMismatch(..)) => return Err(BAD_CHECKSUM),
            Err(ReaderError::UnsupportedRecordType(_)) => return Err(BAD_TYPE),
            Err(_) => return Err(BAD_LENGTH),
        }
        Ok(())
    }

    fn add_motorola(&mut self, line: usize, word: &str) -> Result<(), &'static str> {
        use srec::{ReaderError, Record as Motorola};
        // A header says nothing of memory, and the crate panics on one that is not UTF-8.
        if word.starts_with("S0") {
            return Ok(());
        }
        self.counted += usize::from(matches!(word.as_bytes()[1], b'1'..=b'3'));
        if !has_length(word, 2, 1) {
            return Err(BAD_LENGTH);
        }
        match word.parse() {
            Ok(Motorola::S1(data)) => self.add(line, data.address.0.into(), data.data),
            Ok(Motorola::S2(data)) => self.add(line, data.address.0 as usize, data.data),
            Ok(Motorola::S3(data)) => self.add(line, data.address.0 as usize, data.data),
            Ok(Motorola::S5(count)) => return self.check_count(count.0.into()),
            Ok(Motorola::S6(count)) => return self.check_count(count.0 as usize),
            Ok(_) => self.counted = 0,
            Err(ReaderError::ChecksumMismatch) => return Err(BAD_CHECKSUM),
            Err(ReaderError::UnexpectedCharacter) => return Err(BAD_TYPE),
            Err(ReaderError::NotEnoughData | ReaderError::ByteCountZero) => return Err(BAD_LENGTH),
        }
        Ok(())
    }

    fn add(&mut self, line: usize, address: usize, bytes: Vec<u8>) {
        if !bytes.is_empty() {
            self.data.push(Record { line, address, bytes });
        }
    }

    fn check_count(&mut self, count: usize) -> Result<(), &'static str> {
        let is_short = std::mem::take(&mut self.counted) < count;
        if is_short { Err("counts more records than there are") } else { Ok(()) }
    }
}

/// Whether the byte at `start` counts those from there on, but for `uncounted` of them.
fn has_length(word: &str, start: usize, uncounted: usize) -> bool {
    let count = word.get(start..start + 2).and_then(|digits| usize::from_str_radix(digits, 16).ok());
    count.is_some_and(|count| word.len() == start + 2 * (count + uncounted))
}

fn is_hexadecimal(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '>' | '\u{FEFF}' | '\u{200B}');
    line.split(is_gap).filter(|word| !word.is_empty())
}
