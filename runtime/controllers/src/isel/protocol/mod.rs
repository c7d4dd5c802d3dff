//! The card's line format: what a line means, given the lines before it.

mod command;
mod decoder;
mod fields;
mod later;
mod parse;
mod refusal;

pub use command::{Action, Arc, Axes, BitField, Command, Direct, Step};
pub(crate) use command::{INPUT_PORT, Leg, OUTPUT_PORTS, Plane, Pulse};
pub use decoder::{Decoder, Parsed};
pub(crate) use fields::LOWEST_SPEED;
pub use later::LaterFeature;
pub use refusal::{Complaint, Refusal};

/// A running program hears no other character.
pub(crate) const SYNC_CHARACTERS: std::ops::RangeInclusive<u8> = 33..=125;

/// The most significant bytes that a line may have.
pub(crate) const MAX_LINE_LENGTH: usize = 255;

/// The card passes over blanks and line feeds, wherever they are.
pub fn significant_bytes(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().copied().filter(|byte| !matches!(byte, b' ' | b'\t' | b'\n'))
}
