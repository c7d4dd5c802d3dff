//! An expression as a sum of terms, so that `T<GOAL-2` and `GOAL+2<T` are seen to test the same thing.

use rcc_controllers::basic::rpbasic::service::KEYPAD;
use rcc_controllers::basic::service::GET;

use super::Analysis;
use crate::basic::builtin::Watch;
use crate::basic::syntax::ast::{Call, Expr, ExprKind, Operator, StatementId};

#[derive(Default)]
pub(crate) struct Sum<'a> {
    pub(crate) terms: Vec<Term<'a>>,
    /// The total of the terms that are constant.
    pub(crate) offset: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Term<'a> {
    pub(crate) expr: &'a Expr,
    pub(crate) is_added: bool,
}

impl<'a> Sum<'a> {
    pub(crate) fn of(analysis: &Analysis<'_>, id: StatementId, expr: &'a Expr) -> Sum<'a> {
        let mut sum = Sum::default();
        sum.include(analysis, id, expr, true);
        sum
    }

    pub(crate) fn difference(
        analysis: &Analysis<'_>,
        id: StatementId,
        left: &'a Expr,
        right: &'a Expr,
    ) -> Sum<'a> {
        let mut sum = Sum::of(analysis, id, left);
        sum.include(analysis, id, right, false);
        sum
    }

    /// Whether the two have the same terms, with the same signs or else all with the opposite ones.
    pub(crate) fn has_terms_of(&self, other: &Sum<'_>, with_same_signs: bool) -> bool {
        let mut unmatched = other.terms.clone();
        let all_match = self.terms.iter().all(|term| {
            let matches = |twin: &Term<'_>| {
                (twin.is_added == term.is_added) == with_same_signs && twin.expr.has_value_of(term.expr)
            };
            unmatched.iter().position(matches).map(|index| unmatched.swap_remove(index)).is_some()
        });
        all_match && unmatched.is_empty()
    }

    fn include(&mut self, analysis: &Analysis<'_>, id: StatementId, expr: &'a Expr, is_added: bool) {
        match &expr.kind {
            ExprKind::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                self.include(analysis, id, left, is_added);
                self.include(analysis, id, right, is_added == (*operator == Operator::Add));
            }
            ExprKind::Negate(inner) => self.include(analysis, id, inner, !is_added),
            _ => match analysis.range(id, expr).constant() {
                Some(value) => self.offset += if is_added { value } else { -value },
                None => self.terms.push(Term { expr, is_added }),
            },
        }
    }
}

impl Expr {
    /// Whether the two are written alike, and give the same value when one follows the other.
    pub(crate) fn has_value_of(&self, other: &Expr) -> bool {
        use ExprKind as Kind;
        match (&self.kind, &other.kind) {
            (Kind::Number(one), Kind::Number(other)) => one == other,
            (Kind::Place(one), Kind::Place(other)) if one.name.key == other.name.key => {
                match (&one.subscript, &other.subscript) {
                    (Some(one), Some(other)) => one.has_value_of(other),
                    (one, other) => one.is_none() && other.is_none(),
                }
            }
            (Kind::Negate(one), Kind::Negate(other)) | (Kind::String(one), Kind::String(other)) => {
                one.has_value_of(other)
            }
            (Kind::Binary(operator, a, b), Kind::Binary(other, c, d)) => {
                operator == other && a.has_value_of(c) && b.has_value_of(d)
            }
            (Kind::Call(one), Kind::Call(other)) => {
                let mut arguments = one.arguments.iter().zip(&other.arguments);
                std::ptr::eq(one.builtin, other.builtin)
                    && is_steady(one)
                    && arguments.all(|(one, other)| one.has_value_of(other))
            }
            _ => false,
        }
    }
}

/// GET and KEYPAD take the key that they give.
fn is_steady(call: &Call) -> bool {
    call.builtin.watches != Watch::Itself && !call.builtin.calls(&GET) && !call.builtin.calls(&KEYPAD)
}
