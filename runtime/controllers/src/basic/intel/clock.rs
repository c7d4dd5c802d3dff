//! TIME, and ONTIME.

use std::ops::Range;

use rcc_core::abi::{Fallible, Label};
use rcc_core::controller::Wrap;
use rcc_core::num::Num;
use rcc_core::time::Time;

use super::{EA, ET0, IE};
use crate::basic::interrupts::Source;
use crate::basic::{Basic, TICK};

/// The internal addresses of TIME: its 5 ms steps, then its seconds with the high byte first.
pub(super) const CELLS: Range<u8> = 71..74;
const TICKS_PER_SECOND: u64 = 200;
/// TIME starts again from 0 after this many ticks.
const WRAP: u64 = 65536 * TICKS_PER_SECOND;

#[derive(Hash)]
pub(in crate::basic) struct Clock {
    /// TIME in ticks, as it stood when the clock last started or stopped.
    ticks: u64,
    running_since: Option<Time>,
    /// Whether CLOCK1 has started it. It runs only while IE lets timer 0 interrupt.
    is_on: bool,
    /// The ONTIME setting in ticks.
    alarm: u64,
    pub(super) next_alarm: Time,
}

impl Default for Clock {
    fn default() -> Clock {
        Clock { ticks: 0, running_since: None, is_on: false, alarm: 0, next_alarm: Time::NEVER }
    }
}

impl Clock {
    pub(in crate::basic) fn wrapped(&self, now: Time) -> Option<Wrap> {
        Wrap::of("TIME".into(), TICK * WRAP, TICK * self.unwrapped_ticks(now), now.floor(TICK))
    }

    pub(super) fn is_running(&self) -> bool {
        self.running_since.is_some()
    }

    fn unwrapped_ticks(&self, now: Time) -> u64 {
        self.ticks + self.running_since.map_or(0, |since| (now - since).periods(TICK))
    }
}

impl Basic {
    fn ticks(&mut self) -> u64 {
        if self.intel.clock.running_since.is_some() {
            self.board.read_clock(TICK);
        }
        self.intel.clock.unwrapped_ticks(self.board.now()) % WRAP
    }

    fn set_ticks(&mut self, ticks: u64) {
        let is_running = self.intel.clock.is_on && self.intel.is_enabled(ET0);
        let clock = &mut self.intel.clock;
        (clock.ticks, clock.running_since) = (ticks, is_running.then(|| self.board.now().floor(TICK)));
        self.review_ontime();
    }

    /// Starts or stops TIME, as IE now says.
    pub(super) fn review_clock(&mut self) {
        self.set_ticks(self.intel.clock.unwrapped_ticks(self.board.now()));
    }

    pub(super) fn seconds(&mut self) -> Num {
        Num::from_thousandths(self.ticks() as u32 * 5)
    }

    /// The fraction goes on as it was, so a clock that sets TIME back does not drift.
    pub(super) fn set_seconds(&mut self, seconds: Num) -> Fallible<()> {
        let fraction = self.ticks() % TICKS_PER_SECOND;
        self.set_ticks(u64::from(seconds.to_word()?) * TICKS_PER_SECOND + fraction);
        Ok(())
    }

    pub(super) fn run_clock(&mut self, running: u8) {
        self.intel.clock.is_on = running == 1;
        let enabled = self.intel.registers[IE];
        self.enable(if running == 1 { enabled | EA | ET0 } else { enabled & !ET0 });
    }

    pub(super) fn show_time(&mut self) {
        // While TIME stands, its cells keep any bytes, even over 199 steps. A routine may have its stack there.
        if self.ticks_in_cells() % WRAP == self.ticks() {
            return;
        }
        let [high, low] = ((self.ticks() / TICKS_PER_SECOND) as u16).to_be_bytes();
        *self.time_cells() = [(self.ticks() % TICKS_PER_SECOND) as u8, high, low];
    }

    pub(super) fn take_time(&mut self) {
        let ticks = self.ticks_in_cells();
        self.set_ticks(ticks);
    }

    fn ticks_in_cells(&mut self) -> u64 {
        let [steps, high, low] = *self.time_cells();
        u64::from(u16::from_be_bytes([high, low])) * TICKS_PER_SECOND + u64::from(steps)
    }

    fn time_cells(&mut self) -> &mut [u8; 3] {
        self.memory.internal[CELLS.start.into()..].first_chunk_mut().expect("the cells are in the memory")
    }

    pub(super) fn on_time(&mut self, seconds: u16, handler: Label) {
        self.intel.clock.alarm = u64::from(seconds) * TICKS_PER_SECOND;
        self.interrupts.arm_once(Source::TIMER, handler);
        self.review_ontime();
    }

    /// Until its handler is entered, ONTIME is due for as long as TIME is at or past the setting.
    pub(super) fn review_ontime(&mut self) {
        let (ticks, now, clock) = (self.ticks(), self.board.now(), &mut self.intel.clock);
        clock.next_alarm = Time::NEVER;
        self.interrupts.withdraw(Source::TIMER);
        if ticks >= clock.alarm {
            self.interrupts.raise(Source::TIMER);
        } else if clock.running_since.is_some() && self.interrupts.is_armed(Source::TIMER) {
            clock.next_alarm = now.floor(TICK) + TICK * (clock.alarm - ticks);
        }
    }
}
