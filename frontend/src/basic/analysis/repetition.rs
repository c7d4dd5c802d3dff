//! How often each statement can run.

use super::Paths;
use super::graph::{Edge, EdgeKind, Graph};
use super::tasks::MAIN;
use crate::basic::syntax::ast::{Program, StatementId, StatementKind};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Repetition {
    Once,
    /// In a FOR loop, or in a subroutine that has several callers.
    Counted,
    /// In any other loop, or in an interrupt's handler.
    Unbounded,
}

pub(super) fn of(program: &Program, paths: &Paths) -> Vec<Repetition> {
    let (graph, all) = (&paths.graph, 0..program.end());
    let is_next = |id: StatementId| matches!(program.kind(id), StatementKind::Next(_));
    let uncounted =
        |from, edge: Edge| edge.is_local() && !(is_next(from) && edge.kind == EdgeKind::When(true));
    let with_callees = |mut is_repeated: Vec<bool>, shared: Vec<StatementId>| {
        let called = all.clone().filter(|&id| is_repeated[id]).flat_map(|id| graph.callees(id));
        let entries: Vec<_> = called.chain(shared).collect();
        for id in graph.explore(entries, |_, edge| edge.stays_in_task()) {
            is_repeated[id] = true;
        }
        is_repeated
    };
    let callers = |id| graph.edges_into(id).filter(|edge| edge.kind == EdgeKind::Call).count();
    let shared = all.clone().filter(|&id| callers(id) > 1).collect();
    let counted = with_callees(on_cycles(graph, program.end(), |_, edge| edge.is_local()), shared);
    let unbounded = with_callees(on_cycles(graph, program.end(), uncounted), Vec::new());
    let repetition =
        |id: StatementId| match (unbounded[id] || paths.tasks.running[id] & !MAIN != 0, counted[id]) {
            (true, _) => Repetition::Unbounded,
            (false, true) => Repetition::Counted,
            (false, false) => Repetition::Once,
        };
    all.clone().map(repetition).collect()
}

/// Whether each statement lies on a cycle of the chosen edges, by Kosaraju's algorithm.
fn on_cycles(graph: &Graph, count: usize, follows: impl Fn(StatementId, Edge) -> bool) -> Vec<bool> {
    let (mut is_seen, mut postorder) = (vec![false; count], Vec::with_capacity(count));
    let mut pending: Vec<(StatementId, bool)> = (0..count).map(|id| (id, false)).collect();
    while let Some((id, is_done)) = pending.pop() {
        if is_done {
            postorder.push(id);
        } else if !std::mem::replace(&mut is_seen[id], true) {
            pending.push((id, true));
            pending.extend(graph.edges(id).filter(|&edge| follows(id, edge)).map(|edge| (edge.to, false)));
        }
    }
    let (mut component, mut is_on_cycle) = (vec![None; count], vec![false; count]);
    for &root in postorder.iter().rev() {
        let mut pending = Vec::from_iter(component[root].is_none().then_some(root));
        component[root].get_or_insert(root);
        while let Some(id) = pending.pop() {
            for Edge { to: from, kind } in graph.edges_into(id) {
                if follows(from, Edge { to: id, kind }) {
                    pending.extend(component[from].is_none().then_some(from));
                    is_on_cycle[id] |= *component[from].get_or_insert(root) == root;
                }
            }
        }
    }
    is_on_cycle
}
