//! The bytes that a file gives, at the addresses that it gives them.

use std::ops::Range;
use std::path::Path;

use rcc_core::preload::{ERASED, Hex, Segment};
use rcc_core::{Error, text};

use super::records::{BadRecord, Format, Records};
use crate::Source;
use crate::source::normalise::normalise;

const EXTENSIONS: [&str; 10] = ["hex", "ihx", "ihex", "s19", "s28", "s37", "srec", "mot", "bin", "rom"];
/// An 8051 has 16 address lines.
pub(super) const ADDRESS_SPACE: usize = 1 << 16;

/// A *position* counts from the lowest address in the file.
#[derive(Default)]
pub(super) struct Memory {
    /// `None` for a raw file.
    pub(super) format: Option<Format>,
    /// The file's own address for position 0.
    pub(super) origin: usize,
    /// With 0 where the file gives nothing.
    pub(super) bytes: Vec<u8>,
    is_given: Vec<bool>,
    pub(super) bad_records: Vec<BadRecord>,
    pub(super) is_cut_short: bool,
}

pub(super) fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

impl Memory {
    pub(super) fn raw(bytes: &[u8]) -> Memory {
        Memory { bytes: bytes.into(), is_given: vec![true; bytes.len()], ..Memory::default() }
    }

    /// Returns `None` if the text is in neither format.
    pub(super) fn of_text(name: &str, text: &str) -> Result<Option<Memory>, Error> {
        let Some(format) = Format::of(text, has_extension(name.as_ref())) else { return Ok(None) };
        let Records { data, mut bad, is_cut_short, .. } = format.read(&normalise(text.into()));
        let origin = data.iter().map(|record| record.address).min().unwrap_or(0);
        let size = data.iter().map(|record| record.address - origin + record.bytes.len()).max().unwrap_or(0);
        if size > Source::MAX_BYTES {
            return Err(Error::new(format!(
                "{name} has addresses from {} to {}, so it is not for an 8051; check that it is the right file",
                Hex(origin),
                Hex(origin + size - 1)
            )));
        }
        let (mut bytes, mut is_given) = (vec![0; size], vec![false; size]);
        for record in data {
            let mut places = (record.address - origin..).zip(&record.bytes);
            if places.any(|(at, &byte)| is_given[at] && bytes[at] != byte) {
                bad.push(BadRecord { line: record.line, cause: "overlaps an earlier one, with other bytes" });
                continue;
            }
            let range = record.address - origin..record.address - origin + record.bytes.len();
            bytes[range.clone()].copy_from_slice(&record.bytes);
            is_given[range].fill(true);
        }
        Ok(Some(Memory { format: Some(format), origin, bytes, is_given, bad_records: bad, is_cut_short }))
    }

    pub(super) fn of_file(name: &str, bytes: &[u8]) -> Result<Memory, Error> {
        Ok(Memory::of_text(name, &text::decode(bytes).0)?.unwrap_or_else(|| Memory::raw(bytes)))
    }

    pub(super) fn get(&self, at: usize) -> Option<u8> {
        self.is_given.get(at)?.then(|| self.bytes[at])
    }

    pub(super) fn before(&self, at: usize, distance: usize) -> Option<u8> {
        self.get(at.checked_sub(distance)?)
    }

    /// Returns `None` if the file leaves any of it out.
    pub(super) fn slice(&self, range: Range<usize>) -> Option<&[u8]> {
        (!self.is_given.get(range.clone())?.contains(&false)).then(|| &self.bytes[range])
    }

    pub(super) fn is_erased(&self) -> bool {
        !self.bytes.is_empty()
            && (0..self.bytes.len()).filter_map(|at| self.get(at)).all(|byte| byte == ERASED)
    }

    /// The high byte comes first.
    pub(super) fn word(&self, at: usize) -> Option<u16> {
        Some(u16::from_be_bytes([self.get(at)?, self.get(at + 1)?]))
    }

    /// A position as the file has it: an offset in a raw one, and otherwise the address in its records.
    pub(super) fn offset(&self, at: usize) -> String {
        Hex(self.origin + at).to_string()
    }

    /// What lies in the address space, if this position has this address.
    pub(super) fn segments(&self, at: usize, address: u16) -> Vec<Segment> {
        let mut segments: Vec<Segment> = Vec::new();
        let first = at.saturating_sub(address.into());
        let addresses = address - (at - first) as u16..=u16::MAX;
        for (position, here) in (first..self.bytes.len()).zip(addresses) {
            let Some(byte) = self.get(position) else { continue };
            match segments.last_mut() {
                Some(Segment { address, bytes }) if usize::from(*address) + bytes.len() == here.into() => {
                    bytes.push(byte)
                }
                _ => segments.push(Segment { address: here, bytes: vec![byte] }),
            }
        }
        segments
    }
}
