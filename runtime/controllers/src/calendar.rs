//! A battery-backed clock and calendar chip, with a two-digit year.

use rcc_core::board::Board;
use rcc_core::clock::{ClockKind, WallClock};
use rcc_core::state::Sections;
use rcc_core::time::Time;
use serde::{Deserialize, Serialize};

const SECTION: &str = "calendar";
pub(crate) const DAY: Time = Time::from_millis(86_400_000);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Date {
    pub(crate) year: u8,
    pub(crate) month: u8,
    pub(crate) day: u8,
    /// 1 to 7. Until a program sets it, 1 is Sunday.
    pub(crate) weekday: u8,
}

impl Date {
    /// Where a simulation starts: Saturday, 1 January 2000.
    const EPOCH: Date = Date { year: 0, month: 1, day: 1, weekday: 7 };
    const UNIX_EPOCH: Date = Date { year: 70, month: 1, day: 1, weekday: 5 };

    fn days_in_month(self) -> u8 {
        match self.month {
            2 => 28 + u8::from(self.year.is_multiple_of(4)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    pub(crate) fn is_in_month(self) -> bool {
        self.day <= self.days_in_month()
    }

    /// The chips accept 31 February, and go on from it to 1 March.
    fn next(self) -> Date {
        let date = Date { weekday: self.weekday % 7 + 1, ..self };
        match self.month {
            _ if self.day < self.days_in_month() => Date { day: self.day + 1, ..date },
            ..12 => Date { day: 1, month: self.month + 1, ..date },
            _ => Date { day: 1, month: 1, year: (self.year % 100 + 1) % 100, ..date },
        }
    }
}

/// What a program set, and the host's time at that moment.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Setting {
    date: Date,
    nanos_since_midnight: u64,
    unix_nanos: u64,
}

#[derive(Default)]
pub(crate) struct Calendar {
    /// The date and the time of day at a moment of the run, once the calendar goes by the run's own time.
    anchor: Option<(Date, Time, Time)>,
    setting: Option<Setting>,
    /// While it follows the host: the date of the latest reading, and how many days had passed by then.
    today: Option<(Date, u64)>,
}

impl Calendar {
    pub(crate) fn restore(board: &Board) -> Calendar {
        Calendar { setting: postcard::from_bytes(board.store.section(SECTION)).ok(), ..Calendar::default() }
    }

    pub(crate) fn retain(&self, sections: &mut Sections) {
        let bytes = self.setting.and_then(|setting| postcard::to_stdvec(&setting).ok());
        sections.extend(bytes.map(|bytes| (SECTION.to_owned(), bytes)));
    }

    /// The date, and the time since midnight.
    pub(crate) fn read(&mut self, board: &Board) -> (Date, Time) {
        let (mut date, time, since) = match (self.anchor, self.setting) {
            (Some(anchor), _) => anchor,
            _ if board.clock.kind != ClockKind::Virtual => return self.follow(board.clock.wall()),
            (None, Some(setting)) => {
                (setting.date, Time::from_nanos(setting.nanos_since_midnight), Time::ZERO)
            }
            (None, None) => (Date::EPOCH, Time::ZERO, Time::ZERO),
        };
        let mut time = time + (board.now() - since);
        while time >= DAY {
            (date, time) = (date.next(), time - DAY);
        }
        self.anchor = Some((date, time, board.now()));
        (date, time)
    }

    /// The same, for a program that makes no use of anything finer than `unit`.
    pub(crate) fn read_to(&mut self, board: &mut Board, unit: Time) -> (Date, Time) {
        let (date, time) = self.read(board);
        // The host's clock may be put right at any moment.
        let unit = if self.anchor.is_some() { unit } else { unit.min(Time::SECOND) };
        board.holds_until(board.now() + (time.floor(unit) + unit - time));
        (date, time)
    }

    pub(crate) fn set(&mut self, board: &Board, date: Date, time: Time) {
        self.anchor = Some((date, time, board.now()));
        self.setting = Some(Setting {
            date,
            nanos_since_midnight: time.nanos(),
            unix_nanos: board.clock.wall().unix_time().nanos(),
        });
    }

    /// Lengthens or shortens the time since the last reading, so a loss never takes the clock backwards.
    /// It has no effect until the calendar has been set.
    pub(crate) fn gain(&mut self, nanos: i64) {
        let span = Time::from_nanos(nanos.unsigned_abs());
        match &mut self.anchor {
            Some((_, _, since)) if nanos < 0 => *since = *since + span,
            Some((_, time, _)) => *time = *time + span,
            None => {}
        }
    }

    /// A chip that was set in an earlier run has kept running since. One that was not shows the host's
    /// local time. Either moves when the host's clock is put right.
    fn follow(&mut self, host: &dyn WallClock) -> (Date, Time) {
        let (first, elapsed) = match self.setting {
            Some(Setting { date, nanos_since_midnight, unix_nanos }) => (
                date,
                Time::from_nanos(nanos_since_midnight) + (host.unix_time() - Time::from_nanos(unix_nanos)),
            ),
            None => {
                let offset = i64::from(host.utc_offset()) * 1_000_000_000;
                (Date::UNIX_EPOCH, Time::from_nanos(host.unix_time().nanos().saturating_add_signed(offset)))
            }
        };
        let days = elapsed.periods(DAY);
        let (start, passed) = self.today.filter(|&(_, passed)| passed <= days).unwrap_or((first, 0));
        let date = (passed..days).fold(start, |date, _| date.next());
        self.today = Some((date, days));
        (date, elapsed - DAY * days)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Host {
        unix_seconds: u64,
        utc_offset: i32,
    }

    impl WallClock for Host {
        fn elapsed(&self) -> Time {
            Time::ZERO
        }

        fn sleep(&self, _: Time) {}

        fn unix_time(&self) -> Time {
            Time::SECOND * self.unix_seconds
        }

        fn utc_offset(&self) -> i32 {
            self.utc_offset
        }
    }

    #[test]
    fn an_unset_calendar_follows_steps_of_the_host_and_summer_time() {
        let mut calendar = Calendar::default();
        let mut read = |unix_seconds, utc_offset| {
            let (Date { year, month, day, weekday }, time) =
                calendar.follow(&Host { unix_seconds, utc_offset });
            (year, month, day, weekday, time.periods(Time::SECOND * 3600))
        };
        // 01:00 UTC on Sunday, 29 March 2026, when Europe's clocks go forward.
        let change = 1_774_746_000;
        assert_eq!(read(change - 1, 3600), (26, 3, 29, 1, 1));
        assert_eq!(read(change, 7200), (26, 3, 29, 1, 3));
        assert_eq!(read(change - 5 * 3600, 3600), (26, 3, 28, 7, 21));
        assert_eq!(read(change + 3 * 86_400, 7200), (26, 4, 1, 4, 3));
    }
}
