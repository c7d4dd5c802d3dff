use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "program-too-long",
    summary: "The program does not fit the controller's memory.",
    explanation: "\
An isel card stores 2400 commands with one axis, 1800 with two and 1200 with three, and replies 6 to
the next. Use loops for what repeats, split the job into programs that are stored and started in
turn, or send the moves directly.

In FORTH it is a warning that the words, by rcc's estimate, do not fit the 4K of a 6433 or the 8K of
the others. rcc runs them all the same.

rcc itself refuses a BASIC program of over 200,000 statements, or 2 MB as tokens.",
    examples: &[Example {
        dialect: Dialect::Isel,
        failing: "@01\n@0i\n0 10,900\n... 2400 more of the same\n9\n",
        corrected: "@01\n@0i\n0 10,900\n3 2401,-1\n9\n",
    }],
    lints: &[],
};
