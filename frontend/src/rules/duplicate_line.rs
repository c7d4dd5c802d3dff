use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::syntax::listing::{self, Replacement};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "duplicate-line",
    summary: "A line number is used twice, so the earlier line is lost.",
    explanation: "\
The controller takes a file as if it were typed: a line replaces any earlier one with its number, and
a number by itself deletes that line. rcc does the same.

A terminal capture is not checked for this, since there a line is typed again on purpose.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 LINE 4,ON\n20 LINE 5,ON\n20 LINE 6,ON\n",
        corrected: "10 LINE 4,ON\n20 LINE 5,ON\n30 LINE 6,ON\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let report = |Replacement { number, earlier, later }| {
        Diagnostic::warning(Rule::DuplicateLine, later, format!("line {number} is given twice"))
            .label("this takes its place")
            .related(earlier, "this is lost")
            .help("give one of them another number, or remove the earlier one")
    };
    listing::replacements(analysis.source).into_iter().map(report).collect()
}
