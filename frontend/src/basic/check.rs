//! What a build reports, and what `rcc check` adds. The rules themselves are in `crate::rules`.

use std::collections::BTreeMap;

use crate::basic::analysis::Analysis;
use crate::basic::detect;
use crate::basic::dialect::{Descriptor, preload};
use crate::basic::syntax::ast::Program;
use crate::basic::syntax::parser;
use crate::rules::{self, Lint, delay_loop, keyword_in_name, too_tangled, unsupported};
use crate::{Diagnostic, Options, Rule, Severity, Source};

/// A file with more bad lines than this is not a program with some slips in it.
const MAX_LINES_EXPLAINED: usize = 500;
/// Looking for a cause parses the line some twenty times.
const MAX_LENGTH_EXPLAINED: usize = 256;

/// The program, with its errors and the faults that the controller is sure to meet if it reaches
/// them. Those never stop a build.
pub(super) fn read(source: &Source, options: &Options) -> (Program, Vec<Diagnostic>) {
    let preload = preload::of(source, options);
    let (program, diagnostics) = match options.dialect.and_then(Descriptor::of) {
        Some(dialect) => parser::parse_with(source, dialect, preload),
        None => {
            let preferred = options.preferred_dialect.or_else(|| preload::suggested_dialect(&preload));
            let parsed = detect::parse_in_best_dialect(source, preferred);
            if preload.is_empty() { parsed } else { parser::parse_with(source, parsed.0.dialect, preload) }
        }
    };
    let mut diagnostics = with_causes(diagnostics, &program, source);
    if options.lenient {
        let excused = diagnostics.iter_mut().filter(|diagnostic| diagnostic.rule != Rule::ProgramTooLong);
        for diagnostic in excused {
            diagnostic.severity = Severity::Warning;
        }
    }
    for lint in rules::lints() {
        if let Lint::BasicStatement(check) = lint {
            diagnostics.extend(program.statements.iter().flat_map(|statement| check(&program, statement)));
        }
    }
    (program, diagnostics)
}

pub(crate) fn check(source: &Source, options: &Options) -> Vec<Diagnostic> {
    let (program, mut findings) = read(source, options);
    let analysis = Analysis::of(program, source);
    for lint in rules::lints() {
        if let Lint::Basic(check) = lint {
            findings.extend(check(&analysis));
        }
    }
    findings.extend(too_tangled::check(&analysis));
    findings
}

pub(crate) fn delay_loops(source: &Source, options: &Options) -> Vec<Diagnostic> {
    let program = read(source, options).0;
    if delay_loop::may_apply(&program) {
        delay_loop::check(&Analysis::of(program, source))
    } else {
        Vec::new()
    }
}

/// Replaces the errors of a line by their cause, where that is a word of another dialect or a
/// keyword in a name.
fn with_causes(diagnostics: Vec<Diagnostic>, program: &Program, source: &Source) -> Vec<Diagnostic> {
    let (errors, mut others): (Vec<_>, _) = diagnostics.into_iter().partition(Diagnostic::is_error);
    let mut by_line: BTreeMap<usize, Vec<Diagnostic>> = BTreeMap::new();
    for error in errors {
        by_line.entry(source.line_of(error.span.start)).or_default().push(error);
    }
    let with_errors = program
        .lines
        .iter()
        .filter_map(|line| Some((line, by_line.remove(&source.line_of(line.span.start))?)));
    for (index, (line, errors)) in with_errors.enumerate() {
        let cause = || {
            let foreign = unsupported::foreign_word(source, line, program.dialect);
            foreign
                .map(|error| vec![error])
                .or_else(|| keyword_in_name::behind_errors(source, line, program.dialect))
        };
        let is_worth_it = index < MAX_LINES_EXPLAINED
            && line.span.range().len() <= MAX_LENGTH_EXPLAINED
            && errors.iter().all(|error| error.rule != Rule::Unsupported);
        others.extend(is_worth_it.then(cause).flatten().unwrap_or(errors));
    }
    others.into_iter().chain(by_line.into_values().flatten()).collect()
}
