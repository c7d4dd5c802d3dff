use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::dialect::Descriptor;
use crate::basic::syntax::ast::{Line, Program, Statement, StatementKind};
use crate::basic::syntax::hints;
use crate::{Diagnostic, Rule, Source};

pub(super) static RULE: Definition = Definition {
    name: "unsupported",
    summary: "rcc cannot run this, or it belongs to another dialect or instrument.",
    explanation: "\
rcc has no 8051 to run machine code and no EPROM to burn, and no description of some statements
survives. Such a statement builds, and stops the program with a message if it is reached.

A word of another dialect is named with that dialect. If the program was written for it, choose it
with `--dialect`.

An isel card replies 5 to a command of a later card. Hosts probe that way, so the job goes on.",
    examples: &[
        Example {
            dialect: Dialect::Basic52,
            failing: "10 CALL 4000H\n",
            corrected: "10 PORT1=PORT1.XOR.1\n",
        },
        Example { dialect: Dialect::Isel, failing: "@0V\n@01\n", corrected: "@01\n" },
    ],
    lints: &[Lint::BasicStatement(unsupported_statement), Lint::Basic(foreign_names)],
};

fn unsupported_statement(_: &Program, statement: &Statement) -> Vec<Diagnostic> {
    let StatementKind::Unsupported(reason) = statement.kind else { return Vec::new() };
    let message = "this statement stops the program if it is reached";
    vec![Diagnostic::warning(Rule::Unsupported, statement.span, message).help(reason)]
}

/// The cause of a line's errors, if it is correct in another dialect.
pub(crate) fn foreign_word(source: &Source, line: &Line, own: &'static Descriptor) -> Option<Diagnostic> {
    let (word, other) = hints::foreign_word(source, line, own)?;
    let message =
        format!("{} is used as in {other}, not as in {own}", source.slice(word).trim().to_uppercase());
    Some(Diagnostic::error(Rule::Unsupported, word, message).help(remedy(own, other)))
}

fn foreign_names(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let own = analysis.program.dialect;
    let found = analysis.variables.all.iter().filter_map(|variable| {
        let other = hints::foreign_name(analysis.source, variable)?;
        let message = format!("{} is a word of {other}", variable.name(analysis.source));
        let warning = Diagnostic::warning(Rule::Unsupported, variable.mentions[0], message);
        Some(warning.label(format!("in {own} this is only a variable")).help(remedy(own, other)))
    });
    found.collect()
}

fn remedy(own: &'static Descriptor, other: &'static Descriptor) -> String {
    format!("if the program was written for {other}, add `--dialect {other}`; otherwise use what {own} has")
}
