use rcc_controllers::basic::InputStyle;
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::builtin::Event;
use crate::basic::syntax::ast::StatementKind as Kind;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "input-outside-comint",
    summary: "A BAC552 INPUT is not in the handler of a COMINT.",
    explanation: "\
The BAC552 allows INPUT only in such a handler, where a whole line has arrived. It never waits: with no
data it assigns nothing, and skips the rest of its line.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 INPUT N\n20 PRINT N : GOTO 20\n",
        corrected: "10 COMINT 100 : CIC 1\n20 PRINT N : GOTO 20\n100 INPUT N\n110 RETI\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (InputStyle::Packet, Ok(Paths { tasks, .. })) =
        (analysis.program.dialect.profile.input, &analysis.paths)
    else {
        return Vec::new();
    };
    let has_line =
        |id: usize| tasks.among(tasks.running[id]).any(|handler| handler.cause.event == Event::Serial);
    let report = |(id, _)| {
        Diagnostic::warning(Rule::InputOutsideComint, analysis.span(id), "no COMINT handler runs this INPUT")
            .label("it does not wait for a reply")
            .help("move it to a handler that COMINT installs, and have that set a flag")
    };
    analysis
        .live()
        .filter(|&(id, kind)| matches!(kind, Kind::Input(_)) && !has_line(id))
        .map(report)
        .collect()
}
