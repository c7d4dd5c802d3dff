use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::Edge;
use crate::basic::analysis::tasks::{MAIN, TaskSet};
use crate::basic::analysis::variables::VariableId;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "interrupt-race",
    summary: "A handler assigns a variable that the code it interrupts is in the middle of using.",
    explanation: "\
All variables are global, and an interrupt can come between any two statements. A handler that assigns
the counter of a running FOR makes that loop skip or repeat. A handler that updates a variable, after
the program has copied it and before it stores the result back, loses its update.

Give each handler variables of its own. Update a shared one in a single statement, as in `N=N-T`, or
disable the interrupt around the update. A handler that saves a counter and restores it is not reported.",
    examples: &[
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 ONTICK 1,100\n20 FOR I=0 TO 7 : PRINT AIN(I) : NEXT I\n30 GOTO 20\n100 I=LINE(0) : LINE 4,I : RETI\n",
            corrected: "10 ONTICK 1,100\n20 FOR I=0 TO 7 : PRINT AIN(I) : NEXT I\n30 GOTO 20\n100 K=LINE(0) : LINE 4,K : RETI\n",
        },
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 ONITR 0,100\n20 T=N : PRINT T\n30 N=0 : GOTO 20\n100 N=N+1 : RETI\n",
            corrected: "10 ONITR 0,100\n20 T=N : PRINT T\n30 N=N-T : GOTO 20\n100 N=N+1 : RETI\n",
        },
    ],
    lints: &[Lint::Basic(check)],
};

/// How many statements may lie between the read and the write of one update.
const MAX_UPDATE_STATEMENTS: usize = 24;

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(paths) = &analysis.paths else { return Vec::new() };
    let by_handlers = |writes: &[StatementId]| -> Vec<StatementId> {
        let mut seen = MAIN;
        let is_new = |&id: &StatementId| {
            let new = paths.tasks.running[id] & !seen;
            seen |= new;
            new != 0
        };
        writes.iter().copied().filter(is_new).collect()
    };
    let writes = analysis
        .variables
        .all
        .iter()
        .map(|variable| if variable.is_array { Vec::new() } else { by_handlers(&variable.writes) });
    let races = Races { analysis, paths, writes: writes.collect() };
    let counters = paths.loops.all.keys().filter_map(|&head| races.counter(head));
    let mut found: Vec<_> = counters.chain(analysis.live().filter_map(|(id, _)| races.update(id))).collect();
    found.sort_by_key(|finding| finding.span.start);
    found.dedup_by_key(|finding| finding.span);
    found
}

struct Races<'a> {
    analysis: &'a Analysis<'a>,
    paths: &'a Paths,
    /// For each variable, the first statement by which each handler assigns it.
    writes: Vec<Vec<StatementId>>,
}

impl Races<'_> {
    fn counter(&self, head: StatementId) -> Option<Diagnostic> {
        let Kind::For(header) = self.analysis.program.kind(head) else { return None };
        let counter =
            Some(self.analysis.variables.id(&header.counter)).filter(|&id| !self.writes[id].is_empty())?;
        let body = self.paths.loops.all[&head].body.iter();
        let handlers = body.fold(0, |set, &id| set | self.paths.tasks.interrupting(id));
        let write = self.write_by(handlers, counter)?;
        let warning = self.report(write, counter, "while a loop is counting with it");
        Some(
            warning
                .related(self.analysis.span(head), "the handler can interrupt this loop")
                .help("give the handler a variable of its own"),
        )
    }

    /// Follows a copy of a variable to a statement that stores over the original.
    fn update(&self, read: StatementId) -> Option<Diagnostic> {
        let (Analysis { program, variables, .. }, tasks) = (self.analysis, &self.paths.tasks);
        let Kind::Assign(copy, value) = program.kind(read) else { return None };
        let (copy, originals) = (variables.id(copy), variables.read_by(value));
        let original = originals.into_iter().find(|&id| id != copy && !self.writes[id].is_empty())?;
        let (mut copies, mut handlers) = (vec![copy], 0);
        let assigns_original = |id| variables.all[original].writes.binary_search(&id).is_ok();
        let follows = |from, edge: Edge| edge.is_local() && edge.to > from && !assigns_original(from);
        for id in self.paths.graph.explore([read], follows).skip(1).take(MAX_UPDATE_STATEMENTS) {
            handlers |= tasks.interrupting(id);
            let Kind::Assign(place, value) = program.kind(id) else { continue };
            let (target, sources) = (variables.id(place), variables.read_by(value));
            let is_derived = sources.iter().any(|source| copies.contains(source));
            copies.retain(|&copy| copy != target || place.subscript.is_some());
            if target != original {
                copies.extend(is_derived.then_some(target));
            } else if !sources.contains(&original) {
                // Resetting a flag loses nothing that matters, but resetting a count does.
                let loses_update = |&write: &StatementId| {
                    is_derived || (value.constant().is_some() && self.accumulates(write, original))
                };
                let write = self.write_by(handlers, original).filter(loses_update)?;
                let warning = self.report(write, original, "in the middle of an update");
                let warning = warning.related(self.analysis.span(read), "it is read here");
                let warning =
                    warning.related(self.analysis.span(id), "this then overwrites what the handler stored");
                return Some(
                    warning.help("update it in one statement, or disable the interrupt around the update"),
                );
            }
        }
        None
    }

    /// A statement by which one of these handlers leaves a variable changed.
    fn write_by(&self, handlers: TaskSet, variable: VariableId) -> Option<StatementId> {
        let running = |id: StatementId| self.paths.tasks.running[id] & handlers;
        self.writes[variable]
            .iter()
            .copied()
            .find(|&write| running(write) != 0 && !self.is_restored(running(write), variable))
    }

    /// Whether the handlers save the variable, by PUSH or in a copy, and take it back.
    fn is_restored(&self, handlers: TaskSet, id: VariableId) -> bool {
        let Analysis { program, variables, .. } = self.analysis;
        let is_own = |id: &StatementId| self.paths.tasks.running[*id] & handlers != 0;
        let searched = |_: &StatementId| self.paths.graph.visit().is_some();
        let reads = variables.all[id].reads.iter().map(|&(id, _)| id).take_while(searched).filter(is_own);
        let mut writes = variables.all[id].writes.iter().copied().take_while(searched).filter(is_own);
        let saved: Vec<_> = reads
            .filter_map(|read| match program.kind(read) {
                Kind::Push(_) => Some(None),
                Kind::Assign(copy, value) if variables.plain(value) == Some(id) => {
                    Some(Some(variables.id(copy)))
                }
                _ => None,
            })
            .take(MAX_UPDATE_STATEMENTS)
            .collect();
        writes.any(|write| match program.kind(write) {
            Kind::Pop(_) => saved.contains(&None),
            Kind::Assign(_, value) => variables.plain(value).is_some_and(|copy| saved.contains(&Some(copy))),
            _ => false,
        })
    }

    fn accumulates(&self, write: StatementId, variable: VariableId) -> bool {
        matches!(self.analysis.program.kind(write), Kind::Assign(_, value) if self.analysis.variables.read_by(value).contains(&variable))
    }

    fn report(&self, write: StatementId, variable: VariableId, when: &str) -> Diagnostic {
        let name = self.analysis.variables.all[variable].name(self.analysis.source);
        let message = format!("an interrupt handler can assign {name} {when}");
        Diagnostic::warning(Rule::InterruptRace, self.analysis.span(write), message)
            .label("the handler assigns it here")
    }
}
