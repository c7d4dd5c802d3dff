//! The bytes that a controller holds for a program's characters.

use std::collections::BTreeMap;

use rcc_core::text::Encoding;

/// Stands for a line feed in a string of a dump, which no line of text can hold.
pub(crate) const LINE_FEED: char = '␊';

/// Turns the characters of a program's strings into the controller's bytes, one for each, and
/// remembers them so that standard output can show them again.
#[derive(Clone)]
pub(crate) struct Charset {
    encoding: Encoding,
    glyphs: BTreeMap<u8, char>,
    /// A dump does not say which characters its bytes meant, so they go out as they are.
    has_glyphs: bool,
}

impl Charset {
    pub(super) fn new(encoding: Encoding, has_glyphs: bool) -> Charset {
        Charset { encoding, glyphs: BTreeMap::new(), has_glyphs }
    }

    pub(crate) fn encode(&mut self, text: &str) -> Vec<u8> {
        let byte = |character: char| match character {
            _ if character.is_ascii() => character as u8,
            LINE_FEED if self.encoding != Encoding::Unicode => b'\n',
            _ => self.byte_for(character),
        };
        text.chars().map(byte).collect()
    }

    /// Frees the bytes that these characters have borrowed.
    pub(crate) fn release_borrowed(&mut self, is_unused: impl Fn(char) -> bool) {
        self.glyphs.retain(|&byte, &mut character| {
            self.encoding.byte_for(character) == Some(byte) || !is_unused(character)
        });
    }

    pub(crate) fn glyphs(&self) -> Vec<(u8, char)> {
        self.glyphs.iter().filter(|_| self.has_glyphs).map(|(&byte, &character)| (byte, character)).collect()
    }

    /// A character that the code page lacks borrows a byte that the program does not use.
    fn byte_for(&mut self, character: char) -> u8 {
        let mut candidates = self.encoding.byte_for(character).into_iter().chain((0x80..=0xFF).rev());
        let byte = candidates.find(|byte| self.glyphs.get(byte).is_none_or(|&taken| taken == character));
        byte.inspect(|&byte| _ = self.glyphs.insert(byte, character)).unwrap_or(b'?')
    }
}
