//! The values that a whole-number parameter takes.

use std::fmt;

/// Inclusive ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain(pub &'static [(u16, u16)]);

impl Domain {
    pub const BYTE: Domain = Domain(&[(0, 0xFF)]);
    pub const WORD: Domain = Domain(&[(0, 0xFFFF)]);

    pub fn contains(self, value: u16) -> bool {
        self.0.iter().any(|&(low, high)| (low..=high).contains(&value))
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |&(low, high): &(u16, u16)| {
            if low == high { low.to_string() } else { format!("{low} to {high}") }
        };
        f.write_str(&self.0.iter().map(range).collect::<Vec<_>>().join(" or "))
    }
}
