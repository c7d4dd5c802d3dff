use rcc_controllers::basic::bac552::service::{ENERGISE, RELEASE_ENERGISED};
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "ote-without-otc",
    summary: "A BAC552 OTE is never followed by an OTC.",
    explanation: "\
OTE turns a bit on, and it is OTC that turns it off again for the next scan. Without one, the output
stays on after its condition has gone. Put OTC after the last LIO of the main loop.",
    examples: &[Example {
        dialect: Dialect::Bac552,
        failing: "10 XIH 016 : OTE 001\n20 LIO : GOTO 10\n",
        corrected: "10 XIH 016 : OTE 001\n20 LIO : OTC : GOTO 10\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let is_released = analysis.leads_to(&RELEASE_ENERGISED, []);
    let report = |(id, _)| {
        Diagnostic::warning(Rule::OteWithoutOtc, analysis.span(id), "no OTC follows this OTE")
            .label("the bit stays on")
            .help("put OTC after the last LIO of the main loop, or use OTL to latch the bit")
    };
    analysis.commands([&ENERGISE]).filter(|&(id, _)| !is_released(id)).map(report).collect()
}
