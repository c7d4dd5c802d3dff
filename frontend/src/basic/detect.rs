//! Tells the dialect from the content: the one that parses best, then the one whose own words the
//! program uses most.

use std::cmp::Reverse;

use crate::basic::analysis::variables::Variables;
use crate::basic::builtin::Builtin;
use crate::basic::dialect::DIALECTS;
use crate::basic::syntax::ast::{Program, StatementKind};
use crate::basic::syntax::hints;
use crate::basic::syntax::parser::parse;
use crate::{Diagnostic, Source};

pub(super) fn parse_in_best_dialect(source: &Source) -> (Program, Vec<Diagnostic>) {
    let text = source.text().to_ascii_uppercase();
    let mut best = parse(source, DIALECTS[0]);
    if best.0.lines.is_empty() {
        return best;
    }
    for &dialect in &DIALECTS[1..] {
        let mut own_words = dialect.own_builtins();
        let may_differ =
            own_words.any(|builtin| builtin.name.split(' ').next().is_some_and(|word| text.contains(word)));
        if may_differ || errors(&best.1) > 0 {
            best = std::cmp::min_by_key(best, parse(source, dialect), |(program, diagnostics)| {
                (errors(diagnostics) + foreign_names(program, source), Reverse(evidence(program)))
            });
        }
    }
    best
}

fn errors(diagnostics: &[Diagnostic]) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
}

/// Where a dialect has no AIN, `AIN(0)` parses as an array. That must not count in its favour.
fn foreign_names(program: &Program, source: &Source) -> usize {
    let variables = Variables::of(program, &Default::default());
    let foreign = variables.all.iter().filter(|variable| hints::foreign_name(source, variable).is_some());
    foreign.map(|variable| variable.mentions.len()).sum()
}

/// How many statements use a word that not every dialect has. IE and IP are too likely to be the
/// names of variables to count.
fn evidence(program: &Program) -> usize {
    let is_telling = |builtin: &Builtin| program.dialect.owns(builtin) && builtin.name.len() > 2;
    let uses_own_word = |kind: &StatementKind| kind.calls().iter().any(|call| is_telling(call.builtin));
    program.statements.iter().filter(|statement| uses_own_word(&statement.kind)).count()
}
