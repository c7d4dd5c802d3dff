//! The control-flow graph, with a node for each statement, and the ways to walk it.
//!
//! A GOSUB has an edge into its subroutine and one past it, and a RETURN has none. So the local
//! edges alone give each routine by itself.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::BitOr;

use rustc_hash::FxHashSet;

use super::loops::Loops;
use super::range::Range;
use crate::basic::builtin::Handler;
use crate::basic::cfg::control_stack::{Flow, RecordKind};
use crate::basic::cfg::successors::Successor;
use crate::basic::syntax::ast::{Program, StatementId, StatementKind as Kind};

/// How many statements all searches together may visit: this many for each in the program, and a
/// fixed allowance. It keeps the time linear.
const VISITS_PER_STATEMENT: usize = 40;
const FREE_VISITS: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub(crate) to: StatementId,
    pub(crate) kind: EdgeKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum EdgeKind {
    Always,
    /// Taken when the statement's condition has this value. A NEXT's is whether it goes round.
    When(bool),
    /// One of several, by ON's index or a ladder test.
    Choice,
    Call,
    /// From a statement that installs a handler, to the handler.
    Install(Handler),
}

impl Edge {
    pub(crate) fn is_local(self) -> bool {
        !matches!(self.kind, EdgeKind::Call | EdgeKind::Install(_))
    }

    /// Whether it stays in the main program, or in one handler.
    pub(crate) fn stays_in_task(self) -> bool {
        !matches!(self.kind, EdgeKind::Install(_))
    }
}

pub(crate) struct Graph {
    successors: Vec<Vec<Edge>>,
    /// Each edge turned round.
    predecessors: Vec<Vec<Edge>>,
    /// Whether the program can end at each statement.
    ends: Vec<bool>,
    visits_left: Cell<usize>,
}

impl Graph {
    pub(super) fn of(program: &Program, flow: &Flow, loops: &Loops) -> Graph {
        let mut successors: Vec<_> =
            (0..program.end()).map(|id| edges_from(program, flow, loops, id)).collect();
        let mut ends = Vec::new();
        for (id, edges) in successors.iter_mut().enumerate() {
            let runs_off = edges.extract_if(.., |edge| edge.to >= program.end()).count() > 0;
            ends.push(runs_off || matches!(program.kind(id), Kind::End | Kind::Stop));
        }
        Graph::new(successors, ends, FREE_VISITS + VISITS_PER_STATEMENT * program.end())
    }

    fn new(successors: Vec<Vec<Edge>>, ends: Vec<bool>, visits: usize) -> Graph {
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (from, edges) in successors.iter().enumerate() {
            for edge in edges {
                predecessors[edge.to].push(Edge { to: from, kind: edge.kind });
            }
        }
        Graph { successors, predecessors, ends, visits_left: visits.into() }
    }

    pub(super) fn keeping(mut self, keep: impl Fn(StatementId, Edge) -> bool) -> Graph {
        for (from, edges) in self.successors.iter_mut().enumerate() {
            edges.retain(|&edge| keep(from, edge));
        }
        Graph::new(self.successors, self.ends, self.visits_left.get())
    }

    /// `None` for an empty program.
    pub(crate) fn start(&self) -> Option<StatementId> {
        (!self.successors.is_empty()).then_some(0)
    }

    pub(crate) fn edges(&self, id: StatementId) -> impl Iterator<Item = Edge> {
        self.successors[id].iter().copied()
    }

    /// Each is turned round, to lead to where it comes from.
    pub(crate) fn edges_into(&self, id: StatementId) -> impl Iterator<Item = Edge> {
        self.predecessors[id].iter().copied()
    }

    pub(crate) fn callees(&self, id: StatementId) -> impl Iterator<Item = StatementId> {
        self.edges(id).filter(|edge| edge.kind == EdgeKind::Call).map(|edge| edge.to)
    }

    pub(crate) fn can_end_at(&self, id: StatementId) -> bool {
        self.ends[id]
    }

    /// Whether some walk was cut short, and so may have missed a statement.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.visits_left.get() == 0
    }

    /// Takes one visit from the allowance.
    pub(crate) fn visit(&self) -> Option<()> {
        self.visits_left.get().checked_sub(1).map(|left| self.visits_left.set(left))
    }

    /// The starts, and the statements that the chosen edges lead to from them.
    pub(crate) fn explore(
        &self,
        starts: impl IntoIterator<Item = StatementId>,
        follows: impl Fn(StatementId, Edge) -> bool,
    ) -> impl Iterator<Item = StatementId> {
        self.search(&self.successors, starts, follows)
    }

    pub(crate) fn explore_backwards(
        &self,
        starts: impl IntoIterator<Item = StatementId>,
        follows: impl Fn(StatementId, Edge) -> bool,
    ) -> impl Iterator<Item = StatementId> {
        self.search(&self.predecessors, starts, follows)
    }

    /// Carries sets forwards from the seeds. `carry` gives what is left of one along an edge.
    pub(crate) fn spread<Set: Copy + Default + Eq + BitOr<Output = Set>>(
        &self,
        seeds: impl IntoIterator<Item = (StatementId, Set)>,
        carry: impl Fn(StatementId, Edge, Set) -> Option<Set>,
    ) -> Vec<Set> {
        let (mut sets, mut is_reached) =
            (vec![Set::default(); self.successors.len()], vec![false; self.successors.len()]);
        let mut arrivals: Vec<_> = seeds.into_iter().collect();
        let mut pending = BTreeSet::new();
        loop {
            for (id, set) in arrivals.drain(..) {
                if !std::mem::replace(&mut is_reached[id], true) || sets[id] | set != sets[id] {
                    sets[id] = sets[id] | set;
                    pending.insert(id);
                }
            }
            let Some(id) = self.visit().and_then(|()| pending.pop_first()) else { return sets };
            arrivals.extend(self.edges(id).filter_map(|edge| Some((edge.to, carry(id, edge, sets[id])?))));
        }
    }

    /// For each statement, the union of `own` over all that can run from it until its routine returns.
    pub(crate) fn gather<Set: Copy + Eq + BitOr<Output = Set>>(
        &self,
        own: impl Fn(StatementId) -> Set,
    ) -> Vec<Set> {
        let mut sets: Vec<Set> = (0..self.successors.len()).map(own).collect();
        let mut pending: BTreeSet<StatementId> = (0..sets.len()).collect();
        while let Some(id) = self.visit().and_then(|()| pending.pop_last()) {
            for edge in self.predecessors[id].iter().filter(|edge| edge.stays_in_task()) {
                if sets[edge.to] | sets[id] != sets[edge.to] {
                    sets[edge.to] = sets[edge.to] | sets[id];
                    pending.insert(edge.to);
                }
            }
        }
        sets
    }

    /// For each statement, the union of `own` over all that can have run before it in its task.
    pub(crate) fn accumulate<Set: Copy + Default + Eq + BitOr<Output = Set>>(
        &self,
        own: impl Fn(StatementId) -> Set,
    ) -> Vec<Set> {
        let called = self.gather(&own);
        self.spread(self.start().map(|start| (start, Set::default())), |from, edge, set| {
            let callees = self.callees(from).filter(|_| edge.is_local());
            edge.stays_in_task().then(|| callees.fold(set | own(from), |set, callee| set | called[callee]))
        })
    }

    /// The statements that can run although this one has not.
    pub(crate) fn reached_without(&self, program: &Program, needed: StatementId) -> FxHashSet<StatementId> {
        let returns = (0..program.end()).filter(|&id| program.closes(id) == Some(RecordKind::Call));
        let can_return: FxHashSet<_> =
            self.explore_backwards(returns, |_, edge| edge.is_local() && edge.to != needed).collect();
        let can_pass = |from| {
            self.callees(from).next().is_none() || self.callees(from).any(|entry| can_return.contains(&entry))
        };
        self.explore(self.start(), |from, edge| from != needed && (!edge.is_local() || can_pass(from)))
            .collect()
    }

    /// The statements of a stretch of text that run whenever its first does, since nothing jumps past them.
    pub(crate) fn unavoidable(
        &self,
        first: StatementId,
        last: StatementId,
    ) -> impl Iterator<Item = StatementId> {
        let mut furthest = first;
        let each = (first..=last).map_while(move |id| {
            (furthest <= last).then(|| self.visit())??;
            let is_unavoidable = furthest <= id;
            let targets = self.edges(id).filter(|edge| edge.is_local());
            let target = targets.map(|edge| if edge.to < first { usize::MAX } else { edge.to }).max();
            furthest = furthest.max(target.filter(|_| !self.ends[id]).unwrap_or(usize::MAX));
            Some(is_unavoidable.then_some(id))
        });
        each.flatten()
    }

    fn search(
        &self,
        edges: &[Vec<Edge>],
        starts: impl IntoIterator<Item = StatementId>,
        follows: impl Fn(StatementId, Edge) -> bool,
    ) -> impl Iterator<Item = StatementId> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = starts.into_iter().filter(|&id| seen.insert(id)).collect();
        std::iter::from_fn(move || {
            let id = self.visit().and_then(|()| pending.pop())?;
            let followed = edges[id].iter().rev().filter(|&&edge| follows(id, edge));
            pending.extend(followed.map(|edge| edge.to).filter(|&to| seen.insert(to)));
            Some(id)
        })
    }
}

fn edges_from(program: &Program, flow: &Flow, loops: &Loops, id: StatementId) -> Vec<Edge> {
    use EdgeKind::{Always, Call, Choice, Install, When};
    let (next, mut edges) = (id + 1, Vec::new());
    for successor in program.successors(id) {
        match successor {
            Successor::FallThrough { .. } | Successor::Open(_) => edges.push((next, Always)),
            Successor::Skip(to) | Successor::Goto(to) => edges.push((to, Always)),
            Successor::When(holds, to) => edges.push((to, When(holds))),
            Successor::Choice(to) | Successor::Case(to) => edges.push((to, Choice)),
            Successor::Call(entry) => edges.push((entry, Call)),
            Successor::AfterCall if flow.is_reachable(next) || !flow.is_reachable(id) => {
                edges.push((next, Always))
            }
            Successor::Handler(handler, entry) => edges.push((entry, Install(handler))),
            Successor::Close(RecordKind::For | RecordKind::Do) => {
                let repeats_when = !matches!(program.kind(id), Kind::Until(_));
                edges.extend(loops.closed_by(id).iter().map(|&head| (head + 1, When(repeats_when))));
                if !is_endless(program.kind(id), repeats_when) {
                    edges.push((next, When(!repeats_when)));
                }
            }
            // Asking again is no loop of the program's own.
            Successor::Retry(_) | Successor::AfterCall | Successor::Close(RecordKind::Call) => {}
        }
    }
    edges.into_iter().map(|(to, kind)| Edge { to, kind }).collect()
}

/// `UNTIL 0` and `WHILE 1` are how one writes an endless loop.
fn is_endless(closer: &Kind, repeats_when: bool) -> bool {
    let (Kind::Until(condition) | Kind::While(condition)) = closer else { return false };
    Range::of(condition, &|_| Range::ANY).truth() == Some(repeats_when)
}
