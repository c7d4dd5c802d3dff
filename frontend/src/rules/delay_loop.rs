use std::cell::LazyCell;

use rcc_core::{Dialect, Time};

use super::{Definition, Example, Lint};
use crate::basic::analysis::delay::{Length, Stopwatch};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::{Expr, ExprKind, Operator, Program, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "delay-loop",
    summary: "A loop only counts, so it would take no time at native speed.",
    explanation: "\
On the controller a statement took about a millisecond, and programs waited by counting. Under the
default `--clock real` such a loop is over at once, so a pulse or a settling time vanishes.

Run the program with `--clock paced --statement-time original`, which gives each statement its old
duration, or wait for a timer. `--clock paced` alone gives each 1 ms, which is all that a BAC552 can have.
Loops that also read or write something are not reported, though those options keep their timing too.

`rcc build` gives this warning as well, unless a clock other than the real one is built into the image.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 LINE 4,ON\n20 FOR I=1 TO 500 : NEXT I\n30 LINE 4,OFF\n",
        corrected: "10 LINE 4,ON\n20 CLEAR TICK(0) : DO : UNTIL TICK(0)>=.5\n30 LINE 4,OFF\n",
    }],
    lints: &[Lint::Basic(check)],
};

/// A loop with fewer passes than this is not there for its length.
const MIN_PASSES: f64 = 5.0;
const MIN_COUNTS: f64 = 10.0;
/// The most statements in a delay that is made with GOTO.
const MAX_JUMP: usize = 8;
const ORIGINAL: &str = " --statement-time original";

/// A quick test, which spares most builds the analysis: whether a loop is closed after nothing but counting.
pub(crate) fn may_apply(program: &Program) -> bool {
    let (mut counting_since, mut has_opener) = (0, false);
    (0..program.end()).any(|id| match program.kind(id) {
        Kind::For(_) | Kind::Do => {
            has_opener = true;
            false
        }
        Kind::Next(_) | Kind::Until(_) | Kind::While(_) => has_opener,
        // A jump within a loop may pass over other statements.
        Kind::Goto(target) => {
            has_opener || program.resolve(*target).is_some_and(|top| (counting_since..id).contains(&top))
        }
        Kind::Assign(_, Expr { kind: ExprKind::Binary(Operator::Add | Operator::Subtract, _, step), .. })
            if step.constant().is_some() =>
        {
            false
        }
        Kind::If(_) | Kind::Else | Kind::Remark => false,
        _ => {
            (counting_since, has_opener) = (id + 1, false);
            false
        }
    })
}

pub(crate) fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (program, Ok(paths)) = (&analysis.program, &analysis.paths) else { return Vec::new() };
    let (mut found, mut reported_until) = (Vec::new(), None);
    let mut stopwatch = LazyCell::new(|| Stopwatch::new(analysis));
    for (id, kind) in analysis.live() {
        let statements: Vec<StatementId> = match kind {
            Kind::For(_) | Kind::Do if paths.loops.all[&id].exits.is_empty() => {
                [id].into_iter().chain(paths.loops.all[&id].body.iter().copied()).collect()
            }
            Kind::Goto(target) => match program.resolve(*target) {
                Some(top)
                    if top < id
                        && id - top < MAX_JUMP
                        && !(top..id).any(|id| paths.loops.all.contains_key(&id)) =>
                {
                    (top..=id).collect()
                }
                _ => continue,
            },
            _ => continue,
        };
        let first = statements.iter().copied().find(|&id| !matches!(program.kind(id), Kind::Remark));
        if first > reported_until && statements.len() > 1 && only_counts(analysis, paths, &statements) {
            reported_until = statements.last().copied();
            let warning = Diagnostic::warning(
                Rule::DelayLoop,
                analysis.span(first.unwrap_or(id)),
                "this loop only uses up time",
            );
            let (label, option) = match stopwatch.as_mut().map(|stopwatch| stopwatch.time(&statements)) {
                Some(Length::Whole(time)) => {
                    (format!("on the controller it took about {}", rounded(time)), ORIGINAL)
                }
                Some(Length::Pass(time)) => {
                    (format!("on the controller a pass took about {}", rounded(time)), ORIGINAL)
                }
                None => ("on the controller each statement took about 1 ms".into(), ""),
            };
            found.push(
                warning.label(format!("{label}; at native speed it takes almost no time")).help(format!(
                    "run with `--clock paced{option}` to keep its length, or wait for a timer"
                )),
            );
        }
    }
    found
}

/// To the two or three digits that the timing is good for.
fn rounded(time: Time) -> String {
    match time.seconds() {
        seconds @ ..0.009_95 => format!("{:.1} ms", seconds * 1e3),
        seconds @ ..0.995 => format!("{:.0} ms", seconds * 1e3),
        seconds @ ..99.5 => format!("{seconds:.1} s"),
        seconds => format!("{seconds:.0} s"),
    }
}

fn only_counts(analysis: &Analysis<'_>, paths: &Paths, statements: &[StatementId]) -> bool {
    let Analysis { program, variables, .. } = analysis;
    let (mut stepped, mut tests, mut is_long) = (Vec::new(), Vec::new(), false);
    for &id in statements {
        match program.kind(id) {
            Kind::For(header) => {
                let [start, limit] = [&header.start, &header.limit].map(|end| analysis.range(id, end));
                let step = header.step.as_ref().map_or(Some(1.0), |step| analysis.range(id, step).constant());
                let widest = (limit.high - start.low).abs().max((start.high - limit.low).abs());
                is_long |= step.is_none_or(|step| step != 0.0 && widest / step.abs() + 1.0 >= MIN_PASSES);
            }
            Kind::Assign(
                place,
                Expr { kind: ExprKind::Binary(Operator::Add | Operator::Subtract, left, step), .. },
            ) if variables.plain(left) == Some(variables.id(place)) && step.constant().is_some() => {
                stepped.push(variables.id(place));
            }
            Kind::If(test) | Kind::Until(test) | Kind::While(test) => tests.push((id, test)),
            // A jump out is the way to end the loop, and a jump within it changes nothing.
            Kind::Remark | Kind::Next(_) | Kind::Do | Kind::Else | Kind::Goto(_) => {}
            _ => return false,
        }
    }
    let mut tested = Vec::new();
    for (id, test) in tests {
        let (read, mut limit) = (variables.read_by(test), None);
        test.walk(&mut |expr| limit = limit.or(expr.constant().map(|limit| limit.to_f64().abs())));
        let is_shared = |&variable: &usize| {
            let mut writes =
                variables.all[variable].writes.iter().take_while(|_| paths.graph.visit().is_some());
            writes.any(|&write| paths.tasks.running[write] & paths.tasks.interrupting(id) != 0)
        };
        if !program.kind(id).calls().is_empty()
            || read.iter().any(is_shared)
            || !read.iter().any(|one| stepped.contains(one))
        {
            return false;
        }
        // A countdown tests for 0 or 1, however long it is.
        is_long |= limit.is_none_or(|limit| !(2.0..MIN_COUNTS).contains(&limit));
        tested.extend(read);
    }
    is_long && stepped.iter().all(|variable| tested.contains(variable))
}
