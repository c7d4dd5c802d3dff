//! The released methods and traits of this crate's types that need clap or an operating system.
//!
//! Rust wants them in the crate of their type. Only the host turns this module on.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::{ClockKind, Dialect, Error, Status};

impl Error {
    /// Prints the error on standard error, and returns the status that goes with it.
    pub fn report(&self) -> Status {
        let _ = io::stderr().write_all(format!("error: {self}\n").as_bytes());
        Status::Unable
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

impl ValueEnum for Dialect {
    fn value_variants<'a>() -> &'a [Dialect] {
        Dialect::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).aliases(self.aliases()).help(self.summary()))
    }
}

impl ValueEnum for ClockKind {
    fn value_variants<'a>() -> &'a [ClockKind] {
        &[ClockKind::Real, ClockKind::Paced, ClockKind::Virtual]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            ClockKind::Real => ("real", "Wall time; statements run at full speed"),
            ClockKind::Paced => ("paced", "Wall time; each statement takes as long as on the controller"),
            ClockKind::Virtual => {
                ("virtual", "The timing of `paced`, simulated as fast as possible and always the same")
            }
        };
        Some(PossibleValue::new(name).help(help))
    }
}
