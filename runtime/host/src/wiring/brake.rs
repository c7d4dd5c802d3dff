//! Stops every bus, from any thread.

use std::time::Duration;

use rcc_core::Error;

use super::queue::{Phase, Queue};

#[derive(Clone, Default)]
pub(crate) struct Brake {
    pub(super) buses: Vec<RunningBus>,
}

#[derive(Clone)]
pub(super) struct RunningBus {
    pub(super) queue: Queue,
    /// Its devices, for messages.
    pub(super) titles: String,
    /// How long it may take to stop. Only a bus with outputs is worth waiting for.
    pub(super) time_limit: Option<Duration>,
}

impl Brake {
    pub(super) fn enter(&self, phase: Phase) {
        for bus in &self.buses {
            bus.queue.enter(phase);
        }
    }

    /// Sends the safe values ahead of everything else. No later change reaches a device.
    pub(crate) fn apply(&self) {
        self.enter(Phase::Stopping);
    }

    /// Returns once each device has taken its safe values, or has been given up.
    pub(crate) fn await_standstill(&self) -> Result<(), Error> {
        super::combine(self.buses.iter().filter_map(|bus| match bus.queue.await_outcome(bus.time_limit?) {
            Some(outcome) => outcome.err().map(|error| error.to_string()),
            None => Some(format!(
                "the outputs of {} may not be at their safe values: its driver hangs",
                bus.titles
            )),
        }))
    }
}
