use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "stack-underflow",
    summary: "A FORTH program takes more cells than the stack holds.",
    explanation: "\
rcc infers how many cells each word takes and leaves, and follows them from the start of each
program. When the instrument reaches the word that is marked, it stops with Data stack underflow.

Look for a missing argument, or for a word such as KEY or GETEXT whose flag is not tested: they
leave a value only when there is one.",
    examples: &[Example {
        dialect: Dialect::Tcs6433,
        failing: ": SCALE 100 * ;\n: MAIN SCALE . ;\n",
        corrected: ": SCALE 100 * ;\n: MAIN 1 1 GETAN SCALE . ;\n",
    }],
    basic: None,
};
