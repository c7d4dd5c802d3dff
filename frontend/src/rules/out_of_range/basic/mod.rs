mod arithmetic;
mod refused;

use rcc_ir::Fault;
use rustc_hash::FxHashMap;

use crate::basic::analysis::Analysis;
use crate::basic::analysis::range::Range;
use crate::basic::analysis::variables::BOUND_WITHOUT_DIM;
use crate::basic::builtin::Param;
use crate::basic::syntax::ast::{
    Call, Expr, ExprKind, NameKey, Operator, Place, Program, Statement, StatementId, StatementKind,
};
use crate::{Diagnostic, Rule};

const MAX_BOUND: f64 = 254.0;
/// ON looks only at the low byte of its index.
const ON_MODULUS: f64 = 256.0;

pub(super) fn constants(_: &Program, statement: &Statement) -> Vec<Diagnostic> {
    let calls = statement.kind.calls();
    let arguments = calls.iter().flat_map(|call| call.bound_arguments());
    let mut found: Vec<_> = arguments.filter_map(argument_out_of_range).collect();
    statement.kind.walk(&mut |expr| found.extend(constant_out_of_range(expr)));
    found
}

fn argument_out_of_range((param, argument): (&Param, &Expr)) -> Option<Diagnostic> {
    let (Param::Integer(name, domain) | Param::Switch(name, domain)) = param else { return None };
    let value = argument.constant().filter(|&value| param.rejects(Some(value)))?;
    let diagnostic = Diagnostic::warning(
        Rule::OutOfRange,
        argument.span,
        format!("{value} is out of range for the {name}"),
    );
    Some(diagnostic.label("raises BAD ARGUMENT").help(format!("the {name} must be {domain}")))
}

fn constant_out_of_range(expr: &Expr) -> Option<Diagnostic> {
    let label = match expr.kind {
        ExprKind::Fault(Fault::OVERFLOW) => "raises ARITH. OVERFLOW",
        ExprKind::Fault(Fault::UNDERFLOW) => "raises ARITH. UNDERFLOW",
        _ => return None,
    };
    let diagnostic = Diagnostic::warning(Rule::OutOfRange, expr.span, "this constant is out of range");
    Some(
        diagnostic
            .label(label)
            .help("constants run from 1E-127 to .99999999E+127, and to 0FFFFH in hexadecimal"),
    )
}

pub(super) fn computed(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let mut checker = Checker { analysis, bounds: FxHashMap::default(), id: 0, found: Vec::new() };
    for (id, kind) in analysis.live() {
        let StatementKind::Dim(arrays) = kind else { continue };
        for (name, bound) in arrays {
            let largest = checker.bounds.entry(name.key).or_insert(0.0);
            *largest = largest.max(analysis.range(id, bound).high.trunc());
        }
    }
    let mut rejections = analysis.rejections().iter().peekable();
    // The items of DATA are evaluated when they are read.
    for (id, kind) in analysis.live().filter(|(_, kind)| !matches!(kind, StatementKind::Data { .. })) {
        let earlier = checker.found.len();
        checker.statement(id, kind);
        let refused = std::iter::from_fn(|| rejections.next_if(|rejection| rejection.id == id));
        let refused = refused.filter_map(|rejection| refused::report(analysis, rejection));
        // A declared range gives the better message, where both have found the fault.
        for finding in refused.chain(arithmetic::check(analysis, id)) {
            let is_within = |other: &Diagnostic| finding.span.range().contains(&other.span.start);
            if !checker.found[earlier..].iter().any(is_within) {
                checker.found.push(finding);
            }
        }
    }
    checker.found
}

struct Checker<'a> {
    analysis: &'a Analysis<'a>,
    /// The largest bound that a DIM may give each array.
    bounds: FxHashMap<NameKey, f64>,
    id: StatementId,
    found: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn statement(&mut self, id: StatementId, kind: &StatementKind) {
        self.id = id;
        match kind {
            StatementKind::Dim(arrays) => {
                for (_, bound) in arrays {
                    let remedy = || "a bound must be 0 to 254; split the array".into();
                    self.require(bound, "bound", |range| range.breaks_whole(0.0, MAX_BOUND), remedy);
                }
            }
            StatementKind::OnGoto(index, lines) | StatementKind::OnGosub(index, lines) => {
                let last = lines.len() - 1;
                let remedy = || format!("ON counts from 0, so this one takes 0 to {last}");
                let is_wrong = |range: Range| match range.constant() {
                    Some(index) => {
                        !(0.0..65536.0).contains(&index) || index % ON_MODULUS >= lines.len() as f64
                    }
                    None => {
                        range.breaks(0.0, 65535.0) || range.hits(lines.len() as f64, ON_MODULUS.next_down())
                    }
                };
                self.require(index, "index", is_wrong, remedy);
            }
            _ => {}
        }
        for place in kind.assigned() {
            self.subscript(place);
        }
        for call in kind.commands() {
            self.call(call);
        }
        kind.walk(&mut |expr| match &expr.kind {
            ExprKind::Place(place) => self.subscript(place),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Binary(Operator::Divide, _, divisor) => {
                let remedy = || "nothing can be divided by 0; correct the divisor, or test it first".into();
                self.require(divisor, "divisor", |range| range.hits(0.0, 0.0), remedy);
            }
            ExprKind::Binary(Operator::And | Operator::Or | Operator::Xor, left, right) => {
                for operand in [left, right] {
                    self.require(
                        operand,
                        "operand",
                        |range| range.breaks_whole(0.0, 65535.0),
                        || "logic takes 0 to 65535".into(),
                    );
                }
            }
            _ => {}
        });
    }

    fn subscript(&mut self, place: &Place) {
        let Some(subscript) = &place.subscript else { return };
        let variable = &self.analysis.variables.all[self.analysis.variables.id(place)];
        // An array that nothing assigns has a finding of its own.
        if variable.is_in_doubt || (variable.writes.is_empty() && !self.bounds.contains_key(&place.name.key))
        {
            return;
        }
        let (source, bound) = (self.analysis.source, self.bounds.get(&place.name.key).copied());
        let largest = bound.unwrap_or(BOUND_WITHOUT_DIM).min(MAX_BOUND);
        let remedy = || match bound {
            Some(_) => format!(
                "{} has elements 0 to {largest}; correct the subscript or the DIM",
                variable.name(source)
            ),
            None => format!("without a DIM, {} has elements 0 to {largest}; add one", variable.name(source)),
        };
        self.require(subscript, "subscript", |range| range.breaks_whole(0.0, largest), remedy);
    }

    fn call(&mut self, call: &Call) {
        for (param, argument) in call.bound_arguments() {
            if let Param::Real(limits) = param {
                self.require(
                    argument,
                    limits.noun,
                    |range| range.breaks(limits.low, limits.high),
                    limits.remedy,
                );
            }
        }
        for (param, argument) in call.bound_arguments().filter(|(_, argument)| argument.constant().is_none())
        {
            let (Param::Integer(name, domain) | Param::Switch(name, domain)) = param else { continue };
            let is_outside = |range: Range| range.misses(*domain);
            self.require(argument, name, is_outside, || format!("the {name} must be {domain}"));
        }
    }

    fn require(
        &mut self,
        expr: &Expr,
        name: &str,
        is_wrong: impl Fn(Range) -> bool,
        remedy: impl Fn() -> String,
    ) {
        let range = self.analysis.range(self.id, expr);
        if is_wrong(range) {
            let verb = if range.constant().is_some() { "is" } else { "goes" };
            let warning =
                Diagnostic::warning(Rule::OutOfRange, expr.span, format!("the {name} {verb} out of range"));
            self.found.push(warning.label(format!("this is {range}")).help(remedy()));
        }
    }
}
