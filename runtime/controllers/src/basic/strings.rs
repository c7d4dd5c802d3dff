//! String slots: fixed runs of bytes, each ended by CR.

use std::cell::Cell;
use std::ops::Range;

use rcc_core::abi::{Fallible, Fault, Ram, Rows};
use rcc_core::{Snapshot, culprit, scheduler};

use super::fault::{EXTRA_IGNORED, MEMORY_ALLOCATION};
use super::{Basic, Cancellation};

const END: u8 = b'\r';

/// The bytes are the [`Rows`] of the board's memory, so that hot code needs no call for a character.
pub(super) struct Strings {
    ram: Ram,
    /// How many bytes STRING has set aside.
    room: u16,
    /// The most characters that a string holds.
    capacity: usize,
}

impl Strings {
    pub(super) fn new(ram: &Ram, room: u16, capacity: u8) -> Strings {
        let mut strings = Strings { ram: ram.clone(), room, capacity: capacity.into() };
        ram.rows().set_shape(usize::from(room.saturating_sub(1)) / (strings.capacity + 1), capacity);
        strings.erase();
        strings
    }

    pub(super) fn erase(&mut self) {
        self.bytes().iter().for_each(|byte| byte.set(0));
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.add_memory(&self.ram, Rows::BYTES..Rows::BYTES + usize::from(self.room));
    }

    #[inline]
    fn bytes(&self) -> &[Cell<u8>] {
        self.ram.rows().bytes(self.room)
    }

    #[inline]
    fn range(&self, string: u16) -> Fallible<Range<usize>> {
        let (start, size) = (usize::from(string) * (self.capacity + 1), self.capacity + 1);
        if start + size < self.room.into() { Ok(start..start + size) } else { Err(MEMORY_ALLOCATION) }
    }

    #[inline]
    fn slot(&self, string: u16) -> Fallible<&[Cell<u8>]> {
        Ok(&self.bytes()[self.range(string)?])
    }

    /// The bytes before the first of these.
    fn until(&self, string: u16, ends: [u8; 2]) -> Fallible<Vec<u8>> {
        let slot = self.slot(string)?;
        let length = slot.iter().take_while(|byte| !ends.contains(&byte.get())).count();
        Ok(slot[..length].iter().map(Cell::get).collect())
    }

    /// What PRINT shows: it stops at a zero too.
    pub(super) fn printable(&self, string: u16) -> Fallible<Vec<u8>> {
        self.until(string, [END, 0])
    }

    /// The bytes before the CR. A string that was never assigned has none, and ends at a zero.
    pub(super) fn text(&self, string: u16) -> Fallible<Vec<u8>> {
        let has_end = self.slot(string)?.contains(&Cell::new(END));
        self.until(string, [END, if has_end { END } else { 0 }])
    }

    /// Stores as much of the text as fits, and returns its length. Older bytes stay behind it.
    pub(super) fn store(&mut self, string: u16, text: &[u8]) -> Fallible<u16> {
        let (slot, length) = (self.slot(string)?, text.len().min(self.capacity));
        slot.iter().zip(&text[..length]).for_each(|(cell, &byte)| cell.set(byte));
        slot[length].set(END);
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
        self.strings = Strings::new(&self.board.ram, total, capacity);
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
            // The text is traced at its own statement, however long ago the clock was last brought up to date.
            scheduler::approach(self);
            self.board.disturb();
            self.announce(b"\r\nEXTRA IGNORED\r\n");
        }
        Ok(())
    }

    pub(super) fn copy_string(&mut self, target: u16, source: u16) -> Fallible<()> {
        let text = self.strings.until(source, [END; 2])?;
        self.assign_text(target, &text)
    }

    pub(super) fn character(&mut self, string: u16, position: u8) -> Fallible<u8> {
        Ok(self.character_at(string, position)?.map_or(0, Cell::get))
    }

    pub(super) fn set_character(&mut self, string: u16, position: u8, code: u8) -> Fallible<()> {
        if let Some(character) = self.character_at(string, position)? {
            character.set(code);
        }
        Ok(())
    }

    #[inline]
    fn character_at(&mut self, string: u16, position: u8) -> Fallible<Option<&Cell<u8>>> {
        let index = self.strings.locate(string, position)?;
        if position == 0 {
            self.warn_of_position_zero();
        }
        Ok(self.strings.bytes().get(index))
    }

    #[cold]
    fn warn_of_position_zero(&mut self) {
        self.board.warn_once("position 0 lies outside its string; the first character is at 1".into());
    }
}
