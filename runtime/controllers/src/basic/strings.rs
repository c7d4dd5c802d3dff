//! String slots: fixed runs of bytes, each ended by CR.

use std::ops::Range;

use rcc_core::abi::{Fallible, Fault};
use rcc_core::culprit;

use super::fault::{EXTRA_IGNORED, MEMORY_ALLOCATION};
use super::{Basic, Cancellation};

const END: u8 = b'\r';

#[derive(Default)]
pub(super) struct Strings {
    bytes: Vec<u8>,
    /// The most characters that a string holds.
    capacity: usize,
}

impl Strings {
    pub(super) fn erase(&mut self) {
        self.bytes.fill(0);
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline]
    fn range(&self, string: u16) -> Fallible<Range<usize>> {
        let (start, size) = (usize::from(string) * (self.capacity + 1), self.capacity + 1);
        if start + size < self.bytes.len() { Ok(start..start + size) } else { Err(MEMORY_ALLOCATION) }
    }

    #[inline]
    fn slot(&mut self, string: u16) -> Fallible<&mut [u8]> {
        let range = self.range(string)?;
        Ok(&mut self.bytes[range])
    }

    /// What PRINT shows: it stops at a zero too.
    pub(super) fn printable(&mut self, string: u16) -> Fallible<&[u8]> {
        Ok(self.slot(string)?.split(|&byte| byte == END || byte == 0).next().unwrap_or_default())
    }

    /// The bytes before the CR. A string that was never assigned has none, and ends at a zero.
    pub(super) fn peek(&self, string: u16) -> Fallible<&[u8]> {
        let slot = &self.bytes[self.range(string)?];
        let end = if slot.contains(&END) { END } else { 0 };
        Ok(slot.split(|&byte| byte == end).next().unwrap_or_default())
    }

    pub(super) fn text(&self, string: u16) -> Fallible<Vec<u8>> {
        self.peek(string).map(<[u8]>::to_vec)
    }

    /// Stores as much of the text as fits, and returns its length. Older bytes stay behind it.
    pub(super) fn store(&mut self, string: u16, text: &[u8]) -> Fallible<u16> {
        let length = text.len().min(self.capacity);
        let slot = self.slot(string)?;
        slot[..length].copy_from_slice(&text[..length]);
        slot[length] = END;
        Ok(length as u16)
    }

    /// Where a position is among the bytes. The ROM counts from 1 in a single byte, so position 0 lies 255
    /// bytes on, perhaps past the last string.
    #[inline]
    fn locate(&self, string: u16, position: u8) -> Fallible<usize> {
        let start = self.range(string)?.start;
        if usize::from(position) > self.capacity {
            culprit::note_out_of_range("positions", position.into(), 1.0..=self.capacity as f64);
            return Err(Fault::BAD_ARGUMENT);
        }
        Ok(start + usize::from(position.wrapping_sub(1)))
    }
}

impl Basic {
    pub(super) fn allocate_strings(&mut self, total: u16, capacity: u8) -> Fallible<()> {
        if total > self.mtop() {
            return Err(MEMORY_ALLOCATION);
        }
        self.strings = Strings { bytes: vec![0; total.into()], capacity: capacity.into() };
        if self.profile.cancels_interrupts == Cancellation::AtString {
            self.forget_handlers();
        }
        Ok(())
    }

    pub(super) fn assign_text(&mut self, string: u16, text: &[u8]) -> Fallible<()> {
        if usize::from(self.strings.store(string, text)?) < text.len() {
            if self.traps.catches(EXTRA_IGNORED) {
                return Err(EXTRA_IGNORED);
            }
            self.announce(b"\r\nEXTRA IGNORED\r\n");
        }
        Ok(())
    }

    pub(super) fn copy_string(&mut self, target: u16, source: u16) -> Fallible<()> {
        let text: Vec<u8> =
            self.strings.slot(source)?.iter().copied().take_while(|&byte| byte != END).collect();
        self.assign_text(target, &text)
    }

    pub(super) fn character(&mut self, string: u16, position: u8) -> Fallible<u8> {
        Ok(self.character_at(string, position)?.map_or(0, |character| *character))
    }

    pub(super) fn set_character(&mut self, string: u16, position: u8, code: u8) -> Fallible<()> {
        if let Some(character) = self.character_at(string, position)? {
            *character = code;
        }
        Ok(())
    }

    #[inline]
    fn character_at(&mut self, string: u16, position: u8) -> Fallible<Option<&mut u8>> {
        let index = self.strings.locate(string, position)?;
        if position == 0 {
            self.warn_of_position_zero();
        }
        Ok(self.strings.bytes.get_mut(index))
    }

    #[cold]
    fn warn_of_position_zero(&mut self) {
        self.board.warn_once("position 0 lies outside its string; the first character is at 1".into());
    }
}
