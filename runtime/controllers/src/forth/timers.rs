//! Sixteen 32-bit timers that count down every 2 ms, and wrap.

use rcc_core::abi::Fallible;
use rcc_core::time::Time;

use super::Forth;
use super::cell::Limit;

pub(super) const TICK: Time = Time::from_millis(2);

/// The tick at which each timer reads zero.
#[derive(Default, Hash)]
pub(super) struct Timers([i32; Limit::TIMER.high as usize]);

fn ticks(seconds: f32) -> i32 {
    (f64::from(seconds) / TICK.seconds()).round() as i32
}

impl Forth {
    fn timer(&mut self, number: f32) -> Fallible<&mut i32> {
        Ok(&mut self.timers.0[usize::from(Limit::TIMER.check(number)? - 1)])
    }

    pub(super) fn get_timer(&mut self, number: f32) -> Fallible<f32> {
        let now = self.board.read_clock(TICK).periods(TICK) as i32;
        let left = self.timer(number)?.wrapping_sub(now);
        Ok((f64::from(left) * TICK.seconds()) as f32)
    }

    pub(super) fn set_timer(&mut self, seconds: f32, number: f32) -> Fallible<()> {
        self.board.note_restart(TICK);
        self.start_timer(number, self.board.now().periods(TICK) as i32, seconds)
    }

    pub(super) fn add_to_timer(&mut self, seconds: f32, number: f32) -> Fallible<()> {
        let due = *self.timer(number)?;
        self.start_timer(number, due, seconds)
    }

    /// An infinity is the longest time that a timer holds.
    fn start_timer(&mut self, number: f32, from: i32, seconds: f32) -> Fallible<()> {
        let name = Limit::TIMER.check(number)?;
        if seconds.is_infinite() || self.admits(format_args!("timer {name}"), seconds) {
            *self.timer(number)? = from.wrapping_add(ticks(seconds));
        }
        Ok(())
    }
}
