use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "parameter-count",
    summary: "An isel command has too many numbers, or too few.",
    explanation: "\
A move needs a distance and a speed for every axis of the card, even one that stands still, and Z
takes two pairs: down, and up again. The card replies 7 to any other count. For commands with a
fixed count it replies C to too many, and = to too few.

In a relative move, write `0,21` for an axis that stands still. In 3D, X's speed is that of the whole
move, so it must be a real one.

The rule also covers numbers that go unused or are left to a default: a second Z in 3D or outside the
plane XY, and a `#steps` or `#elev` with neither one value nor one for each axis.",
    examples: &[
        Example { dialect: Dialect::Isel, failing: "@03\n@0A100,900\n", corrected: "@03\n@0A100,900,0,21\n" },
        Example {
            dialect: Dialect::Palpc,
            failing: "#axis xy;\nmove 1(900);\nstop.\n",
            corrected: "#axis xy;\nmove 1(900),0(21);\nstop.\n",
        },
    ],
    lints: &[],
};
