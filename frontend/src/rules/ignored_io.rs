use rcc_core::{Dialect, Objection};
use rustc_hash::FxHashSet;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "ignored-io",
    summary: "The program sets a line that stays an input, or addresses a device that is not there.",
    explanation: "\
An RPC-330 starts with its rack and lines 0 to 3 as inputs. LINE, `LINE#`, PWM and LINEB do nothing to an
input, and raise no error, so the load never switches. The same goes for a LINEB address with no device.

A statement is reported if none of the program's CONFIG LINEs gives it an effect. Allow the rule in a
program that EXECUTE starts after another has configured the lines.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 CONFIG LINE 100,14,255,255,255\n20 LINE 108,ON\n",
        corrected: "10 CONFIG LINE 100,6,255,255,255\n20 LINE 108,ON\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let mut reported = FxHashSet::default();
    let found = analysis.rejections().iter().filter_map(|rejection| {
        let Objection::Warning(message) = &rejection.objection else { return None };
        (rejection.is_io() && reported.insert(message)).then_some(())?;
        let warning = Diagnostic::warning(Rule::IgnoredIo, rejection.span, "the card ignores this")
            .label("it raises no error")
            .help(message);
        Some(match rejection.setup {
            Some(setup) => warning.related(analysis.span(setup), "the card is set up here"),
            None => warning,
        })
    });
    found.collect()
}
