use rcc_controllers::basic::bac552::service::{JUMP, LABEL};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::syntax::ast::StatementKind as Kind;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "duplicate-lbl",
    summary: "Two BAC552 LBLs have one number.",
    explanation: "\
LBL clears the bit that it tests, so the first one takes each JMP, and the rung of the second does not run.
Give each LBL a number and a JMP of its own.

It is not reported if a JMP with that number comes between the two, or if an LBL ends its line and so
only clears the bit.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 XIH 016 : JMP 001\n20 LBL 001 : OTU 000\n30 LBL 001 : OTU 001\n40 LIO : GOTO 10\n",
        corrected: "10 XIH 016 : JMP 001 : JMP 002\n20 LBL 001 : OTU 000\n30 LBL 002 : OTU 001\n40 LIO : GOTO 10\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (program, mut found) = (&analysis.program, Vec::new());
    // For each number, the LBL that has taken the latest JMP.
    let mut taken_by = [None; 256];
    for (id, call) in analysis.commands([&JUMP, &LABEL]) {
        let numbers = analysis.range(id, &call.arguments[0]);
        let has_rung =
            (id + 1..program.next_line(id)).any(|next| !matches!(program.kind(next), Kind::Remark));
        if call.builtin.calls(&JUMP) {
            taken_by[usize::from(numbers.low as u8)..=usize::from(numbers.high as u8)].fill(None);
        } else if let Some(number) = numbers.constant().filter(|_| has_rung)
            && let first = *taken_by[usize::from(number as u8)].get_or_insert(id)
            && first != id
        {
            let warning =
                Diagnostic::warning(Rule::DuplicateLbl, analysis.span(id), "another LBL has this number");
            let warning =
                warning.label("this rung does not run").help("give it a number and a JMP of its own");
            found.push(warning.related(analysis.span(first), "this takes the JMP first"));
        }
    }
    found
}
