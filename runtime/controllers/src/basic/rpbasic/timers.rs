//! TICK, ONTICK, the watchdog, and the clock module.

use rcc_core::Snapshot;
use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::board::Board;
use rcc_core::controller::{Flow, Wrap};
use rcc_core::num::Num;
use rcc_core::time::Time;

use crate::basic::fault::INVALID_LINE;
use crate::basic::interrupts::Source;
use crate::basic::{Basic, TICK, within};
use crate::calendar::{DAY, Date};

pub const MAX_PERIOD: f64 = 327.6;
const WATCHDOG_TIMEOUTS: [Time; 3] = [Time::NEVER, Time::from_millis(380), Time::from_millis(2800)];
/// TICK starts again from 0 after this long.
const WRAP: Time = Time::from_millis(65_536_000);
const HUNDREDTH: Time = Time::from_millis(10);

pub(super) struct Timers {
    /// When each TICK timer was last zero.
    cleared: [Time; 4],
    has_been_read: [bool; 4],
    period: Time,
    next_tick: Time,
    watchdog_timeout: Time,
    watchdog_bites: Time,
}

impl Default for Timers {
    fn default() -> Timers {
        Timers::starting_at(Time::ZERO)
    }
}

impl Timers {
    pub(super) fn starting_at(now: Time) -> Timers {
        Timers {
            cleared: [now.floor(TICK); 4],
            has_been_read: [false; 4],
            period: Time::NEVER,
            next_tick: Time::NEVER,
            watchdog_timeout: Time::NEVER,
            watchdog_bites: Time::NEVER,
        }
    }

    pub(super) fn snapshot(&self, board: &Board, snapshot: &mut Snapshot) {
        snapshot.add(&(self.watchdog_timeout, board.has_read_clock(TICK).then_some(self.cleared)));
    }

    pub(super) fn next(&self) -> Time {
        self.next_tick.min(self.watchdog_bites)
    }

    pub(super) fn is_watchdog_running(&self) -> bool {
        self.watchdog_bites != Time::NEVER
    }

    pub(super) fn stop_ticking(&mut self) {
        self.next_tick = Time::NEVER;
    }
}

impl Basic {
    pub(super) fn run_timers(&mut self) {
        let (timers, now) = (&mut self.rpc.timers, self.board.now());
        if timers.next_tick <= now {
            timers.next_tick = timers.next_tick + timers.period;
            // A tick that comes while its handler still runs is missed.
            if !self.interrupts.is_in_timer() {
                self.interrupts.raise(Source::TIMER);
            }
        }
        if timers.watchdog_bites <= now {
            timers.watchdog_bites = Time::NEVER;
            self.board.warn_once("the watchdog timed out, and reset the card".into());
            self.rpc.has_bitten_in_vain = !self.board.may_receive(self.reply.line);
            self.board.divert(Flow::Reset);
        }
    }

    pub(super) fn tick(&mut self, timer: u8) -> Num {
        let cleared = self.rpc.timers.cleared[usize::from(timer)];
        self.rpc.timers.has_been_read[usize::from(timer)] = true;
        Num::from_thousandths(
            ((self.board.read_clock(TICK) - cleared).periods(TICK) % WRAP.periods(TICK) * 5) as u32,
        )
    }

    pub(in crate::basic) fn wrapped_ticks(&self) -> impl Iterator<Item = Wrap> {
        let (timers, now) = (&self.rpc.timers, self.board.now().floor(TICK));
        let read = (0..timers.cleared.len()).filter(|&timer| timers.has_been_read[timer]);
        read.filter_map(move |timer| {
            Wrap::of(format!("TICK({timer})"), WRAP, now - timers.cleared[timer], now)
        })
    }

    pub(super) fn clear_tick(&mut self, timer: u8) {
        self.board.note_restart(TICK);
        self.rpc.timers.cleared[usize::from(timer)] = self.board.now().floor(TICK);
    }

    pub(super) fn on_tick(&mut self, seconds: Num, handler: Option<Label>) -> Fallible<()> {
        let period =
            Time::from_seconds(within("periods", seconds.to_f64(), 0.0..=MAX_PERIOD)?).floor(TICK).max(TICK);
        let handler = if seconds.is_zero() { None } else { Some(handler.ok_or(INVALID_LINE)?) };
        self.rpc.timers.period = period;
        self.rpc.timers.next_tick = handler.map_or(Time::NEVER, |_| self.board.now().floor(TICK) + period);
        self.interrupts.withdraw(Source::TIMER);
        self.interrupts.arm(Source::TIMER, handler);
        Ok(())
    }

    pub(super) fn watchdog(&mut self, setting: Option<u8>) {
        self.board.note_restart(TICK);
        let timers = &mut self.rpc.timers;
        if let Some(setting) = setting {
            timers.watchdog_timeout = WATCHDOG_TIMEOUTS[usize::from(setting)];
        }
        timers.watchdog_bites = self.board.now() + timers.watchdog_timeout;
    }

    /// The watchdog sleeps at the prompt, and starts afresh when the program goes on.
    pub(in crate::basic) fn arm_watchdog(&mut self, is_armed: bool) {
        let timers = &mut self.rpc.timers;
        timers.watchdog_bites =
            if is_armed { self.board.now() + timers.watchdog_timeout } else { Time::NEVER };
    }

    pub(in crate::basic) fn stop_watchdog(&mut self) {
        (self.rpc.timers.watchdog_timeout, self.rpc.timers.watchdog_bites) = (Time::NEVER, Time::NEVER);
    }

    pub(super) fn time(&mut self, field: u8) -> Fallible<Num> {
        let unit = [3600, 60, 1].get(usize::from(field)).map_or(HUNDREDTH, |&seconds| Time::SECOND * seconds);
        let hundredths = self.calendar.read_to(&mut self.board, unit).1.periods(HUNDREDTH) as u32;
        let value = match field {
            0 => hundredths / 360_000,
            1 => hundredths / 6000 % 60,
            2 => hundredths / 100 % 60,
            3 => hundredths % 100,
            4 => return Ok(Num::from_thousandths(hundredths * 10)),
            _ => return Err(Fault::BAD_ARGUMENT),
        };
        Ok(Num::from(value as u16))
    }

    pub(super) fn set_time(&mut self, hours: u8, minutes: u8, seconds: u8) {
        let fields = [hours, minutes, seconds];
        let seconds = fields.into_iter().fold(0, |total, field| total * 60 + u64::from(field));
        let (date, _) = self.calendar.read(&self.board);
        self.calendar.set(&self.board, date, Time::SECOND * seconds);
    }

    pub(super) fn date(&mut self, field: u8) -> Fallible<u8> {
        let (Date { year, month, day, weekday }, _) = self.calendar.read_to(&mut self.board, DAY);
        [year, month, day, weekday].get(usize::from(field)).copied().ok_or(Fault::BAD_ARGUMENT)
    }

    pub(super) fn set_date(&mut self, year: u8, month: u8, day: u8, weekday: Option<u8>) {
        let (today, time) = self.calendar.read(&self.board);
        let date = Date { year, month, day, weekday: weekday.unwrap_or(today.weekday) };
        self.calendar.set(&self.board, date, time);
    }
}
