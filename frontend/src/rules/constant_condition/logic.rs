//! Logic that defeats itself, whatever the values of its variables.

use rcc_ir::Condition;
use rustc_hash::FxHashSet;

use crate::basic::analysis::Analysis;
use crate::basic::analysis::range::Range;
use crate::basic::analysis::sum::Sum;
use crate::basic::syntax::ast::{Expr, ExprKind, Operator, StatementId};
use crate::{Diagnostic, Rule};

/// The first such fault of a statement.
pub(super) fn check(analysis: &Analysis<'_>, id: StatementId) -> Option<Diagnostic> {
    let (mut found, mut links) = (None, FxHashSet::default());
    analysis.program.kind(id).walk(&mut |expr| {
        let (ExprKind::Binary(operator, left, right), None) = (&expr.kind, &found) else { return };
        found = match *operator {
            Operator::And | Operator::Or => unbracketed_mask(analysis, id, left, right)
                .or_else(|| unbracketed_mask(analysis, id, right, left))
                .or_else(|| {
                    let tests = chain(expr, *operator, &mut links);
                    exclusive_tests(analysis, id, expr, *operator, &tests)
                }),
            Operator::Compare(relation @ (Condition::Equal | Condition::NotEqual)) => {
                masked_out(analysis, id, relation, left, right)
            }
            _ => None,
        };
    });
    found
}

/// `S.AND.16=16`, which is `S.AND.(16=16)`.
fn unbracketed_mask(
    analysis: &Analysis<'_>,
    id: StatementId,
    bits: &Expr,
    test: &Expr,
) -> Option<Diagnostic> {
    let ExprKind::Binary(Operator::Compare(relation), mask, wanted) = &test.kind else { return None };
    let constant = |expr| analysis.range(id, expr).constant();
    let holds = if mask.has_value_of(wanted) {
        relation.holds(0, 0)
    } else {
        // `READY.AND.MODE=2` asks what a setting is, and `BITS.AND.DOOR<>0` does not.
        let (value, other) = constant(mask).zip(constant(wanted))?;
        let is_named_mask = value > 1.0 && other == 0.0 && !is_truth(bits);
        let is_written_out = mask.constant().is_some() && wanted.constant().is_some();
        (is_written_out || is_named_mask).then_some(relation.holds(value, other))?
    };
    let message = format!("this comparison is always {holds}");
    Some(
        Diagnostic::warning(Rule::ConstantCondition, test.span, message)
            .label("it is worked out before the logic")
            .help("a relation binds tighter than .AND. and .OR.; to test bits, write (A.AND.4)=4"),
    )
}

fn is_truth(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Binary(Operator::Compare(_), ..) => true,
        ExprKind::Binary(Operator::And | Operator::Or, _, last) => is_truth(last),
        _ => false,
    }
}

/// `(S.AND.8)=4`, which looks for a bit that the mask has cleared.
fn masked_out(
    analysis: &Analysis<'_>,
    id: StatementId,
    relation: Condition,
    masked: &Expr,
    wanted: &Expr,
) -> Option<Diagnostic> {
    let ExprKind::Binary(Operator::And, _, mask) = &masked.kind else { return None };
    let [kept, sought] =
        [mask, wanted].map(|expr| analysis.range(id, expr).constant().map(|word| word as u16));
    (sought? & !kept? != 0).then_some(())?;
    let message = format!("this comparison is always {}", relation == Condition::NotEqual);
    Some(
        Diagnostic::warning(Rule::ConstantCondition, wanted.span, message)
            .label("this has a bit that the mask lacks")
            .related(mask.span, "the mask")
            .help("compare with the mask itself, or with 0"),
    )
}

/// The operands that one operator joins. `links` has the operations that an outer chain has taken in.
fn chain<'a>(root: &'a Expr, operator: Operator, links: &mut FxHashSet<*const Expr>) -> Vec<&'a Expr> {
    let (mut operands, mut pending) = (Vec::new(), vec![root]);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Binary(same, left, right) if *same == operator => {
                if links.insert(std::ptr::from_ref(expr)) {
                    pending.extend([&**right, left]);
                }
            }
            _ => operands.push(expr),
        }
    }
    operands
}

/// `V<10.AND.V>90`, whose tests cannot both hold, or `M<>3.OR.M<>7`, whose tests cannot both fail.
fn exclusive_tests(
    analysis: &Analysis<'_>,
    id: StatementId,
    whole: &Expr,
    operator: Operator,
    tests: &[&Expr],
) -> Option<Diagnostic> {
    // Each thing that is tested, with the relations in which it must stand to constants.
    let mut subjects: Vec<(Sum<'_>, Vec<(Condition, f64)>)> = Vec::new();
    for test in tests {
        let ExprKind::Binary(Operator::Compare(relation), left, right) = &test.kind else { continue };
        let relation = if operator == Operator::And { *relation } else { relation.negated() };
        let sum = Sum::difference(analysis, id, left, right);
        let known = subjects.iter_mut().find_map(|(subject, bounds)| match sum.terms.len() {
            0 => None,
            _ if subject.has_terms_of(&sum, true) => Some((bounds, (relation, -sum.offset))),
            _ => subject.has_terms_of(&sum, false).then_some((bounds, (relation.swapped(), sum.offset))),
        });
        let first = (relation, -sum.offset);
        match known {
            Some((bounds, bound)) => bounds.push(bound),
            None => subjects.push((sum, vec![first])),
        }
    }
    // `<>` cuts only an end off a range, so it must come after the others as well.
    let narrow =
        |range: Range, &(relation, limit): &(Condition, f64)| range.narrow(relation, Range::point(limit));
    subjects.iter().find(|(_, bounds)| bounds.iter().chain(bounds).try_fold(Range::ANY, narrow).is_none())?;
    let (holds, label, help) = match operator {
        Operator::And => {
            (false, "no value passes all these tests", "correct the limits, or join the tests by .OR.")
        }
        _ => {
            (true, "every value passes one of these tests", "correct the limits, or join the tests by .AND.")
        }
    };
    let message = format!("this condition is always {holds}");
    Some(Diagnostic::warning(Rule::ConstantCondition, whole.span, message).label(label).help(help))
}
