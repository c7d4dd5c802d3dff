//! A signal, or one bit of it, and how its value appears on the wire.

use std::fmt;

use rcc_core::signal::{Quantity, Shape, Signal, Value};

use crate::MapError;
use crate::entry::{CommonKeys, Ends};

/// The lowest and the highest of some values. A scale may have them either way round.
pub(crate) type Limits = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub signal: Signal,
    pub bit: Option<u8>,
    inverted: bool,
    scale: Option<Scale>,
}

/// A straight line through two pairs of values.
#[derive(Clone, Copy, Debug)]
struct Scale {
    range: Limits,
    raw: Limits,
}

fn convert(number: f64, [from_low, from_high]: Limits, [low, high]: Limits) -> f64 {
    low + (number - from_low) * (high - low) / (from_high - from_low)
}

fn confine(number: f64, [a, b]: Limits) -> f64 {
    number.clamp(a.min(b), a.max(b))
}

/// How many bits of a signal can be mapped one by one.
fn bits_of(signal: Signal) -> u32 {
    match signal.family.shape {
        Shape::Whole(0, high) if !signal.family.is_event && (high + 1).count_ones() == 1 => high.count_ones(),
        _ => 0,
    }
}

impl Point {
    /// `port1` is a whole signal, and `port1:3` is its bit 3.
    pub(crate) fn named(
        name: &str,
        find: impl FnOnce(&str) -> Result<Signal, MapError>,
    ) -> Result<Point, MapError> {
        let (name, bit) = match name.rsplit_once(':') {
            // A gauge's name may have a colon in its middle.
            Some((name, bit)) if !bit.contains('.') => (name, Some(bit)),
            _ => (name, None),
        };
        let signal = find(name)?;
        let check = |text: &str| {
            let remedy = match bits_of(signal) {
                0 => format!("{signal} is not a set of bits, so map it whole, as \"{signal}\""),
                1 => format!("{signal} is one bit, so map it as \"{signal}\""),
                bits => format!("{signal} has bits 0 to {}", bits - 1),
            };
            let bit = text.parse().ok().filter(|&bit| u32::from(bit) < bits_of(signal));
            bit.ok_or(MapError::new(format!("there is no bit `{text}`"), remedy))
        };
        Ok(Point { signal, bit: bit.map(check).transpose()?, inverted: false, scale: None })
    }

    /// Takes `invert`, `raw` and `range` out of an entry.
    pub(crate) fn adjusted_by(self, keys: &mut CommonKeys) -> Result<Point, MapError> {
        if self.shape() == Shape::Text {
            return Ok(self);
        }
        let inverted = keys.invert.take().unwrap_or(false);
        let scale = match (keys.raw.take(), keys.range.take()) {
            (None, None) => None,
            (None, Some(_)) => {
                return Err(MapError::new(
                    "`range` needs `raw`",
                    "give the values on the wire at its two ends",
                ));
            }
            (Some(Ends(raw)), range) => {
                let missing =
                    || MapError::new("`raw` needs `range`", "give the signal's values at its two ends");
                Some(Scale { raw, range: range.map(|ends| ends.0).or(self.limits()).ok_or_else(missing)? })
            }
        };
        let is_sound = |[a, b]: Limits| a != b && (a as f32 - b as f32).is_finite();
        if scale.is_some_and(|scale| !is_sound(scale.raw) || !is_sound(scale.range)) {
            return Err(MapError::new(
                "a scale has no length",
                "give two different numbers in `raw` and in `range`",
            ));
        }
        if inverted && self.limits().is_none() {
            return Err(MapError::new("`invert` needs a signal with limits", "turn `raw` round instead"));
        }
        Ok(Point { inverted, scale, ..self })
    }

    pub fn shape(self) -> Shape {
        if self.bit.is_some() { Shape::BIT } else { self.signal.family.shape }
    }

    pub(crate) fn is_position(self) -> bool {
        self.signal.family.quantity == Quantity::Position
    }

    pub(crate) fn is_scaled(self) -> bool {
        self.scale.is_some()
    }

    /// What can appear on the wire, if anything limits it.
    pub(crate) fn raw_limits(self) -> Option<Limits> {
        self.scale.map(|scale| scale.raw).or(self.limits())
    }

    /// For a place that holds one bit.
    pub(crate) fn require_bit(self, place: &dyn fmt::Display) -> Result<(), MapError> {
        if self.shape() != Shape::BIT {
            let remedy = match bits_of(self.signal) {
                0 => "use a register".into(),
                _ => format!("use a register, or map the signal's bits, as in \"{}:0\"", self.signal),
            };
            return Err(MapError::new(format!("{place} holds one bit"), remedy));
        }
        if self.raw_limits() != Some([0.0, 1.0]) {
            return Err(MapError::new("a bit has no scale", "remove `raw`"));
        }
        Ok(())
    }

    /// Says what the point takes, if it does not take this value.
    pub fn admit(self, value: Value) -> Result<Value, String> {
        match (self.shape(), &value) {
            (Shape::Text, Value::Text(_)) => Ok(value),
            (Shape::Text, _) => Err("text".into()),
            (Shape::Real, &Value::Number(number)) if (number as f32).is_finite() => Ok(value),
            (Shape::Real, _) => Err("a number".into()),
            (Shape::Whole(low, high), &Value::Number(number))
                if number.fract() == 0.0 && (low as f64..=high as f64).contains(&number) =>
            {
                Ok(value)
            }
            (Shape::Whole(low, high), _) => Err(format!("a whole number from {low} to {high}")),
        }
    }

    /// The point's part of its signal's value.
    pub fn part_of(self, whole: &Value) -> Value {
        self.bit.map_or_else(|| whole.clone(), |bit| (whole.number() as u32 >> bit & 1).into())
    }

    pub fn encode(self, value: &Value) -> Value {
        let &Value::Number(number) = value else { return value.clone() };
        let number = self.mirror(number);
        self.scale.map_or(number, |Scale { range, raw }| confine(convert(number, range, raw), raw)).into()
    }

    /// A scaled reading saturates, as the card's converter did. Without a scale, a reading that the
    /// signal cannot hold is a mistake in the map.
    pub fn decode(self, reading: Value) -> Result<Value, String> {
        let Value::Number(raw) = reading else { return Ok(reading) };
        let number = match (self.scale, self.limits()) {
            _ if !raw.is_finite() => raw,
            (Some(scale), None) => convert(raw, scale.raw, scale.range),
            (Some(scale), Some(limits)) => confine(convert(raw, scale.raw, scale.range).round(), limits),
            (None, _) if self.shape() == Shape::BIT => (raw != 0.0).into(),
            (None, Some(_)) => raw.round(),
            (None, None) => raw,
        };
        // Adding zero turns a negative zero into the one that traces show as 0.
        let value = self.admit((self.mirror(number) + 0.0).into());
        value.map_err(|wanted| format!("the reading {raw} is not {wanted}"))
    }

    /// The nearest value to this one that can appear on the wire.
    pub fn saturate(self, raw: f64) -> Value {
        self.raw_limits().map_or(raw, |ends| confine(raw, ends)).into()
    }

    pub fn is_within_scale(self, raw: &Value) -> bool {
        self.raw_limits().is_none_or(|ends| confine(raw.number(), ends) == raw.number())
    }

    fn limits(self) -> Option<Limits> {
        if let Shape::Whole(low, high) = self.shape() { Some([low as f64, high as f64]) } else { None }
    }

    fn mirror(self, number: f64) -> f64 {
        match self.limits() {
            Some([low, high]) if self.inverted => low + high - number,
            _ => number,
        }
    }
}
