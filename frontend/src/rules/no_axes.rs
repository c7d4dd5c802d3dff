use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "no-axes",
    summary: "An isel card is given a command before it has been told its axes.",
    explanation: "\
How many numbers a move has depends on the axes, so the card refuses to move, reference or store
until it knows them, and replies 4. A card with a battery may still know them from an earlier job,
but a file that relies on that fails when the battery does.

Begin with `@01`, `@03`, `@05` or `@07`, or with `#axis` in PAL-PC.",
    examples: &[
        Example { dialect: Dialect::Isel, failing: "@0A100,900\n", corrected: "@01\n@0A100,900\n" },
        Example {
            dialect: Dialect::Palpc,
            failing: "move 1(900);\nstop.\n",
            corrected: "#axis x;\nmove 1(900);\nstop.\n",
        },
    ],
    lints: &[],
};
