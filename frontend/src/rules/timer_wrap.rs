use rcc_core::Dialect;
use rcc_ir::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::EdgeKind;
use crate::basic::analysis::repetition::Repetition;
use crate::basic::analysis::times::{Clock, Timed, Times};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::builtin::Handler;
use crate::basic::syntax::ast::{ExprKind, Operator};
use crate::{Diagnostic, Rule, Span};

pub(super) static RULE: Definition = Definition {
    name: "timer-wrap",
    summary: "A wait goes wrong when its clock starts again from 0.",
    explanation: "\
TICK and Intel's TIME go back to 0 after 65,536 seconds, which is 18.2 hours, and the time of day does so
at midnight. If that happens during a wait, the time since an earlier reading is negative and a deadline
is out of reach. The wait may then never end, with the outputs as they were.

Clear the timer when the wait begins, or add the period to a difference that is negative.

A wait is not reported if the program tests for the wrap, or clears that timer. Clearing it only once
does not count in a program that goes on waiting for ever.",
    examples: &[
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 LINE 4,ON : T0=TICK(0)\n20 IF TICK(0)-T0<600 THEN 20\n30 LINE 4,OFF\n",
            corrected: "10 LINE 4,ON : CLEAR TICK(0)\n20 IF TICK(0)<600 THEN 20\n30 LINE 4,OFF\n",
        },
        Example {
            dialect: Dialect::Basic52,
            failing: "10 TIME=0 : CLOCK1\n20 DUE=TIME+5\n30 DO : UNTIL TIME>=DUE\n40 PRINT PORT1 : GOTO 20\n",
            corrected: "10 CLOCK1\n20 TIME=0\n30 DO : UNTIL TIME>=5\n40 PRINT PORT1 : GOTO 20\n",
        },
    ],
    lints: &[Lint::Basic(check)],
};

/// A constant above this part of the period is there to deal with the wrap.
const NEAR_THE_WRAP: f64 = 0.9;

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (Some(times), Ok(paths)) = (Times::of(analysis), &analysis.paths) else { return Vec::new() };
    let (mut waits, mut tended) = (Vec::new(), FxHashSet::default());
    for (id, kind) in analysis.live() {
        let (mut clocks, mut constants) = (Vec::new(), Vec::new());
        kind.walk(&mut |expr| match &expr.kind {
            ExprKind::Binary(Operator::Compare(Condition::Equal | Condition::NotEqual), ..) => {}
            ExprKind::Binary(Operator::Compare(_), left, right) => match times.compared(id, left, right) {
                Some(timed) if timed.is_shifted => waits.push((id, expr.span, timed)),
                // Only the wrap puts a reading before an earlier one.
                Some(timed) => _ = tended.insert(timed.clock.key),
                None => {}
            },
            ExprKind::Number(_) | ExprKind::Place(_) | ExprKind::Call(_) => {
                clocks.extend(times.single(id, expr).map(|timed| timed.clock));
                constants.extend(analysis.range(id, expr).constant().map(f64::abs));
            }
            _ => {}
        });
        let is_near = |clock: &Clock| {
            constants.iter().any(|value| (clock.period * NEAR_THE_WRAP..=clock.period).contains(value))
        };
        tended.extend(clocks.into_iter().filter(is_near).map(|clock| clock.key));
    }
    waits.retain(|(.., timed)| !tended.contains(&timed.clock.key));
    let mut clearings = FxHashMap::default();
    let is_endless = !waits.is_empty() && is_endless(paths);
    waits.retain(|&(id, _, Timed { clock, read_at, .. })| {
        match *clearings.entry(clock.key).or_insert_with(|| clearing(analysis, clock)) {
            None => true,
            Some(Repetition::Once) => {
                is_endless && [id, read_at.0].map(|id| analysis.repetition(id)) == [Repetition::Unbounded; 2]
            }
            Some(Repetition::Counted | Repetition::Unbounded) => false,
        }
    });
    waits.into_iter().map(|(_, span, timed)| report(span, timed)).collect()
}

fn report(test: Span, Timed { clock, read_at: (_, reading), .. }: Timed) -> Diagnostic {
    let period = clock.period;
    let warning = Diagnostic::warning(Rule::TimerWrap, test, "this test goes wrong when the clock wraps")
        .label(format!("the clock goes back to 0 on reaching {period}"))
        .help(format!(
            "time the wait with a timer that is cleared first, or add {period} to a negative difference"
        ));
    let is_elsewhere = !test.range().contains(&reading.start);
    if is_elsewhere { warning.related(reading, "the clock is read here") } else { warning }
}

/// How often the program sets a clock, if it ever does.
fn clearing(analysis: &Analysis<'_>, clock: Clock) -> Option<Repetition> {
    let setters = analysis.commands([clock.set_by]).filter(|(id, call)| {
        let picked = clock.key.1.filter(|_| clock.is_set_singly).map(f64::from);
        picked.zip(analysis.range(*id, &call.arguments[0]).constant()).is_none_or(|(own, set)| own == set)
    });
    setters.map(|(id, _)| analysis.repetition(id)).max()
}

/// Whether only an error can end the program.
fn is_endless(Paths { graph, .. }: &Paths) -> bool {
    let mut all = graph.explore(graph.start(), |_, edge| edge.kind != EdgeKind::Install(Handler::Error));
    !all.any(|id| graph.can_end_at(id))
}
