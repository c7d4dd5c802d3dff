use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "syntax",
    summary: "The text is not a statement of the language.",
    explanation: "\
A BASIC controller reads a statement only when it runs it, so a mistyped line in an alarm routine
can lie unseen for years and then stop the plant with BAD SYNTAX. rcc reads every statement first.

Correct the statement. To build a BASIC program as it is, add `--lenient`: the statement then raises
BAD SYNTAX if it is reached, as on the controller.

An isel card refuses a malformed line, and loses the program that it was storing. It does not answer
a direct command that lacks its `@`, so the host waits for ever.",
    examples: &[
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 PRINT (AIN(0)+AIN(1)/2\n",
            corrected: "10 PRINT (AIN(0)+AIN(1))/2\n",
        },
        Example { dialect: Dialect::Isel, failing: "@01\nA100,900\n", corrected: "@01\n@0A100,900\n" },
    ],
    lints: &[],
};
