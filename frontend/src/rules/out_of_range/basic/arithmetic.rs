//! Arithmetic on constants, done by the services that a run would call.

use rcc_controllers::basic::fault;
use rcc_core::abi::{Service, Type};
use rcc_core::num::Num;
use rcc_core::num::service::NEGATE;
use rustc_hash::FxHashMap;

use crate::basic::analysis::Analysis;
use crate::basic::analysis::range::to_number;
use crate::basic::syntax::ast::{Expr, ExprKind, StatementId};
use crate::{Diagnostic, Rule};

/// The first operation of a statement that is sure to fail.
pub(super) fn check(analysis: &Analysis<'_>, id: StatementId) -> Option<Diagnostic> {
    let mut outermost_first = Vec::new();
    analysis.program.kind(id).walk(&mut |expr| outermost_first.push(expr));
    let mut values: FxHashMap<*const Expr, Num> = FxHashMap::default();
    for expr in outermost_first.into_iter().rev() {
        let value = match (&expr.kind, operation(expr)) {
            (ExprKind::Number(value), _) => Some(*value),
            (ExprKind::Place(_), _) => analysis.range(id, expr).constant().and_then(to_number),
            (_, Some((service, operands))) => {
                let word =
                    |operand: &Expr| values.get(&std::ptr::from_ref(operand)).map(|value| value.to_bits());
                let words: Option<Vec<i64>> = operands.into_iter().map(word).collect();
                match words.and_then(|words| service.evaluate(&words)).transpose() {
                    Ok(word) => word.map(Num::from_bits),
                    Err(fault) => return Some(report(expr, fault::message(fault)?)),
                }
            }
            _ => None,
        };
        values.extend(value.map(|value| (std::ptr::from_ref(expr), value)));
    }
    None
}

fn operation(expr: &Expr) -> Option<(&'static Service, Vec<&Expr>)> {
    match &expr.kind {
        ExprKind::Negate(inner) => Some((&NEGATE, vec![inner])),
        ExprKind::Binary(operator, left, right) => Some((operator.service()?, vec![left, right])),
        ExprKind::Call(call) => {
            let service = call.builtin.service().filter(|service| service.params == [Type::Num])?;
            Some((service, call.arguments.iter().collect()))
        }
        _ => None,
    }
}

fn report(expr: &Expr, error: &str) -> Diagnostic {
    Diagnostic::warning(Rule::OutOfRange, expr.span, "the controller cannot work this out")
        .label(format!("raises {error}"))
        .help("its operands are always the same; correct them, or scale them down")
}
