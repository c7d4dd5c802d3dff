//! What an adapter provides: single requests, each of which ends in a bounded time.

use std::time::{Duration, Instant};

use rcc_core::signal::Value;

/// The devices that one thread serves: a chip, or the units on one line or connection. A connection
/// goes by its number on the bus. An adapter opens what it needs on first use, and again after a failure.
pub(super) trait Bus: Send {
    fn units(&self) -> Vec<UnitConfig>;

    /// Returns the raw value of each input in the block, after any earlier values that it has had.
    fn read(&mut self, block: usize) -> Result<Readings, Failure>;

    /// A write that fails must not be left anywhere on this machine, to be sent later.
    fn write(&mut self, output: usize, raw: &Value) -> Result<(), Failure>;

    /// A simulated bus has a clock of its own.
    fn now(&self) -> Instant {
        Instant::now()
    }

    fn sleep_until(&mut self, time: Instant) {
        std::thread::sleep(time.saturating_duration_since(Instant::now()));
    }
}

/// One input may fail, with a cause, while the others of its block are read.
pub(super) type Readings = Vec<(usize, Result<Value, String>)>;

/// Why a request failed.
#[derive(Clone, Debug)]
pub(super) enum Failure {
    /// Nothing answered. The device may have acted, or may yet.
    Silence(String),
    /// The device asks for the request to be sent again later.
    Busy(String),
    /// The device, or the part of it that was asked, is out of order.
    Outage(String),
    /// The device is in order, and will not do it.
    Refusal(String),
}

impl Failure {
    pub(super) fn into_cause(self) -> String {
        let (Failure::Silence(cause)
        | Failure::Busy(cause)
        | Failure::Outage(cause)
        | Failure::Refusal(cause)) = self;
        cause
    }
}

/// One device on a bus.
#[derive(Clone)]
pub(super) struct UnitConfig {
    /// For messages.
    pub(super) title: String,
    pub(super) connections: Vec<usize>,
    pub(super) blocks: Vec<Block>,
    pub(super) poll: Duration,
    /// How long a request may take.
    pub(super) timeout: Duration,
    /// How many changes may wait for it, beyond one for each output.
    pub(super) backlog: usize,
    pub(super) is_refreshed: bool,
    pub(super) is_optional: bool,
}

/// The inputs that one request reads.
#[derive(Clone)]
pub(super) struct Block {
    /// Its number on the bus.
    pub(super) number: usize,
    pub(super) inputs: Vec<usize>,
}
