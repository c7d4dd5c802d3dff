use rcc_controllers::basic::bac552::OUTPUTS;
use rcc_controllers::basic::bac552::service::{ENERGISE, LATCH, RELEASE_ENERGISED, SCAN, TOGGLE};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::syntax::ast::Call;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "output-without-lio",
    summary: "A BAC552 output is set, and no LIO sends it to its terminal.",
    explanation: "\
OTL, OTU, OTE and FLFP change only the image table. Bits 0 to 15 reach the relays and lamps when LIO or
`LIO!` runs. `OTL!` and `OTU!` need no LIO.

OTC clears what OTE has set, so it belongs after the LIO. Between the two, it keeps the relay off.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 OTL 001\n",
        corrected: "10 OTL 001 : LIO\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (is_sent, is_sent_in_time) =
        (analysis.leads_to(&SCAN, []), analysis.leads_to(&SCAN, [&RELEASE_ENERGISED]));
    let release = analysis.commands([&RELEASE_ENERGISED]).next();
    let is_output = |&(id, call): &(_, &Call)| analysis.range(id, &call.arguments[0]).high < OUTPUTS.into();
    let found = analysis.commands([&LATCH, &ENERGISE, &TOGGLE]).filter(is_output).filter_map(|(id, call)| {
        let warning = |message| Diagnostic::warning(Rule::OutputWithoutLio, analysis.span(id), message);
        let warning = if !is_sent(id) {
            warning("no LIO follows this change of an output")
                .help("add LIO, usually just before the GOTO of the main loop")
        } else if call.builtin.calls(&ENERGISE) && !is_sent_in_time(id) {
            warning("OTC clears this output before LIO sends it")
                .related(analysis.span(release?.0), "the bit is cleared here")
                .help("put OTC after the last LIO of the main loop")
        } else {
            return None;
        };
        Some(warning.label("the terminal does not change"))
    });
    found.collect()
}
