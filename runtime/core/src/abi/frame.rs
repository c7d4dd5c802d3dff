//! The memory that compiled code reads and writes directly.

use std::cell::Cell;
use std::rc::Rc;

use super::SiteId;
use crate::manifest::Manifest;

/// The controller's byte-addressed memory, shared by its services and by compiled code.
#[derive(Clone)]
pub struct Ram(Rc<[Cell<u8>]>);

impl Ram {
    pub const SIZE: usize = 8 << 16;

    pub(crate) fn new() -> Ram {
        Ram(std::iter::repeat_n(Cell::new(0), Ram::SIZE).collect())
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

    pub fn copy_of(&self, range: std::ops::Range<usize>) -> Vec<u8> {
        self.0[range].iter().map(Cell::get).collect()
    }
}

/// One run of one program, as 64-bit words: a header, the service table, then the variables.
pub struct Frame {
    words: Rc<[Cell<i64>]>,
    ram: Ram,
}

impl Frame {
    /// The statements that may still run before a safepoint yields.
    pub const BUDGET: usize = 0;
    /// The address of the [`Caller`](super::Caller), while native code runs.
    pub const CALLER: usize = 1;
    /// The address of the [`Ram`].
    pub const RAM: usize = 2;
    /// Where the program is: the site of the service that it has called, or at which it has left its code.
    pub const SITE: usize = 3;
    /// The value that has failed a check.
    pub const CULPRIT: usize = 4;
    /// The entry point of the manifest's first import.
    pub const SERVICES: usize = 5;

    pub(crate) fn new(manifest: &Manifest, services: &[&super::Service], ram: Ram) -> Frame {
        let words: Rc<[Cell<i64>]> =
            std::iter::repeat_n(Cell::new(0), manifest.frame_words as usize).collect();
        words[Frame::RAM].set(ram.0.as_ptr().expose_provenance() as i64);
        for (word, service) in words[Frame::SERVICES..].iter().zip(services) {
            word.set(service.address() as i64);
        }
        for (start, values) in &manifest.initial_words {
            for (word, &value) in words[*start as usize..].iter().zip(values) {
                word.set(value);
            }
        }
        Frame { words, ram }
    }

    #[inline]
    pub fn words(&self) -> &[Cell<i64>] {
        &self.words
    }

    pub(crate) fn shared_words(&self) -> Rc<[Cell<i64>]> {
        self.words.clone()
    }

    #[inline]
    pub fn set_site(&self, site: SiteId) {
        self.words[Frame::SITE].set(site.0.into());
    }

    #[inline]
    pub fn ram(&self) -> &Ram {
        &self.ram
    }

    #[inline]
    pub fn budget(&self) -> &Cell<i64> {
        &self.words[Frame::BUDGET]
    }
}
