use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "bad-branch",
    summary: "A stored isel program branches or loops in a way that the card cannot follow.",
    explanation: "\
An offset counts commands from the one that has it. The card does not check where that leads, and
outside the program it runs whatever its memory holds; rcc stops there with the reply E. A loop must
go backwards, loops nest at most 15 deep, and a branch out of a loop leaves its count half spent.

The rule also covers a missing PAL-PC label, and a start with no program stored.",
    examples: &[
        Example {
            dialect: Dialect::Isel,
            failing: "@01\n@0i\n0 100,900\n3 5,-2\n9\n",
            corrected: "@01\n@0i\n0 100,900\n3 5,-1\n9\n",
        },
        Example {
            dialect: Dialect::Palpc,
            failing: "#axis x;\nagain: move 1(900);\nloop 5 times agian;\nstop.\n",
            corrected: "#axis x;\nagain: move 1(900);\nloop 5 times again;\nstop.\n",
        },
    ],
    basic: None,
};
