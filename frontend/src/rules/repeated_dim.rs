use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::Edge;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "repeated-dim",
    summary: "An array can be dimensioned twice.",
    explanation: "\
A DIM of an array that exists raises ARRAY SIZE, which ONERR does not trap in RPBASIC or BASIC-52. The
usual cause is a jump back to the top of the program. Jump past the DIM, or CLEAR first.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 DIM T(20)\n20 T(0)=AIN(0)\n30 GOTO 10\n",
        corrected: "10 DIM T(20)\n20 T(0)=AIN(0)\n30 GOTO 20\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (program, Ok(Paths { graph, .. })) = (&analysis.program, &analysis.paths) else { return Vec::new() };
    let arrays = |id: StatementId| if let Kind::Dim(arrays) = program.kind(id) { &arrays[..] } else { &[] };
    let dims: Vec<StatementId> =
        analysis.live().map(|(id, _)| id).filter(|&id| !arrays(id).is_empty()).collect();
    let clears = |id: StatementId| program.kind(id).clears_variables();
    let found = dims.iter().filter_map(|&dim| {
        // A test on the way down to a DIM may be what lets it run only once.
        let is_guard = |id: StatementId, to: StatementId| {
            id < to && to <= dim && graph.edges(id).filter(|edge| edge.is_local()).count() > 1
        };
        let follows = |from, edge: Edge| edge.is_local() && !clears(edge.to) && !is_guard(edge.to, from);
        let before = graph.edges_into(dim).filter(|&edge| follows(dim, edge)).map(|edge| edge.to);
        let (earlier, name) = graph.explore_backwards(before, follows).find_map(|earlier| {
            let is_made = |key| arrays(earlier).iter().any(|(name, _)| name.key == key);
            arrays(dim).iter().find(|(name, _)| is_made(name.key)).map(|&(name, _)| (earlier, name))
        })?;
        let warning = Diagnostic::warning(Rule::RepeatedDim, name.span, "this array can exist already")
            .label("raises ARRAY SIZE");
        Some(if earlier == dim {
            warning.help("the program comes back to this DIM; jump past it, or CLEAR first")
        } else {
            warning
                .related(analysis.span(earlier), "it is made here")
                .help("remove one DIM, or CLEAR between them")
        })
    });
    found.collect()
}
