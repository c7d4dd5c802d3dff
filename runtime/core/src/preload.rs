//! What a controller's memories hold before its program starts.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// What a byte of an EPROM reads until it is written.
pub const ERASED: u8 = 0xFF;

/// A byte or an address, as assemblers and BASIC write it.
pub struct Hex<T>(pub T);

impl<T: fmt::UpperHex> fmt::Display for Hex<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = format!("{:01$X}", self.0, 2 * size_of::<T>().min(2));
        write!(f, "{}{digits}H", if digits.starts_with(char::is_alphabetic) { "0" } else { "" })
    }
}

/// Bytes at consecutive addresses.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    pub address: u16,
    pub bytes: Vec<u8>,
}

impl Segment {
    /// Each byte with its address, as far as the addresses go.
    pub fn cells(&self) -> impl Iterator<Item = (u16, u8)> {
        (self.address..=u16::MAX).zip(self.bytes.iter().copied())
    }

    /// The part from an address up, if there is any.
    pub fn from(&self, first: u16) -> Option<Segment> {
        let address = first.max(self.address);
        let bytes = self.bytes.get(usize::from(address - self.address)..).filter(|rest| !rest.is_empty())?;
        Some(Segment { address, bytes: bytes.to_vec() })
    }

    pub fn overlaps(&self, addresses: &RangeInclusive<u16>) -> bool {
        self.address <= *addresses.end()
            && usize::from(*addresses.start()) < usize::from(self.address) + self.bytes.len()
    }
}

/// The default has nothing in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preload {
    /// Of two segments with one address, the later counts.
    pub code: Vec<Segment>,
    /// From this address up, data memory is code memory too.
    pub joined_from: Option<u16>,
    /// Data that every run starts with.
    pub rom: Vec<Segment>,
    /// Data that a run starts with unless it has retained its own.
    pub ram: Vec<Segment>,
    /// The last address of the interpreter's RAM, if it is not the usual one.
    pub top_of_memory: Option<u16>,
    /// If there is an EPROM, which of its programs this is, from 1. It is 0 for one in RAM.
    pub program_number: Option<u8>,
}

impl Preload {
    pub fn is_empty(&self) -> bool {
        *self == Preload::default()
    }

    pub fn has_code(&self) -> bool {
        self.has_code_in(0..=u16::MAX)
    }

    pub fn has_code_in(&self, addresses: RangeInclusive<u16>) -> bool {
        self.joined_from.is_some_and(|from| from <= *addresses.end())
            || self.code.iter().any(|segment| segment.overlaps(&addresses))
    }
}
