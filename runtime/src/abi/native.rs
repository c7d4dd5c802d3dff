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

/// A program's regions in executable memory.
pub struct NativeCode {
    entry_points: Vec<(Region, u32)>,
    _memory: Box<dyn Any>,
}

impl NativeCode {
    /// Takes the entry point of each label, the address of each region, and whatever keeps the
    /// regions mapped.
    ///
    /// # Safety
    ///
    /// Each address must be a region that rcc's back end compiled for this machine, and stay
    /// executable while `memory` lives. The code must run only with its own manifest.
    pub unsafe fn new(labels: &[EntryPoint], regions: &[*const u8], memory: Box<dyn Any>) -> NativeCode {
        // SAFETY: the caller vouches for each address.
        let function =
            |region: u32| unsafe { std::mem::transmute::<*const u8, Region>(regions[region as usize]) };
        let entry_points = labels.iter().map(|point| (function(point.region), point.entry)).collect();
        NativeCode { entry_points, _memory: memory }
    }
}

impl Code for NativeCode {
    fn run(&self, caller: &mut Caller<'_>, mut label: Label) -> Exit {
        let words = caller.frame.words();
        words[Frame::CALLER].set(std::ptr::from_mut(caller).expose_provenance() as i64);
        loop {
            let Some(&(region, entry)) = self.entry_points.get(label.0 as usize) else {
                return Exit::Fault(Fault::INTERNAL, SiteId(0));
            };
            // SAFETY: `new` was promised a region for this frame's layout, and `caller` is not
            // touched again until the region has returned.
            match Exit::from_word(unsafe { region(words.as_ptr(), entry.into()) }) {
                Exit::Jump(next) => label = next,
                exit => return exit,
            }
        }
    }
}
