use rcc_core::Dialect;

use super::{Definition, Example};
use crate::basic::analysis::Analysis;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "output-without-lio",
    summary: "A BAC552 output is set, and no LIO sends it to its terminal.",
    explanation: "\
OTL, OTU, OTE and FLFP change only the image table. Bits 0 to 15 reach the relays and lamps when LIO or
`LIO!` runs. `OTL!` and `OTU!` need no LIO.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 OTL 001\n",
        corrected: "10 OTL 001 : LIO\n",
    }],
    basic: Some(check),
};

const OUTPUTS: f64 = 16.0;

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let is_sent = analysis.leads_to(&["LIO", "LIO !"]);
    let changes = analysis.commands(&["OTL", "OTU", "OTE", "FLFP"]);
    let unsent =
        changes.filter(|&(id, call)| analysis.range(id, &call.arguments[0]).high < OUTPUTS && !is_sent(id));
    let report = |(id, _)| {
        Diagnostic::warning(
            Rule::OutputWithoutLio,
            analysis.span(id),
            "no LIO follows this change of an output",
        )
        .label("the terminal does not change")
        .help("add LIO, usually just before the GOTO of the main loop")
    };
    unsent.map(report).collect()
}
