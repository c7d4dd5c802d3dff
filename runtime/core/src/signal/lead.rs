//! The start of a line of text that comes in pieces.

/// A line that never ends must not fill the memory.
const MAX_BYTES: usize = 1024;

/// What came on a serial signal's line before its latest piece.
#[derive(Clone, Default)]
pub struct Lead(Vec<u8>);

impl Lead {
    /// Takes in a piece that is no longer the latest.
    pub fn push(&mut self, piece: &[u8]) {
        let rest = piece.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if rest.len() < piece.len() {
            self.clear();
        }
        let rest = &rest[rest.len().saturating_sub(MAX_BYTES)..];
        self.0.drain(..(self.0.len() + rest.len()).saturating_sub(MAX_BYTES));
        self.0.extend(rest);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Unlike a clone, it keeps its room.
    pub fn copy(&mut self, other: &Lead) {
        self.0.clone_from(&other.0);
    }

    /// Whether `part` begins here and ends in the latest piece.
    pub fn joins(&self, piece: &[u8], part: &[u8]) -> bool {
        (1..part.len()).any(|cut| self.0.ends_with(&part[..cut]) && piece.starts_with(&part[cut..]))
    }
}
