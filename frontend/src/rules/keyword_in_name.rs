use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::dialect::Descriptor;
use crate::basic::syntax::ast::{Line, StatementId, StatementKind as Kind};
use crate::basic::syntax::hints::{self, HiddenKeyword};
use crate::{Diagnostic, Rule, Severity, Source};

pub(super) static RULE: Definition = Definition {
    name: "keyword-in-name",
    summary: "The controller finds a keyword inside a name.",
    explanation: "\
Keywords are recognised at every position, even in the middle of a name. MOTOR is read as MO TO R,
which is BAD SYNTAX. Worse, some names give a statement that is correct and wrong: `PRINTER=5`
prints, and `REMAINDER=6` is a remark. `P.` is short for PRINT, so a name that ends in P needs a
blank before `.AND.`.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 TOTAL=AIN(0)\n20 REMOTE=1\n",
        corrected: "10 SUM=AIN(0)\n20 AWAY=1\n",
    }],
    lints: &[Lint::Basic(check)],
};

/// The cause of a line's errors, if that is a keyword in a name, with any errors that remain.
pub(crate) fn behind_errors(
    source: &Source,
    line: &Line,
    dialect: &'static Descriptor,
) -> Option<Vec<Diagnostic>> {
    let (mut names, remaining) = hints::names_behind_errors(source, line, dialect)?;
    names.dedup_by_key(|hidden| source.slice(hidden.name));
    let error = |hidden| Diagnostic {
        severity: Severity::Error,
        ..report(source, hidden).label("raises BAD SYNTAX")
    };
    Some(names.into_iter().map(error).chain(remaining).collect())
}

/// The assignments that the controller takes for some other statement.
fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let suspects = (0..analysis.program.end()).filter(|&id| may_be_unintended(analysis, id));
    let names = suspects
        .filter_map(|id| hints::name_assigned(analysis.source, analysis.span(id), analysis.program.dialect));
    names.map(|hidden| report(analysis.source, hidden).label("this is not assigned")).collect()
}

/// Programs were also written without blanks on purpose, as in `FORI=ATOB` and `LETA=1`.
fn may_be_unintended(analysis: &Analysis<'_>, id: StatementId) -> bool {
    let loops = analysis.paths.as_ref().ok().map(|paths| &paths.loops);
    match analysis.program.kind(id) {
        Kind::Remark | Kind::Print(_) | Kind::Data { .. } => true,
        Kind::Push(items) => items[0].span != analysis.span(id),
        Kind::For(_) => loops.is_some_and(|loops| loops.all[&id].closers.is_empty()),
        Kind::Until(_) | Kind::While(_) => loops.is_some_and(|loops| loops.closed_by(id).is_empty()),
        Kind::Assign(place, _) if place.name.span.start > analysis.span(id).start => {
            analysis.variables.all[analysis.variables.id(place)].reads.is_empty()
        }
        _ => false,
    }
}

fn report(source: &Source, hidden: HiddenKeyword) -> Diagnostic {
    let [name, keyword] = [hidden.name, hidden.keyword].map(|span| source.slice(span).to_uppercase());
    let (message, help) = match keyword.as_str() {
        "P." => (format!("the controller reads `P.` after {name} as PRINT"), "put a blank before the dot"),
        _ if name == keyword => {
            (format!("{name} is a keyword, not a variable"), "give the variable another name")
        }
        _ => (
            format!("the controller finds the keyword {keyword} in {name}"),
            "give the variable a name with no keyword in it",
        ),
    };
    Diagnostic::warning(Rule::KeywordInName, hidden.name, message).help(help)
}
