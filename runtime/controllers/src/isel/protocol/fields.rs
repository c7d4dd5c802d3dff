//! The numbers that follow a command's letter.

use std::ops::RangeInclusive;

use super::{Axes, BitField, Complaint, Leg, Refusal};

pub(super) const DISTANCES: RangeInclusive<i64> = -(1 << 23)..=(1 << 23) - 1;
pub(super) const TOP_SPEED: i64 = 10_000;
pub(crate) const LOWEST_SPEED: u16 = 30;
/// Hosts send this for an axis that stands still.
const RESTING_SPEED: i64 = 21;
/// The bit number that stands for a whole port.
const WHOLE_PORT: i64 = 128;

#[derive(Default)]
pub(super) struct Fields {
    /// No command takes more, so any others are only counted.
    values: [i64; 8],
    count: usize,
    /// The first field whose fraction was cut.
    pub(super) fraction: Option<usize>,
}

impl Fields {
    pub(super) fn read(&mut self, text: &[u8]) -> Result<&Fields, Refusal> {
        if text.is_empty() {
            return Ok(self);
        }
        for (index, field) in text.split(|&byte| byte == b',').enumerate() {
            let (value, has_fraction) = number(field).ok_or_else(|| {
                let cause = match field {
                    [] => "a number is missing".into(),
                    _ => format!("`{}` is not a number", field.escape_ascii()),
                };
                Complaint::NotANumber.because(cause, "write whole numbers with commas between them").at(index)
            })?;
            if let Some(slot) = self.values.get_mut(index) {
                *slot = value;
            }
            self.fraction = self.fraction.or(has_fraction.then_some(index));
            self.count += 1;
        }
        Ok(self)
    }

    /// Checks the count against a list of the parameters' names.
    pub(super) fn named(&self, names: &str) -> Result<&Fields, Refusal> {
        let wanted = names.split_terminator(',').count();
        let complaint = match self.count.cmp(&wanted) {
            std::cmp::Ordering::Equal => return Ok(self),
            std::cmp::Ordering::Less => Complaint::TooFewParameters,
            std::cmp::Ordering::Greater => Complaint::TooManyParameters,
        };
        let remedy =
            if wanted == 0 { "end the line after the letter".into() } else { format!("write {names}") };
        Err(complaint.because(self.miscount(wanted), remedy))
    }

    pub(super) fn values(&self) -> &[i64] {
        &self.values[..self.count.min(self.values.len())]
    }

    pub(super) fn value(&self, index: usize) -> i64 {
        self.values[index]
    }

    pub(super) fn within<T>(&self, index: usize, what: &str, range: RangeInclusive<i64>) -> Result<T, Refusal>
    where
        T: TryFrom<i64>,
    {
        let value = self.values[index];
        range.contains(&value).then(|| T::try_from(value).ok()).flatten().ok_or_else(|| {
            let remedy = format!("the {what} must be from {} to {}", range.start(), range.end());
            Complaint::OutOfRange.because(format!("the {what} is out of range"), remedy).at(index)
        })
    }

    /// The only parameter, which is 0 or 1.
    pub(super) fn switch(&self) -> Result<bool, Refusal> {
        Ok(self.named("0 or 1")?.within::<u8>(0, "setting", 0..=1)? == 1)
    }

    pub(super) fn speed(&self, index: usize, is_resting: bool) -> Result<u16, Refusal> {
        let speed = self.values[index];
        if (if is_resting { RESTING_SPEED } else { LOWEST_SPEED.into() }..=TOP_SPEED).contains(&speed) {
            return Ok(speed as u16);
        }
        let remedy = "speeds run from 30 to 10000 steps a second, and from 21 beside a distance of 0";
        Err(Complaint::Speed.because(format!("the speed {speed} is out of range"), remedy).at(index))
    }

    /// A speed for each axis.
    pub(super) fn speeds(&self, axes: Axes) -> Result<[u16; 3], Refusal> {
        self.per_axis(axes.iter().count(), || format!("give a speed for each of {axes}"))?;
        let mut speeds = [0; 3];
        for (index, axis) in axes.iter().enumerate() {
            speeds[axis] = self.speed(index, false)?;
        }
        Ok(speeds)
    }

    /// A distance and a speed for each axis. An absolute move ignores the second Z.
    pub(super) fn legs(&self, axes: Axes, is_absolute: bool) -> Result<[Leg; 4], Refusal> {
        self.per_axis(2 * axes.legs().count(), || {
            let again = if axes.has(2) { ", and a second pair for z" } else { "" };
            format!("give a distance and a speed for each of {axes}{again}")
        })?;
        let mut legs = [Leg::default(); 4];
        for (pair, leg) in axes.legs().enumerate() {
            let steps = self.within(2 * pair, "distance", DISTANCES)?;
            let steps = if is_absolute && leg == 3 { 0 } else { steps };
            legs[leg] = Leg { steps, speed: self.speed(2 * pair + 1, steps == 0)? };
        }
        Ok(legs)
    }

    /// A bit number and a value, as the second and third parameters.
    pub(super) fn bits(&self) -> Result<BitField, Refusal> {
        if self.values[1] == WHOLE_PORT {
            return Ok(BitField { mask: 0xFF, value: self.within(2, "value", 0..=255)? });
        }
        let bit: u8 = self.within(1, "bit number", 1..=8).map_err(|refusal| Refusal {
            remedy: format!("{}, or {WHOLE_PORT} for the whole port", refusal.remedy),
            ..refusal
        })?;
        Ok(BitField { mask: 1 << (bit - 1), value: self.within::<u8>(2, "bit's value", 0..=1)? << (bit - 1) })
    }

    fn per_axis(&self, wanted: usize, remedy: impl FnOnce() -> String) -> Result<(), Refusal> {
        if self.count == wanted {
            Ok(())
        } else {
            Err(Complaint::PairCount.because(self.miscount(wanted), remedy()))
        }
    }

    fn miscount(&self, wanted: usize) -> String {
        let plural = if wanted == 1 { "" } else { "s" };
        format!("this command takes {wanted} number{plural}, not {}", self.count)
    }
}

/// The whole part of a number, which saturates, and whether it had more.
fn number(text: &[u8]) -> Option<(i64, bool)> {
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let (whole, fraction) = match digits.iter().position(|&byte| byte == b'.') {
        Some(point) => (&digits[..point], &digits[point + 1..]),
        None => (digits, &[][..]),
    };
    if whole.len() + fraction.len() == 0 || !whole.iter().chain(fraction).all(u8::is_ascii_digit) {
        return None;
    }
    let value = whole
        .iter()
        .fold(0_i64, |value, digit| value.saturating_mul(10).saturating_add((digit - b'0').into()));
    Some((sign * value, fraction.iter().any(|&digit| digit != b'0')))
}
