//! A signal, or one bit of it, and how its value appears on the wire.

use super::wires::Wire;
use crate::signal::{Family, Shape, Signal, Value, find_signal};

/// The lowest and the highest of some values. A scale may have them either way round.
pub(super) type Ends = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub(crate) signal: Signal,
    pub(crate) bit: Option<u8>,
    inverted: bool,
    scale: Option<Scale>,
}

/// A straight line through two pairs of values.
#[derive(Clone, Copy, Debug)]
struct Scale {
    range: Ends,
    raw: Ends,
}

fn convert(number: f64, [from_low, from_high]: Ends, [low, high]: Ends) -> f64 {
    low + (number - from_low) * (high - low) / (from_high - from_low)
}

fn confine(number: f64, [a, b]: Ends) -> f64 {
    number.clamp(a.min(b), a.max(b))
}

impl Point {
    /// `port1` is a whole signal, and `port1:3` is its bit 3.
    pub(super) fn named(name: &str, families: &[&'static Family]) -> Result<Point, String> {
        let (name, bit) = name.split_once(':').map_or((name, None), |(name, bit)| (name, Some(bit)));
        let signal = find_signal(name, families)?;
        let bits = match signal.family.shape {
            Shape::Whole(0, high) if !signal.family.is_event && (high + 1).count_ones() == 1 => {
                high.count_ones()
            }
            _ => 0,
        };
        let check = |text: &str| {
            let bit = text.parse().ok().filter(|&bit| u32::from(bit) < bits);
            bit.ok_or(format!("there is no bit `{text}`; {signal} has {bits}, numbered from 0"))
        };
        Ok(Point { signal, bit: bit.map(check).transpose()?, inverted: false, scale: None })
    }

    /// Takes `invert`, `raw` and `range` out of an entry.
    pub(super) fn adjusted_by(self, wire: &mut Wire) -> Result<Point, String> {
        if self.shape() == Shape::Text {
            return Ok(self);
        }
        let inverted = wire.invert.take().unwrap_or(false);
        let scale = match (wire.raw.take(), wire.range.take()) {
            (None, None) => None,
            (None, Some(_)) => {
                return Err("`range` needs `raw`; give the values on the wire at its two ends".into());
            }
            (Some(raw), range) => {
                let remedy = "`raw` needs `range`; give the signal's values at its two ends";
                Some(Scale { raw, range: range.or(self.limits()).ok_or(remedy)? })
            }
        };
        let is_sound = |[a, b]: Ends| a != b && (a as f32 - b as f32).is_finite();
        if scale.is_some_and(|scale| !is_sound(scale.raw) || !is_sound(scale.range)) {
            return Err("a scale has no length; give two different numbers in `raw` and in `range`".into());
        }
        if inverted && self.limits().is_none() {
            return Err("`invert` needs a signal with limits; turn `raw` round instead".into());
        }
        Ok(Point { inverted, scale, ..self })
    }

    pub(crate) fn shape(self) -> Shape {
        if self.bit.is_some() { Shape::BIT } else { self.signal.family.shape }
    }

    /// What can appear on the wire, if anything limits it.
    pub(super) fn raw_limits(self) -> Option<Ends> {
        self.scale.map(|scale| scale.raw).or(self.limits())
    }

    /// Says what the point takes, if it does not take this value.
    pub(super) fn admit(self, value: Value) -> Result<Value, String> {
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
    pub(crate) fn part_of(self, whole: &Value) -> Value {
        self.bit.map_or_else(|| whole.clone(), |bit| (whole.number() as u32 >> bit & 1).into())
    }

    pub(crate) fn encode(self, value: &Value) -> Value {
        let &Value::Number(number) = value else { return value.clone() };
        let number = self.mirror(number);
        self.scale.map_or(number, |Scale { range, raw }| confine(convert(number, range, raw), raw)).into()
    }

    /// A scaled reading saturates, as the card's converter did. Without a scale, a reading that the
    /// signal cannot hold is a mistake in the map.
    pub(crate) fn decode(self, reading: Value) -> Result<Value, String> {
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

    pub(crate) fn is_within_scale(self, raw: &Value) -> bool {
        self.raw_limits().is_none_or(|ends| confine(raw.number(), ends) == raw.number())
    }

    fn limits(self) -> Option<Ends> {
        if let Shape::Whole(low, high) = self.shape() { Some([low as f64, high as f64]) } else { None }
    }

    fn mirror(self, number: f64) -> f64 {
        self.limits().filter(|_| self.inverted).map_or(number, |[low, high]| low + high - number)
    }
}
