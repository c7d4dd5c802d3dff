//! The bytes that compiled code reads and writes directly.

#![expect(unsafe_code, reason = "cells are allocated and read in bulk")]

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

/// The controller's byte-addressed memory, shared by its services and by compiled code.
#[derive(Clone)]
pub struct Ram(Rc<[Cell<u8>]>);

impl Ram {
    pub const SIZE: usize = 8 << 16;
    /// The addresses that compiled code can reach, which take in the [`Rows`].
    pub const REACH: usize = 2 * Ram::SIZE;

    pub(crate) fn new() -> Ram {
        // SAFETY: zero is a valid byte. Pages that are allocated so cost nothing until they are used.
        Ram(unsafe { Rc::new_zeroed_slice(Ram::REACH).assume_init() })
    }

    #[inline]
    pub fn reach(&self) -> &[Cell<u8>] {
        &self.0
    }

    #[inline]
    pub fn rows(&self) -> Rows<'_> {
        Rows(&self.0)
    }

    /// Addresses wrap, as they do on the bus.
    #[inline]
    pub fn get(&self, address: usize) -> u8 {
        self.0[address % Ram::SIZE].get()
    }

    #[inline]
    pub fn set(&self, address: usize, byte: u8) {
        self.0[address % Ram::SIZE].set(byte);
    }

    pub fn read<const N: usize>(&self, address: usize) -> [u8; N] {
        std::array::from_fn(|offset| self.get(address + offset))
    }

    pub fn write(&self, address: usize, bytes: impl IntoIterator<Item = u8>) {
        for (address, byte) in (address..).zip(bytes) {
            self.set(address, byte);
        }
    }

    pub fn copy_of(&self, range: Range<usize>) -> Vec<u8> {
        self.0[range].iter().map(Cell::get).collect()
    }

    /// Appends the pages that are not all zero, each after its number. Most of a controller's memory is unused.
    pub(crate) fn append_used(&self, bytes: &mut Vec<u8>, range: Range<usize>) {
        static BLANK: [u8; 4096] = [0; _];
        let cells = &self.0[range];
        // SAFETY: a cell is laid out as its byte, and nothing can set one before this returns.
        let memory: &[u8] = unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) };
        for (number, page) in memory.chunks(BLANK.len()).enumerate() {
            if *page != BLANK[..page.len()] {
                bytes.extend(number.to_le_bytes());
                bytes.extend_from_slice(page);
            }
        }
        bytes.extend(usize::MAX.to_le_bytes());
    }
}

/// Byte strings of one width, which lie above the controller's own memory.
///
/// The byte at `position`, from 1, of a row is at `BYTES + row × (width + 1) + position − 1`.
pub struct Rows<'a>(&'a [Cell<u8>]);

impl<'a> Rows<'a> {
    /// The address of the width of row 0. A row that does not exist has the width 0.
    pub const WIDTHS: usize = Ram::SIZE;
    /// How many rows have their width there. Only a service can reach the others.
    pub const DIRECT: usize = 256;
    /// The address of a flag, which makes every width 0.
    const IS_WATCHED: usize = Rows::WIDTHS + Rows::DIRECT;
    pub const BYTES: usize = Rows::IS_WATCHED + 1;

    pub fn set_shape(&self, count: usize, width: u8) {
        let count = if self.0[Rows::IS_WATCHED].get() == 0 { count } else { 0 };
        for (row, cell) in self.0[Rows::WIDTHS..][..Rows::DIRECT].iter().enumerate() {
            cell.set(if row < count { width } else { 0 });
        }
    }

    /// Leaves every row to the services from now on, after which a run looks at what it watches.
    pub(crate) fn watch(&self) {
        self.0[Rows::IS_WATCHED].set(1);
        self.set_shape(0, 0);
    }

    pub fn bytes(&self, length: u16) -> &'a [Cell<u8>] {
        &self.0[Rows::BYTES..][..length.into()]
    }
}
