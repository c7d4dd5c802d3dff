//! Which faults each command reports. The rules themselves are in `crate::rules`.

use super::analysis::Analysis;
use super::ast::Program;
use super::{detect, parser};
use crate::rules::{missing_line, out_of_range, unsupported};
use crate::{Diagnostic, Options, Rule, Severity, Source};

/// The program, with its errors and the faults that the controller is sure to meet if it reaches
/// them. Those never stop a build.
pub(super) fn read(source: &Source, options: &Options) -> (Program, Vec<Diagnostic>) {
    let (program, mut diagnostics) = match options.dialect {
        Some(dialect) => parser::parse(source, dialect),
        None => detect::parse_in_best_dialect(source),
    };
    if options.lenient {
        diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Warning);
    }
    for statement in &program.statements {
        diagnostics.extend(missing_line::certain(&program, statement));
        diagnostics.extend(out_of_range::certain(statement));
        diagnostics.extend(unsupported::certain(statement));
    }
    (program, diagnostics)
}

pub(crate) fn check(source: &Source, options: &Options) -> Vec<Diagnostic> {
    let (program, mut findings) = read(source, options);
    let analysis = Analysis { program: &program };
    let checks = Rule::ALL.iter().filter_map(|rule| rule.definition().basic);
    findings.extend(checks.flat_map(|check| check(&analysis)));
    findings
}
