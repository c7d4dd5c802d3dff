//! The waits that `--statement-time original` adds to the cycles of a statement.

use rcc_core::abi::Fallible;
use rcc_core::{Time, Timing, scheduler};

use super::{Basic, Firmware};

/// The longest that the break key waits for a slow line.
const BREAK_LATENCY: Time = Time::from_millis(50);

/// When each serial line will have sent all that it has been given.
#[derive(Default)]
pub(super) struct Transmitters([Time; 3]);

impl Basic {
    /// The length of a machine cycle, in seconds.
    pub(super) fn machine_cycle(&self) -> f64 {
        match (self.profile.firmware, self.profile.model.original_cycle) {
            (Firmware::Unknown { .. }, Some(cycle)) => cycle.seconds(),
            _ => self.intel.machine_cycle(),
        }
    }

    /// Lets the clock follow XTAL.
    pub(super) fn retime(&mut self) {
        if self.has_original_timing() {
            self.board.clock.count_cycles(Time::from_seconds(self.machine_cycle()));
        }
    }

    pub(super) fn wait_for_device(&mut self, duration: Time) -> Fallible<()> {
        let until = self.board.now() + duration;
        if self.has_original_timing() { scheduler::step_to(self, until) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn note_sending(&mut self, line: usize, bytes: usize) {
        if self.has_original_timing() {
            let start = self.transmitters.0[line].max(self.board.now());
            self.transmitters.0[line] = start + self.board.line(line).byte_time() * bytes as u64;
        }
    }

    /// Waits until what is still to be sent fits the buffer, or for the break key.
    pub(super) fn wait_for_transmitters(&mut self) -> Fallible<()> {
        for line in 0..self.profile.model.serial_lines {
            let until =
                self.transmitters.0[line] - self.board.line(line).byte_time() * self.profile.send_buffer;
            while self.board.now() < until && !self.break_requested {
                let next = until.min(self.board.now() + BREAK_LATENCY);
                scheduler::step_to(self, next)?;
            }
        }
        Ok(())
    }

    fn has_original_timing(&self) -> bool {
        self.board.clock.timing() == Timing::Original
    }
}
