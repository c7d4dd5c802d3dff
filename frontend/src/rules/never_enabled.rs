use rcc_controllers::basic::intel::service::{CLOCK, ON_TIME, SET_TIME, TIME};
use rcc_controllers::basic::service::IDLE;
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::{Edge, EdgeKind};
use crate::basic::analysis::repetition::Repetition;
use crate::basic::analysis::tasks::Interrupt;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::builtin::{Event, Interrupts};
use crate::basic::syntax::ast::{Call, ExprKind, Operator, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "never-enabled",
    summary: "An interrupt has a handler, and is never switched on.",
    explanation: "\
On a BAC552, ONINT, ONTIME and COMINT only name a handler. DIC, TIC and CIC switch it on, and must have
the same number or port. In Intel's BASIC-52, TIME stands still until CLOCK1, so neither ONTIME nor a
loop that waits for TIME gets anywhere without it.

Clearing a bit of IE masks an interrupt. That is reported if it comes straight after the handler is
installed, and nothing can undo it.",
    examples: &[
        Example {
            dialect: Dialect::Bac552,
            failing: "10 ONINT 2,100 : DIC 0,1\n20 GOTO 20\n100 OTU! 000 : RETI\n",
            corrected: "10 ONINT 2,100 : DIC 2,1\n20 GOTO 20\n100 OTU! 000 : RETI\n",
        },
        Example {
            dialect: Dialect::Basic52,
            failing: "10 PORT1=254 : ONTIME 30,100\n20 GOTO 20\n100 PORT1=255 : RETI\n",
            corrected: "10 PORT1=254 : ONTIME 30,100 : CLOCK1\n20 GOTO 20\n100 PORT1=255 : RETI\n",
        },
    ],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(paths) = &analysis.paths else { return Vec::new() };
    let handlers = paths.tasks.handlers.iter();
    let found = handlers.filter_map(|handler| {
        without_switch(analysis, paths, handler).or_else(|| masked(analysis, paths, handler))
    });
    found.chain(stopped_clock(analysis, paths)).collect()
}

fn without_switch(analysis: &Analysis<'_>, paths: &Paths, handler: &Interrupt) -> Option<Diagnostic> {
    let Some(Interrupts::Installs(_)) = handler.installer(&analysis.program).builtin.interrupts else {
        return None;
    };
    // A handler cannot be what first switches itself on.
    let mut others = analysis.all_commands().filter(|&(id, _)| paths.tasks.running[id] != handler.bit);
    if others.any(|(_, call)| handler.is_switched_by(call) == Some(true)) {
        return None;
    }
    let switch = match handler.cause.event {
        Event::Timer => "TIC 1",
        Event::Serial => "a CIC for the same port",
        _ => "a DIC with the same number",
    };
    let warning = warning(analysis, handler.installed_at, "nothing switches this interrupt on");
    Some(warning.label("its handler never runs").help(format!("follow it with {switch}")))
}

/// The first statement that needs Intel's TIME to move, if nothing moves it.
fn stopped_clock(analysis: &Analysis<'_>, paths: &Paths) -> Option<Diagnostic> {
    let first = |id, call: &Call| analysis.range(id, &call.arguments[0]);
    let latest_among = |may_run: &dyn Fn(StatementId) -> bool| {
        let settings = analysis.commands([&SET_TIME]).filter(|&(id, _)| may_run(id));
        settings.map(|(id, call)| first(id, call).high).fold(0.0, f64::max)
    };
    let waits = |id, call: &Call, latest: f64| {
        first(id, call).low.trunc() > latest || (latest == 0.0 && reads_time(analysis.program.kind(id)))
    };
    // What ONTIME's own handler does to the clock counts only if an alarm can be due without it.
    let timers = paths.tasks.handlers.iter().filter(|handler| handler.cause.event == Event::Timer);
    let timers = timers.fold(0, |set, handler| set | handler.bit);
    let is_outside = |id: StatementId| paths.tasks.running[id] & !timers != 0;
    let at_first = latest_among(&is_outside);
    let is_due = analysis.commands([&ON_TIME]).any(|(id, call)| is_outside(id) && !waits(id, call, at_first));
    let may_run = |id| is_due || is_outside(id);

    let starts = |call: &Call| !matches!(call.builtin.interrupts, Some(Interrupts::Disables(_)));
    if analysis.commands([&CLOCK]).any(|(id, call)| may_run(id) && starts(call)) {
        return None;
    }
    let latest = latest_among(&may_run);
    let alarms = analysis.commands([&ON_TIME]).filter(|&(id, call)| waits(id, call, latest));
    let tests = analysis.live().filter(|&(_, kind)| {
        latest == 0.0 && matches!(kind, Kind::If(_) | Kind::Until(_) | Kind::While(_)) && reads_time(kind)
    });
    let id = alarms.map(|(id, _)| id).chain(tests.map(|(id, _)| id)).min()?;
    let warning = warning(analysis, id, "this waits for TIME, and nothing starts the clock");
    Some(warning.label("TIME stands still").help("run CLOCK1 first"))
}

fn reads_time(kind: &Kind) -> bool {
    kind.calls().iter().any(|call| call.builtin.calls(&TIME))
}

fn masked(analysis: &Analysis<'_>, paths: &Paths, handler: &Interrupt) -> Option<Diagnostic> {
    let touching = analysis.all_commands().filter_map(|(id, call)| {
        let enables =
            unmasks(analysis, id, call, handler).or(handler.is_switched_by(call).filter(|&on| on))?;
        Some((id, enables))
    });
    let touching: Vec<(StatementId, bool)> = touching.collect();
    let (mask, _) = touching.iter().copied().find(|&(_, enables)| !enables)?;
    if touching
        .iter()
        .any(|&(id, enables)| enables && (id > mask || analysis.repetition(id) != Repetition::Once))
    {
        return None;
    }
    // A mask that follows a wait or a test is there to stop the interrupt, after it has done its work.
    let goes_straight_on = |id: StatementId| {
        let next = [Edge { to: id + 1, kind: EdgeKind::Always }];
        paths.graph.edges(id).filter(|edge| edge.stays_in_task()).eq(next)
            && !analysis.program.kind(id).commands().iter().any(|call| call.builtin.calls(&IDLE))
    };
    let is_set_up = handler.installed_at < mask && (handler.installed_at..mask).all(goes_straight_on);
    (is_set_up && analysis.repetition(mask) == Repetition::Once).then(|| {
        warning(analysis, mask, "this masks an interrupt for good")
            .related(analysis.span(handler.installed_at), "its handler never runs")
            .help("keep the interrupt's bit and bit 7 set, as in IE=IE.OR.128")
    })
}

/// Whether an assignment to the mask may leave the handler's bits set. `None` for any other statement.
fn unmasks(analysis: &Analysis<'_>, id: StatementId, call: &Call, handler: &Interrupt) -> Option<bool> {
    let Some(Interrupts::Masks(events)) = call.builtin.interrupts else { return None };
    let &(_, needed) = events.iter().find(|(event, _)| *event == handler.cause.event)?;
    let has_bits = |expr| analysis.range(id, expr).constant().map(|bits| bits as u16 & needed == needed);
    match &call.arguments[0].kind {
        ExprKind::Binary(Operator::And, _, kept) if has_bits(kept) == Some(false) => Some(false),
        _ => Some(has_bits(&call.arguments[0]).unwrap_or(true)),
    }
}

fn warning(analysis: &Analysis<'_>, id: StatementId, message: &str) -> Diagnostic {
    Diagnostic::warning(Rule::NeverEnabled, analysis.span(id), message)
}
