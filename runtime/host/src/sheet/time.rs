//! Reads a cell of a column of times.

use rcc_core::Time;

use super::date::{Order, Stamp};
use super::record::{Cell, Origin, Record};
use super::value::decimal;

/// About 317 years, which leaves a [`Time`] room for `end`.
pub(super) const MAX_SECONDS: f64 = 1e10;
const MINUTE: Time = Time::from_millis(60_000);
pub(super) const HOUR: Time = Time::from_millis(3_600_000);

pub(super) enum Moment {
    /// A number of some unit since power-up.
    Counted(Time),
    /// The same, but written as a time of day could be.
    Clock(Time),
    Dated(Stamp),
    End,
}

/// What a heading says of the times below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TimeFormat {
    Unit(Time),
    /// Times with colons, whose first field has this unit.
    Clock(Time),
    Date(Option<Order>),
}

impl TimeFormat {
    pub(super) fn of_unit(unit: &str) -> Option<TimeFormat> {
        let unit = unit.to_lowercase();
        let first_field = unit.split_once(':').map(|(first, _)| first.trim_matches(['[', ']']));
        match first_field {
            _ if unit.is_empty() => Some(TimeFormat::Unit(Time::SECOND)),
            _ if let Some(unit) = Time::of_unit(&unit) => Some(TimeFormat::Unit(unit)),
            _ if unit.contains("yy") => Some(TimeFormat::Date(Order::of_pattern(&unit))),
            _ if matches!(unit.as_str(), "utc" | "gmt" | "local") => Some(TimeFormat::Date(None)),
            Some("h" | "hh") => Some(TimeFormat::Clock(HOUR)),
            Some("m" | "mm" | "min") => Some(TimeFormat::Clock(MINUTE)),
            _ => None,
        }
    }

    pub(super) fn order(self) -> Option<Order> {
        if let TimeFormat::Date(order) = self { order } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TimeColumn {
    pub(super) column: usize,
    pub(super) format: TimeFormat,
    /// A column that has the date of each time of day.
    pub(super) date: Option<(usize, Option<Order>)>,
}

impl TimeColumn {
    pub(super) fn read(self, record: &Record<'_>) -> Result<Moment, String> {
        self.moment(record).map_err(|cause| format!("the time {cause}"))
    }

    fn moment(self, record: &Record<'_>) -> Result<Moment, String> {
        let cell = record.cell(self.column);
        let word = cell.word();
        let moment = match decimal(cell) {
            Ok(number) => return self.counted(number, cell).map(Moment::Counted),
            Err(cause) if cell.origin == Origin::Failed => return Err(cause),
            Err(_) if word.eq_ignore_ascii_case("end") => return Ok(Moment::End),
            Err(_) if let Ok(time) = word.parse() => Moment::Counted(time),
            Err(_) if let Some(stamp) = Stamp::read(word, self.format.order()) => Moment::Dated(stamp),
            Err(_) if let Some(clock) = Clock::read(word) => self.on_the_clock(clock, record)?,
            Err(_) if Time::of_unit(word.trim_matches(['(', ')', '[', ']'])).is_some() => {
                return Err(format!("{cell} is a unit; move each unit to its heading, as in `time (min)`"));
            }
            Err(_) if word.contains([':', '/']) || word.matches('-').count() > 1 => {
                return Err(format!(
                    "{cell} is no time or date; write seconds, h:mm:ss, or 2024-12-31 23:59:59"
                ));
            }
            Err(cause) => return Err(cause),
        };
        match moment {
            Moment::Counted(time) | Moment::Clock(time) if time.seconds() >= MAX_SECONDS => {
                Err(out_of_range(cell))
            }
            _ => Ok(moment),
        }
    }

    fn counted(self, number: f64, cell: &Cell<'_>) -> Result<Time, String> {
        let seconds = match self.format {
            TimeFormat::Unit(unit) => number * unit.seconds(),
            _ if number == 0.0 => 0.0,
            _ => {
                return Err(format!(
                    "{cell} is a bare number, whose unit is unknown; head the column as in `time (s)`, or format it as a time"
                ));
            }
        };
        if (0.0..MAX_SECONDS).contains(&seconds) {
            Ok(Time::from_seconds(seconds))
        } else {
            Err(out_of_range(cell))
        }
    }

    fn on_the_clock(self, clock: Clock, record: &Record<'_>) -> Result<Moment, String> {
        let cell = record.cell(self.column);
        if let Some((column, order)) = self.date {
            let date = record.cell(column);
            let stamp = Stamp::read(&format!("{} {}", date.word(), cell.word()), order);
            return stamp.map(Moment::Dated).ok_or_else(|| {
                format!("{cell} and the date {date} make no moment; write them as 23:59:59 and 2024-12-31")
            });
        }
        let stated = match self.format {
            TimeFormat::Unit(unit) | TimeFormat::Clock(unit) => {
                Some(unit).filter(|unit| [HOUR, MINUTE].contains(unit))
            }
            TimeFormat::Date(_) => None,
        };
        let (as_hours, as_minutes) = (clock.counted_in(HOUR), clock.counted_in(MINUTE));
        let time = match (clock.leading_unit(), stated) {
            _ if as_hours == Time::ZERO => Time::ZERO,
            // A spreadsheet makes 1:30:00 of a 1:30 that is typed into it.
            (Some(HOUR), _)
                if self.format == TimeFormat::Clock(MINUTE) && as_hours.floor(MINUTE) == as_hours =>
            {
                return Err(format!(
                    "{cell} has hours, unlike its heading; write 0:01:30 for 90 s, and head it `time`"
                ));
            }
            (Some(unit), _) | (None, Some(unit)) => clock.counted_in(unit),
            (None, None) => {
                return Err(format!(
                    "{cell} could be {} or {}; write h:mm:ss, or head the column `time (mm:ss)` or `time (h:mm)`",
                    as_minutes.with_unit(),
                    as_hours.with_unit(),
                ));
            }
        };
        Ok(Moment::Clock(time))
    }
}

fn out_of_range(cell: &Cell<'_>) -> String {
    format!("{cell} is out of range; count seconds from 0")
}

/// `h:mm:ss`, or two such fields. The last may have decimals, and AM or PM may follow.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    first: u32,
    second: u32,
    third: Option<u32>,
    decimals: Option<f64>,
    has_meridiem: bool,
}

impl Clock {
    pub(super) fn read(text: &str) -> Option<Clock> {
        let text = text.to_ascii_lowercase();
        let meridiem =
            [("am", 0), ("pm", 12)].iter().find_map(|&(mark, noon)| Some((text.strip_suffix(mark)?, noon)));
        let text = meridiem.map_or(text.as_str(), |(text, _)| text.trim_end());
        let (text, decimals) = match text.split_once(['.', ',']) {
            Some((text, digits)) if is_digits(digits) => (text, Some(format!("0.{digits}").parse().ok()?)),
            _ => (text, None),
        };
        let sixtieths = |field: &str| whole(field).filter(|&number| number < 60);
        let (mut first, second, third) = match text.split(':').collect::<Vec<_>>()[..] {
            [first, second] => (whole(first)?, sixtieths(second)?, None),
            [first, second, third] => (whole(first)?, sixtieths(second)?, Some(sixtieths(third)?)),
            _ => return None,
        };
        if let Some((_, noon)) = meridiem {
            first = (1..=12).contains(&first).then_some(first % 12 + noon)?;
        }
        Some(Clock { first, second, third, decimals, has_meridiem: meridiem.is_some() })
    }

    /// The unit of its first field, if its own shape tells.
    fn leading_unit(self) -> Option<Time> {
        if self.third.is_some() || self.has_meridiem { Some(HOUR) } else { self.decimals.map(|_| MINUTE) }
    }

    fn counted_in(self, leading_unit: Time) -> Time {
        let next = Time::from_nanos(leading_unit.nanos() / 60);
        leading_unit * self.first.into()
            + next * self.second.into()
            + Time::SECOND * self.third.unwrap_or(0).into()
            + Time::from_seconds(self.decimals.unwrap_or(0.0))
    }

    /// Since midnight, if it can be a time of day.
    pub(super) fn of_day(self) -> Option<Time> {
        (self.first < 24 && self.leading_unit() != Some(MINUTE)).then(|| self.counted_in(HOUR))
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn whole(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| is_digits(text))
}
