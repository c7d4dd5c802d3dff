//! Calls into generated machine code.

#![expect(unsafe_code, reason = "generated code is reached through raw addresses")]

use std::any::Any;
use std::cell::Cell;

use serde::{Deserialize, Serialize};

use super::{Caller, Code, Exit, Fault, Frame, Label, SiteId};

type Region = unsafe extern "C" fn(frame: *const Cell<i64>, entry: i64) -> i64;

/// Where a label is in the code: a region, and which of that region's entries.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct EntryPoint {
    pub region: u32,
    pub entry: u32,
}

/// A program's regions in executable memory. It gives [`Exit::Jump`] for a label whose region is not
/// installed yet.
pub struct NativeCode {
    labels: Vec<EntryPoint>,
    regions: Vec<Cell<Option<Region>>>,
    _memory: Box<dyn Any>,
}

impl NativeCode {
    /// `memory` is whatever keeps the regions mapped.
    pub fn new(labels: Vec<EntryPoint>, regions: usize, memory: Box<dyn Any>) -> NativeCode {
        NativeCode { labels, regions: vec![Cell::new(None); regions], _memory: memory }
    }

    /// # Safety
    ///
    /// The address must be that of this region, as rcc's back end compiled it for this machine, and
    /// stay executable while `self` lives. The code must run only with its own manifest.
    pub unsafe fn install(&self, region: usize, address: *const u8) {
        // SAFETY: the caller vouches for the address.
        self.regions[region].set(Some(unsafe { std::mem::transmute::<*const u8, Region>(address) }));
    }
}

impl Code for NativeCode {
    fn run(&self, caller: &mut Caller<'_>, mut label: Label) -> Exit {
        let words = caller.frame.words();
        words[Frame::CALLER].set(std::ptr::from_mut(caller).expose_provenance() as i64);
        loop {
            let Some(&EntryPoint { region, entry }) = self.labels.get(label.0 as usize) else {
                return Exit::Fault(Fault::INTERNAL, SiteId(0));
            };
            let Some(region) = self.regions[region as usize].get() else { return Exit::Jump(label) };
            // SAFETY: `install` was promised a region for this frame's layout, and `caller` is not
            // touched again until the region has returned.
            match Exit::from_word(unsafe { region(words.as_ptr(), entry.into()) }) {
                Exit::Jump(next) => label = next,
                exit => return exit,
            }
        }
    }
}
