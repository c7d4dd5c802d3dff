//! What a controller model provides to the scheduler and the session.

use std::any::Any;

use crate::abi::{Fault, Label};
use crate::board::Board;
use crate::manifest::{Manifest, Site};
use crate::signal::{Signal, Value};
use crate::state::Sections;
use crate::time::Time;
use crate::{Error, Snapshot};

/// Where control goes after the runtime has had its turn.
#[derive(Clone, Debug)]
pub enum Flow {
    Continue(Label),
    /// Start the program in this slot, with fresh variables.
    Chain(usize),
    /// Reset the controller, and start the first program.
    Reset,
    Finish(Outcome),
}

impl Flow {
    /// For [`Flow::Chain`], the slot of whichever program is running.
    pub const SAME_SLOT: usize = usize::MAX;
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The program ended.
    Ended,
    /// STOP or the break key. It can go on from the label, if there is one.
    Stopped(Option<Label>),
    /// The `--for` time is up.
    TimeUp,
    /// The program waits for something that can no longer happen.
    Starved,
    /// SIGINT or SIGTERM.
    Terminated,
    /// An untrapped run-time error, which has been reported.
    Faulted,
    /// rcc could not go on.
    Failed(Error),
}

/// A clock that a program reads, and that has started again from 0. A wait across that may never end.
pub struct Wrap {
    /// As the program spells it.
    pub clock: String,
    pub period: Time,
    /// When it last did so.
    pub last: Time,
    pub reading: Time,
}

impl Wrap {
    /// For a clock that would read `count` at `now` if it never wrapped.
    pub fn of(clock: String, period: Time, count: Time, now: Time) -> Option<Wrap> {
        let reading = count - count.floor(period);
        (count >= period).then(|| Wrap { clock, period, last: now - reading, reading })
    }
}

/// A controller: its devices, timers and interrupts, on a [`Board`] that connects it to the plant.
///
/// The hooks from `on_timer` to `on_byte` are called in time order, with the board's time set to
/// that of the event.
pub trait Controller: Any {
    fn board(&mut self) -> &mut Board;

    /// When [`on_timer`](Self::on_timer) is next due.
    fn next_timer(&self) -> Time {
        Time::NEVER
    }

    /// Must move [`next_timer`](Self::next_timer) on.
    fn on_timer(&mut self) {}

    /// The plant drives a signal. The controller decides what the signal then shows.
    fn on_input(&mut self, signal: Signal, value: Value) {
        self.board().signals.set(signal, value);
    }

    /// A byte arrives on a serial line. Returns whether it goes into the receive buffer.
    fn on_byte(&mut self, _line: usize, _byte: u8) -> bool {
        true
    }

    /// A program starts with a fresh frame.
    fn on_start(&mut self, _program: &Manifest) {}

    /// A [`Flow::Reset`] is carried out.
    fn on_reset(&mut self) {}

    /// Whether a timer is still to change something, even if the program waits for input for ever.
    fn is_busy(&self) -> bool {
        false
    }

    /// Whether the next safepoint should be taken, for an interrupt or a task switch.
    fn wants_safepoint(&self) -> bool {
        false
    }

    fn at_safepoint(&mut self, resume: Label, _program: &Manifest) -> Flow {
        Flow::Continue(resume)
    }

    fn on_fault(&mut self, fault: Fault, site: Site, program: &Manifest) -> Flow;

    fn on_end(&mut self) -> Flow {
        Flow::Finish(Outcome::Ended)
    }

    /// The text of a string variable, for one that is watched.
    fn string(&self, _number: u16) -> Vec<u8> {
        Vec::new()
    }

    /// Adds all that one of its steady services writes and any of them reads, other than signals.
    fn snapshot(&self, _snapshot: &mut Snapshot) {}

    /// The run is over, however it ended.
    fn on_power_down(&mut self) {}

    /// For the report of a failed test.
    fn wraps(&self) -> Vec<Wrap> {
        Vec::new()
    }

    /// The memory that a battery or flash keeps, for `--state`.
    fn retained(&self) -> Sections {
        Sections::new()
    }
}
