//! Timers 0 and 1, which count machine cycles from when a routine first touches one until it returns.

use rcc_core::Time;
use rcc_core::abi::Fallible;

use super::{T2CON, TCON, TIMERS, TMOD};
use crate::basic::Basic;
use crate::basic::machine::Awaits;
use crate::mcs51::Reading;

// For each timer, its bits in TCON.
const RUNS: [u16; 2] = [0x10, 0x40];
const OVERFLOWED: [u16; 2] = [0x20, 0x80];
// The bits of T2CON: timer 2 runs, and it makes the baud rate and so never sets its flag.
const TIMER_2_RUNS: u16 = 0x04;
const MAKES_BAUD_RATE: u16 = 0x30;

#[derive(Default)]
pub(super) struct Counting {
    /// When the count began, and the cycles that have been counted since.
    since: Option<(Time, u64)>,
    /// Whether the routine has loaded or started each timer, so that what came before it does not matter.
    is_set: [bool; 2],
}

/// Returns a timer's register after so many cycles, and whether it has overflowed. The modes in which it
/// follows a pin or is split have no answer.
fn count(mode: u16, register: u16, cycles: u64) -> Option<(u16, bool)> {
    let [high, low] = register.to_be_bytes().map(u64::from);
    let (register, has_overflowed) = match mode {
        0 => {
            let sum = (high << 5 | low & 0x1F) + cycles;
            ((sum >> 5) << 8 | low & 0xE0 | sum & 0x1F, sum >> 13 != 0)
        }
        1 => (u64::from(register) + cycles, u64::from(register) + cycles > 0xFFFF),
        2 => match (low + cycles).checked_sub(0x100) {
            None => (u64::from(register) + cycles, false),
            Some(beyond) => (high << 8 | (high + beyond % (0x100 - high)), true),
        },
        _ => return None,
    };
    Some((register as u16, has_overflowed))
}

impl Basic {
    pub(super) fn before_timer_read(&mut self, register: usize, reading: Reading) -> Fallible<()> {
        let control = self.intel.registers[T2CON];
        let shows_timer_2 = register == TIMERS[2]
            || (register == T2CON && reading != Reading::Latch && control & MAKES_BAUD_RATE == 0);
        if shows_timer_2 && control & TIMER_2_RUNS != 0 {
            return Err(self.lack("timer 2 does not count in rcc; use timer 1".into()));
        }
        for timer in 0..RUNS.len() {
            let tests_flag = register == TCON && reading == Reading::Pins(OVERFLOWED[timer] as u8);
            if (register == TIMERS[timer] || tests_flag) && self.intel.registers[TCON] & RUNS[timer] != 0 {
                self.machine.awaits = Awaits::Time;
                self.check_timer(timer)?;
                if !self.intel.counting.is_set[timer] {
                    let cause = "counts only within the CALL that loads it, and has missed the time before";
                    self.board.warn_once(format!("timer {timer} {cause}"));
                }
            }
        }
        if register == TCON || TIMERS.contains(&register) {
            self.update_timers();
        }
        Ok(())
    }

    pub(super) fn before_timer_write(&mut self, register: usize) -> Fallible<()> {
        if ![TCON, TMOD, TIMERS[0], TIMERS[1]].contains(&register) {
            return Ok(());
        }
        if register == TIMERS[0] && self.intel.clock.is_running() {
            self.check_timer(0)?;
        }
        self.update_timers();
        for timer in 0..RUNS.len() {
            let is_stopped = self.intel.registers[TCON] & RUNS[timer] == 0;
            self.intel.counting.is_set[timer] |=
                self.machine.is_running && (register == TIMERS[timer] || is_stopped);
        }
        // What it has counted by the time that it is stopped would be wrong.
        match (0..RUNS.len()).find(|&timer| register == TCON && self.follows_pin(timer)) {
            Some(timer) => self.check_timer(timer),
            None => Ok(()),
        }
    }

    pub(super) fn update_timers(&mut self) {
        if !self.machine.is_running {
            return;
        }
        let (now, cycle) = (self.board.now(), self.machine_cycle());
        let (start, counted) = self.intel.counting.since.unwrap_or((now, 0));
        let total = (((now - start).seconds() / cycle).round() as u64).max(counted);
        self.intel.counting.since = Some((start, total));
        for timer in 0..RUNS.len() {
            let (mode, registers) = (self.timer_mode(timer), &mut self.intel.registers);
            if registers[TCON] & RUNS[timer] != 0
                && let Some((value, has_overflowed)) = count(mode, registers[TIMERS[timer]], total - counted)
            {
                registers[TIMERS[timer]] = value;
                registers[TCON] |= if has_overflowed { OVERFLOWED[timer] } else { 0 };
            }
        }
    }

    pub(in crate::basic) fn finish_counting(&mut self) {
        if self.intel.counting.since.is_some() {
            self.update_timers();
        }
        self.intel.counting = Counting::default();
    }

    fn timer_mode(&self, timer: usize) -> u16 {
        self.intel.registers[TMOD] >> (4 * timer) & 0x0F
    }

    fn follows_pin(&self, timer: usize) -> bool {
        self.intel.registers[TCON] & RUNS[timer] != 0 && self.timer_mode(timer) > 3
    }

    fn check_timer(&mut self, timer: usize) -> Fallible<()> {
        if timer == 0 && self.intel.clock.is_running() {
            return Err(self.lack("timer 0 is making TIME; use timer 1, or stop TIME with CLOCK0".into()));
        }
        if count(self.timer_mode(timer), 0, 0).is_none() {
            let cause = format!("timer {timer} follows a pin or is split in two, and rcc has neither");
            return Err(self.lack(format!("{cause}; use mode 0, 1 or 2, or count pulses with ONEX1")));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::count;

    #[test]
    fn each_mode_counts_as_the_chip_does() {
        assert_eq!(count(0, 0xFE1F, 1), Some((0xFF00, false)));
        assert_eq!(count(0, 0xFF1F, 34), Some((0x0101, true)));
        assert_eq!(count(1, 0xFC18, 999), Some((0xFFFF, false)));
        assert_eq!(count(1, 0xFC18, 1002), Some((2, true)));
        // It reloads 156, so its period is 100.
        assert_eq!(count(2, 0x9CFE, 1), Some((0x9CFF, false)));
        assert_eq!(count(2, 0x9CFE, 2 + 300 + 7), Some((0x9CA3, true)));
    }
}
