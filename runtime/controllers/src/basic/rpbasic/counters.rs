//! The two LS7166 counters, and the frequencies that are measured with them.
//!
//! The signal `count.N` is the counter itself: the plant sets it, and so does loading the preset.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::num::Num;
use rcc_core::signal::{Family, Shape};
use rcc_core::time::Time;

use crate::basic::{Basic, TICK, within};

const MASK: u32 = 0xFF_FFFF;

pub(super) static COUNT: Family = Family::either("count.0-1", Shape::Whole(0, MASK as i64));

// Bits of the master control register, which is the one with both top bits clear.
const REWIND: u8 = 0x01;
const LATCH_OUTPUT: u8 = 0x02;
const RESET: u8 = 0x04;
const LOAD_PRESET: u8 = 0x08;
const MASTER_RESET: u8 = 0x20;
const OTHER_REGISTERS: u8 = 0xC0;

#[derive(Default, Hash)]
pub(super) struct Counter {
    preset: u32,
    output: u32,
    /// Which byte of the preset or the output the data address reaches next.
    byte: u32,
    measurement: Option<Measurement>,
    frequency: u32,
}

#[derive(Hash)]
struct Measurement {
    interval: Time,
    due: Time,
    last_count: u32,
}

impl Counter {
    pub(super) fn next_reading(&self) -> Time {
        self.measurement.as_ref().map_or(Time::NEVER, |measurement| measurement.due)
    }

    pub(super) fn stop_measuring(&mut self) {
        (self.measurement, self.frequency) = (None, 0);
    }

    fn next_shift(&mut self) -> u32 {
        let byte = self.byte;
        self.byte = (byte + 1) % 3;
        8 * byte
    }
}

impl Basic {
    fn counter(&mut self, counter: u8) -> Fallible<&mut Counter> {
        self.rpc.counters.get_mut(usize::from(counter)).ok_or(Fault::BAD_ARGUMENT)
    }

    fn hardware_count(&mut self, counter: u16) -> u32 {
        self.board.signals.number(COUNT.at(counter)) as u32
    }

    pub(super) fn count(&mut self, counter: u8) -> u32 {
        match counter {
            0 | 1 => self.hardware_count(counter.into()),
            _ => self.software_count(counter).into(),
        }
    }

    pub(super) fn preset_counter(&mut self, counter: u8, value: Num) -> Fallible<()> {
        let value = within("counts", value.abs().truncate().to_f64(), 0.0..=MASK.into())?;
        self.counter(counter).map(|counter| counter.preset = value as u32)
    }

    /// Each chip has a data address, then a control address that reads as an idle status.
    pub(super) fn read_counter_chip(&mut self, address: u16) -> u8 {
        let counter = &mut self.rpc.counters[usize::from(address / 2)];
        if address.is_multiple_of(2) { (counter.output >> counter.next_shift()) as u8 } else { 0 }
    }

    pub(super) fn write_counter_chip(&mut self, address: u16, byte: u8) {
        let (number, mut count) = (address / 2, self.hardware_count(address / 2));
        let counter = &mut self.rpc.counters[usize::from(number)];
        if address.is_multiple_of(2) {
            let shift = counter.next_shift();
            counter.preset = counter.preset & !(0xFF << shift) | u32::from(byte) << shift;
            return;
        }
        // The other registers choose how pulses are counted, which the plant's signal already is.
        let commands = if byte & OTHER_REGISTERS == 0 { byte } else { 0 };
        if commands & (REWIND | MASTER_RESET) != 0 {
            counter.byte = 0;
        }
        if commands & LATCH_OUTPUT != 0 {
            counter.output = count;
        }
        if commands & (RESET | MASTER_RESET | LOAD_PRESET) != 0 {
            count = if commands & LOAD_PRESET != 0 { counter.preset } else { 0 };
            if let Some(measurement) = &mut counter.measurement {
                measurement.last_count = count;
            }
        }
        self.board.signals.set(COUNT.at(number), count);
    }

    pub(super) fn frequency(&mut self, counter: u8) -> Fallible<u32> {
        Ok(self.counter(counter)?.frequency)
    }

    pub(super) fn configure_frequency(&mut self, counter: u8, ticks: u8) -> Fallible<()> {
        let (interval, last_count) = (TICK * ticks.into(), self.hardware_count(counter.into()));
        let due = self.board.now().floor(TICK) + interval;
        self.counter(counter)?.measurement = (ticks > 0).then_some(Measurement { interval, due, last_count });
        Ok(())
    }

    pub(super) fn read_frequencies(&mut self) {
        let now = self.board.now();
        for (number, counter) in (0..).zip(&mut self.rpc.counters) {
            if let Some(measurement) =
                counter.measurement.as_mut().filter(|measurement| measurement.due <= now)
            {
                let count = self.board.signals.number(COUNT.at(number)) as u32;
                counter.frequency =
                    count.wrapping_sub(std::mem::replace(&mut measurement.last_count, count)) & MASK;
                measurement.due = measurement.due + measurement.interval;
            }
        }
    }
}
