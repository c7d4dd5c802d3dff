use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "duplicate-line",
    summary: "A line number is used twice, so the earlier line is lost.",
    explanation: "\
The controller takes a file as if it were typed: a line replaces any earlier one with its number, and
a number by itself deletes that line. rcc does the same, so a page number in a pasted listing costs
a line. What was typed at a prompt in a terminal capture is not checked, since that is done on purpose.

The rule also covers a capture that holds several programs, in BASIC or FORTH. Only the last counts.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 LINE 4,ON\n20 LINE 5,ON\n20 LINE 6,ON\n",
        corrected: "10 LINE 4,ON\n20 LINE 5,ON\n30 LINE 6,ON\n",
    }],
    lints: &[],
};
