//! A type for each stage of a program, so that the stages cannot run out of order.
//!
//! A [`Program`] is what a front end has lowered, and anyone may change it. These cannot be changed.

use std::ops::Deref;

use rcc_core::Error;

use crate::opt::Probes;
use crate::{Program, opt, verify};

/// A program that is well formed. It is all that the back end and the interpreter accept.
#[derive(Clone, Debug)]
pub struct Verified(Program);

/// A program with its hot loops, cut into regions, and verified again.
#[derive(Clone, Debug)]
pub struct Optimised(Verified);

impl Verified {
    pub fn new(program: Program) -> Result<Verified, Error> {
        verify(&program).map(|()| Verified(program))
    }

    /// For a program fresh from a front end, which must also keep the rules of that stage.
    pub fn lowered(program: Program) -> Result<Verified, Error> {
        let verified = Verified::new(program)?;
        if cfg!(debug_assertions) {
            verify::rules::lowered(&verified)?;
        }
        Ok(verified)
    }

    pub fn optimise(self) -> Result<Optimised, Error> {
        self.run_passes(None, Probes::Everywhere).map(Optimised)
    }

    /// Leaves the probes out of the hot copies, so a run that is watched must bypass nothing.
    pub fn optimise_unwatched(self) -> Result<Optimised, Error> {
        self.run_passes(None, Probes::InGeneralCode).map(Optimised)
    }

    /// The program as one of the [`passes`](crate::passes) leaves it.
    pub fn optimise_until(self, pass: &str) -> Result<Verified, Error> {
        self.run_passes(Some(pass), Probes::Everywhere)
    }

    pub fn into_program(self) -> Program {
        self.0
    }

    fn run_passes(mut self, last: Option<&str>, probes: Probes) -> Result<Verified, Error> {
        opt::run(&mut self.0, last, probes)?;
        Verified::new(self.0)
    }
}

impl From<Optimised> for Verified {
    fn from(optimised: Optimised) -> Verified {
        optimised.0
    }
}

impl Deref for Verified {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.0
    }
}

impl Deref for Optimised {
    type Target = Verified;

    fn deref(&self) -> &Verified {
        &self.0
    }
}
