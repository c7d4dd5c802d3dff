//! The inputs of a board, scripted and live, in time order.

use super::{Board, Message, PEER_TIMEOUT};
use crate::Time;
use crate::serial::{Received, SerialLine};
use crate::signal::{Row, Signal, Value};

/// A live reading comes just after the moment at which it is noticed. The program has already had
/// that moment, and must not find the new value there in a replay either.
const READING_DELAY: Time = Time::from_micros(1);

/// Something from outside that the controller must hear of.
pub(crate) enum Event {
    Input(Signal, Value),
    Byte(usize, Received),
    /// The plant has acted.
    Plant,
    /// The board has dealt with it.
    Handled,
}

impl Board {
    pub(crate) fn next_event(&self) -> Time {
        self.next_waking_event().min(self.next_quiet_event())
    }

    pub(crate) fn next_waking_event(&self) -> Time {
        let scripted = self.script.front().map_or(Time::NEVER, |row| row.time);
        self.lines.iter().map(SerialLine::next_arrival).fold(scripted.min(self.deadline), Time::min)
    }

    /// Takes the event that is due at `time`, and moves the clock there.
    pub(crate) fn take_event(&mut self, time: Time) -> Option<Event> {
        if time == Time::NEVER {
            return None;
        }
        if let Some(Row { signal, value, .. }) = self.script.pop_front_if(|row| row.time == time) {
            self.note_activity(time);
            return Some(self.take_input(signal, value));
        }
        if self.next_plant_action() == time {
            self.signals.advance(time);
            self.let_plant_act();
            return Some(Event::Plant);
        }
        if self.signals.next_review() == time {
            self.signals.advance(time);
            return Some(Event::Handled);
        }
        let index = self.lines.iter().position(|line| line.next_arrival() == time)?;
        self.note_activity(time);
        // A dialogue on the line may change a setting that an output goes by.
        self.disturb();
        let byte = self.lines[index].arrive()?;
        self.request_input(index, time);
        Some(Event::Byte(index, byte))
    }

    pub(crate) fn take_input(&mut self, signal: Signal, value: Value) -> Event {
        match (value, self.line_signals.iter().position(|line| line.0 == signal)) {
            (Value::Text(bytes), Some(line)) => {
                self.enqueue(line, bytes, false, self.now());
                Event::Handled
            }
            (value, _) => Event::Input(signal, value),
        }
    }

    pub fn note_activity(&mut self, time: Time) {
        self.signals.advance(time);
        self.activity = true;
        self.signals.note_news();
        self.idling.limit(Time::ZERO);
    }

    pub fn take_activity(&mut self) -> bool {
        std::mem::take(&mut self.activity)
    }

    // Live inputs

    pub(crate) fn has_live_inputs(&self) -> bool {
        self.wired_inputs.is_some() || self.lines.iter().any(SerialLine::is_awaiting_input)
    }

    /// Whether a peer that keeps its own time may yet send something.
    pub(crate) fn is_attached(&self) -> bool {
        self.lines.iter().any(|line| line.is_awaiting_input() && line.is_interactive())
    }

    /// Sleeps for `duration` of wall time, or until a live input comes.
    pub(crate) fn sleep(&mut self, duration: Time) {
        self.inbox.wait(duration);
    }

    /// Gives a live peer a chance before the virtual clock skips to `due`. Returns the time to skip to.
    pub(crate) fn await_live_input(&mut self, due: Time) -> Time {
        if self.inbox.wait(if due >= self.deadline { PEER_TIMEOUT } else { Time::ZERO }) {
            self.now()
        } else if due < self.deadline {
            due
        } else if due == Time::NEVER {
            self.now()
        } else {
            due.min(self.now() + PEER_TIMEOUT)
        }
    }

    #[inline]
    pub fn poll_live_inputs(&mut self) {
        while let Some(message) = self.inbox.take() {
            self.accept(message, self.now());
        }
    }

    pub(super) fn accept(&mut self, message: Message, time: Time) {
        self.activity |= !matches!(message, Message::Gauge(..));
        match message {
            Message::Bytes { line, bytes } => {
                let piped = self.lines[line].acknowledge_input();
                self.enqueue(line, bytes, piped, time);
            }
            Message::Gauge(signal, value) => {
                // It is no doing of the service that waits.
                let waiting = self.signals.audit(None);
                self.signals.set(signal, value);
                self.signals.audit(waiting);
            }
            Message::Closed { line } => self.lines[line].close_input(),
            Message::Reading(signal, value) => {
                let time = if self.now() == Time::ZERO { Time::ZERO } else { self.now() + READING_DELAY };
                let place = self.script.partition_point(|row| row.time <= time);
                self.script.insert(place, Row { line: 0, time, signal, value, tolerance: 0.0 });
            }
        }
    }
}
