//! Which values come from a clock that wraps: its readings, deadlines, and the times between them.

use rcc_core::abi::Service;
use rustc_hash::FxHashMap;

use super::Analysis;
use super::repetition::Repetition;
use super::sum::{Sum, Term};
use super::variables::VariableId;
use crate::Span;
use crate::basic::builtin::Yields;
use crate::basic::syntax::ast::{Expr, ExprKind, Operator, StatementId, StatementKind as Kind};

/// How often a time may be copied to a variable that an earlier line uses.
const MAX_BACKWARD_COPIES: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    /// The function that reads it, and the argument that picks it.
    pub(crate) key: (&'static Service, Option<u16>),
    /// Whether that argument also picks the clock that `set_by` sets.
    pub(crate) is_set_singly: bool,
    pub(crate) set_by: &'static Service,
    pub(crate) period: f64,
}

/// A value that comes from a clock.
#[derive(Clone, Copy)]
pub(crate) struct Timed {
    pub(crate) clock: Clock,
    /// Otherwise it is the difference of two instants.
    is_instant: bool,
    /// Whether anything has been added to the readings.
    pub(crate) is_shifted: bool,
    /// Where the earliest of them was taken.
    pub(crate) read_at: (StatementId, Span),
}

pub(crate) struct Times<'a> {
    analysis: &'a Analysis<'a>,
    variables: FxHashMap<VariableId, Timed>,
}

impl<'a> Times<'a> {
    /// Returns `None` if the program reads no clock.
    pub(crate) fn of(analysis: &'a Analysis<'a>) -> Option<Times<'a>> {
        let mut calls = analysis.live().flat_map(|(_, kind)| kind.calls());
        calls.find(|call| matches!(call.yields(), Yields::Clock { .. }))?;
        let mut times = Times { analysis, variables: FxHashMap::default() };
        for (id, kind) in (0..=MAX_BACKWARD_COPIES).flat_map(|_| analysis.live()) {
            if let Kind::Assign(place, value) = kind
                && let Some(timed) = times.total(id, &Sum::of(analysis, id, value))
            {
                times.variables.entry(analysis.variables.id(place)).or_insert(timed).is_shifted |=
                    timed.is_shifted;
            }
        }
        Some(times)
    }

    /// The time between the two sides of a relation, if both come from one clock.
    pub(crate) fn compared(&self, id: StatementId, left: &Expr, right: &Expr) -> Option<Timed> {
        let sum = Sum::difference(self.analysis, id, left, right);
        let total = self.total(id, &sum)?;
        if !total.is_instant {
            return Some(total);
        }
        let schedule = sum.terms.iter().find_map(|term| self.schedule(term.expr))?;
        Some(Timed { is_shifted: true, read_at: (schedule, total.read_at.1), ..total })
    }

    /// For a deadline that only ever moves on, as in `DUE=DUE+5`, the statement that moves it.
    fn schedule(&self, deadline: &Expr) -> Option<StatementId> {
        let analysis = self.analysis;
        let variable = analysis.variables.plain(deadline).filter(|id| !self.variables.contains_key(id))?;
        let (&[step] | &[_, step]) = &analysis.variables.all[variable].writes[..] else { return None };
        let Kind::Assign(_, Expr { kind: ExprKind::Binary(Operator::Add, old, _), .. }) =
            analysis.program.kind(step)
        else {
            return None;
        };
        let first = analysis.variables.all[variable].writes[0];
        let is_never_reset = first == step || analysis.repetition(first) == Repetition::Once;
        let moves_on = analysis.repetition(step) == Repetition::Unbounded && old.has_value_of(deadline);
        (moves_on && is_never_reset).then_some(step)
    }

    fn total(&self, id: StatementId, sum: &Sum<'_>) -> Option<Timed> {
        let timed = |term: &Term<'_>| Some((self.single(id, term.expr)?, term.is_added));
        let parts: Vec<(Timed, bool)> = sum.terms.iter().filter_map(timed).collect();
        let total = match parts[..] {
            [(only, _)] => only,
            [(one, is_added), (other, is_also_added)]
                if one.clock.key == other.clock.key
                    && one.is_instant
                    && other.is_instant
                    && is_added != is_also_added =>
            {
                let earlier = if one.read_at.0 == id { other } else { one };
                Timed { is_instant: false, is_shifted: one.is_shifted || other.is_shifted, ..earlier }
            }
            _ => return None,
        };
        let has_more = sum.offset != 0.0 || parts.len() < sum.terms.len();
        Some(Timed { is_shifted: total.is_shifted || has_more, ..total })
    }

    pub(crate) fn single(&self, id: StatementId, expr: &Expr) -> Option<Timed> {
        let total = |inner| self.total(id, &Sum::of(self.analysis, id, inner));
        match &expr.kind {
            ExprKind::Place(place) => self.variables.get(&self.analysis.variables.id(place)).copied(),
            // A change of unit.
            ExprKind::Binary(Operator::Multiply | Operator::Divide, time, unit)
                if unit.constant().is_some() =>
            {
                total(time).filter(|timed| !timed.is_instant)
            }
            ExprKind::Call(call) => match call.yields() {
                Yields::Truncation => total(&call.arguments[0]),
                Yields::Clock { last, set_by } => {
                    let picked = match call.arguments.first() {
                        Some(argument) => Some(self.analysis.range(id, argument).constant()? as u16),
                        None => None,
                    };
                    let (key, period) = ((call.builtin.service()?, picked), last.floor() + 1.0);
                    let clock =
                        Clock { key, is_set_singly: call.builtin.result == call.yields(), set_by, period };
                    Some(Timed { clock, is_instant: true, is_shifted: false, read_at: (id, expr.span) })
                }
                _ => None,
            },
            _ => None,
        }
    }
}
