use rcc_controllers::basic::bac552::service::COUNT_UP;
use rcc_controllers::basic::intel::service::{CLOCK, SET_TIME};
use rcc_core::Dialect;
use rustc_hash::FxHashSet;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::Graph;
use crate::basic::analysis::repetition::Repetition;
use crate::basic::analysis::tasks::Interrupt;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::builtin::{Event, Interrupts};
use crate::basic::syntax::ast::{Call, ExprKind, Operator, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "never-rearmed",
    summary: "A handler is written to run again and again, and runs only once.",
    explanation: "\
ONTIME interrupts once. For another interrupt, Intel's BASIC-52 must run ONTIME again, and a BAC552
`TIC 1`. Setting TIME back is not enough.

A handler is reported if nothing arms it again, although it sets TIME or its ONTIME's variable, or counts
its calls for a test. A plain time-out is not.
A COMINT handler is reported if it switches its port off for good.",
    examples: &[
        Example {
            dialect: Dialect::Basic52,
            failing: "10 CLOCK1 : ONTIME 10,100\n20 GOTO 20\n100 PRINT PORT1 : TIME=0 : RETI\n",
            corrected: "10 CLOCK1 : ONTIME 10,100\n20 GOTO 20\n100 PRINT PORT1 : TIME=0 : ONTIME 10,100 : RETI\n",
        },
        Example {
            dialect: Dialect::Bac552,
            failing: "10 COMINT 100 : CIC 1\n20 GOTO 20\n100 CIC 0 : INPUT N : PRINT N\n110 RETI\n",
            corrected: "10 COMINT 100 : CIC 1\n20 GOTO 20\n100 CIC 0 : INPUT N : PRINT N\n110 CIC 1 : RETI\n",
        },
    ],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(paths) = &analysis.paths else { return Vec::new() };
    paths.tasks.handlers.iter().filter_map(|handler| runs_once(analysis, paths, handler)).collect()
}

fn runs_once(analysis: &Analysis<'_>, paths: &Paths, handler: &Interrupt) -> Option<Diagnostic> {
    let needs_switch = match (handler.installer(&analysis.program).builtin.interrupts?, handler.cause.event) {
        (Interrupts::Arms(_), Event::Timer) => false,
        (Interrupts::Installs(_), Event::Timer | Event::Serial) => true,
        _ => return None,
    };
    let arms = |call: &Call| handler.is_switched_by(call) == Some(true) && !call.builtin.calls(&CLOCK);
    let arming: Vec<StatementId> =
        analysis.all_commands().filter(|(_, call)| arms(call)).map(|(id, _)| id).collect();
    let &[armed_at] = &arming[..] else { return None };
    let own: Vec<_> = analysis.live().filter(|&(id, _)| paths.tasks.running[id] & handler.bit != 0).collect();
    let returns = own.iter().any(|(_, kind)| matches!(kind, Kind::Reti));
    (returns && analysis.repetition(armed_at) == Repetition::Once).then_some(())?;

    let find = |is_sought: &dyn Fn(&Call) -> bool| {
        own.iter().find(|(_, kind)| kind.commands().iter().any(is_sought)).map(|&(id, _)| id)
    };
    let switches_off = find(&|call| handler.is_switched_by(call) == Some(false));
    let (sign, label) = match (handler.cause.event, switches_off) {
        // Behind a test, it is meant to stop the interrupt.
        (Event::Serial, Some(off)) if paths.graph.unavoidable(handler.entry, off).any(|id| id == off) => {
            (off, "nothing switches the port on again")
        }
        (Event::Timer, None) => match find(&|call| call.builtin.calls(&SET_TIME))
            .or_else(|| moved_alarm(analysis, handler, &own))
        {
            Some(setting) => (setting, "this does not arm it again"),
            None => {
                let counting = find(&|call| call.builtin.calls(&COUNT_UP))
                    .or_else(|| tested_count(analysis, &paths.graph, &own));
                (counting?, "this counts only one call")
            }
        },
        _ => return None,
    };
    let remedy = match handler.cause.event {
        Event::Serial => "switch the port on with CIC",
        _ if needs_switch => "run TIC 1",
        _ => "run ONTIME again",
    };
    let warning = Diagnostic::warning(Rule::NeverRearmed, analysis.span(sign), "this handler runs only once");
    let warning = warning.label(label).related(analysis.span(armed_at), "it is armed only here");
    Some(warning.help(format!("{remedy} before the handler's RETI")))
}

/// A statement such as `DUE=DUE+5`, which comes too late for an `ONTIME DUE` that has run.
fn moved_alarm(
    analysis: &Analysis<'_>,
    handler: &Interrupt,
    statements: &[(StatementId, &Kind)],
) -> Option<StatementId> {
    let alarm = analysis.variables.plain(handler.installer(&analysis.program).arguments.first()?)?;
    let sets_alarm =
        |kind: &Kind| kind.assigned().into_iter().any(|place| analysis.variables.id(place) == alarm);
    statements.iter().find(|(_, kind)| sets_alarm(kind)).map(|&(id, _)| id)
}

/// A statement such as `N=N+1`, if one of these others tests N, or it alone must take N from 0 past 1.
fn tested_count(
    analysis: &Analysis<'_>,
    graph: &Graph,
    statements: &[(StatementId, &Kind)],
) -> Option<StatementId> {
    let variables = &analysis.variables;
    // Counting may be for a loop within the handler.
    let goes_back = |id: StatementId| graph.edges(id).any(|edge| edge.is_local() && edge.to <= id);
    if statements.iter().any(|&(id, _)| goes_back(id)) {
        return None;
    }
    let tests =
        statements.iter().filter_map(|(_, kind)| if let Kind::If(test) = kind { Some(test) } else { None });
    let tested: FxHashSet<_> = tests.flat_map(|test| variables.read_by(test)).collect();
    let mut awaited = FxHashSet::default();
    for (_, kind) in analysis.live() {
        kind.walk(&mut |expr| {
            if let ExprKind::Binary(Operator::Compare(_), count, limit) = &expr.kind
                && limit.constant_word().is_some_and(|limit| limit > 1)
            {
                awaited.extend(variables.plain(count));
            }
        });
    }
    let zeroes =
        |id| matches!(analysis.program.kind(id), Kind::Assign(_, value) if value.constant_word() == Some(0));
    awaited.retain(|&count| variables.all[count].writes.iter().filter(|&&id| !zeroes(id)).count() == 1);
    let step = statements.iter().find(|(_, kind)| {
        let Kind::Assign(place, value) = kind else { return false };
        let ExprKind::Binary(Operator::Add | Operator::Subtract, old, step) = &value.kind else {
            return false;
        };
        let counter = variables.id(place);
        step.constant().is_some()
            && variables.plain(old) == Some(counter)
            && (tested.contains(&counter) || awaited.contains(&counter))
    });
    step.map(|&(id, _)| id)
}
