//! What the control stack can hold at each statement.
//!
//! FOR, DO and GOSUB share one run-time stack, and NEXT, UNTIL, WHILE and RETURN each discard
//! records until they find their own kind. This analysis finds which records can be on top at each
//! statement, and which can lie directly beneath each record. Where it leaves a NEXT only one FOR,
//! the pair becomes a plain loop.

pub(crate) use rcc_core::manifest::RecordKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::successors::Successor;
use crate::basic::builtin::Handler;
use crate::basic::syntax::ast::{Program, StatementId, StatementKind};

/// A tangle that gives a statement more possible records than this, on average, is left to run time.
const RECORDS_PER_STATEMENT: usize = 24;
/// How many records are looked at for recursion. Missing one costs only speed.
const RECURSION_SEARCH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Record {
    /// The stack is empty.
    Bottom,
    For(StatementId),
    Do(StatementId),
    /// Any GOSUB of the subroutine that begins at this statement.
    Subroutine(StatementId),
    /// An interrupt, with anything at all beneath it.
    Interrupt,
}

impl Record {
    pub(crate) fn kind(self) -> Option<RecordKind> {
        match self {
            Record::Bottom => None,
            Record::For(_) => Some(RecordKind::For),
            Record::Do(_) => Some(RecordKind::Do),
            Record::Subroutine(_) | Record::Interrupt => Some(RecordKind::Call),
        }
    }
}

pub(crate) struct Flow {
    /// For a statement that closes a record, this includes those that it uncovers on the way.
    tops: Vec<Vec<Record>>,
    records: FxHashMap<Record, RecordFacts>,
    /// Each record with one that can lie directly beneath it.
    stacked: FxHashSet<(Record, Record)>,
    /// False if the analysis gave up, and any record may be anywhere.
    is_complete: bool,
}

#[derive(Default)]
struct RecordFacts {
    beneath: Vec<Record>,
    /// The statements that push it.
    pushers: Vec<StatementId>,
    /// The statements that go on with whatever was beneath it.
    uncovered_at: Vec<StatementId>,
    has_returned: bool,
}

impl Flow {
    pub(crate) fn of(program: &Program) -> Flow {
        let flow = Flow {
            tops: vec![Vec::new(); program.end() + 1],
            records: FxHashMap::default(),
            stacked: FxHashSet::default(),
            is_complete: true,
        };
        let mut solver = Solver {
            program,
            flow,
            seen: FxHashSet::default(),
            pushed: FxHashSet::default(),
            pending: Vec::new(),
        };
        solver.reach(0, Record::Bottom);
        while let Some((id, top)) = solver.pending.pop() {
            solver.step(id, top);
            if solver.seen.len() > RECORDS_PER_STATEMENT * program.end() + 10_000 {
                solver.flow.is_complete = false;
                break;
            }
        }
        solver.flow
    }

    /// For a program that may be entered anywhere, with anything on its stack.
    pub(in crate::basic) fn unknown() -> Flow {
        Flow {
            tops: Vec::new(),
            records: FxHashMap::default(),
            stacked: FxHashSet::default(),
            is_complete: false,
        }
    }

    /// The records that a statement can meet, or `None` if that is unknown.
    pub(crate) fn tops(&self, id: StatementId) -> Option<&[Record]> {
        self.is_complete.then(|| self.tops[id].as_slice())
    }

    pub(crate) fn is_reachable(&self, id: StatementId) -> bool {
        self.tops(id).is_none_or(|tops| !tops.is_empty())
    }

    /// The statements that can push a record.
    pub(crate) fn pushers(&self, record: Record) -> &[StatementId] {
        self.records.get(&record).map_or(&[], |facts| &facts.pushers)
    }

    /// Whether a record can lie a short way beneath itself, as that of a recursive subroutine does.
    pub(in crate::basic) fn is_recursive(&self, record: Record) -> bool {
        let (mut found, mut next) = (vec![record], 0);
        while next < RECURSION_SEARCH
            && let Some(above) = found.get(next)
        {
            let beneath = self.records.get(above).map_or(&[][..], |facts| &facts.beneath);
            if self.stacked.contains(&(*above, record)) {
                return true;
            }
            let new: Vec<Record> = beneath
                .iter()
                .copied()
                .take(RECURSION_SEARCH)
                .filter(|below| !found.contains(below))
                .collect();
            found.extend(new);
            next += 1;
        }
        false
    }

    /// The records that are sure never to be on the stack twice: no cycle and no interrupt lies
    /// beneath them.
    pub(crate) fn solitary_records(&self) -> FxHashSet<Record> {
        if !self.is_complete {
            return FxHashSet::default();
        }
        let mut above: FxHashMap<Record, Vec<Record>> = FxHashMap::default();
        let mut unsettled: FxHashMap<Record, usize> = FxHashMap::default();
        for (&record, facts) in &self.records {
            unsettled.insert(record, facts.beneath.len());
            for &below in &facts.beneath {
                above.entry(below).or_default().push(record);
            }
        }
        let (mut solitary, mut pending) = (FxHashSet::default(), vec![Record::Bottom]);
        while let Some(below) = pending.pop() {
            solitary.insert(below);
            for record in above.remove(&below).unwrap_or_default() {
                let left = unsettled.entry(record).and_modify(|left| *left -= 1).or_default();
                pending.extend((*left == 0).then_some(record));
            }
        }
        solitary
    }
}

struct Solver<'a> {
    program: &'a Program,
    flow: Flow,
    seen: FxHashSet<(StatementId, Record)>,
    pushed: FxHashSet<(Record, StatementId)>,
    pending: Vec<(StatementId, Record)>,
}

impl Solver<'_> {
    fn reach(&mut self, id: StatementId, top: Record) {
        if id < self.program.end() && self.seen.insert((id, top)) {
            self.flow.tops[id].push(top);
            self.pending.push((id, top));
        }
    }

    fn step(&mut self, id: StatementId, top: Record) {
        for successor in self.program.successors(id) {
            match successor {
                Successor::FallThrough { clears_stack } => {
                    self.reach(id + 1, if clears_stack { Record::Bottom } else { top })
                }
                Successor::Skip(to)
                | Successor::When(_, to)
                | Successor::Choice(to)
                | Successor::Retry(to)
                | Successor::Goto(to)
                | Successor::Case(to) => self.reach(to, top),
                Successor::Call(entry) => self.push(id, top, Record::Subroutine(entry), entry),
                // The RETURN leads there.
                Successor::AfterCall => {}
                Successor::Open(record) => self.push(id, top, record, id + 1),
                Successor::Close(kind) => self.close(id, top, kind),
                Successor::Handler(Handler::Error, entry) => self.reach(entry, Record::Bottom),
                Successor::Handler(Handler::Hardware | Handler::Software, entry) => {
                    self.reach(entry, Record::Interrupt)
                }
            }
        }
    }

    fn push(&mut self, id: StatementId, top: Record, record: Record, continuation: StatementId) {
        let facts = self.flow.records.entry(record).or_default();
        if self.pushed.insert((record, id)) {
            facts.pushers.push(id);
        }
        let mut reached = Vec::from_iter(facts.has_returned.then_some(id + 1));
        if self.flow.stacked.insert((record, top)) {
            facts.beneath.push(top);
            reached.extend(&facts.uncovered_at);
        }
        for id in reached {
            self.reach(id, top);
        }
        self.reach(continuation, record);
    }

    fn close(&mut self, id: StatementId, top: Record, kind: RecordKind) {
        let is_own = top.kind() == Some(kind);
        match top {
            Record::Bottom => {}
            // A handler that closes a loop of the program it interrupted could be closing any.
            Record::Interrupt => self.flow.is_complete &= is_own,
            _ if !is_own => self.uncover(top, id),
            Record::For(start) if names_another_counter(self.program, id, start) => {}
            Record::For(_) | Record::Do(_) => self.uncover(top, id + 1),
            // Each caller goes on with its own stack, not with those of the other callers.
            Record::Subroutine(_) => {
                let facts = self.flow.records.entry(top).or_default();
                if !std::mem::replace(&mut facts.has_returned, true) {
                    for caller in facts.pushers.clone() {
                        for record in self.flow.tops[caller].clone() {
                            self.reach(caller + 1, record);
                        }
                    }
                }
            }
        }
    }

    fn uncover(&mut self, record: Record, continuation: StatementId) {
        let facts = self.flow.records.entry(record).or_default();
        facts.uncovered_at.push(continuation);
        for below in facts.beneath.clone() {
            self.reach(continuation, below);
        }
    }
}

/// Whether a NEXT is sure to fail on the record of this FOR.
pub(crate) fn names_another_counter(program: &Program, next: StatementId, start: StatementId) -> bool {
    let (StatementKind::Next(Some(named)), StatementKind::For(header)) =
        (program.kind(next), program.kind(start))
    else {
        return false;
    };
    (named.name.key, named.subscript.is_some())
        != (header.counter.name.key, header.counter.subscript.is_some())
}
