//! A serial line that carries Modbus RTU, for a client or for the server.

use std::path::PathBuf;

use serde::Deserialize;

use crate::{Canonicalise, MapError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub path: PathBuf,
    canonical_path: PathBuf,
    pub framing: Framing,
    /// The level of RTS while rcc sends, if rcc must turn an RS-485 line round.
    pub rts: Option<Level>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    pub baud: u32,
    pub parity: Parity,
    pub stop_bits: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    High,
    Low,
}

/// The keys that a device's table and the server's have in common.
pub(super) struct LineKeys<'a> {
    pub(super) rtu: &'a Option<PathBuf>,
    pub(super) baud: Option<u32>,
    pub(super) parity: Option<Parity>,
    pub(super) stop_bits: Option<u8>,
    pub(super) rts: Option<Level>,
}

impl Line {
    /// Returns `None` without `rtu`. The defaults are those of the Modbus standard.
    pub(super) fn new(keys: LineKeys<'_>, canonicalise: Canonicalise) -> Result<Option<Line>, MapError> {
        let LineKeys { rtu, baud, parity, stop_bits, rts } = keys;
        let Some(path) = rtu.clone() else {
            if baud.is_some() || parity.is_some() || stop_bits.is_some() || rts.is_some() {
                return Err(MapError::new(
                    "`baud`, `parity`, `stop_bits` and `rts` are for `rtu`",
                    "remove them",
                ));
            }
            return Ok(None);
        };
        let (baud, stop_bits) = (baud.unwrap_or(19200), stop_bits.unwrap_or(1));
        if !(300..=4_000_000).contains(&baud) || !(1..=2).contains(&stop_bits) {
            return Err(MapError::new(
                "no serial line has these settings",
                "`baud` is 300 to 4000000, and `stop_bits` 1 or 2",
            ));
        }
        let framing = Framing { baud, parity: parity.unwrap_or(Parity::Even), stop_bits };
        Ok(Some(Line { canonical_path: canonicalise(&path), path, framing, rts }))
    }

    /// Whether both go through one serial port, by whatever names.
    pub fn shares_port_with(&self, other: &Line) -> bool {
        self.canonical_path == other.canonical_path
    }
}

/// The default is 1.
pub(super) fn serial_unit(unit: Option<u8>) -> Result<u8, MapError> {
    match unit.unwrap_or(1) {
        unit @ 1..=247 => Ok(unit),
        unit => Err(MapError::new(format!("unit {unit} cannot answer on a serial line"), "give 1 to 247")),
    }
}
