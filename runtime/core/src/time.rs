//! Controller time.

use std::fmt;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;
use std::time::Duration;

/// A span of controller time, or the moment that long after power-up, in nanoseconds.
/// Arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

/// Each unit's names, of which rcc writes the first, and its nanoseconds.
const UNITS: [(&[&str], u64); 7] = [
    (&["ns"], 1),
    (&["us", "µs", "μs", "usec", "microsecond", "microseconds"], 1_000),
    (&["ms", "msec", "millis", "millisecond", "milliseconds"], 1_000_000),
    (&["s", "sec", "secs", "second", "seconds"], Time::SECOND.0),
    (&["m", "min", "mins", "minute", "minutes"], 60 * Time::SECOND.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600 * Time::SECOND.0),
    (&["d", "day", "days"], 86_400 * Time::SECOND.0),
];

impl Time {
    pub const ZERO: Time = Time(0);
    pub const SECOND: Time = Time(1_000_000_000);
    /// Later than any run lasts: about 584 years.
    pub const NEVER: Time = Time(u64::MAX);

    #[inline]
    pub const fn from_nanos(nanos: u64) -> Time {
        Time(nanos)
    }

    pub const fn from_micros(micros: u64) -> Time {
        Time(micros.saturating_mul(1_000))
    }

    pub const fn from_millis(millis: u64) -> Time {
        Time(millis.saturating_mul(1_000_000))
    }

    /// Negative values and NaN give zero.
    pub fn from_seconds(seconds: f64) -> Time {
        Time((seconds * 1e9).round() as u64)
    }

    /// The length of a unit such as `ms` or `Minutes`.
    pub fn of_unit(name: &str) -> Option<Time> {
        let unit = UNITS.iter().find(|(names, _)| names.iter().any(|known| known.eq_ignore_ascii_case(name)));
        unit.map(|&(_, nanos)| Time(nanos))
    }

    #[inline]
    pub const fn nanos(self) -> u64 {
        self.0
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e9
    }

    /// As an option takes it, in the largest unit that is exact.
    pub fn with_unit(self) -> String {
        let mut units = UNITS.iter().rev().filter(|&&(_, nanos)| (1_000_000..=self.0).contains(&nanos));
        match units.find(|(_, nanos)| self.0.is_multiple_of(*nanos)) {
            Some(&(names, nanos)) if nanos >= Time::SECOND.0 || self < Time::SECOND => {
                format!("{}{}", self.0 / nanos, names[0])
            }
            _ => format!("{self}s"),
        }
    }

    /// How many whole periods fit.
    #[inline]
    pub const fn periods(self, period: Time) -> u64 {
        self.0 / period.0
    }

    /// The last multiple of `period` at or before this moment.
    #[inline]
    pub const fn floor(self, period: Time) -> Time {
        Time(self.0 - self.0 % period.0)
    }
}

impl Add for Time {
    type Output = Time;
    #[inline]
    fn add(self, other: Time) -> Time {
        Time(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Time;
    #[inline]
    fn sub(self, other: Time) -> Time {
        Time(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Time;
    #[inline]
    fn mul(self, count: u64) -> Time {
        Time(self.0.saturating_mul(count))
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Time {
        Time(duration.as_nanos().try_into().unwrap_or(u64::MAX))
    }
}

impl From<Time> for Duration {
    fn from(time: Time) -> Duration {
        Duration::from_nanos(time.0)
    }
}

/// Exact seconds, without trailing zeros.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (seconds, mut fraction, mut digits) = (self.0 / Time::SECOND.0, self.0 % Time::SECOND.0, 9);
        if fraction == 0 {
            return write!(f, "{seconds}");
        }
        while fraction.is_multiple_of(10) {
            (fraction, digits) = (fraction / 10, digits - 1);
        }
        write!(f, "{seconds}.{fraction:0digits$}")
    }
}

/// A number and a unit, such as `250ms` or `1.5h`, or several with the largest unit first, as in `1h30m`.
impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Time, String> {
        const FORM: &str = "write a number and a unit, such as 100us, 250ms, 90s, 10min, 1h30m or 30d";
        let (mut rest, mut total, mut last_unit) = (text, Time::ZERO, Time::NEVER);
        loop {
            let (number, tail) = rest.split_at(rest.find(char::is_alphabetic).ok_or(FORM)?);
            let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
            let number = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0).ok_or(FORM)?;
            last_unit = Time::of_unit(unit).filter(|&unit| unit < last_unit).ok_or(FORM)?;
            total = total + Time((number * last_unit.0 as f64).round() as u64);
            rest = tail.trim_start();
            if rest.is_empty() {
                return if total < Time::NEVER { Ok(total) } else { Err("the limit is 584 years".into()) };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_need_a_unit() {
        assert_eq!("250ms".parse(), Ok(Time::from_millis(250)));
        assert_eq!("1.5h".parse(), Ok(Time::SECOND * 5400));
        assert_eq!("30d".parse(), Ok(Time::SECOND * 2_592_000));
        for bad in ["", "5", "-1s", "ms", "1x", "9999999d", "1h30", "30m1h", "1m1m", "1h-5m", "1,5s"] {
            assert!(bad.parse::<Time>().is_err(), "{bad}");
        }
    }

    #[test]
    fn units_may_be_spelt_out_and_added_up() {
        for (text, seconds) in [("10min", 600), ("1h30m", 5400), ("2 Hours 5 sec", 7205), ("1d1s", 86_401)] {
            assert_eq!(text.parse(), Ok(Time::SECOND * seconds), "{text}");
        }
    }

    #[test]
    fn a_duration_is_written_as_it_is_read() {
        for text in ["0s", "0.0001s", "250ms", "1.5s", "90s", "10m", "25h", "30d"] {
            assert_eq!(text.parse::<Time>().unwrap().with_unit(), text);
        }
    }

    #[test]
    fn seconds_print_exactly() {
        assert_eq!(Time::from_micros(1_000_250).to_string(), "1.00025");
        assert_eq!((Time::SECOND * 20).to_string(), "20");
    }
}
