//! The blocks that stand alone: alarms, filters, delays and totals.

use std::collections::VecDeque;

use rcc_core::abi::Fallible;
use rcc_core::time::Time;

use super::blocks::Kind;
use super::blocks::Parameter::*;
use crate::forth::Forth;

const HIGH_ALARM: u16 = 1;
const LOW_ALARM: u16 = 2;
/// The most samples in a delay line.
const DELAY_STEPS: u64 = 1 << 20;

/// A block's state at its last call, with more digits than its parameters have.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    time: Time,
    value: f64,
}

/// Each change of a delay block's input, oldest first.
#[derive(Default)]
pub(super) struct Delay(VecDeque<(Time, f32)>);

impl Forth {
    pub(in crate::forth) fn alarm(&mut self, measured: f32, block: f32) -> Fallible<()> {
        let block = Kind::Alarm.block(block)?;
        self.store(block, Pv, measured);
        // PV holds no infinity, but that is beyond any limit. A NaN leaves the alarms as they are.
        if measured.is_nan() {
            return Ok(());
        }
        let before = self.value(block, St) as u16;
        let hysteresis = |alarm: u16| if before & alarm != 0 { self.value(block, Ah) } else { 0.0 };
        let high = u16::from(measured > self.value(block, Ha) - hysteresis(HIGH_ALARM)) * HIGH_ALARM;
        let low = u16::from(measured < self.value(block, La) + hysteresis(LOW_ALARM)) * LOW_ALARM;
        self.store(block, St, (high | low).into());
        Ok(())
    }

    pub(in crate::forth) fn filter(&mut self, input: f32, block: f32) -> Fallible<f32> {
        let (block, time) = (Kind::Filter.block(block)?, self.board.now());
        self.store(block, Fi, input);
        let [input, gain, lag] = [Fi, Xk, Tf].map(|parameter| f64::from(self.value(block, parameter)));
        let value = match self.loops.filters[block.index] {
            Some(last) if lag > 0.0 => {
                last.value - (gain * input - last.value) * libm::expm1(-(time - last.time).seconds() / lag)
            }
            _ => gain * input,
        };
        self.loops.filters[block.index] = Some(Sample { time, value });
        self.store(block, Op, value as f32);
        Ok(value as f32)
    }

    pub(in crate::forth) fn feed_delay(&mut self, input: f32, block: f32) -> Fallible<()> {
        let (block, now) = (Kind::Delay.block(block)?, self.board.now());
        self.store(block, Fi, input);
        let (input, length) = (self.value(block, Fi), Time::from_seconds(self.value(block, Dt).into()));
        let Delay(changes) = &mut self.loops.delays[block.index];
        match changes.back_mut() {
            Some((_, last)) if *last == input => {}
            Some((time, last)) if (now - *time).nanos() < length.nanos() / DELAY_STEPS => *last = input,
            _ => changes.push_back((now, input)),
        }
        while changes.get(1).is_some_and(|&(time, _)| time + length <= now) {
            changes.pop_front();
        }
        Ok(())
    }

    pub(in crate::forth) fn delayed(&mut self, seconds: f32, block: f32) -> Fallible<f32> {
        let (block, now) = (Kind::Delay.block(block)?, self.board.now());
        if seconds.is_nan() {
            return Ok(seconds);
        }
        let length = self.value(block, Dt);
        if seconds > length {
            let number = block.index + 1;
            self.board.warn_once(format!("DB{number} delays by at most {length} s; set its DT for more"));
        }
        let delay = Time::from_seconds(seconds.min(length).into());
        let Delay(changes) = &self.loops.delays[block.index];
        let arrived = changes.partition_point(|&(time, _)| time + delay <= now);
        Ok(arrived.checked_sub(1).map_or(0.0, |latest| changes[latest].1))
    }

    /// FT counts whole units, and the sample holds the part of one that is left over.
    pub(in crate::forth) fn total(&mut self, flow: f32, block: f32) -> Fallible<f32> {
        let (block, time) = (Kind::Total.block(block)?, self.board.now());
        let flow = if self.admits(format_args!("tb{}.ft", block.index + 1), flow) { flow } else { 0.0 };
        let last = self.loops.totals[block.index].unwrap_or(Sample { time, value: 0.0 });
        let added = f64::from(flow) * (time - last.time).seconds() / f64::from(self.value(block, Fs));
        let pending = last.value + if added.is_finite() { added.max(0.0) } else { 0.0 };
        let before = self.value(block, Ft);
        self.store(block, Ft, before + pending.floor() as f32);
        // Above 2^24 a float takes units only in groups, so they wait until it does.
        let counted = f64::from(self.value(block, Ft)) - f64::from(before);
        self.loops.totals[block.index] = Some(Sample { time, value: pending - counted });
        Ok((counted > 0.0).into())
    }
}
