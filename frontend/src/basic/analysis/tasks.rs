//! The main program and its interrupt handlers: which statements each runs, and which can break
//! into which.

use rcc_controllers::basic::{Cancellation, Priorities};

use super::graph::{Edge, EdgeKind, Graph};
use crate::basic::builtin::{Event, Handler, Interrupts, Param, Trigger};
use crate::basic::syntax::ast::{Call, Program, StatementId};

/// A bit for each task: [`MAIN`], then one for each of [`Tasks::handlers`].
pub(crate) type TaskSet = u64;

/// The main program, with its ONERR handlers.
pub(crate) const MAIN: TaskSet = 1;

pub(crate) struct Tasks {
    pub(crate) handlers: Vec<Interrupt>,
    /// For each statement, the tasks that can run it.
    pub(crate) running: Vec<TaskSet>,
    /// Those that can run it outside any subroutine.
    pub(crate) outermost: Vec<TaskSet>,
    /// The handlers that may be enabled as it begins.
    pub(crate) enabled: Vec<TaskSet>,
}

pub(crate) struct Interrupt {
    pub(crate) bit: TaskSet,
    pub(crate) entry: StatementId,
    pub(crate) installed_at: StatementId,
    pub(crate) cause: Cause,
    pub(crate) priority: Priority,
}

/// A handler breaks into those of a lower priority, and software handlers also into one another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    Software,
    Hardware,
    Timer,
}

/// A kind of event, and which one of them if that is known.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cause {
    pub(crate) event: Event,
    number: Option<i64>,
}

impl Tasks {
    /// `None` if there are more handlers than bits.
    pub(super) fn of(program: &Program, graph: &Graph) -> Option<Tasks> {
        let (mut handlers, mut main_entries) = (Vec::<Interrupt>::new(), Vec::from_iter(graph.start()));
        for id in graph.explore(graph.start(), |_, _| true) {
            for Edge { to: entry, kind } in graph.edges(id) {
                // With the stack emptied, there is nothing to return to.
                main_entries.extend(program.kind(id).clears_stack().then_some(entry));
                let EdgeKind::Install(handler) = kind else { continue };
                let Some(cause) = Cause::of(&program.kind(id).commands()[0]) else {
                    main_entries.push(entry);
                    continue;
                };
                let priority = match (handler, cause.event) {
                    (Handler::Software, _) => Priority::Software,
                    (_, Event::Timer) if program.dialect.profile.priorities == Priorities::Nested => {
                        Priority::Timer
                    }
                    _ => Priority::Hardware,
                };
                if !handlers.iter().any(|known| (known.entry, known.cause) == (entry, cause)) {
                    let bit = MAIN.checked_shl(handlers.len() as u32 + 1)?;
                    handlers.push(Interrupt { bit, entry, installed_at: id, cause, priority });
                }
            }
        }
        let seeds = || {
            let handlers = handlers.iter().map(|handler| (handler.entry, handler.bit));
            main_entries.iter().map(|&entry| (entry, MAIN)).chain(handlers)
        };
        // Whatever jumps into the main program's own code has left its task.
        let own_code = graph.spread(main_entries.iter().map(|&entry| (entry, true)), |_, edge, _| {
            edge.is_local().then_some(true)
        });
        let keep = |from: StatementId, edge: Edge, tasks| {
            if own_code[edge.to] && !own_code[from] && edge.is_local() { MAIN } else { tasks }
        };
        let running =
            graph.spread(seeds(), |from, edge, tasks| edge.stays_in_task().then(|| keep(from, edge, tasks)));
        let outermost =
            graph.spread(seeds(), |from, edge, tasks| edge.is_local().then(|| keep(from, edge, tasks)));
        let enabled = enabled(program, graph, &handlers);
        Some(Tasks { handlers, running, outermost, enabled })
    }

    pub(crate) fn among(&self, tasks: TaskSet) -> impl Iterator<Item = &Interrupt> {
        self.handlers.iter().filter(move |handler| handler.bit & tasks != 0)
    }

    /// The handlers that can break in just before a statement.
    pub(crate) fn interrupting(&self, id: StatementId) -> TaskSet {
        let running = self.running[id];
        let breaks_in = |handler: &&Interrupt| {
            let yields = |other: &Interrupt| {
                other.entry != handler.entry
                    && (other.priority < handler.priority || other.priority == Priority::Software)
            };
            running & MAIN != 0 || self.among(running).any(yields)
        };
        self.among(self.enabled[id]).filter(breaks_in).fold(0, |set, handler| set | handler.bit)
    }
}

fn enabled(program: &Program, graph: &Graph, handlers: &[Interrupt]) -> Vec<TaskSet> {
    if handlers.is_empty() {
        return vec![0; program.end()];
    }
    let switched = |id: StatementId, on: bool| {
        let calls = program.kind(id).commands().iter();
        let affected = |call| handlers.iter().filter(move |handler| handler.is_switched_by(call) == Some(on));
        let cancelled = if !on && cancels_interrupts(program, id) { !MAIN } else { 0 };
        calls.flat_map(affected).fold(cancelled, |set, handler| set | handler.bit)
    };
    let (may_enable, may_disable) =
        (graph.gather(|id| switched(id, true)), graph.gather(|id| switched(id, false)));
    let seeds = graph.start().map(|start| (start, 0));
    graph.spread(seeds, |from, edge, enabled| {
        let (mut on, mut off) = (switched(from, true), switched(from, false));
        if edge.is_local() {
            for callee in graph.callees(from) {
                (on, off) = (on | may_enable[callee], off | may_disable[callee]);
            }
        }
        // A handler may enable others.
        let indirectly =
            handlers.iter().filter(|handler| handler.bit & on != 0).map(|handler| may_enable[handler.entry]);
        Some(if edge.stays_in_task() {
            indirectly.fold(enabled & !off | on, |set, more| set | more)
        } else {
            !MAIN
        })
    })
}

/// Whether a statement cancels every interrupt as it erases the variables.
pub(crate) fn cancels_interrupts(program: &Program, id: StatementId) -> bool {
    program.kind(id).commands().iter().any(|call| match program.dialect.profile.cancels_interrupts {
        Cancellation::Never => false,
        Cancellation::AtString => call.builtin.allocates_strings(),
        Cancellation::AtEveryClear => call.builtin.clears_variables(),
    })
}

impl Interrupt {
    pub(crate) fn installer<'a>(&self, program: &'a Program) -> &'a Call {
        &program.kind(self.installed_at).commands()[0]
    }

    /// Returns whether a statement enables the handler or disables it, or `None` if it does neither.
    pub(crate) fn is_switched_by(&self, call: &Call) -> Option<bool> {
        let enables = match call.builtin.interrupts? {
            Interrupts::DisablesAll => return Some(false),
            Interrupts::Installs(_) | Interrupts::Masks(_) => return None,
            Interrupts::Arms(_) | Interrupts::ArmsPeriodic => call.handler().is_some(),
            Interrupts::Enables(_) => true,
            Interrupts::Disables(_) => false,
            Interrupts::Switches(_) => call.arguments.last()?.constant_word() != Some(0),
        };
        let Cause { event, number } = Cause::of(call)?;
        let is_another = number.zip(self.cause.number).is_some_and(|(one, other)| one != other);
        (event == self.cause.event && !is_another).then_some(enables)
    }
}

impl Cause {
    /// Returns what a statement installs, enables or disables a handler for.
    pub(crate) fn of(call: &Call) -> Option<Cause> {
        let trigger = match call.builtin.interrupts? {
            Interrupts::DisablesAll | Interrupts::Masks(_) => return None,
            Interrupts::ArmsPeriodic => Trigger::Any(Event::Timer),
            Interrupts::Arms(trigger)
            | Interrupts::Installs(trigger)
            | Interrupts::Enables(trigger)
            | Interrupts::Disables(trigger)
            | Interrupts::Switches(trigger) => trigger,
        };
        let (event, number) = match (trigger, call.builtin.params.first()) {
            (Trigger::Any(event), _) => (event, None),
            (Trigger::Numbered(event), Some(&Param::Fixed(number))) => (event, Some(number)),
            (Trigger::Numbered(event), _) => (event, call.arguments[0].constant_word().map(i64::from)),
        };
        Some(Cause { event, number })
    }
}
