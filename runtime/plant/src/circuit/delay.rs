//! `delay(x, seconds)`: dead time.

use std::collections::VecDeque;

use rcc_core::Time;

use super::{Operand, Side, Slot};

/// It keeps a line within 16 MB, however long the run.
const MAX_SAMPLES: usize = 1 << 20;
pub(super) const LIMITS: &str = "a delay must be from 0 to a million steps, of something that was a number";

pub(super) struct DelayLine {
    input: Operand,
    seconds: Operand,
    /// In time order. A smooth input runs straight from one to the next, and has two at a jump.
    samples: VecDeque<(Time, f64)>,
    /// When the input jumped. The output must do so at the very moment, or a short pulse would be lost.
    jumps: VecDeque<Time>,
    first: f64,
    next_jump: Time,
}

impl DelayLine {
    pub(super) fn new(input: Operand, seconds: Operand) -> DelayLine {
        let (samples, jumps) = Default::default();
        DelayLine { input, seconds, samples, jumps, first: 0.0, next_jump: Time::NEVER }
    }

    pub(super) fn input(&self) -> Slot {
        self.input.slot
    }

    pub(super) fn next_jump(&self) -> Time {
        self.next_jump
    }

    pub(super) fn read(&self, now: Time, side: Side, input: f64, seconds: f64) -> f64 {
        if seconds < 0.0 || seconds.is_nan() {
            return f64::NAN;
        }
        let delay = Time::from_seconds(seconds);
        if now == Time::ZERO || delay == Time::ZERO {
            return input;
        }
        if now <= delay {
            return self.first;
        }
        let then = now - delay;
        let later =
            self.samples.partition_point(|&(time, _)| time < then || time == then && side == Side::After);
        let Some(&(start, from)) = later.checked_sub(1).and_then(|index| self.samples.get(index)) else {
            return f64::NAN;
        };
        let (end, to) = self.samples.get(later).copied().unwrap_or((now, input));
        if !self.input.is_smooth || then == start {
            return from;
        }
        if then == end {
            to
        } else {
            from + (to - from) * ((then - start).seconds() / (end - start).seconds())
        }
    }

    pub(super) fn arrive(&mut self, now: Time, numbers: &[f64]) {
        if !self.input.is_smooth {
            return;
        }
        let value = numbers[self.input.slot];
        // A level stretch needs only its ends.
        if self.samples.len() > 1 && self.samples.iter().rev().take(2).all(|&(_, kept)| kept == value) {
            self.samples.pop_back();
        }
        self.samples.push_back((now, value));
    }

    pub(super) fn commit(&mut self, now: Time, numbers: &[f64]) {
        let (value, delay) = (numbers[self.input.slot], Time::from_seconds(numbers[self.seconds.slot]));
        if now == Time::ZERO {
            self.samples.clear();
            self.samples.push_back((now, value));
            self.first = value;
        } else if self.samples.back().is_some_and(|&(_, last)| last != value) {
            self.samples.push_back((now, value));
            self.jumps.push_back(now);
        }
        // A delay that varies may yet reach further back.
        let needed = if self.seconds.is_constant { now - delay } else { Time::ZERO };
        while self.samples.len() > MAX_SAMPLES - 2
            || self.samples.get(1).is_some_and(|&(time, _)| time < needed)
        {
            self.samples.pop_front();
        }
        let oldest = self.samples.front().map_or(now, |&(time, _)| time);
        while self.jumps.pop_front_if(|jump| *jump < oldest).is_some() {}
        let coming = self.jumps.partition_point(|&jump| jump + delay <= now);
        self.next_jump = self.jumps.get(coming).map_or(Time::NEVER, |&jump| jump + delay);
    }
}
