//! How the threads that wait on the outside world reach the controller's thread.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use rcc_core::board::{self, Inbox};
use rcc_core::signal::{Signal, Value};
use rcc_core::{Outcome, Time};
use rcc_iomap::Point;
use rustc_hash::FxHashMap;

use crate::supervisor::Vitals;

pub(crate) enum Message {
    Bytes {
        line: usize,
        bytes: Vec<u8>,
    },
    /// The line's source has ended for good.
    Closed {
        line: usize,
    },
    Reading(Reading),
    Gauge(Signal, Value),
    /// Only ends a wait, so that a request to stop is seen.
    Wake,
}

impl Message {
    /// Whether both give a value to the same thing.
    pub(crate) fn supersedes(&self, earlier: &Message) -> bool {
        match (self, earlier) {
            (Message::Reading(a), Message::Reading(b)) => {
                (a.point.signal, a.point.bit) == (b.point.signal, b.point.bit)
            }
            (Message::Gauge(a, _), Message::Gauge(b, _)) => a == b,
            _ => false,
        }
    }
}

/// A new value from the plant.
pub(crate) struct Reading {
    pub(crate) point: Point,
    pub(crate) value: Value,
}

pub(crate) struct Mailbox {
    pub(crate) sender: Sender<Message>,
    receiver: Receiver<Message>,
    /// A message that ended a wait, held until the clock has caught up.
    held: Option<Message>,
    /// What the plant drives on each signal that is mapped bit by bit.
    driven: FxHashMap<Signal, u32>,
    pub(crate) vitals: Arc<Vitals>,
}

impl Mailbox {
    pub(crate) fn new() -> Mailbox {
        let (sender, receiver) = mpsc::channel();
        Mailbox { sender, receiver, held: None, driven: FxHashMap::default(), vitals: Arc::default() }
    }

    /// The value of the whole signal, after a reading of it or of one of its bits.
    fn merge(&mut self, Reading { point, value }: Reading) -> Value {
        let Some(bit) = point.bit else { return value };
        let bits = self.driven.entry(point.signal).or_insert_with(|| point.signal.initial().number() as u32);
        *bits = *bits & !(1 << bit) | (value.number() as u32) << bit;
        (*bits).into()
    }
}

impl Inbox for Mailbox {
    fn wait(&mut self, timeout: Time) -> bool {
        if self.held.is_none() {
            self.held = self.receiver.recv_timeout(timeout.into()).ok();
        }
        self.held.is_some()
    }

    fn take(&mut self) -> Option<board::Message> {
        Some(match self.held.take().or_else(|| self.receiver.try_recv().ok())? {
            Message::Bytes { line, bytes } => board::Message::Bytes { line, bytes },
            Message::Closed { line } => board::Message::Closed { line },
            Message::Reading(reading) => board::Message::Reading(reading.point.signal, self.merge(reading)),
            Message::Gauge(signal, value) => board::Message::Gauge(signal, value),
            Message::Wake => return self.take(),
        })
    }

    fn stop_request(&self) -> Option<Outcome> {
        self.vitals.check_in()
    }
}
