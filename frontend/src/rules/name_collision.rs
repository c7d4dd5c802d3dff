use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "name-collision",
    summary: "Two FORTH names are the same to the instrument.",
    explanation: "\
The instrument keeps only a name's length and its first seven characters. Defining a second word
that agrees in both edits the first, so every caller of the first now runs the second. Make the names
differ near their start.

A word of the fixed dictionary cannot be defined again at all.",
    examples: &[Example {
        dialect: Dialect::Tcs6433,
        failing: ": OPENVALVE1 1 4 1 SETDIG ;\n: OPENVALVE2 1 4 2 SETDIG ;\n: MAIN OPENVALVE1 ;\n",
        corrected: ": OPEN1 1 4 1 SETDIG ;\n: OPEN2 1 4 2 SETDIG ;\n: MAIN OPEN1 ;\n",
    }],
    lints: &[],
};
