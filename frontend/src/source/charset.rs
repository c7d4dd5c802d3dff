//! The bytes that a controller holds for a program's characters.

use std::collections::BTreeMap;

use rcc_core::text::Encoding;

/// Turns the characters of a program's strings into the controller's bytes, one for each, and
/// remembers them so that standard output can show them again.
#[derive(Clone)]
pub(crate) struct Charset {
    encoding: Encoding,
    glyphs: BTreeMap<u8, char>,
}

impl Charset {
    pub(super) fn new(encoding: Encoding) -> Charset {
        Charset { encoding, glyphs: BTreeMap::new() }
    }

    pub(crate) fn encode(&mut self, text: &str) -> Vec<u8> {
        text.chars()
            .map(|character| if character.is_ascii() { character as u8 } else { self.byte_for(character) })
            .collect()
    }

    /// Frees the bytes that these characters have borrowed.
    pub(crate) fn release_borrowed(&mut self, is_unused: impl Fn(char) -> bool) {
        self.glyphs.retain(|&byte, &mut character| {
            self.encoding.byte_for(character) == Some(byte) || !is_unused(character)
        });
    }

    pub(crate) fn glyphs(&self) -> Vec<(u8, char)> {
        self.glyphs.iter().map(|(&byte, &character)| (byte, character)).collect()
    }

    /// A character that the code page lacks borrows a byte that the program does not use.
    fn byte_for(&mut self, character: char) -> u8 {
        let mut candidates = self.encoding.byte_for(character).into_iter().chain((0x80..=0xFF).rev());
        let byte = candidates.find(|byte| self.glyphs.get(byte).is_none_or(|&taken| taken == character));
        byte.inspect(|&byte| _ = self.glyphs.insert(byte, character)).unwrap_or(b'?')
    }
}
