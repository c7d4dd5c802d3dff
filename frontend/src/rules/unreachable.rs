use rcc_runtime::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "unreachable",
    summary: "Nothing leads to this part of the program.",
    explanation: "\
In FORTH, nothing runs after `BEGIN ... REPEAT`, which is endless. And OF means \"at most\", so an arm
of a CASE is never chosen if an earlier arm has a limit that is as high.

In an isel stream this is a stored command that every branch passes over, a program that is erased
before it is started, or a command for another device number.",
    examples: &[
        Example {
            dialect: Dialect::Tcs6433,
            failing: ": MAIN NUMBER CASE 20 OF .\" OK\" ENDOF 10 OF .\" LOW\" ENDOF ENDCASE ;\n",
            corrected: ": MAIN NUMBER CASE 10 OF .\" LOW\" ENDOF 20 OF .\" OK\" ENDOF ENDCASE ;\n",
        },
        Example {
            dialect: Dialect::Isel,
            failing: "@01\n@0i\n3 0,2\n0 100,900\n9\n",
            corrected: "@01\n@0i\no65531,1,1,2\n0 100,900\n9\n",
        },
    ],
    basic: None,
};
