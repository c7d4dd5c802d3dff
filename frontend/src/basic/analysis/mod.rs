//! What the rules know about a program: its variables, its paths, its loops, its interrupt handlers,
//! and the values that expressions can have.

pub(crate) mod cycles;
pub(crate) mod delay;
pub(crate) mod dry_run;
pub(crate) mod erasure;
pub(crate) mod graph;
pub(crate) mod loops;
pub(crate) mod range;
mod repair;
pub(crate) mod repetition;
pub(crate) mod sum;
pub(crate) mod tasks;
pub(crate) mod times;
mod values;
pub(crate) mod variables;

use std::cell::OnceCell;

use dry_run::Rejection;
use graph::{Edge, Graph};
use loops::Loops;
use range::Range;
use rcc_core::abi::Service;
use repetition::Repetition;
use rustc_hash::FxHashSet;
use tasks::Tasks;
use values::Values;
use variables::Variables;

use crate::basic::builtin::{Action, Inline};
use crate::basic::cfg::control_stack::Flow;
use crate::basic::syntax::ast::{Call, Expr, ExprKind, Program, StatementId, StatementKind};
use crate::{Source, Span};

pub(crate) struct Analysis<'a> {
    pub(crate) source: &'a Source,
    /// With stand-ins for the statements whose errors have been reported. See [`repair`].
    pub(crate) program: Program,
    pub(crate) variables: Variables,
    pub(crate) paths: Result<Paths, Unknown>,
    /// Whether a DATA or a RESTORE did not parse.
    pub(crate) is_data_in_doubt: bool,
    rejections: OnceCell<Vec<Rejection>>,
    repetitions: OnceCell<Vec<Repetition>>,
}

/// Why the paths through a program are not known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// A jump or a loop did not parse.
    Unparsed,
    Tangled,
}

pub(crate) struct Paths {
    pub(crate) flow: Flow,
    /// Without the branches that values rule out.
    pub(crate) graph: Graph,
    /// Whether any path leads to each statement, whatever the values.
    pub(crate) is_connected: Vec<bool>,
    pub(crate) loops: Loops,
    pub(crate) tasks: Tasks,
    values: Values,
}

impl Analysis<'_> {
    pub(super) fn of(mut program: Program, source: &Source) -> Analysis<'_> {
        let unparsed = repair::repair(&mut program, source);
        let variables = Variables::of(&program, &unparsed.names);
        let paths = if unparsed.hides_paths {
            Err(Unknown::Unparsed)
        } else {
            Paths::of(&program, &variables).ok_or(Unknown::Tangled)
        };
        let (rejections, repetitions) = Default::default();
        Analysis {
            source,
            program,
            variables,
            paths,
            is_data_in_doubt: unparsed.hides_data,
            rejections,
            repetitions,
        }
    }

    pub(crate) fn span(&self, id: StatementId) -> Span {
        self.program.statements[id].span
    }

    /// The statements that may run.
    pub(crate) fn live(&self) -> impl Iterator<Item = (StatementId, &StatementKind)> {
        let may_run = |&id: &StatementId| self.paths.as_ref().map_or(true, |paths| paths.values.may_run(id));
        (0..self.program.end()).filter(may_run).map(|id| (id, self.program.kind(id)))
    }

    /// The builtins that may run as statements.
    pub(crate) fn all_commands(&self) -> impl Iterator<Item = (StatementId, &Call)> {
        self.live().flat_map(|(id, kind)| kind.commands().iter().map(move |call| (id, call)))
    }

    /// Those, and the functions that may be called. The items of DATA wait for a READ, and are left out.
    pub(crate) fn all_calls(&self) -> impl Iterator<Item = (StatementId, Span, &Call)> {
        self.live().filter(|(_, kind)| !matches!(kind, StatementKind::Data { .. })).flat_map(|(id, kind)| {
            let mut calls: Vec<_> = kind.commands().iter().map(|call| (id, self.span(id), call)).collect();
            kind.walk(&mut |expr| {
                if let ExprKind::Call(call) = &expr.kind {
                    calls.push((id, expr.span, call));
                }
            });
            calls
        })
    }

    /// The statements that may run, and call one of these services.
    pub(crate) fn commands<const N: usize>(
        &self,
        services: [&'static Service; N],
    ) -> impl Iterator<Item = (StatementId, &Call)> {
        self.all_commands()
            .filter(move |(_, call)| services.iter().any(|service| call.builtin.calls(service)))
    }

    /// The statements that are there for something else, and do a CLEAR on the way.
    pub(crate) fn incidental_clears(&self) -> impl Iterator<Item = (StatementId, &Call)> {
        self.all_commands().filter(|(_, Call { builtin, .. })| {
            builtin.clears_variables() && !matches!(builtin.action, Action::Inline(Inline::Clear))
        })
    }

    pub(crate) fn rejections(&self) -> &[Rejection] {
        self.rejections.get_or_init(|| dry_run::rejections(self))
    }

    pub(crate) fn repetition(&self, id: StatementId) -> Repetition {
        let Ok(paths) = &self.paths else { return Repetition::Unbounded };
        self.repetitions.get_or_init(|| repetition::of(&self.program, paths))[id]
    }

    /// Each use of a ladder statement whose number no use of its partner can have.
    pub(crate) fn without_partner(
        &self,
        service: &'static Service,
        partner: &'static Service,
    ) -> impl Iterator<Item = StatementId> {
        let numbers = move |id, call: &Call| {
            let range = self.range(id, &call.arguments[0]);
            usize::from(range.low as u8)..=usize::from(range.high as u8)
        };
        let mut is_paired = [false; 256];
        for (id, call) in self.commands([partner]) {
            is_paired[numbers(id, call)].fill(true);
        }
        self.commands([service])
            .filter(move |&(id, call)| !is_paired[numbers(id, call)].contains(&true))
            .map(|(id, _)| id)
    }

    /// A test of whether a statement can be followed by a call of the service, with none of `barriers` first.
    pub(crate) fn leads_to<const N: usize>(
        &self,
        service: &'static Service,
        barriers: [&'static Service; N],
    ) -> impl Fn(StatementId) -> bool + use<'_, N> {
        let barriers: FxHashSet<StatementId> = self.commands(barriers).map(|(id, _)| id).collect();
        let uses: FxHashSet<StatementId> = self.commands([service]).map(|(id, _)| id).collect();
        let paths = if uses.is_empty() { None } else { self.paths.as_ref().ok() };
        // What follows a routine's return is not known here, nor when a handler runs.
        let paths = paths.filter(|paths| uses.iter().all(|&id| paths.tasks.running[id] == tasks::MAIN));
        let ahead = paths.map(|paths| {
            let follows = |_, edge: Edge| edge.stays_in_task() && !barriers.contains(&edge.to);
            (paths, paths.graph.explore_backwards(uses.iter().copied(), follows).collect::<FxHashSet<_>>())
        });
        move |id| match &ahead {
            Some((paths, ahead)) => ahead.contains(&id) || paths.tasks.outermost[id] != tasks::MAIN,
            None => !uses.is_empty(),
        }
    }

    /// The values that an expression can have as a statement begins.
    pub(crate) fn range(&self, id: StatementId, expr: &Expr) -> Range {
        // READ, POP and INPUT may assign a variable and then use it, and FOR sets its counter first.
        let kind = self.program.kind(id);
        let changed = if matches!(kind, StatementKind::Assign(..)) { Vec::new() } else { kind.assigned() };
        Range::of(expr, &|name| match &self.paths {
            Ok(paths) if changed.iter().all(|place| place.name.key != name.key) => {
                paths.values.at(id, self.variables.scalar(name))
            }
            _ => Range::ANY,
        })
    }
}

impl Paths {
    /// How often the body of a FOR runs, if that is always the same and more than once.
    pub(crate) fn passes(&self, head: StatementId) -> Option<usize> {
        self.values.passes(head)
    }

    fn of(program: &Program, variables: &Variables) -> Option<Paths> {
        let flow = Flow::of(program);
        flow.tops(0)?;
        let mut loops = Loops::pair(program, &flow);
        let graph = Graph::of(program, &flow, &loops);
        loops.find_bodies(program, &graph);
        let mut is_connected = vec![false; program.end()];
        for id in graph.explore(graph.start(), |_, _| true) {
            is_connected[id] = true;
        }
        let tasks = Tasks::of(program, &graph)?;
        let values = Values::of(program, variables, &graph, &loops, &tasks);
        let graph = graph.keeping(|from, edge| values.may_take(from, edge));
        let tasks = Tasks::of(program, &graph)?;
        (!graph.is_exhausted()).then_some(Paths { flow, graph, is_connected, loops, tasks, values })
    }
}
