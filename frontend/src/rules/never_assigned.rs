use rcc_core::{Dialect, text};

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::syntax::ast::StatementKind;
use crate::basic::syntax::hints;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "never-assigned",
    summary: "A variable is read, and nothing ever assigns it.",
    explanation: "\
Every variable starts at 0, so a mistyped name raises no error: it is just always 0. A counter that
relies on starting at 0, and a flag that only a handler sets, are assigned and are not reported. Nor is a
variable that only `unreachable` code reads.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 LEVEL=AIN(0)\n20 PRINT LEVL\n",
        corrected: "10 LEVEL=AIN(0)\n20 PRINT LEVEL\n",
    }],
    lints: &[Lint::Basic(check)],
};

/// Each suggestion compares a name with all the others.
const MAX_SUGGESTIONS: usize = 50;

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (source, all) = (analysis.source, &analysis.variables.all);
    // READ evaluates the items of DATA wherever they stand.
    let can_run = |id| {
        matches!(analysis.program.kind(id), StatementKind::Data { .. })
            || analysis.paths.as_ref().ok().is_none_or(|paths| paths.is_connected[id])
    };
    let unset = all.iter().filter(|variable| {
        variable.writes.is_empty() && !variable.is_in_doubt && hints::foreign_name(source, variable).is_none()
    });
    let found = unset.enumerate().filter_map(|(index, variable)| {
        let (&(_, span), name) =
            (variable.reads.iter().find(|&&(id, _)| can_run(id))?, variable.name(source));
        let assigned =
            all.iter().filter(|other| !other.writes.is_empty() && other.is_array == variable.is_array);
        let nearest = || text::nearest(&name, assigned.map(|other| other.name(source)));
        let help = match (name.len() > 2 && index < MAX_SUGGESTIONS).then(nearest).flatten() {
            Some(nearest) => format!("did you mean {nearest}?"),
            None => "assign it, or correct its name".into(),
        };
        let subject = if variable.is_array { format!("the array {name}") } else { name };
        let warning = Diagnostic::warning(Rule::NeverAssigned, span, format!("{subject} is never assigned"));
        Some(warning.label("this is always 0").help(help))
    });
    found.collect()
}
