use rcc_runtime::Dialect;

use super::{Definition, Example};
use crate::basic::ast::{Statement, StatementKind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "unsupported",
    summary: "rcc cannot run this, or it belongs to another dialect or instrument.",
    explanation: "\
rcc has no 8051 to run machine code and no EPROM to burn, and no description of some statements
survives. Such a statement builds, and stops the program with a message if it is reached.

A word of another dialect is named with that dialect. If the program was written for it, choose it
with `--dialect`.",
    examples: &[Example {
        dialect: Dialect::Basic52,
        failing: "10 CALL 4000H\n",
        corrected: "10 PORT1=PORT1.XOR.1\n",
    }],
    basic: None,
};

pub(crate) fn certain(statement: &Statement) -> Option<Diagnostic> {
    let StatementKind::Unsupported(reason) = statement.kind else { return None };
    let message = "this statement stops the program if it is reached";
    Some(Diagnostic::warning(Rule::Unsupported, statement.span, message).help(reason))
}
