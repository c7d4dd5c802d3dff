//! `pulses(hz)`: a square wave, each of whose edges comes at its own moment.

use rcc_core::{Error, Time, figure};

use super::Slot;
use crate::file::Span;

/// Each edge is an event, so more would make the run crawl.
const MAX_HERTZ: f64 = 1e6;
const NANOSECOND: Time = Time::from_nanos(1);

pub(super) struct Oscillator {
    pub(super) hertz: Slot,
    level: Slot,
    span: Span,
    /// Half cycles since the last edge that was given. From 1 up, an edge is owed.
    phase: f64,
    /// Half cycles a second, at `now`.
    pace: f64,
    now: Time,
    /// Edges that are owed still keep apart, so that a counter can see each.
    rests_until: Time,
}

impl Oscillator {
    pub(super) fn new(hertz: Slot, level: Slot, span: Span) -> Oscillator {
        Oscillator { hertz, level, span, phase: 0.0, pace: 0.0, now: Time::ZERO, rests_until: Time::ZERO }
    }

    pub(super) fn check(&self, now: Time, hertz: f64) -> Result<(), Error> {
        if hertz.abs() <= MAX_HERTZ {
            return Ok(());
        }
        let cause = format!("at {now} s, this is {} Hz", figure(hertz));
        Err(self.span.error(cause, "the limit is 1 MHz; drive a counter's signal with the total instead"))
    }

    pub(super) fn arrive(&mut self, now: Time, numbers: &mut [f64]) {
        let pace = 2.0 * numbers[self.hertz].abs();
        let (mean, fastest) = (self.pace.midpoint(pace), self.pace.max(pace));
        self.phase += mean * (now - self.now).seconds();
        self.now = now;
        // An edge's time is rounded to the nanosecond.
        if self.phase + fastest * NANOSECOND.seconds() >= 1.0 && now >= self.rests_until {
            self.phase -= 1.0;
            numbers[self.level] = 1.0 - numbers[self.level];
            self.rests_until = now + Time::from_seconds((0.5 / fastest).min(0.01));
        }
    }

    pub(super) fn commit(&mut self, numbers: &[f64]) {
        self.pace = 2.0 * numbers[self.hertz].abs();
    }

    pub(super) fn next_edge(&self) -> Time {
        let left =
            if self.phase < 1.0 { Time::from_seconds((1.0 - self.phase) / self.pace) } else { Time::ZERO };
        (self.now + left.max(NANOSECOND)).max(self.rests_until)
    }
}
