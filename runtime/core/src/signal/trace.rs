//! How the changes of signals leave the controller.

use super::{Signal, Value};
use crate::{Error, Time};

/// A recording, or the wiring to real outputs.
pub trait Trace {
    /// The run uses a signal for the first time. It has had this value since time 0, and `change`
    /// refers to it by the number of signals declared before it.
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error>;

    /// The run does more with a declared signal than to [set it up](super::Signals::set_up). It comes once.
    fn note_need(&mut self, _: Signal) {}

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error>;

    /// A change that only [shows the plant's value](super::Signals::mirror), and so must not go back to it.
    fn mirror(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        self.change(time, signal, value)
    }

    fn flush(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn finish(self: Box<Self>, end: Time) -> Result<(), Error>;
}
