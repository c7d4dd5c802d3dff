use rcc_controllers::basic::bac552::service::{ONE_SHOT, RESET_ONE_SHOT, RESET_ONE_SHOTS};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "ost-without-ros",
    summary: "A BAC552 one-shot is never reset.",
    explanation: "\
OST lets the rest of its line run once, and then not again until ROS with the same number, or CLEAR O,
resets it. Allow the rule for a line that is meant to run only once after power-up.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 XIH 016 : OST 000 : PRINT \"ON\"\n20 LIO : GOTO 10\n",
        corrected: "10 XIH 016 : OST 000 : PRINT \"ON\"\n20 XIL 016 : ROS 000\n30 LIO : GOTO 10\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let is_cleared = analysis.leads_to(&RESET_ONE_SHOTS, []);
    let report = |id| {
        Diagnostic::warning(Rule::OstWithoutRos, analysis.span(id), "nothing resets this one-shot")
            .label("it fires only once")
            .help("add a ROS with the same number, on the opposite condition")
    };
    analysis.without_partner(&ONE_SHOT, &RESET_ONE_SHOT).filter(|&id| !is_cleared(id)).map(report).collect()
}
