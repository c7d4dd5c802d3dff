use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::Edge;
use crate::basic::analysis::tasks::MAIN;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::StatementKind as Kind;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "return-without-gosub",
    summary: "The main program can run into a RETURN that no GOSUB called.",
    explanation: "\
The controller stops with C-STACK. Usually an END or a GOTO is missing before the first subroutine, or
a GOTO stands where a GOSUB was meant. An ONERR handler is entered by a jump with the stack emptied,
so it cannot RETURN either. Nor can a subroutine that has run CLEAR or STRING.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 GOSUB 100\n100 PRINT AIN(0)\n110 RETURN\n",
        corrected: "10 GOSUB 100\n20 END\n100 PRINT AIN(0)\n110 RETURN\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(Paths { graph, tasks, .. }) = &analysis.paths else { return Vec::new() };
    let is_outermost = |id| tasks.outermost[id] & MAIN != 0;
    let entries: FxHashSet<_> = (0..analysis.program.end())
        .flat_map(|id| graph.callees(id))
        .chain(tasks.handlers.iter().map(|handler| handler.entry))
        .collect();
    let returns = analysis.live().filter(|&(id, kind)| match kind {
        Kind::Return => is_outermost(id),
        // A RETI that no handler runs is an `interrupt-return`.
        Kind::Reti => is_outermost(id) && tasks.outermost[id] != MAIN,
        _ => false,
    });
    let report = |(id, _)| {
        let warning = Diagnostic::warning(
            Rule::ReturnWithoutGosub,
            analysis.span(id),
            "this can be reached with nothing to return to",
        )
        .label("raises C-STACK");
        let mut before =
            graph.explore_backwards([id], |_, edge: Edge| edge.is_local() && is_outermost(edge.to));
        match before.find(|entry| entries.contains(entry)).filter(|&entry| entry != id) {
            Some(entry) => warning
                .related(analysis.span(entry), "the main program runs into this routine")
                .help("put an END or a GOTO before the routine, and enter it only by GOSUB"),
            None => warning.help("enter the routine by GOSUB, or leave it by GOTO or END"),
        }
    };
    returns.map(report).collect()
}
