use rcc_core::Dialect;
use rcc_core::preload::Hex;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::builtin::{Action, Fitting};
use crate::basic::dialect::Descriptor;
use crate::basic::syntax::ast::{Line, Program, Statement, StatementKind};
use crate::basic::syntax::hints;
use crate::{Diagnostic, Rule, Source, Span};

pub(super) static RULE: Definition = Definition {
    name: "unsupported",
    summary: "rcc cannot run this, or it belongs to another dialect or instrument.",
    explanation: "\
CALL, UI1 and UO1 need machine code, which `--code` or an EPROM's dump gives, and RROM needs the
EPROM's other programs. PGM burns an EPROM, and no description of some statements survives. A
statement that cannot work builds, and stops the program with a message if it is reached.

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
    lints: &[
        Lint::BasicStatement(unsupported_statement),
        Lint::BasicStatement(missing_code),
        Lint::Basic(foreign_names),
    ],
};

fn unsupported_statement(_: &Program, statement: &Statement) -> Vec<Diagnostic> {
    let StatementKind::Unsupported(reason) = statement.kind else { return Vec::new() };
    vec![stops(statement.span).help(reason)]
}

fn missing_code(program: &Program, statement: &Statement) -> Vec<Diagnostic> {
    let (Some(call), firmware) = (statement.kind.commands().first(), program.dialect.profile.firmware) else {
        return Vec::new();
    };
    let entries = match (call.builtin.action, call.builtin.needs) {
        (Action::MachineCode, _) => {
            Vec::from_iter(call.arguments[0].constant_word().map(|number| firmware.target(number)))
        }
        (_, Some(Fitting::Driver(entries))) => entries.to_vec(),
        _ => return Vec::new(),
    };
    let finding = |entry: u16| {
        let (at, end) = (Hex(entry), Hex(firmware.end()));
        if entry < firmware.end() {
            let help = format!("in {}, a user's code starts at {end}; check the dialect", program.dialect);
            return Some(stops(statement.span).label(format!("{at} is in the interpreter")).help(help));
        }
        let help = "give it with --code, or add --join-memory 2000H if the program stores it with XBY";
        (!program.preload.has_code_in(entry..=entry))
            .then(|| stops(statement.span).label(format!("there is no code at {at}")).help(help))
    };
    Vec::from_iter(entries.into_iter().find_map(finding))
}

pub(super) fn stops(span: Span) -> Diagnostic {
    Diagnostic::warning(Rule::Unsupported, span, "this statement stops the program if it is reached")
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
