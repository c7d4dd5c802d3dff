//! A battery-backed clock and calendar chip, with a two-digit year.

use rcc_core::board::Board;
use rcc_core::clock::ClockKind;
use rcc_core::state::Sections;
use rcc_core::time::Time;
use serde::{Deserialize, Serialize};

const SECTION: &str = "calendar";
const DAY: Time = Time::from_millis(86_400_000);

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

    /// The chips accept 31 February, and go on from it to 1 March.
    fn next(self) -> Date {
        let length = match self.month {
            2 => 28 + u8::from(self.year.is_multiple_of(4)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        let date = Date { weekday: self.weekday % 7 + 1, ..self };
        match self.month {
            _ if self.day < length => Date { day: self.day + 1, ..date },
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
    /// The date and the time of day at a moment of the run. The host is asked only when needed.
    anchor: Option<(Date, Time, Time)>,
    setting: Option<Setting>,
}

impl Calendar {
    pub(crate) fn restore(board: &Board) -> Calendar {
        Calendar { anchor: None, setting: postcard::from_bytes(board.store.section(SECTION)).ok() }
    }

    pub(crate) fn retain(&self, sections: &mut Sections) {
        let bytes = self.setting.and_then(|setting| postcard::to_stdvec(&setting).ok());
        sections.extend(bytes.map(|bytes| (SECTION.to_owned(), bytes)));
    }

    /// The date, and the time since midnight.
    pub(crate) fn read(&mut self, board: &Board) -> (Date, Time) {
        let (mut date, time, since) = self.anchor.unwrap_or_else(|| self.first_reading(board));
        let mut time = time + (board.now() - since);
        while time >= DAY {
            (date, time) = (date.next(), time - DAY);
        }
        self.anchor = Some((date, time, board.now()));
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

    /// A chip that was set has kept running since. One that was not shows the host's local time.
    fn first_reading(&self, board: &Board) -> (Date, Time, Time) {
        let simulated = board.clock.kind == ClockKind::Virtual;
        match self.setting {
            None if simulated => (Date::EPOCH, Time::ZERO, Time::ZERO),
            Some(setting) if simulated => {
                (setting.date, Time::from_nanos(setting.nanos_since_midnight), Time::ZERO)
            }
            Some(Setting { date, nanos_since_midnight, unix_nanos }) => {
                let elapsed = board.clock.wall().unix_time() - Time::from_nanos(unix_nanos);
                (date, Time::from_nanos(nanos_since_midnight) + elapsed, board.now())
            }
            None => {
                let offset = i64::from(board.clock.wall().utc_offset()) * 1_000_000_000;
                let local =
                    Time::from_nanos(board.clock.wall().unix_time().nanos().saturating_add_signed(offset));
                (Date { year: 70, month: 1, day: 1, weekday: 5 }, local, board.now())
            }
        }
    }
}
