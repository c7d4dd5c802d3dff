use rcc_core::Dialect;

use super::{Definition, Example};
use crate::basic::analysis::{Analysis, Unknown};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "too-tangled",
    summary: "The paths through a program cannot be followed, so some rules were skipped.",
    explanation: "\
rcc limits the work that it spends on each statement. It gives up on a program that jumps out of dozens
of loops, has more than 63 interrupt handlers, or closes a loop in a handler that did not open it. The
rules that follow paths and values may then miss faults. The program still builds and runs.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 ONTICK 1,100\n20 FOR I=0 TO 7 : IDLE : NEXT I : END\n100 NEXT I\n",
        corrected: "10 ONTICK 1,100\n20 FOR I=0 TO 7 : IDLE : NEXT I : END\n100 RETI\n",
    }],
    lints: &[],
};

/// This is no lint among the others: it must come after them, to see whether they ran out of fuel.
pub(crate) fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let gave_up = analysis
        .paths
        .as_ref()
        .map_or_else(|&why| why == Unknown::Tangled, |paths| paths.graph.is_exhausted());
    let report = || {
        Diagnostic::warning(Rule::TooTangled, analysis.span(0), "this program was not checked in full")
            .help("look for jumps out of loops, and for a NEXT, UNTIL or WHILE that a handler reaches without its loop")
    };
    gave_up.then(report).into_iter().collect()
}
