use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::cfg::control_stack::Record;
use crate::basic::syntax::ast::StatementKind as Kind;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "unmatched-loop",
    summary: "A NEXT, UNTIL or WHILE has no loop to close, or a loop is never closed.",
    explanation: "\
Loops are matched as the program runs, not by their place in the text. NEXT looks only at the latest
FOR, and raises C-STACK if there is none or it counts with another variable. A loop that is never
closed runs once, and leaves its frame on the stack.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 FOR I=0 TO 3 : FOR J=0 TO 3\n20 PRINT I*J\n30 NEXT I : NEXT J\n",
        corrected: "10 FOR I=0 TO 3 : FOR J=0 TO 3\n20 PRINT I*J\n30 NEXT J : NEXT I\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(Paths { flow, loops, .. }) = &analysis.paths else { return Vec::new() };
    let warning = |id, message: &str| Diagnostic::warning(Rule::UnmatchedLoop, analysis.span(id), message);
    let reached = || analysis.live().filter(|&(id, _)| flow.is_reachable(id));
    let strays = reached().filter(|&(id, _)| loops.closed_by(id).is_empty()).filter_map(|(id, kind)| {
        let open = flow
            .tops(id)?
            .iter()
            .find_map(|&record| if let Record::For(head) = record { Some(head) } else { None });
        let diagnostic = match (kind, open) {
            (Kind::Next(_), Some(head)) => {
                warning(id, "this NEXT does not name the counter of the latest FOR")
                    .related(analysis.span(head), "this loop is still open")
                    .help("close the inner loop first, or correct the name")
            }
            (Kind::Next(_), None) => {
                warning(id, "no FOR is open here").help("add the FOR, and do not jump into the loop")
            }
            (Kind::Until(_) | Kind::While(_), _) => {
                warning(id, "no DO is open here").help("add the DO, and do not jump into the loop")
            }
            _ => return None,
        };
        Some(diagnostic.label("raises C-STACK"))
    });
    let leaves_call =
        |id| flow.tops(id).is_some_and(|tops| tops.iter().any(|top| matches!(top, Record::Subroutine(_))));
    let borrowed =
        reached().filter(|&(id, _)| !loops.closed_by(id).is_empty() && leaves_call(id)).map(|(id, _)| {
            let diagnostic =
                warning(id, "this closes a loop of the subroutine's caller").label("the way back is lost");
            diagnostic.help("RETURN, and close the loop where it was opened")
        });
    let strays: Vec<_> = strays.chain(borrowed).collect();
    if !strays.is_empty() {
        // The controller stops there, which leaves loops open that are not at fault.
        return strays;
    }
    let unclosed = reached().filter(|(id, _)| loops.all.get(id).is_some_and(|open| open.closers.is_empty()));
    let report = |(id, kind): (_, &Kind)| {
        let help =
            if matches!(kind, Kind::Do) { "close it with UNTIL or WHILE" } else { "close it with NEXT" };
        warning(id, "this loop is never closed").label("its body runs once").help(help)
    };
    unclosed.map(report).collect()
}
