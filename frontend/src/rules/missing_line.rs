use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::syntax::ast::{Program, Statement, Target};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "missing-line",
    summary: "A jump, a call or a handler names a line that does not exist.",
    explanation: "\
The controller looks for a line only when it goes there, and then stops with INVALID LINE NUMBER,
which ONERR does not trap in RPBASIC or BASIC-52. The usual causes are a line that was deleted,
often a remark, and a part of the listing that was lost.

The rule also covers a number on a line of its own that has no line to delete. That is a page number,
or the end of a wrapped line, whose value is then cut short.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 IF AIN(0)>4000 THEN 90\n20 GOTO 10\n100 PRINT \"HIGH\"\n",
        corrected: "10 IF AIN(0)>4000 THEN 100\n20 GOTO 10\n100 PRINT \"HIGH\"\n",
    }],
    lints: &[Lint::BasicStatement(check)],
};

fn check(program: &Program, statement: &Statement) -> Vec<Diagnostic> {
    let handlers = statement
        .kind
        .commands()
        .iter()
        .filter(|call| !call.cancels_tick())
        .filter_map(|call| Some(call.handler()?.1));
    let targets = statement.kind.targets().iter().copied().chain(handlers);
    targets
        .filter(|&target| program.resolve(target).is_none())
        .map(|target| report(program, target))
        .collect()
}

fn report(program: &Program, target: Target) -> Diagnostic {
    let next = program.lines.partition_point(|line| u32::from(line.number) < target.number);
    let help = match program.lines.get(next) {
        Some(line) => format!("correct the number, or add the line; the next line is {}", line.number),
        None => "correct the number, or add the line".into(),
    };
    Diagnostic::warning(Rule::MissingLine, target.span, format!("there is no line {}", target.number))
        .label("raises INVALID LINE NUMBER if it is taken")
        .help(help)
}
