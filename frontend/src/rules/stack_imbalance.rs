use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "stack-imbalance",
    summary: "FORTH branches leave different depths, or a loop leaks cells.",
    explanation: "\
A loop that leaves one cell behind on each pass works on the bench, and then stops with Data stack
overflow. Branches that disagree do the same, but only when the rare branch is taken. So does a wait
for a timer or an input, but only when it is a long one.

Make every branch, and the body of every endless loop and every wait, leave the same number of cells.
Branches may differ if one ends in `0` and the other in another constant, as a flag for the caller to
test, or if one passes HALT or RUN.",
    examples: &[Example {
        dialect: Dialect::Tcs6433,
        failing: ": MAIN BEGIN 1 1 GETAN DUP 2 1 SETAN REPEAT ;\n",
        corrected: ": MAIN BEGIN 1 1 GETAN 2 1 SETAN REPEAT ;\n",
    }],
    lints: &[],
};
