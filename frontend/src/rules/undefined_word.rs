use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "undefined-word",
    summary: "A FORTH word is used before it is defined, or is not defined at all.",
    explanation: "\
The instrument compiles each word as it is loaded, so a word can call only those above it, and never
itself. Letter case matters, and many words of standard Forth, such as THEN, do not exist.",
    examples: &[Example {
        dialect: Dialect::Tcs6433,
        failing: ": MAIN SCAN ;\n: SCAN 1 1 GETAN . ;\n",
        corrected: ": SCAN 1 1 GETAN . ;\n: MAIN SCAN ;\n",
    }],
    lints: &[],
};
