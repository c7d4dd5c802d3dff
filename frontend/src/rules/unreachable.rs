use rcc_controllers::isel::Step;
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};
use crate::isel::check::StoredProgram;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "unreachable",
    summary: "No path leads to this code.",
    explanation: "\
Code that nothing jumps to, calls or falls into never runs. Often a jump has the wrong number, a
handler was never installed, or a statement follows a GOTO on the same line.

Remarks, DATA, and a spare END, STOP, RETURN or RETI are not reported.

In FORTH, nothing runs after `BEGIN ... REPEAT`, which is endless. And OF means \"at most\", so an arm
of a CASE is never chosen if an earlier arm has a limit that is as high.

In an isel stream this is a stored command that every branch passes over, a program that is erased
before it is started, or a command for another device number.",
    examples: &[
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 ONTICK 1,100\n20 IDLE : GOTO 20\n100 RETI\n200 LINE 4,OFF : RETURN\n",
            corrected: "10 ONTICK 1,100 : ON LINE 0,0,200\n20 IDLE : GOTO 20\n100 RETI\n200 LINE 4,OFF : RETURN\n",
        },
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
    lints: &[Lint::IselProgram(stored_steps), Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (program, Ok(paths)) = (&analysis.program, &analysis.paths) else { return Vec::new() };
    let does_work = |&id: &StatementId| {
        !matches!(
            program.kind(id),
            Kind::Remark
                | Kind::Data { .. }
                | Kind::Else
                | Kind::End
                | Kind::Stop
                | Kind::Return
                | Kind::Reti
        )
    };
    let all: Vec<StatementId> = (0..program.end()).collect();
    let runs = all.chunk_by(|&one, &next| paths.is_connected[one] == paths.is_connected[next]);
    let found = runs.filter(|run| !paths.is_connected[run[0]]).filter_map(|run| {
        let (first, last) = (run.iter().copied().find(does_work)?, run.iter().copied().rfind(does_work)?);
        let message = match (program.line_of(first).number, program.line_of(last).number) {
            (from, to) if from == to => "this never runs".into(),
            (from, to) => format!("the code from line {from} to line {to} never runs"),
        };
        let warning = Diagnostic::warning(Rule::Unreachable, analysis.span(first), message);
        Some(
            warning
                .label("no path leads here")
                .help("correct the jump that should lead here, or remove the code"),
        )
    });
    found.collect()
}

fn stored_steps(program: &StoredProgram) -> Vec<Diagnostic> {
    // Where a stray branch was meant to go is anybody's guess.
    let is_stray =
        |(index, step): (usize, &Step)| step.target(index).is_some() && program.target(index).is_none();
    if program.steps.iter().enumerate().any(is_stray) {
        return Vec::new();
    }
    let (mut reached, mut pending) = (vec![false; program.steps.len()], vec![0]);
    while let Some(index) = pending.pop() {
        if reached.get_mut(index).is_some_and(|seen| !std::mem::replace(seen, true)) {
            pending.extend(program.target(index));
            pending.extend((!matches!(program.steps[index], Step::Branch { .. })).then_some(index + 1));
        }
    }
    (1..reached.len())
        .filter(|&index| reached[index - 1] && !reached[index])
        .map(|index| {
            let diagnostic =
                Diagnostic::warning(Rule::Unreachable, program.spans[index], "nothing leads to this command");
            diagnostic
                .related(program.spans[index - 1], "this always branches")
                .help("check the offsets, or delete it")
        })
        .collect()
}
