use rcc_controllers::basic::bac552::service::{JUMP, LABEL};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "jmp-without-lbl",
    summary: "A BAC552 JMP has no LBL with its number, or an LBL has no JMP.",
    explanation: "\
JMP does not jump. It sets a bit that lets the rest of the line after the matching LBL run once. Without
its partner, the condition that the JMP stands for is lost, and the line after the LBL never runs.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 XIH 016 : JMP 002\n20 LBL 003 : OTL 001\n30 LIO : GOTO 10\n",
        corrected: "10 XIH 016 : JMP 002\n20 LBL 002 : OTL 001\n30 LIO : GOTO 10\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let report = |id, message| {
        Diagnostic::warning(Rule::JmpWithoutLbl, analysis.span(id), message)
            .help("give a JMP and its LBL the same number")
    };
    let jumps = analysis.without_partner(&JUMP, &LABEL).map(|id| report(id, "no LBL tests this JMP"));
    jumps
        .chain(analysis.without_partner(&LABEL, &JUMP).map(|id| report(id, "no JMP sets this LBL")))
        .collect()
}
