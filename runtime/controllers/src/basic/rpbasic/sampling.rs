//! ON LINE and ON COUNT, which look at their lines on each 5 ms tick.

use rcc_core::abi::{Fallible, Label};
use rcc_core::signal::{Family, Shape};
use rcc_core::time::Time;

use super::lines::LINE;
use crate::basic::interrupts::Source;
use crate::basic::{Basic, TICK};

pub(super) static SOFTWARE_COUNT: Family = Family::output("count.4-11", Shape::Whole(0, 65535)).internal();

const FIRST_COUNTER: u8 = 4;

#[derive(Clone, Copy)]
struct Watch {
    line: u8,
    /// The level at the last sample.
    level: bool,
}

#[derive(Clone, Copy, Default)]
struct PulseCounter {
    watch: Option<Watch>,
    count: u16,
    limit: Option<u16>,
}

#[derive(Default)]
pub(super) struct Sampler {
    changes: [Option<Watch>; 8],
    counters: [PulseCounter; 8],
    /// Only the tick after a change can find anything, so the others are skipped.
    due: Option<Time>,
}

impl Sampler {
    pub(super) fn next(&self) -> Time {
        self.due.unwrap_or(Time::NEVER)
    }

    /// The counts can still be read.
    pub(super) fn stop(&mut self) {
        self.changes = Default::default();
        for counter in &mut self.counters {
            counter.watch = None;
        }
    }

    pub(super) fn notice_change(&mut self, now: Time) {
        if self.changes.iter().chain(self.counters.iter().map(|counter| &counter.watch)).any(Option::is_some)
        {
            self.due.get_or_insert((now - Time::from_nanos(1)).floor(TICK) + TICK);
        }
    }
}

impl Basic {
    pub(super) fn sample_lines(&mut self) {
        let now = self.board.now();
        let Sampler { changes, counters, due } = &mut self.rpc.sampler;
        if due.take_if(|due| *due <= now).is_none() {
            return;
        }
        let new_level = |watch: &mut Option<Watch>| {
            let watch = watch.as_mut()?;
            let level = self.rpc.lines.level(watch.line).ok()?;
            (std::mem::replace(&mut watch.level, level) != level).then_some(level)
        };
        for (number, watch) in (0..).zip(changes) {
            if new_level(watch).is_some() {
                self.interrupts.raise(Source::line(number));
            }
        }
        for (index, counter) in (0..).zip(counters) {
            if new_level(&mut counter.watch) == Some(false) {
                counter.count = counter.count.wrapping_add(1);
                if counter.limit == Some(counter.count) {
                    counter.count = 0;
                    self.interrupts.raise(Source::counter(index));
                }
                self.board.signals.set(SOFTWARE_COUNT.at((FIRST_COUNTER + index).into()), counter.count);
            }
        }
    }

    pub(super) fn on_line(&mut self, number: u8, line: Option<u8>, handler: Option<Label>) -> Fallible<()> {
        self.rpc.sampler.changes[usize::from(number)] = self.watch(line)?;
        self.interrupts.arm(Source::line(number), handler);
        Ok(())
    }

    pub(super) fn allow_line_interrupts(&mut self, allowed: bool, clear: bool) {
        for source in (0..8).map(Source::line) {
            self.interrupts.suspend(source, !allowed);
            if clear {
                self.interrupts.withdraw(source);
            }
        }
    }

    pub(super) fn on_count(
        &mut self,
        counter: u8,
        line: Option<u8>,
        pulses: Option<u16>,
        handler: Option<Label>,
    ) -> Fallible<()> {
        let index = counter - FIRST_COUNTER;

        let watch = self.watch(line)?;
        let state = &mut self.rpc.sampler.counters[usize::from(index)];
        // A counter that is turned off can still be read.
        *state = PulseCounter { watch, limit: pulses, count: if watch.is_some() { 0 } else { state.count } };
        self.board.signals.set(SOFTWARE_COUNT.at(counter.into()), state.count);
        self.interrupts.arm(Source::counter(index), handler);
        Ok(())
    }

    pub(super) fn software_count(&self, counter: u8) -> u16 {
        self.rpc.sampler.counters[usize::from(counter - FIRST_COUNTER)].count
    }

    fn watch(&mut self, line: Option<u8>) -> Fallible<Option<Watch>> {
        let Some(line) = line else { return Ok(None) };
        let level = self.rpc.lines.level(line)?;
        self.board.signals.touch(LINE.at(line.into()));
        Ok(Some(Watch { line, level }))
    }
}
