use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::tasks::{MAIN, Priority};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::StatementKind as Kind;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "interrupt-return",
    summary: "A handler ends with the wrong one of RETURN and RETI.",
    explanation: "\
The handlers of ONTICK, ONITR, ONTIME, ONEX1, ONINT and COMINT end with RETI. After a RETURN the
program goes on, but no interrupt is ever taken again. The handlers of ON LINE, ON COUNT, ON COM$ and
ON KEYPAD are plain subroutines, and end with RETURN. So does any subroutine that a handler calls.

In a subroutine that only the main program calls, RETI works as RETURN, and is not reported.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 ONTICK 1,100\n20 IDLE : GOTO 20\n100 PRINT AIN(0) : RETURN\n",
        corrected: "10 ONTICK 1,100\n20 IDLE : GOTO 20\n100 PRINT AIN(0) : RETI\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(Paths { tasks, .. }) = &analysis.paths else { return Vec::new() };
    let found = analysis.live().filter_map(|(id, kind)| {
        let ended = || tasks.among(tasks.outermost[id]);
        let hardware = ended().find(|handler| handler.priority > Priority::Software);
        let (message, handler, help) = match (kind, hardware) {
            (Kind::Return, Some(_)) => {
                ("after this RETURN, no interrupt is taken again", hardware, "end the handler with RETI")
            }
            (Kind::Reti, None) if tasks.outermost[id] == MAIN => (
                "this RETI ends no interrupt",
                None,
                "install the handler, and keep the main program out of it",
            ),
            (Kind::Reti, None) if tasks.running[id] == MAIN => return None,
            (Kind::Reti, None) => ("this RETI ends a plain subroutine", ended().next(), "end it with RETURN"),
            _ => return None,
        };
        let warning = Diagnostic::warning(Rule::InterruptReturn, analysis.span(id), message).help(help);
        Some(match handler {
            Some(handler) => {
                warning.related(analysis.span(handler.installed_at), "the handler is installed here")
            }
            None => warning,
        })
    });
    found.collect()
}
