//! Both ends of a controller's serial line: `rcc console` is the controller, and `rcc send` is the
//! computer that loads one. It is a part of the `rcc` command, not a stable library.

mod basic;
mod editor;
mod forth;
#[cfg(fuzzing)]
pub mod fuzzing;
mod isel;
mod send;
mod variables;

use rcc_core::{Error, Status};
use rcc_frontend::{Language, Options, Source};
use rcc_host::RunOptions;
pub use send::SendOptions;

/// How the controllers of one language talk on their first serial line.
pub trait Protocol {
    /// Acts as the controller, with `source` loaded, until its line closes.
    fn serve(&self, source: Option<&Source>, options: &Options, run: &RunOptions) -> Result<Status, Error>;

    /// Loads `source` into a real controller.
    fn send(&self, source: &Source, options: &Options, send: &SendOptions) -> Result<Status, Error>;
}

pub fn protocol(language: Language) -> Result<&'static dyn Protocol, Error> {
    match language {
        Language::Basic => Ok(&basic::Basic),
        Language::Forth => Ok(&forth::Forth),
        Language::Isel | Language::PalPc => Ok(&isel::Isel),
        _ => Err(Error::new(format!("{language:?} has no console, and cannot be sent; use `rcc run`"))),
    }
}
