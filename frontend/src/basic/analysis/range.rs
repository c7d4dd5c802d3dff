//! The interval that an expression's value lies in.

use std::fmt;

use rcc_core::abi::Domain;
use rcc_core::num::{Num, scan_constant};
use rcc_ir::Condition;

use crate::basic::builtin::Yields;
use crate::basic::syntax::ast::{Call, Expr, ExprKind, Name, Operator, Place};

/// The value of a relation that holds.
const TRUE: f64 = 65535.0;
/// More than the relative error of one operation on eight decimal digits.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(super) is_whole: bool,
    pub(super) tightness: Tightness,
    /// If it follows the counter of a FOR, the distance between its values. Otherwise 0.
    pub(super) stride: f64,
    /// Whether an earlier test of the value has made the range smaller.
    pub(crate) is_narrowed: bool,
}

/// How sure it is that the value is ever as low and as high as its range.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tightness {
    Unsure,
    /// Each end comes from a path of its own.
    ByPath,
    /// The value is a constant, or follows the counter of a FOR.
    Sure,
}

impl Range {
    pub(crate) const ANY: Range = Range::between(f64::NEG_INFINITY, f64::INFINITY);

    pub(crate) const fn between(low: f64, high: f64) -> Range {
        Range { low, high, is_whole: false, tightness: Tightness::Unsure, stride: 0.0, is_narrowed: false }
    }

    const fn whole(low: f64, high: f64) -> Range {
        Range { is_whole: true, ..Range::between(low, high) }
    }

    pub(crate) fn point(value: f64) -> Range {
        Range { is_whole: value.fract() == 0.0, tightness: Tightness::Sure, ..Range::between(value, value) }
    }

    pub(crate) fn of(expr: &Expr, variable: &impl Fn(Name) -> Range) -> Range {
        match &expr.kind {
            ExprKind::Number(value) => Range::point(value.to_f64()),
            ExprKind::Place(Place { name, subscript: None }) => variable(*name),
            ExprKind::Negate(inner) => Range::of(inner, variable).negated(),
            ExprKind::Binary(operator, left, right) => {
                Range::of(left, variable).combine(*operator, Range::of(right, variable))
            }
            ExprKind::Call(call) => Range::of_call(call, variable),
            _ => Range::ANY,
        }
    }

    fn of_call(call: &Call, variable: &impl Fn(Name) -> Range) -> Range {
        let argument = || Range::of(&call.arguments[0], variable);
        match call.yields() {
            Yields::AsDeclared => {
                let declared = call.builtin.service().and_then(|service| service.result_range);
                declared.map_or(Range::ANY, |(low, high)| Range::whole(low as f64, high as f64))
            }
            Yields::Between(low, high) => Range::between(low, high),
            Yields::WholeBetween(low, high) => Range::whole(low, high),
            Yields::Truncation => argument().truncated(),
            Yields::Magnitude => argument().magnitude(),
            Yields::Complement => Range::point(TRUE).combine(Operator::Subtract, argument().as_word()),
            Yields::Constant(value) => Range::point(value.to_f64()),
            Yields::Clock { last, .. } => {
                Range { is_whole: last.fract() == 0.0, ..Range::between(0.0, last) }
            }
            Yields::WordUnless(_) | Yields::Field(_) => Range::ANY,
        }
    }

    pub(crate) fn constant(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    /// Its value as a condition, if it has only one.
    pub(crate) fn truth(self) -> Option<bool> {
        self.decide(Condition::NotEqual, Range::point(0.0))
    }

    pub(crate) fn overlaps(self, other: Range) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// Whether the value is sure to leave the limits, at least once.
    pub(crate) fn breaks(self, low: f64, high: f64) -> bool {
        self.high < low || self.low > high || self.known_ends().any(|end| end < low || end > high)
    }

    /// The same for a value that the controller cuts to a whole number, unless it is negative.
    pub(crate) fn breaks_whole(self, low: f64, high: f64) -> bool {
        self.breaks(0.0, f64::INFINITY) || self.truncated().breaks(low, high)
    }

    /// Values that it is sure to have at some time.
    pub(crate) fn known_ends(self) -> impl Iterator<Item = f64> {
        (self.tightness > Tightness::Unsure).then_some([self.low, self.high]).into_iter().flatten()
    }

    /// Whether it is sure to be at each end at some time, and those differ.
    pub(super) fn varies_surely(self) -> bool {
        self.tightness > Tightness::Unsure && self.constant().is_none()
    }

    /// Whether it is sure to lie within the limits at some time.
    pub(crate) fn hits(self, low: f64, high: f64) -> bool {
        let limits = low..=high;
        (limits.contains(&self.low) && limits.contains(&self.high))
            || self.known_ends().any(|end| limits.contains(&end))
            || self.counted_within(low, high).is_some()
    }

    /// Whether it is sure, at some time, to be cut to a word that the domain lacks.
    pub(crate) fn misses(self, domain: Domain) -> bool {
        let starts = domain.0.iter().map(|&(_, high)| f64::from(high) + 1.0);
        let ends = domain.0.iter().map(|&(low, _)| f64::from(low).next_down());
        let mut gaps = [f64::NEG_INFINITY].into_iter().chain(starts).zip(ends.chain([f64::INFINITY]));
        gaps.any(|(low, high)| self.hits(low, high))
    }

    /// How many values it takes, if it follows the counter of a FOR.
    pub(super) fn count(self) -> Option<usize> {
        self.counted_within(self.low, self.high).map(|_| ((self.high - self.low) / self.stride) as usize + 1)
    }

    /// The values within the limits, if it follows the counter of a FOR and there are any.
    fn counted_within(self, low: f64, high: f64) -> Option<Range> {
        (self.varies_surely() && self.stride > 0.0).then_some(())?;
        let (low, high) = (low.ceil(), high.floor());
        let inwards = |distance: f64| (distance.max(0.0) / self.stride).ceil() * self.stride;
        let (low, high) = (self.low + inwards(low - self.low), self.high - inwards(self.high - high));
        (low <= high).then_some(Range { low, high, ..self })
    }

    /// Like [`Self::narrow`], for a counter and a constant. The ends of what is left are still reached.
    pub(super) fn narrow_counter(self, condition: Condition, limit: f64) -> Option<Range> {
        let narrowed = self.narrow(condition, Range::point(limit))?;
        let left = self.counted_within(narrowed.low, narrowed.high)?;
        let has_hole = condition == Condition::NotEqual && left.low < limit && limit < left.high;
        let stride = if has_hole { 0.0 } else { left.stride };
        Some(Range { stride, is_narrowed: narrowed.is_narrowed, ..left })
    }

    pub(super) fn join(self, other: Range) -> Range {
        let is_same = (self.low, self.high) == (other.low, other.high);
        Range {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            is_whole: self.is_whole && other.is_whole,
            tightness: self.tightness.min(other.tightness).min(if is_same {
                Tightness::Sure
            } else {
                Tightness::ByPath
            }),
            stride: if is_same && self.stride == other.stride { self.stride } else { 0.0 },
            is_narrowed: self.is_narrowed || other.is_narrowed,
        }
    }

    /// A join that gives up on an end that moves, so that a loop's analysis ends.
    pub(super) fn widen(self, other: Range) -> Range {
        let low = if other.low < self.low { f64::NEG_INFINITY } else { self.low };
        let high = if other.high > self.high { f64::INFINITY } else { self.high };
        let joined = self.join(other);
        if (low, high) == (self.low, self.high) {
            joined
        } else {
            Range { low, high, tightness: Tightness::Unsure, ..joined }
        }
    }

    /// The part that can stand in this relation to the other range.
    pub(crate) fn narrow(self, condition: Condition, other: Range) -> Option<Range> {
        let (mut low, mut high) = (self.low, self.high);
        let above = |value: f64| if self.is_whole { value.floor() + 1.0 } else { value.next_up() };
        let below = |value: f64| -above(-value);
        match condition {
            Condition::Less if other.high.is_finite() => high = high.min(below(other.high)),
            Condition::Greater if other.low.is_finite() => low = low.max(above(other.low)),
            Condition::LessOrEqual => high = high.min(other.high),
            Condition::GreaterOrEqual => low = low.max(other.low),
            Condition::Equal => (low, high) = (low.max(other.low), high.min(other.high)),
            Condition::NotEqual if other.constant() == Some(low) => low = above(low),
            Condition::NotEqual if other.constant() == Some(high) => high = below(high),
            _ => {}
        }
        if self.is_whole {
            (low, high) = (low.ceil(), high.floor());
        }
        let narrowed = Range { low, high, tightness: Tightness::Unsure, is_narrowed: true, ..self };
        (low <= high).then_some(if (low, high) == (self.low, self.high) { self } else { narrowed })
    }

    fn decide(self, condition: Condition, other: Range) -> Option<bool> {
        match (self.narrow(condition, other), self.narrow(condition.negated(), other)) {
            (None, _) => Some(false),
            (_, None) => Some(true),
            _ => None,
        }
    }

    fn negated(self) -> Range {
        Range { low: 0.0 - self.high, high: 0.0 - self.low, ..self }
    }

    fn truncated(self) -> Range {
        Range { low: self.low.trunc(), high: self.high.trunc(), is_whole: true, ..self }
    }

    fn magnitude(self) -> Range {
        match self {
            _ if self.low >= 0.0 => self,
            _ if self.high <= 0.0 => self.negated(),
            _ => Range { low: 0.0, high: self.high.max(-self.low), tightness: Tightness::Unsure, ..self },
        }
    }

    /// What is left if the conversion for logic succeeds.
    fn as_word(self) -> Range {
        let Range { low, high, .. } = self.truncated();
        if low >= 0.0 && high <= TRUE {
            return self.truncated();
        }
        if low > TRUE || high < 0.0 {
            Range::whole(0.0, TRUE)
        } else {
            Range::whole(low.max(0.0), high.min(TRUE))
        }
    }

    fn combine(self, operator: Operator, other: Range) -> Range {
        let result = match operator {
            Operator::Divide if other.overlaps(Range::point(0.0)) => Range::ANY,
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                self.arithmetic(operator, other)
            }
            Operator::Power => self.power(other),
            Operator::Compare(condition) => match self.decide(condition, other) {
                Some(holds) => Range::point(if holds { TRUE } else { 0.0 }),
                None => Range::whole(0.0, TRUE),
            },
            Operator::And | Operator::Or | Operator::Xor => self.as_word().logic(operator, other.as_word()),
        };
        Range { is_narrowed: self.is_narrowed || other.is_narrowed, ..result }
    }

    /// Each of the four operations has its extremes at the corners.
    fn arithmetic(self, operator: Operator, other: Range) -> Range {
        let keeps_whole = operator != Operator::Divide;
        let pairs =
            [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)];
        let are_whole = self.is_whole && other.is_whole;
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for (a, b) in pairs {
            // A sum is as inexact as its larger term.
            let (value, size) = match operator {
                Operator::Add => (a + b, a.abs().max(b.abs())),
                Operator::Subtract => (a - b, a.abs().max(b.abs())),
                Operator::Multiply if a == 0.0 || b == 0.0 => (0.0, 0.0),
                Operator::Multiply => (a * b, (a * b).abs()),
                _ => (a / b, (a / b).abs()),
            };
            if value.is_nan() {
                return Range { is_whole: are_whole && keeps_whole, ..Range::ANY };
            }
            let is_exact =
                are_whole && value.fract() == 0.0 && size.max(value.abs()) < Num::WHOLE_LIMIT as f64;
            let error = if is_exact || value.is_infinite() { 0.0 } else { size * ROUNDING };
            (low, high) = (low.min(value - error), high.max(value + error));
        }
        if low == f64::INFINITY || high == f64::NEG_INFINITY {
            return Range::ANY;
        }
        let is_whole = are_whole && (keeps_whole || low == high);
        let follows_one = is_whole && (self.constant().is_some() || other.constant().is_some());
        let tightness = if follows_one { self.tightness.min(other.tightness) } else { Tightness::Unsure };
        let stride = match operator {
            _ if tightness == Tightness::Unsure || low == high => 0.0,
            Operator::Multiply if self.constant().is_some() => other.stride * self.low.abs(),
            Operator::Multiply => self.stride * other.low.abs(),
            _ if self.constant().is_some() => other.stride,
            _ => self.stride,
        };
        Range { is_whole, tightness, stride, ..Range::between(low, high) }
    }

    /// Only a whole result is known to be free of rounding.
    fn power(self, exponent: Range) -> Range {
        let operand = |range: Range| range.constant().filter(|_| range.is_whole).and_then(to_number);
        let power = operand(self).zip(operand(exponent)).and_then(|(base, times)| base.power(times).ok());
        let whole = power.and_then(|power| power.to_simplest_form().as_whole());
        whole.map_or(Range::ANY, |whole| Range::point(whole as f64))
    }

    fn logic(self, operator: Operator, other: Range) -> Range {
        let all_bits = f64::from((self.high.max(other.high) as u32 + 1).next_power_of_two() - 1);
        match (operator, self.constant().zip(other.constant()).map(|(a, b)| (a as u16, b as u16))) {
            (Operator::And, Some((a, b))) => Range::point((a & b).into()),
            (Operator::Or, Some((a, b))) => Range::point((a | b).into()),
            (_, Some((a, b))) => Range::point((a ^ b).into()),
            (Operator::And, None) => Range::whole(0.0, self.high.min(other.high)),
            (Operator::Or, None) => Range::whole(self.low.max(other.low), all_bits),
            (_, None) => Range::whole(0.0, all_bits),
        }
    }
}

/// The nearest BASIC number, if there is one.
pub(crate) fn to_number(value: f64) -> Option<Num> {
    if value.fract() == 0.0
        && let Some(whole) = Num::whole(value as i64)
    {
        return Some(whole);
    }
    let magnitude = scan_constant(format!("{:.7E}", value.abs()).as_bytes())?.0.ok()?;
    Some(if value < 0.0 { magnitude.negate() } else { magnitude })
}

impl Call {
    /// What is known of its result, once a constant has picked the field.
    pub(crate) fn yields(&self) -> Yields {
        let Yields::Field(fields) = self.builtin.result else { return self.builtin.result };
        let field = self.arguments[0].constant_word().and_then(|field| fields.get(usize::from(field)));
        field.copied().unwrap_or(self.builtin.result)
    }
}

/// Completes "this is ...".
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Five digits hide the allowance for rounding.
        let short = |value: f64| match value {
            _ if value.fract() == 0.0 && value.abs() < 1e9 => (value + 0.0).to_string(),
            _ if value.abs() < 1e-100 => "0".into(),
            _ if !(1e-9..1e9).contains(&value.abs()) => format!("{value:.4E}"),
            _ => format!("{value:.4e}").parse().unwrap_or(value).to_string(),
        };
        match (self.low.is_finite().then(|| short(self.low)), self.high.is_finite().then(|| short(self.high)))
        {
            (Some(low), Some(high)) if low == high => f.write_str(&low),
            (Some(low), Some(high)) => write!(f, "from {low} to {high}"),
            (Some(low), None) => write!(f, "at least {low}"),
            (None, Some(high)) => write!(f, "at most {high}"),
            (None, None) => f.write_str("any number"),
        }
    }
}
