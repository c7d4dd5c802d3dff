//! The words that compiled code reads and writes directly.

use std::cell::Cell;
use std::rc::Rc;

use super::{Ram, SiteId};
use crate::manifest::Manifest;

/// One run of one program, as 64-bit words: a header, the service table, the variables, then the memos.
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
    /// The memo that the call about to be made is to fill in, or 0.
    pub const MEMO: usize = 5;
    /// The entry point of the manifest's first import.
    pub const SERVICES: usize = 6;

    /// What a memo holds while the call must be made. No result or argument is this word.
    pub const UNKNOWN: i64 = i64::MIN;

    pub(crate) fn new(manifest: &Manifest, services: &[&super::Service], ram: Ram) -> Frame {
        let words: Rc<[Cell<i64>]> =
            std::iter::repeat_n(Cell::new(0), manifest.frame_words as usize).collect();
        words[Frame::RAM].set(ram.reach().as_ptr().expose_provenance() as i64);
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
    pub(crate) fn take_memo(&self) -> Option<usize> {
        Some(self.words[Frame::MEMO].take() as usize).filter(|&word| word != 0)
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
