use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "type-mismatch",
    summary: "A string stands where a number is needed, or the reverse.",
    explanation: "\
BASIC-52 has no string expressions: strings cannot be joined, compared or assigned to a variable,
and CHR, TAB and SPC work only as items of PRINT. The controller raises BAD SYNTAX.

Work on one byte at a time with `ASC($(n),position)`, or use RPBASIC's STR functions.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 STRING 100,20\n20 INPUT $(0)\n30 IF $(0)=\"Y\" THEN PRINT \"YES\"\n",
        corrected: "10 STRING 100,20\n20 INPUT $(0)\n30 IF ASC($(0),1)=ASC(Y) THEN PRINT \"YES\"\n",
    }],
    lints: &[],
};
