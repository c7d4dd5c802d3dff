use rcc_runtime::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "unreachable",
    summary: "Nothing leads to this part of the program.",
    explanation: "\
In an isel stream this is a stored command that every branch passes over, a program that is erased
before it is started, or a command for another device number.",
    examples: &[Example {
        dialect: Dialect::Isel,
        failing: "@01\n@0i\n3 0,2\n0 100,900\n9\n",
        corrected: "@01\n@0i\no65531,1,1,2\n0 100,900\n9\n",
    }],
    basic: None,
};
