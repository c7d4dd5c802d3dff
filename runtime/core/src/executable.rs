//! Code together with its manifest.
//!
//! Native code trusts its frame, so only an executable makes one, and lends out nothing of it but
//! the variables.

use std::cell::Cell;
use std::rc::Rc;

use crate::abi::{Caller, Code, Exit, Frame, Label, Ram, Service};
use crate::controller::Controller;
use crate::manifest::{Manifest, Symbol};
use crate::watch::{self, Home, Variable};
use crate::{Error, culprit};

/// Makes the same program, with a probe after each assignment to these variables at least.
type Twin = Box<dyn Fn(&[Home]) -> Result<Executable, Error>>;

/// A program that is ready to run.
pub struct Executable {
    pub(crate) manifest: Rc<Manifest>,
    code: Box<dyn Code>,
    services: Vec<&'static Service>,
    twin: Option<Twin>,
    /// A twin that was made ahead of its run, and what it watches.
    prepared: Cell<Option<(Vec<Home>, Box<Executable>)>>,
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
        Ok(Executable { manifest: Rc::new(manifest), code, services, twin: None, prepared: Cell::new(None) })
    }

    /// Says how to get the code that a watched run needs. No other run pays for it.
    pub fn with_twin(self, twin: impl Fn(&[Home]) -> Result<Executable, Error> + 'static) -> Executable {
        Executable { twin: Some(Box::new(twin)), ..self }
    }

    /// Makes the twin for the next run now, so that a real clock need not wait for it.
    pub fn prepare_to_watch(&self, variables: &[Variable]) -> Result<(), Error> {
        let watched: Vec<Home> = variables.iter().map(|variable| variable.home).collect();
        self.prepared.set(self.twin_for(&watched)?.map(|twin| (watched, Box::new(twin))));
        Ok(())
    }

    /// Returns `None` if this code will do, since its frame has none of the variables.
    pub(crate) fn twin_for(&self, watched: &[Home]) -> Result<Option<Executable>, Error> {
        if watched.iter().all(|home| home.find_in(&self.manifest).is_none()) {
            return Ok(None);
        }
        if let Some((homes, twin)) = self.prepared.take()
            && watched.iter().all(|home| homes.contains(home))
        {
            return Ok(Some(*twin));
        }
        let twin = self.twin.as_ref().ok_or_else(|| {
            Error::new("this code cannot show its variables; compile it with `rcc run` or `rcc build`")
        })?;
        twin(watched).map(Some)
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub(crate) fn new_frame(&self, ram: Ram) -> Frame {
        Frame::new(&self.manifest, &self.services, ram)
    }

    /// `frame` must have come from [`Self::new_frame`].
    pub(crate) fn run(&self, frame: &Frame, controller: &mut dyn Controller, label: Label) -> Exit {
        let is_watched = controller.board().watch.needs_looks();
        if is_watched {
            watch::look(controller, frame);
        }
        culprit::forget();
        let mut caller = Caller { frame, manifest: &self.manifest, controller, is_watched };
        let exit = self.code.run(&mut caller, label);
        // A fault has cut short a statement that assigns several variables.
        if is_watched && !caller.is_watched {
            watch::look(caller.controller, frame);
        }
        exit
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
