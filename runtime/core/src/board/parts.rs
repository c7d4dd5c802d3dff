//! What a board is handed. The host has a real version of each part, and `simulated` another.

use crate::clock::WallClock;
use crate::serial::Peer;
use crate::signal::{Expectations, Row, Signal, Trace, Value};
use crate::state::Store;
use crate::{ClockKind, Dialect, Error, Outcome, Time};

/// How a run is to go.
pub struct Settings {
    pub dialect: Dialect,
    pub clock: ClockKind,
    pub statement_time: Time,
    pub deadline: Time,
    pub autorun: bool,
}

pub struct Parts {
    pub wall_clock: Box<dyn WallClock>,
    pub inbox: Box<dyn Inbox>,
    pub operator: Box<dyn Operator>,
    /// One for each serial line, and at least one.
    pub peers: Vec<Box<dyn Peer>>,
    pub store: Store,
    /// The inputs that are known beforehand, in time order.
    pub script: Vec<Row>,
    /// The signals that real devices may set at any time. `None` if nothing at all is wired.
    pub wired_inputs: Option<Vec<Signal>>,
    pub traces: Vec<Box<dyn Trace>>,
    pub expectations: Option<Expectations>,
}

/// News from outside.
pub enum Message {
    Bytes {
        line: usize,
        bytes: Vec<u8>,
    },
    /// The line's source has ended for good.
    Closed {
        line: usize,
    },
    Reading(Signal, Value),
    /// A signal of the host's own, which no program can read.
    Gauge(Signal, Value),
}

/// How whatever waits on the outside world reaches the controller's thread.
pub trait Inbox {
    /// Waits for a message without taking it, and returns whether there is one.
    fn wait(&mut self, timeout: Time) -> bool;

    fn take(&mut self) -> Option<Message>;

    /// How the run is to end, if something outside has asked for that.
    fn stop_request(&self) -> Option<Outcome>;
}

/// The person who runs the program, apart from the controller's own serial lines.
pub trait Operator {
    /// Shows a line of rcc's own.
    fn say(&mut self, message: &str);

    fn warn(&mut self, message: &str) {
        self.say(&format!("warning: {message}"));
    }

    /// Shows a line that is a result of the run.
    fn print_line(&mut self, line: &[u8]) -> Result<(), Error>;

    fn show_progress(&mut self, _now: Time, _end: Time) {}
}
