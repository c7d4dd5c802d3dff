use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "bad-allow",
    summary: "An `rcc: allow` comment names no rule that exists.",
    explanation: "\
Such a comment allows nothing. Write `rcc: allow` or `rcc: allow-file`, then the names of rules with
commas between them. Any text after the last name is yours, and is a good place for the reason.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 GOTO 900 : REM rcc: allow mising-line\n",
        corrected: "10 GOTO 900 : REM rcc: allow missing-line\n",
    }],
    lints: &[],
};
