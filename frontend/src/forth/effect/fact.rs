//! What the checker knows of one cell.

use std::ops::RangeInclusive;

use rcc_ir::Condition;

/// The numbers that are worth following as a set: flags, the codes of GETEXT, and keys.
const CODES: RangeInclusive<f32> = -1.0..=255.0;

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub(super) value: Value,
    /// Whether it comes from the plant or a clock, so that nobody can say when it will change.
    pub(super) is_reading: bool,
}

impl Fact {
    pub(super) const ANY: Fact = Fact::of(Value::Any);

    pub(super) const fn of(value: Value) -> Fact {
        Fact { value, is_reading: false }
    }

    /// What holds of both.
    pub(super) fn either(self, other: Fact) -> Fact {
        Fact { value: self.value.either(other.value), is_reading: self.is_reading || other.is_reading }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    Exactly(f32),
    /// One of a few whole numbers.
    Code {
        low: i16,
        high: i16,
        is_set: bool,
    },
    NonZero,
    Any,
}

impl Value {
    pub(super) const ZERO: Value = Value::Exactly(0.0);
    pub(super) const FLAG: Value = Value::Code { low: 0, high: 1, is_set: false };

    pub(super) fn among(codes: &RangeInclusive<i16>) -> Value {
        Value::Code { low: *codes.start(), high: *codes.end(), is_set: false }
    }

    pub(super) fn truth(self) -> Option<bool> {
        match self {
            Value::Exactly(number) => Some(number != 0.0),
            Value::Code { is_set: true, .. } | Value::NonZero => Some(true),
            Value::Code { .. } | Value::Any => None,
        }
    }

    pub(super) fn number(self) -> Option<f32> {
        if let Value::Exactly(number) = self { Some(number) } else { None }
    }

    pub(super) fn is_flag(self) -> bool {
        self.bounds().is_some_and(|(low, high)| low >= 0 && high <= 1)
    }

    /// What it is where it is not 0.
    pub(super) fn when_set(self) -> Value {
        self.keeping(|number| number != 0.0).filter(|value| value.truth().is_some()).unwrap_or(Value::NonZero)
    }

    /// What it is where a test holds, or `None` if that never does.
    pub(super) fn keeping(self, test: impl Fn(f32) -> bool) -> Option<Value> {
        let Some(members) = self.members() else { return Some(self) };
        members.into_iter().filter(|&number| test(number)).map(Value::Exactly).reduce(Value::either)
    }

    /// The flag that a comparison leaves.
    pub(super) fn compared(self, condition: Condition, other: Value) -> Value {
        let flag = |holds: bool| Value::Exactly(holds.into());
        match (self.members(), other.members()) {
            (Some(members), Some(others)) if members.len() == 1 || others.len() == 1 => {
                let results =
                    members.iter().flat_map(|&a| others.iter().map(move |&b| condition.holds(a, b)));
                results.map(flag).reduce(Value::either).unwrap_or(Value::FLAG)
            }
            _ if condition == Condition::Equal
                && [[self, other], [other, self]].contains(&[Value::NonZero, Value::ZERO]) =>
            {
                flag(false)
            }
            _ => Value::FLAG,
        }
    }

    pub(super) fn either(self, other: Value) -> Value {
        let is_set = self.truth() == Some(true) && other.truth() == Some(true);
        match self.bounds().zip(other.bounds()) {
            _ if self == other => self,
            Some((a, b)) => Value::Code { low: a.0.min(b.0), high: a.1.max(b.1), is_set },
            None if is_set => Value::NonZero,
            None => Value::Any,
        }
    }

    fn bounds(self) -> Option<(i16, i16)> {
        match self {
            Value::Exactly(code) if CODES.contains(&code) && code.fract() == 0.0 => {
                Some((code as i16, code as i16))
            }
            Value::Code { low, high, .. } => Some((low, high)),
            _ => None,
        }
    }

    fn members(self) -> Option<Vec<f32>> {
        match self {
            Value::Exactly(number) => Some(vec![number]),
            Value::Code { low, high, is_set } => {
                Some((low..=high).filter(|&code| code != 0 || !is_set).map(f32::from).collect())
            }
            Value::NonZero | Value::Any => None,
        }
    }
}
