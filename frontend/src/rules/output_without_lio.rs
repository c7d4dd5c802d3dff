use rcc_controllers::basic::bac552::OUTPUTS;
use rcc_controllers::basic::bac552::service::{ENERGISE, LATCH, SCAN, TOGGLE};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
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
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let is_sent = analysis.leads_to(&SCAN);
    let changes = analysis.commands([&LATCH, &ENERGISE, &TOGGLE]);
    let unsent = changes
        .filter(|&(id, call)| analysis.range(id, &call.arguments[0]).high < OUTPUTS.into() && !is_sent(id));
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
