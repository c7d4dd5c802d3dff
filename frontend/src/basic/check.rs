//! The faults that the controller is sure to meet if it reaches them. They never stop a build.

use rcc_ir::Fault;

use super::ast::{Expr, ExprKind, Program, Statement, StatementKind, Target};
use super::builtin::Param;
use crate::{Diagnostic, Rule};

pub(super) fn certain_faults(program: &Program) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for Statement { kind, span, .. } in &program.statements {
        let handlers = kind.commands().iter().filter_map(|call| Some(call.handler()?.1));
        let missing = kind
            .targets()
            .iter()
            .copied()
            .chain(handlers)
            .filter(|&target| program.resolve(target).is_none());
        found.extend(missing.map(missing_line));
        found.extend(
            kind.calls().iter().flat_map(|call| call.bound_arguments()).filter_map(argument_out_of_range),
        );
        kind.walk(&mut |expr| found.extend(constant_out_of_range(expr)));
        if let StatementKind::Unsupported(reason) = kind {
            found.push(
                Diagnostic::warning(
                    Rule::Unsupported,
                    *span,
                    "this statement stops the program if it is reached",
                )
                .help(*reason),
            );
        }
    }
    found
}

fn missing_line(target: Target) -> Diagnostic {
    Diagnostic::warning(Rule::MissingLine, target.span, format!("there is no line {}", target.number))
        .label("raises INVALID LINE NUMBER if it is taken")
        .help("correct the number, or add the line")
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
