use rcc_ir::Fault;
use rcc_runtime::Dialect;

use super::{Definition, Example};
use crate::basic::ast::{Expr, ExprKind, Statement};
use crate::basic::builtin::Param;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "out-of-range",
    summary: "A value lies outside what the controller accepts.",
    explanation: "\
Channels, lines, addresses, speeds and subscripts each have a range. The controller tests the value
only when it gets there, and then stops with an error.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 PRINT AIN(8)\n",
        corrected: "10 PRINT AIN(7)\n",
    }],
    basic: None,
};

pub(crate) fn certain(statement: &Statement) -> Vec<Diagnostic> {
    let calls = statement.kind.calls();
    let arguments = calls.iter().flat_map(|call| call.bound_arguments());
    let mut found: Vec<_> = arguments.filter_map(argument_out_of_range).collect();
    statement.kind.walk(&mut |expr| found.extend(constant_out_of_range(expr)));
    found
}

fn argument_out_of_range((param, argument): (&Param, &Expr)) -> Option<Diagnostic> {
    let (Param::Integer(name, domain) | Param::Switch(name, domain)) = param else { return None };
    let value = argument.constant().filter(|&value| param.rejects(Some(value)))?;
    let fault = Diagnostic::warning(
        Rule::OutOfRange,
        argument.span,
        format!("{value} is out of range for the {name}"),
    );
    Some(fault.label("raises BAD ARGUMENT").help(format!("the {name} must be {domain}")))
}

fn constant_out_of_range(expr: &Expr) -> Option<Diagnostic> {
    let label = match expr.kind {
        ExprKind::Fault(Fault::OVERFLOW) => "raises ARITH. OVERFLOW",
        ExprKind::Fault(Fault::UNDERFLOW) => "raises ARITH. UNDERFLOW",
        _ => return None,
    };
    let fault = Diagnostic::warning(Rule::OutOfRange, expr.span, "this constant is out of range");
    Some(fault.label(label).help("constants run from 1E-127 to .99999999E+127, and to 0FFFFH in hexadecimal"))
}
