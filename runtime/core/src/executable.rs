//! Code together with its manifest.
//!
//! Native code trusts its frame, so only an executable makes one, and lends out nothing of it but
//! the variables.

use std::cell::Cell;

use crate::Error;
use crate::abi::{Caller, Code, Exit, Frame, Label, Ram, Service};
use crate::controller::Controller;
use crate::manifest::{Manifest, Symbol};

/// A program that is ready to run.
pub struct Executable {
    manifest: Manifest,
    code: Box<dyn Code>,
    services: Vec<&'static Service>,
}

impl Executable {
    /// Joins code to its manifest, and resolves its imports.
    pub fn link(manifest: Manifest, code: Box<dyn Code>) -> Result<Executable, Error> {
        let resolve = |name: &String| {
            Service::named(name).ok_or_else(|| {
                Error::new(format!("this runtime has no service `{name}`; rebuild the program"))
            })
        };
        let services = manifest.imports.iter().map(resolve).collect::<Result<_, _>>()?;
        Ok(Executable { manifest, code, services })
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub(crate) fn new_frame(&self, ram: Ram) -> Frame {
        Frame::new(&self.manifest, &self.services, ram)
    }

    /// `frame` must have come from [`Self::new_frame`].
    pub(crate) fn run(&self, frame: &Frame, controller: &mut dyn Controller, label: Label) -> Exit {
        self.code.run(&mut Caller { frame, manifest: &self.manifest, controller }, label)
    }
}

/// An executable with a frame of its own, for a console that enters it again and again.
pub struct Instance {
    pub(crate) executable: Executable,
    pub(crate) frame: Frame,
}

impl Instance {
    /// Gives every variable its first value again.
    pub fn reset(&mut self) {
        self.frame = self.executable.new_frame(self.frame.ram().clone());
    }

    pub fn variables(&self) -> Variables<'_> {
        Variables::of(&self.executable.manifest, &self.frame)
    }
}

/// The symbols of a program, with their present words.
#[derive(Clone, Copy, Default)]
pub struct Variables<'a> {
    symbols: &'a [Symbol],
    words: &'a [Cell<i64>],
}

impl<'a> Variables<'a> {
    pub(crate) fn of(manifest: &'a Manifest, frame: &'a Frame) -> Variables<'a> {
        Variables { symbols: &manifest.symbols, words: frame.words() }
    }

    pub fn iter(self) -> impl Iterator<Item = (&'a Symbol, &'a [Cell<i64>])> {
        self.symbols
            .iter()
            .map(move |symbol| (symbol, &self.words[symbol.words.start as usize..symbol.words.end as usize]))
    }
}
