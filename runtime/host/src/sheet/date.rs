//! Dates, as loggers write them. Only the time since the earliest matters.
//!
//! `01/02/24` can be read in three ways. Each is kept until the whole sheet is known, which is refused
//! only if two that suit every row give different times.

use rcc_core::Time;
use rcc_core::signal::Row;
use tz::UtcDateTime;

use super::record::Remark;
use super::time::{Clock, MAX_SECONDS, whole};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const SECOND: i128 = Time::SECOND.nanos() as i128;

/// Which field of a date comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Year,
    Day,
    Month,
}

impl Order {
    const ALL: [Order; 3] = [Order::Year, Order::Day, Order::Month];

    /// That of `dd/mm/yyyy` or the like.
    pub(super) fn of_pattern(pattern: &str) -> Option<Order> {
        match pattern.chars().next()? {
            'y' => Some(Order::Year),
            'd' => Some(Order::Day),
            'm' => Some(Order::Month),
            _ => None,
        }
    }

    fn midnight(self, [a, b, c]: [&str; 3]) -> Option<i128> {
        let (year, month, day) = match self {
            Order::Year => (a, b, c),
            Order::Day => (c, b, a),
            Order::Month => (c, a, b),
        };
        let year = match (year.len(), whole(year)?) {
            (2, year @ 70..) => 1900 + year,
            (2, year) => 2000 + year,
            (4, year) => year,
            _ => return None,
        };
        let named = MONTHS.iter().position(|name| month.len() >= 3 && name.starts_with(month));
        let month = named.map(|index| index as u32 + 1).or(whole(month))?;
        let date =
            UtcDateTime::new(year as i32, month.try_into().ok()?, whole(day)?.try_into().ok()?, 0, 0, 0, 0);
        Some(date.ok()?.total_nanoseconds())
    }
}

/// A moment in nanoseconds since 1970, for each [`Order`] in which the sheet may be written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp([Option<i128>; 3]);

impl Stamp {
    /// A date, and perhaps a time of day with its zone. `stated` is the order that a heading gives.
    pub(super) fn read(text: &str, stated: Option<Order>) -> Option<Stamp> {
        let text = text.to_ascii_lowercase();
        let (date, since_midnight) = match text.find(':') {
            Some(colon) => {
                let (date, time) = text.split_at(text[..colon].rfind([' ', 't', '_'])?);
                let (clock, offset) = split_zone(&time[1..])?;
                (date, i128::from(Clock::read(clock.trim())?.of_day()?.nanos()) - offset)
            }
            None => (text.as_str(), 0),
        };
        let fields: Vec<_> =
            date.split(['-', '/', '.', ',', ' ']).filter(|field| !field.is_empty()).collect();
        let fields: [&str; 3] = fields.try_into().ok()?;
        let certain = match stated {
            _ if fields[0].len() == 4 && whole(fields[0]).is_some() => Some(Order::Year),
            _ if whole(fields[0]).is_none() => Some(Order::Month),
            Some(order) => Some(order),
            None => (date.contains('.') || whole(fields[1]).is_none()).then_some(Order::Day),
        };
        let moments =
            Order::ALL.map(|order| Some(certain.unwrap_or(order).midnight(fields)? + since_midnight));
        moments.iter().any(Option::is_some).then_some(Stamp(moments))
    }
}

/// Takes `Z`, `UTC` or `+01:00` off a time of day, and returns it in nanoseconds.
fn split_zone(time: &str) -> Option<(&str, i128)> {
    let Some(sign) = time.find(['+', '-']) else {
        return Some((
            ["z", "utc", "gmt"].iter().find_map(|zone| time.strip_suffix(zone)).unwrap_or(time),
            0,
        ));
    };
    let digits = time[sign + 1..].replace(':', "");
    let (hours, minutes) = match (digits.len(), whole(&digits)?) {
        (2, hours) => (hours, 0),
        (4, both) => (both / 100, both % 100),
        _ => return None,
    };
    let offset = i128::from(hours * 3600 + minutes * 60) * SECOND;
    Some((&time[..sign], if time[sign..].starts_with('-') { -offset } else { offset }))
}

/// The dates of a sheet so far.
#[derive(Default)]
pub(super) struct Calendar(Vec<Entry>);

struct Entry {
    line: u64,
    stamp: Stamp,
    /// The indices of the rows that have this time.
    rows: std::ops::Range<usize>,
}

impl Calendar {
    pub(super) fn note(&mut self, line: u64, stamp: Stamp, row: Option<usize>) {
        let rows = row.map_or(0..0, |row| row..row + 1);
        match self.0.last_mut().filter(|last| last.line == line && last.stamp.0 == stamp.0) {
            Some(_) if rows.is_empty() => {}
            Some(last) if last.rows.end == rows.start => last.rows.end = rows.end,
            _ => self.0.push(Entry { line, stamp, rows }),
        }
    }

    pub(super) fn first_row(&self) -> Option<u64> {
        self.0.first().map(|entry| entry.line)
    }

    /// Gives each dated row its time since `start`, or else since the earliest. Returns that moment.
    pub(super) fn settle(&self, start: Option<Stamp>, rows: &mut [Row]) -> Result<Option<Stamp>, Remark> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let earliest = |order: usize| self.0.iter().filter_map(|entry| entry.stamp.0[order]).min();
        let mut start = start.unwrap_or(Stamp([0, 1, 2].map(earliest)));
        for Entry { line, stamp, .. } in &self.0 {
            let is_in_range = |elapsed: i128| (0..MAX_SECONDS as i128 * SECOND).contains(&elapsed);
            for (start, moment) in start.0.iter_mut().zip(stamp.0) {
                *start = start.filter(|start| moment.is_some_and(|moment| is_in_range(moment - start)));
            }
            if start.0 == [None; 3] {
                let cause = "its date is before the first of the inputs, centuries after, or in another order \
                             than the rest; write each as 2024-12-31";
                return Err(Remark::on_row(*line, cause));
            }
        }
        for entry in &self.0 {
            let mut times =
                start.0.iter().zip(entry.stamp.0).filter_map(|(&start, moment)| Some(moment? - start?));
            let time = times.next().unwrap_or(0);
            if times.any(|other| other != time) {
                let cause = "its date could begin with the day, the month or the year; \
                             head the column as in `time (dd/mm/yyyy)`, or write 2024-12-31";
                return Err(Remark::on_row(entry.line, cause));
            }
            rows[entry.rows.clone()].iter_mut().for_each(|row| row.time = Time::from_nanos(time as u64));
        }
        Ok(Some(start))
    }
}
