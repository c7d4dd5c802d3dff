//! Knows the refused lines that isel's later controllers would have taken.

use std::fmt;

use super::fields::{Fields, TOP_SPEED};
use super::{Complaint, Refusal};

/// What hosts of the iMC family and the IT116 use, and a 5.x card lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LaterFeature {
    FourthAxis,
    HigherSpeeds,
    Settings,
    Referencing,
    Identity,
}

impl LaterFeature {
    pub fn behind(line: &[u8], refusal: &Refusal) -> Option<LaterFeature> {
        let [b'@', _, letter, ref text @ ..] = *line else { return None };
        let mut fields = Fields::default();
        let numbers = fields.read(text).map_or(&[][..], Fields::values);
        let is_too_fast =
            || refusal.field.and_then(|field| numbers.get(field)).is_some_and(|&speed| speed > TOP_SPEED);
        Some(match (refusal.complaint, letter, numbers) {
            (Complaint::IllegalAxis, b'8', [])
            | (Complaint::IllegalAxis, b'R' | b'r' | b'n', [8..=15])
            | (Complaint::PairCount, b'd', [_, _, _, _]) => LaterFeature::FourthAxis,
            (Complaint::Speed, ..) if is_too_fast() => LaterFeature::HigherSpeeds,
            (Complaint::UnknownCommand, b'I' | b'J' | b'j', _) => LaterFeature::Settings,
            (Complaint::UnknownCommand, b'N' | b'F', _) => LaterFeature::Referencing,
            (Complaint::UnknownCommand, b'V' | b'U', _) => LaterFeature::Identity,
            _ => return None,
        })
    }
}

impl fmt::Display for LaterFeature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            LaterFeature::FourthAxis => "a fourth axis",
            LaterFeature::HigherSpeeds => "speeds above 10000 steps a second",
            LaterFeature::Settings => "settings for its ramps, directions and switches",
            LaterFeature::Referencing => "commands to set the reference point and to leave a switch",
            LaterFeature::Identity => "a version or a name to report",
        })
    }
}
