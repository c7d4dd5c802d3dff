//! The 6445 microsupervisor: remote instruments, a little digital I/O, serial lines and a clock.

use std::collections::BTreeMap;

use rcc_core::Dialect;
use rcc_core::abi::Fallible;
use rcc_core::signal::{Family, Shape, Signal};
use rcc_core::state::Sections;
use rcc_core::time::Time;

use super::cell::{self, Limit};
use super::fault::ILLEGAL_USE;
use super::profile::{Profile, model};
use super::{DI, DO, Forth, TAG, TAG_LENGTH, restored, retain};
use crate::calendar::{Calendar, DAY, Date};
use crate::forth::equipment::{Instrument, Tcs};

pub(super) static BUTTON: Family = Family::input("button.1-6", Shape::BIT);
pub(super) static EXT: Family = Family::either("ext.0-255.0-255", Shape::Real);
static ONLINE: Family = Family::input("ext.0-255.online", Shape::BIT).internal().starting_at(|_| Some(1.0));
static COM: Family = Family::input("com.3-5", Shape::Text).serial();
static TX: Family = Family::output("tx.3-5", Shape::Text).serial();

/// What LINE calls `--com0`, `--com1` and `--com2`: the front panel, a terminal and a printer.
const LINES: [u16; 3] = [5, 3, 4];

pub static PROFILE: Profile = Profile {
    model: model(&[Dialect::Tcs6445], &[&DI, &DO, &BUTTON, &EXT, &ONLINE, &TAG, &COM, &TX], LINES.len()),
    has_scheduler: false,
    power_up: Forth::power_up_supervisor,
    retain: |forth, sections| forth.supervisor.retain(sections),
    accepts: |_, _| true,
    parameters: None,
};

const SECTION: &str = "clock-adjustment";
const SECONDS_A_DAY: f64 = 86_400.0;

// The flags of GETEXT and SETEXT.
const TIMED_OUT: f32 = -1.0;
const GOOD: f32 = 0.0;
const NOT_CONFIGURED: f32 = 1.0;
const BAD_PARAMETER: f32 = 2.0;
const REFUSED: f32 = 3.0;

#[derive(Default)]
pub(super) struct Supervisor {
    instruments: BTreeMap<u8, Instrument>,
    calendar: Calendar,
    /// The seconds that ADJCLK adds to each day, since when, and the nanoseconds that it has added so far.
    adjustment: f32,
    adjusted_at: Time,
    gained: i64,
}

impl Supervisor {
    pub(super) fn retain(&self, sections: &mut Sections) {
        self.calendar.retain(sections);
        retain(sections, SECTION, &self.adjustment);
    }
}

pub(super) fn adjustment(seconds_a_day: f32) -> Fallible<f32> {
    Limit::new("adjustments", 0, 3600, ILLEGAL_USE).check(seconds_a_day.abs()).map(|_| seconds_a_day)
}

impl Forth {
    pub(super) fn power_up_supervisor(&mut self, map: &Tcs) {
        let board = &mut self.board;
        board.line_signals = LINES.map(|line| (COM.at(line), TX.at(line))).into();
        let scripted = board.scripted_signals().filter(|signal| signal.is(&EXT) || signal.is(&ONLINE));
        let scripted = scripted.map(|signal| Instrument::numbered(signal.index() as u8));
        let instruments = scripted.chain(map.instruments.iter().cloned());
        self.supervisor = Supervisor {
            instruments: instruments.map(|instrument| (instrument.number, instrument)).collect(),
            calendar: Calendar::restore(board),
            ..Supervisor::default()
        };
        self.set_adjustment(restored(&self.board, SECTION));
    }

    /// A point on the instrument bus and whether it can be written, or the flag for why not.
    fn external(&mut self, instrument: f32, parameter: f32) -> Result<(Signal, bool), f32> {
        let byte = |cell: f32| u8::try_from(cell::nearest(cell)).ok().filter(|_| !cell.is_nan());
        let instrument = byte(instrument).and_then(|number| self.supervisor.instruments.get(&number));
        let instrument = instrument.ok_or(NOT_CONFIGURED)?;
        if self.board.signals.peek(ONLINE.at(instrument.number.into())).number() == 0.0 {
            return Err(TIMED_OUT);
        }
        let parameter = byte(parameter).filter(|&number| instrument.has(number)).ok_or(BAD_PARAMETER)?;
        let signal = Signal { family: &EXT, indices: [instrument.number.into(), parameter.into(), 0] };
        Ok((signal, !instrument.read_only.contains(&parameter)))
    }

    pub(super) fn get_external(&mut self, instrument: f32, parameter: f32) -> f32 {
        match self.external(instrument, parameter) {
            Ok((signal, _)) => {
                self.results[0] = self.read(signal);
                GOOD
            }
            Err(flag) => flag,
        }
    }

    pub(super) fn set_external(&mut self, value: f32, instrument: f32, parameter: f32) -> f32 {
        match self.external(instrument, parameter) {
            Ok((signal, true)) if value.is_finite() => {
                self.write(signal, value);
                GOOD
            }
            Ok(_) => REFUSED,
            Err(flag) => flag,
        }
    }

    pub(super) fn get_input(&mut self, channel: f32) -> Fallible<f32> {
        Ok(self.read(DI.at(Limit::CHANNEL.check(channel)?)))
    }

    pub(super) fn set_output(&mut self, flag: f32, channel: f32) -> Fallible<()> {
        Limit::CHANNEL.check(channel).map(|channel| self.write_flag(DO.at(channel), flag))
    }

    pub(super) fn get_inputs(&mut self) -> f32 {
        self.read_channels(|channel| DI.at(channel))
    }

    pub(super) fn set_outputs(&mut self, status: f32) {
        self.write_channels(|channel| DO.at(channel), status);
    }

    pub(super) fn button(&mut self, number: f32) -> Fallible<f32> {
        Ok(self.read(BUTTON.at(Limit::BUTTON.check(number)?)))
    }

    pub(super) fn select_line(&mut self, number: f32) -> Fallible<()> {
        let number = Limit::LINE.check(number)?;
        self.terminal.select(LINES.iter().position(|&line| line == number));
        Ok(())
    }

    /// A number that is too long loses digits, never its exponent.
    pub(super) fn show_number(&mut self, cell: f32) {
        let mut text = self.spelled(cell);
        if text.len() > TAG_LENGTH && text == cell::format(cell).as_bytes() {
            let shorter = (0..=4).rev().map(|decimals| format!("{cell:.decimals$E}"));
            text = shorter.into_iter().find(|text| text.len() <= TAG_LENGTH).unwrap_or_default().into();
        }
        self.show_tag(&text);
    }

    // The clock and the calendar

    fn date_and_time(&mut self) -> (Date, Time) {
        self.read_calendar(Time::SECOND)
    }

    fn read_calendar(&mut self, unit: Time) -> (Date, Time) {
        let Supervisor { calendar, adjustment, adjusted_at, gained, .. } = &mut self.supervisor;
        if *adjustment == 0.0 {
            return calendar.read_to(&mut self.board, unit);
        }
        self.board.disturb();
        let elapsed = (self.board.now() - *adjusted_at).nanos() as f64;
        let due = (elapsed * f64::from(*adjustment) / SECONDS_A_DAY) as i64;
        calendar.gain(due - std::mem::replace(gained, due));
        let (date, time) = calendar.read(&self.board);
        calendar.set(&self.board, date, time);
        (date, time)
    }

    pub(super) fn adjust_clock(&mut self, seconds_a_day: f32) -> Fallible<()> {
        self.set_adjustment(adjustment(seconds_a_day)?);
        Ok(())
    }

    fn set_adjustment(&mut self, seconds_a_day: f32) {
        if seconds_a_day != self.supervisor.adjustment {
            let ((date, time), supervisor) = (self.date_and_time(), &mut self.supervisor);
            supervisor.calendar.set(&self.board, date, time);
            (supervisor.adjustment, supervisor.adjusted_at, supervisor.gained) =
                (seconds_a_day, self.board.now(), 0);
        }
    }

    pub(super) fn get_clock(&mut self) {
        let seconds = self.date_and_time().1.periods(Time::SECOND);
        self.results = [seconds % 60, seconds / 60 % 60, seconds / 3600].map(|field| field as f32);
    }

    pub(super) fn set_clock(&mut self, hour: f32, minute: f32, second: f32) -> Fallible<()> {
        let minutes = u64::from(Limit::HOUR.check(hour)? * 60 + Limit::MINUTE.check(minute)?);
        let time = Time::SECOND * (minutes * 60 + u64::from(Limit::SECOND.check(second)?));
        let date = self.date_and_time().0;
        self.supervisor.calendar.set(&self.board, date, time);
        Ok(())
    }

    pub(super) fn get_date(&mut self) {
        let date = self.read_calendar(DAY).0;
        self.results = [date.year, date.month, date.day].map(f32::from);
    }

    fn date(&mut self, day: f32, month: f32, year: f32) -> Fallible<Date> {
        let (day, month) = (Limit::DAY.check(day)? as u8, Limit::MONTH.check(month)? as u8);
        let year = (Limit::YEAR.check(year)? % 100) as u8;
        Ok(Date { year, month, day, ..self.date_and_time().0 })
    }

    /// A program may set one field at a time, and so pass through a day that does not exist.
    pub(super) fn set_date(&mut self, day: f32, month: f32, year: f32) -> Fallible<()> {
        let (date, time) = (self.date(day, month, year)?, self.date_and_time().1);
        if !date.is_in_month() {
            let Date { day, month, .. } = date;
            self.board.warn_once(format!("SETDATE was given day {day}, which month {month} does not have"));
        }
        self.supervisor.calendar.set(&self.board, date, time);
        Ok(())
    }

    pub(super) fn set_typed_date(&mut self, day: f32, month: f32, year: f32) -> Fallible<()> {
        if self.date(day, month, year)?.is_in_month() {
            self.set_date(day, month, year)
        } else {
            Err(ILLEGAL_USE)
        }
    }

    pub(super) fn print_clock(&mut self) -> Fallible<()> {
        self.get_clock();
        self.print_fields(':')
    }

    pub(super) fn print_date(&mut self) -> Fallible<()> {
        self.get_date();
        self.print_fields('-')
    }

    fn print_fields(&mut self, separator: char) -> Fallible<()> {
        let [last, middle, first] = self.results.map(|field| field as u8);
        self.print(format!("{first:02}{separator}{middle:02}{separator}{last:02}").as_bytes())
    }
}
