//! The range of each variable at each statement.
//!
//! Each variable has a range that holds everywhere, from all that is ever assigned to it. A few
//! sharper *facts* flow along the graph. Their number is capped, which keeps time and memory linear.

use std::collections::BTreeSet;
use std::rc::Rc;

use rcc_ir::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Edge, EdgeKind, Graph};
use super::loops::Loops;
use super::range::{Range, Tightness};
use super::tasks::{TaskSet, Tasks};
use super::variables::{VariableId, Variables};
use crate::basic::cfg::control_stack::Record;
use crate::basic::syntax::ast::{
    Expr, ExprKind, ForLoop, Operator, Program, StatementId, StatementKind as Kind,
};

const MAX_FACTS: usize = 16;
/// How often the facts at the top of a loop may change before they are widened.
const WIDENING_DELAY: u8 = 3;

/// The oldest comes first. Statements that change nothing share them.
type Facts = Rc<Vec<(VariableId, Range)>>;

/// A set of variables, in which each bit stands for many.
type BloomFilter = u128;

fn bloom_bit(variable: VariableId) -> BloomFilter {
    1 << (variable % BloomFilter::BITS as usize)
}

pub(super) struct Values {
    everywhere: Vec<Range>,
    /// `None` for a statement that never runs.
    facts: Vec<Option<Facts>>,
    /// The branches that can be taken.
    open: FxHashSet<(StatementId, Edge)>,
    /// By the FOR.
    counts: FxHashMap<StatementId, Count>,
}

impl Values {
    pub(super) fn of(
        program: &Program,
        variables: &Variables,
        graph: &Graph,
        loops: &Loops,
        tasks: &Tasks,
    ) -> Values {
        let own_writes = |id: StatementId| match program.kind(id) {
            kind if kind.clears_variables() => BloomFilter::MAX,
            kind => kind.assigned().iter().fold(0, |set, place| set | bloom_bit(variables.id(place))),
        };
        let writers = |writes: &[StatementId]| writes.iter().fold(0, |set, &id| set | tasks.running[id]);
        let may_end = graph.gather(|id| graph.can_end_at(id));
        let mut solver = Solver {
            program,
            variables,
            graph,
            loops,
            interrupting: (0..program.end()).map(|id| tasks.interrupting(id)).collect(),
            writers: variables.all.iter().map(|variable| writers(&variable.writes)).collect(),
            may_write: graph.gather(own_writes),
            on_every_pass: on_every_pass(graph, loops, &may_end),
            may_end,
            changes: vec![0; program.end()],
            pending: BTreeSet::new(),
            values: Values {
                everywhere: everywhere(program, variables, graph),
                facts: vec![None; program.end()],
                open: FxHashSet::default(),
                counts: FxHashMap::default(),
            },
        };
        if let Some(start) = graph.start() {
            solver.arrive(start, Facts::default(), false);
        }
        while let Some(id) = graph.visit().and_then(|()| solver.pending.pop_first()) {
            solver.step(id);
        }
        solver.values
    }

    pub(super) fn may_run(&self, id: StatementId) -> bool {
        self.facts[id].is_some()
    }

    pub(super) fn may_take(&self, from: StatementId, edge: Edge) -> bool {
        if matches!(edge.kind, EdgeKind::When(_)) {
            self.open.contains(&(from, edge))
        } else {
            self.may_run(from)
        }
    }

    pub(super) fn at(&self, id: StatementId, variable: VariableId) -> Range {
        self.facts[id].as_ref().map_or(Range::ANY, |facts| self.given(facts, variable))
    }

    /// How often the body of a FOR runs, if that is always the same and more than once.
    pub(super) fn passes(&self, head: StatementId) -> Option<usize> {
        self.counts.get(&head)?.within.count()
    }

    fn given(&self, facts: &Facts, variable: VariableId) -> Range {
        fact(facts, variable).unwrap_or(self.everywhere[variable])
    }
}

fn fact(facts: &Facts, variable: VariableId) -> Option<Range> {
    facts.iter().find(|(known, _)| *known == variable).map(|&(_, range)| range)
}

/// A variable starts at 0, but nothing sees that if the program's first statements assign it first.
fn everywhere(program: &Program, variables: &Variables, graph: &Graph) -> Vec<Range> {
    let falls_through = |&id: &StatementId| graph.edges(id).eq([Edge { to: id + 1, kind: EdgeKind::Always }]);
    let prelude = (0..program.end()).take_while(falls_through).count();
    let after_clears =
        (0..program.end()).rfind(|&id| program.kind(id).clears_variables()).map_or(0, |id| id + 1);
    let assigned = |id: &StatementId| match program.kind(*id) {
        Kind::Assign(_, value) => Range::of(value, &|_| Range::ANY),
        _ => Range::ANY,
    };
    let ranges = variables.all.iter().map(|variable| {
        // A variable that nothing assigns has a finding of its own.
        let (Some(&first), false) = (variable.writes.first(), variable.is_in_doubt) else {
            return Range::ANY;
        };
        let is_preset = (after_clears..prelude).contains(&first)
            && variable.reads.first().is_none_or(|&(read, _)| read > first);
        let start = if is_preset { assigned(&first) } else { Range::point(0.0) };
        let range = variable.writes.iter().map(assigned).fold(start, Range::join);
        if range.constant().is_some() { range } else { Range { tightness: Tightness::Unsure, ..range } }
    });
    ranges.collect()
}

fn on_every_pass(graph: &Graph, loops: &Loops, may_end: &[bool]) -> FxHashMap<StatementId, Vec<StatementId>> {
    let mut heads: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let may_not_return = |&id: &StatementId| graph.callees(id).any(|entry| may_end[entry]);
    for (&head, each) in &loops.all {
        if let (Record::For(_), &[next], []) = (each.record, &each.closers[..], &each.exits[..])
            && !each.body.iter().any(may_not_return)
        {
            for id in graph.unavoidable(head + 1, next) {
                heads.entry(id).or_default().push(head);
            }
        }
    }
    heads
}

/// The values of a FOR's counter.
#[derive(Clone, Copy, PartialEq)]
struct Count {
    within: Range,
    /// `None` if the loop is endless.
    after: Option<Range>,
}

struct Solver<'a> {
    program: &'a Program,
    variables: &'a Variables,
    graph: &'a Graph,
    loops: &'a Loops,
    interrupting: Vec<TaskSet>,
    /// For each variable.
    writers: Vec<TaskSet>,
    /// From each statement until its routine returns.
    may_write: Vec<BloomFilter>,
    may_end: Vec<bool>,
    /// The loops in each pass of which a statement runs.
    on_every_pass: FxHashMap<StatementId, Vec<StatementId>>,
    changes: Vec<u8>,
    pending: BTreeSet<StatementId>,
    values: Values,
}

impl Solver<'_> {
    fn step(&mut self, id: StatementId) {
        let before = self.values.facts[id].clone().unwrap_or_default();
        let after = self.execute(id, before);
        for edge in self.graph.edges(id) {
            let Some(facts) = self.cross(id, edge, after.clone()) else { continue };
            self.values.open.extend(matches!(edge.kind, EdgeKind::When(_)).then_some((id, edge)));
            self.arrive(edge.to, facts, edge.to <= id);
        }
    }

    fn arrive(&mut self, id: StatementId, mut facts: Facts, goes_back: bool) {
        let is_exposed = |variable: VariableId| self.writers[variable] & self.interrupting[id] != 0;
        forget(&mut facts, is_exposed);
        self.restore_counters(id, &mut facts);
        if let Some(known) = &self.values.facts[id] {
            let merge =
                if goes_back && self.changes[id] >= WIDENING_DELAY { Range::widen } else { Range::join };
            let merged = known
                .iter()
                .filter_map(|&(variable, range)| Some((variable, merge(range, fact(&facts, variable)?))));
            if merged.clone().eq(known.iter().copied()) {
                return;
            }
            facts = Rc::new(merged.collect());
        }
        self.values.facts[id] = Some(facts);
        self.changes[id] = self.changes[id].saturating_add(1);
        self.pending.insert(id);
    }

    /// Whatever tests came before it, a statement that runs on every pass sees each value of the counter.
    fn restore_counters(&self, id: StatementId, facts: &mut Facts) {
        for head in self.on_every_pass.get(&id).into_iter().flatten() {
            let Kind::For(header) = self.program.kind(*head) else { continue };
            let counter = self.variables.id(&header.counter);
            if let (Some(&Count { within, .. }), Some(seen)) =
                (self.values.counts.get(head), fact(facts, counter))
                && within.varies_surely()
                && seen != within
                && within.low <= seen.low
                && seen.high <= within.high
            {
                // Those tests may have set flags, so any further test can depend on the counter.
                self.learn(facts, counter, Range { tightness: Tightness::ByPath, ..within });
            }
        }
    }

    fn execute(&mut self, id: StatementId, mut facts: Facts) -> Facts {
        let kind = self.program.kind(id);
        let is_unclosed = matches!(kind, Kind::For(_) | Kind::Do) && self.loops.all[&id].closers.is_empty();
        match kind {
            _ if kind.clears_variables() || is_unclosed => return Facts::default(),
            Kind::Assign(place, value) if place.subscript.is_none() => {
                let range = self.range(&facts, value);
                self.learn(&mut facts, self.variables.id(place), range);
            }
            Kind::For(header) if header.counter.subscript.is_none() => {
                let counter = self.variables.id(&header.counter);
                let count = self.count(id, header, &mut facts);
                if self.values.counts.insert(id, count).is_some_and(|before| before != count) {
                    self.pending.extend(
                        self.loops.all[&id].closers.iter().filter(|&&closer| self.values.may_run(closer)),
                    );
                }
                self.learn(&mut facts, counter, count.within);
            }
            _ => {
                let assigned: Vec<_> = kind.assigned().iter().map(|place| self.variables.id(place)).collect();
                forget(&mut facts, |variable| assigned.contains(&variable));
            }
        }
        facts
    }

    /// What holds at the far end of an edge, or `None` if it cannot be taken.
    fn cross(&self, id: StatementId, edge: Edge, mut facts: Facts) -> Option<Facts> {
        match (edge.kind, self.program.kind(id)) {
            (EdgeKind::Install(_), _) => return Some(Facts::default()),
            (
                EdgeKind::When(holds),
                Kind::If(condition) | Kind::Until(condition) | Kind::While(condition),
            ) => {
                let passing = self.passing_values(&facts, condition, holds);
                self.doubt_ends(&mut facts, Some(condition));
                self.assume(&mut facts, condition, holds)?;
                if let Some((counter, range)) = passing {
                    self.learn(&mut facts, counter, range);
                }
            }
            (EdgeKind::When(repeats), Kind::Next(_)) => {
                let heads = self.loops.closed_by(id);
                for &head in heads {
                    let Kind::For(header) = self.program.kind(head) else { continue };
                    let counter = self.variables.id(&header.counter);
                    match self.values.counts.get(&head) {
                        Some(count) if heads.len() == 1 => {
                            self.learn(&mut facts, counter, if repeats { count.within } else { count.after? })
                        }
                        _ => forget(&mut facts, |variable| variable == counter),
                    }
                }
            }
            (EdgeKind::Choice | EdgeKind::Call, Kind::OnGoto(index, _) | Kind::OnGosub(index, _)) => {
                self.doubt_ends(&mut facts, Some(index));
            }
            (EdgeKind::Choice, _) => self.doubt_ends(&mut facts, None),
            (EdgeKind::Always, Kind::Gosub(_) | Kind::OnGosub(..)) => {
                let written = self.written_by_calls(id);
                forget(&mut facts, |variable| written & bloom_bit(variable) != 0);
                // The values that a test has sent to this call may be those that end the program.
                if self.graph.callees(id).any(|entry| self.may_end[entry]) {
                    for (_, range) in
                        Rc::make_mut(&mut facts).iter_mut().filter(|(_, range)| range.is_narrowed)
                    {
                        range.tightness = Tightness::Unsure;
                    }
                }
            }
            _ => {}
        }
        Some(facts)
    }

    fn count(&self, id: StatementId, header: &ForLoop, facts: &mut Facts) -> Count {
        let (counter, repeated) = (self.variables.id(&header.counter), &self.loops.all[&id]);
        let start = self.range(facts, &header.start);
        self.learn(facts, counter, start);
        let limit = self.range(facts, &header.limit);
        let step = header.step.as_ref().map_or(Range::point(1.0), |step| self.range(facts, step));
        let disturbs = |&inner: &StatementId| {
            self.variables.all[counter].writes.binary_search(&inner).is_ok()
                || self.written_by_calls(inner) & bloom_bit(counter) != 0
                || self.writers[counter] & self.interrupting[inner] != 0
                || self.graph.visit().is_none()
        };
        if repeated.body.is_empty() || repeated.body.iter().any(disturbs) {
            return Count { within: Range::ANY, after: Some(Range::ANY) };
        }
        let is_whole = start.is_whole && step.is_whole;
        let constants = start.constant().zip(limit.constant()).zip(step.constant());
        match constants
            .filter(|((start, limit), step)| is_whole && start.abs() + limit.abs() + step.abs() < 1e8)
        {
            Some(((first, limit), 0.0)) => Count { within: start, after: (first > limit).then_some(start) },
            Some(((first, limit), step)) => {
                let last = first + ((limit - first) / step).floor().max(0.0) * step;
                let tightness = if repeated.exits.is_empty() { Tightness::Sure } else { Tightness::Unsure };
                Count {
                    within: Range { tightness, stride: step.abs(), ..start.join(Range::point(last)) },
                    after: Some(Range::point(last + step)),
                }
            }
            None => {
                let low = if step.low >= 0.0 { start.low } else { start.low.min(limit.low) };
                let high = if step.high < 0.0 { start.high } else { start.high.max(limit.high) };
                Count { within: Range { is_whole, ..Range::between(low, high) }, after: Some(Range::ANY) }
            }
        }
    }

    /// If the condition compares a counter with a constant, exactly which of its values take the branch.
    fn passing_values(&self, facts: &Facts, condition: &Expr, holds: bool) -> Option<(VariableId, Range)> {
        let ExprKind::Binary(Operator::Compare(relation), left, right) = &condition.kind else { return None };
        let relation = if holds { *relation } else { relation.negated() };
        let mut readings = [(left, relation, right), (right, relation.swapped(), left)].into_iter();
        readings.find_map(|(counter, relation, limit)| {
            let (counter, limit) = (self.variables.plain(counter)?, self.range(facts, limit).constant()?);
            Some((counter, fact(facts, counter)?.narrow_counter(relation, limit)?))
        })
    }

    fn assume(&self, facts: &mut Facts, condition: &Expr, holds: bool) -> Option<()> {
        if self.range(facts, condition).truth() == Some(!holds) {
            return None;
        }
        let is_relation = |expr: &Expr| matches!(expr.kind, ExprKind::Binary(Operator::Compare(_), ..));
        match &condition.kind {
            ExprKind::Binary(Operator::Compare(relation), left, right) => {
                let relation = if holds { *relation } else { relation.negated() };
                self.narrow(facts, left, relation, self.range(facts, right))?;
                self.narrow(facts, right, relation.swapped(), self.range(facts, left))
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right)
                if holds == (*operator == Operator::And) =>
            {
                let is_logic =
                    |expr: &Expr| matches!(expr.kind, ExprKind::Binary(Operator::And | Operator::Or, ..));
                let mut sides = [left, right].into_iter().filter(|side| is_relation(side) || is_logic(side));
                sides.try_for_each(|side| self.assume(facts, side, holds))
            }
            _ => self.narrow(
                facts,
                condition,
                if holds { Condition::NotEqual } else { Condition::Equal },
                Range::point(0.0),
            ),
        }
    }

    fn narrow(&self, facts: &mut Facts, expr: &Expr, relation: Condition, other: Range) -> Option<()> {
        if let Some(variable) = self.variables.plain(expr) {
            let range = self.values.given(facts, variable);
            let narrowed = range.narrow(relation, other)?;
            if narrowed != range {
                self.learn(facts, variable, narrowed);
            }
        }
        Some(())
    }

    /// A branch may be just what keeps the ends of a range from what follows. Only a test that has
    /// nothing to do with any counter leaves a counter's ends sure.
    fn doubt_ends(&self, facts: &mut Facts, test: Option<&Expr>) {
        let read = test.map(|test| self.variables.read_by(test)).unwrap_or_default();
        let tests_only_inputs = test.is_some() && read.is_empty();
        let is_related =
            read.into_iter().filter_map(|variable| fact(facts, variable)).any(Range::varies_surely);
        let depends_on_path = |range: &Range| {
            range.tightness == Tightness::ByPath && !(tests_only_inputs && range.stride > 0.0)
        };
        let is_doubtful = |range: &Range| range.varies_surely() && (is_related || depends_on_path(range));
        if facts.iter().any(|(_, range)| is_doubtful(range)) {
            let doubtful = Rc::make_mut(facts).iter_mut().filter(|(_, range)| is_doubtful(range));
            for (_, range) in doubtful {
                range.tightness = Tightness::Unsure;
            }
        }
    }

    fn learn(&self, facts: &mut Facts, variable: VariableId, range: Range) {
        forget(facts, |known| known == variable);
        if range != self.values.everywhere[variable] && !self.variables.all[variable].is_in_doubt {
            let facts = Rc::make_mut(facts);
            facts.drain(..facts.len().saturating_sub(MAX_FACTS - 1));
            facts.reserve_exact(1);
            facts.push((variable, range));
        }
    }

    fn range(&self, facts: &Facts, expr: &Expr) -> Range {
        Range::of(expr, &|name| self.values.given(facts, self.variables.scalar(name)))
    }

    fn written_by_calls(&self, id: StatementId) -> BloomFilter {
        self.graph.callees(id).fold(0, |set, callee| set | self.may_write[callee])
    }
}

fn forget(facts: &mut Facts, is_lost: impl Fn(VariableId) -> bool) {
    if facts.iter().any(|&(variable, _)| is_lost(variable)) {
        Rc::make_mut(facts).retain(|&(variable, _)| !is_lost(variable));
    }
}
