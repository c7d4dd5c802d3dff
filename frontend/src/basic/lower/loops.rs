//! FOR and DO loops.
//!
//! Where the flow analysis leaves a NEXT one FOR, it branches straight back, and the limit and the
//! step are constants or plain variables. Otherwise it reads them from the record.

use std::collections::BTreeMap;
use std::ops::Bound::{Included, Unbounded};

use rcc_controllers::basic::fault::C_STACK;
use rcc_core::coverage::Passage;
use rcc_core::manifest::{Field, Origin};
use rcc_core::num::Num;
use rcc_core::num::service::ADD;
use rcc_ir::{Block, Bounds, Condition, Type, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::control::DIRECT_BRANCHES;
use super::storage::Slot;
use super::{Lowerer, stack};
use crate::basic::cfg::control_stack::{Flow, Record, RecordKind};
use crate::basic::syntax::ast::{Expr, ForLoop, NameKey, Place, Program, StatementId, StatementKind};

pub(super) struct Loops {
    /// Every FOR, by its counter.
    every_for: BTreeMap<CounterKey, Vec<StatementId>>,
    /// The FORs that must describe themselves in their records.
    dynamic: FxHashSet<StatementId>,
    /// The variables of the other FORs.
    homes: FxHashMap<(StatementId, Field), Var>,
    counters: FxHashMap<CounterKey, u32>,
    access: Option<CounterAccess>,
}

/// Two subroutines, which move the counter of the FOR on top of the stack to `value` and back.
#[derive(Clone, Copy)]
struct CounterAccess {
    get: Block,
    set: Block,
    value: Var,
    link: Var,
}

/// A counter's name, and whether it is an array.
type CounterKey = (NameKey, bool);

/// A bare NEXT that may meet more counters than this has no code of its own for each.
const DIRECT_COUNTERS: usize = 8;

fn key_of(counter: &Place) -> CounterKey {
    (counter.name.key, counter.subscript.is_some())
}

fn by_counter(
    program: &Program,
    starts: impl IntoIterator<Item = StatementId>,
) -> BTreeMap<CounterKey, Vec<StatementId>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for start in starts {
        if let StatementKind::For(header) = program.kind(start) {
            groups.entry(key_of(&header.counter)).or_default().push(start);
        }
    }
    groups
}

impl Loops {
    pub(super) fn new(program: &Program, flow: &Flow) -> Loops {
        let every_for = by_counter(program, 0..program.end());
        let solitary = flow.solitary_records();
        let mut dynamic: FxHashSet<_> = every_for
            .values()
            .flatten()
            .copied()
            .filter(|&id| !solitary.contains(&Record::For(id)))
            .collect();
        for next in (0..program.end()).filter(|&id| matches!(program.kind(id), StatementKind::Next(_))) {
            dynamic.extend(
                openers(flow, next, RecordKind::For).filter(|starts| starts.len() > 1).into_iter().flatten(),
            );
        }
        Loops {
            every_for,
            dynamic,
            homes: FxHashMap::default(),
            counters: FxHashMap::default(),
            access: None,
        }
    }

    pub(super) fn counter_number(&mut self, counter: &Place) -> u32 {
        let next = self.counters.len() as u32;
        *self.counters.entry(key_of(counter)).or_insert(next)
    }
}

/// The loops of one kind that a statement can close, if they are known.
fn openers(flow: &Flow, closer: StatementId, kind: RecordKind) -> Option<Vec<StatementId>> {
    let start = |top: &Record| match *top {
        Record::For(start) | Record::Do(start) if top.kind() == Some(kind) => Some(start),
        _ => None,
    };
    Some(flow.tops(closer)?.iter().filter_map(start).collect())
}

impl<'a> Lowerer<'a> {
    pub(super) fn open_for(&mut self, header: &ForLoop) {
        let (id, counter) = (self.current, self.slot(&header.counter));
        let start = self.number(&header.start);
        self.store(counter, start);
        let subscript =
            if let Slot::Element(_, index) = counter { Some((Field::Subscript, index)) } else { None };
        let limit = (Field::Limit, self.number(&header.limit));
        let step = (
            Field::Step,
            if let Some(step) = &header.step { self.number(step) } else { self.b.num(Num::ONE) },
        );
        if self.is_past_the_end(id + 1) {
            return self.b.fault(C_STACK);
        }
        let (depth, fields) = (self.push_record(RecordKind::For), [limit, step].into_iter().chain(subscript));
        let is_dynamic = self.loops.dynamic.contains(&id);
        if is_dynamic || self.prompt.is_some() {
            let (body, number) = (self.block_of(id + 1), self.loops.counter_number(&header.counter));
            let identity = [(Field::Link, self.b.address(body)), (Field::Counter, self.b.int(number))];
            for (field, value) in fields.clone().chain(identity) {
                self.set_field(field, depth, value);
            }
        }
        if !is_dynamic {
            for (field, value) in fields.filter(|&(field, _)| constant_field(header, field).is_none()) {
                let home = self.home(id, field);
                self.b.store(home, value);
            }
        }
    }

    pub(super) fn next(&mut self, named: Option<&Place>) {
        let named_slot = named.map(|place| self.slot(place));
        self.find_record(RecordKind::For);
        let known = openers(self.flow, self.current, RecordKind::For);
        let only = known.as_deref().and_then(|starts| if let [only] = *starts { Some(only) } else { None });
        let known = known.map(|starts| by_counter(self.program, starts));
        let possible = known.as_ref().unwrap_or(&self.loops.every_for);
        // A console's labels must not depend on the flow analysis, and the shared code takes some.
        if named.is_none() && possible.len() > DIRECT_COUNTERS && self.prompt.is_none() {
            return self.next_of_any();
        }
        let range =
            named.map_or((Unbounded, Unbounded), |named| (Included(key_of(named)), Included(key_of(named))));
        // One more than can be branched to is enough to rule that out.
        let first_few =
            |(_, starts): (_, &Vec<_>)| starts.iter().copied().take(DIRECT_BRANCHES + 1).collect();
        let groups: Vec<Vec<StatementId>> = possible.range(range).map(first_few).collect();

        let done = self.b.block();
        for group in groups {
            let counter = &self.header(group[0]).counter;
            let number = self.loops.counter_number(counter);
            let other_counter = self.b.block();
            if only.is_none() {
                let found = self.field(Field::Counter);
                let is_this = self.b.compare_with(Condition::Equal, found, number);
                self.b.jump_unless(is_this, other_counter);
            }
            if let Some(Slot::Element(_, named_index)) = named_slot {
                let index = self.loop_field(only, Field::Subscript);
                let is_same = self.b.compare(Condition::Equal, index, named_index);
                self.b.check(is_same, Bounds::TRUE, C_STACK);
            }
            let again = self.b.block();
            self.step(counter, only);
            let load = |this: &mut Self| {
                let slot = this.counter_slot(counter, only);
                this.load(slot)
            };
            self.test_counter(load, only, again, done);
            self.b.start(again);
            self.go_round(Some(group));
            self.b.start(other_counter);
        }
        self.b.fault(C_STACK);
        self.b.start(done);
        self.pop_record(RecordKind::For);
    }

    /// A NEXT for whichever FOR is on top, through code that all such NEXTs share.
    fn next_of_any(&mut self) {
        let access = self.counter_access();
        self.enter_shared(access.get, access.link);
        let operands = [self.b.load(access.value), self.field(Field::Step)];
        let sum = self.b.call(&ADD, &operands);
        self.b.store(access.value, sum);
        self.enter_shared(access.set, access.link);
        let (again, done) = (self.b.block(), self.b.block());
        self.test_counter(|this| this.b.load(access.value), None, again, done);
        self.b.start(again);
        self.go_round(None);
        self.b.start(done);
        self.pop_record(RecordKind::For);
    }

    fn counter_access(&mut self) -> CounterAccess {
        *self.loops.access.get_or_insert_with(|| CounterAccess {
            get: self.b.block(),
            set: self.b.block(),
            value: self.b.variable("next.value", Type::Num, 0),
            link: self.b.variable("next.link", Type::Int, 0),
        })
    }

    pub(super) fn finish_loops(&mut self) {
        let Some(CounterAccess { get, set, value, link }) = self.loops.access else { return };
        let mut firsts: Vec<StatementId> = self.loops.every_for.values().map(|starts| starts[0]).collect();
        firsts.sort_by_cached_key(|&start| {
            let counter = &self.header(start).counter;
            self.loops.counter_number(counter)
        });
        for entry in [get, set] {
            let (cases, done): (Vec<Block>, _) =
                (firsts.iter().map(|_| self.b.block()).collect(), self.b.block());
            self.b.start(entry);
            let number = self.field(Field::Counter);
            self.b.switch(number, cases.clone(), done);
            for (case, &start) in cases.into_iter().zip(&firsts) {
                self.b.start(case);
                self.locate(start);
                let slot = self.counter_slot(&self.header(start).counter, None);
                if entry == get {
                    let count = self.load(slot);
                    self.b.store(value, count);
                } else {
                    let count = self.b.load(value);
                    self.store(slot, count);
                }
                self.b.jump(done);
            }
            self.b.start(done);
            let label = self.b.load(link);
            self.b.resume(label, &[]);
        }
    }

    pub(super) fn open_do(&mut self) {
        if self.is_past_the_end(self.current + 1) {
            return self.b.fault(C_STACK);
        }
        let body = self.block_of(self.current + 1);
        self.push_linked_record(RecordKind::Do, body);
    }

    pub(super) fn close_do(&mut self, condition: &Expr, repeats_if: bool) {
        let holds = self.truth(condition);
        self.find_record(RecordKind::Do);
        let done = self.b.block();
        if repeats_if {
            self.count_branch(holds, [Passage::Repeated, Passage::Left]);
            self.b.jump_unless(holds, done)
        } else {
            self.count_branch(holds, [Passage::Left, Passage::Repeated]);
            self.b.jump_if(holds, done)
        }
        let starts = openers(self.flow, self.current, RecordKind::Do);
        if let Some(&[only]) = starts.as_deref() {
            self.pause_if_waiting(only + 1);
        }
        self.go_round(starts);
        self.b.start(done);
        self.pop_record(RecordKind::Do);
    }

    fn counter_slot(&mut self, counter: &Place, only: Option<StatementId>) -> Slot {
        let index = counter.subscript.is_some().then(|| self.loop_field(only, Field::Subscript));
        self.slot_at(counter.name, index)
    }

    fn step(&mut self, counter: &Place, only: Option<StatementId>) {
        let place = self.counter_slot(counter, only);
        let operands = [self.load(place), self.loop_field(only, Field::Step)];
        let sum = self.b.call(&ADD, &operands);
        self.store(place, sum);
    }

    /// A step of 0 counts as positive.
    fn test_counter(
        &mut self,
        load: impl Fn(&mut Self) -> Value,
        only: Option<StatementId>,
        again: Block,
        done: Block,
    ) {
        // Everything is loaded afresh, so that the test is a place where the optimiser can restart.
        let test = |this: &mut Self, condition: Condition| {
            let (value, limit) = (load(this), this.loop_field(only, Field::Limit));
            let goes_on = this.b.compare(condition, value, limit);
            this.count_branch(goes_on, [Passage::Repeated, Passage::Left]);
            this.b.branch(goes_on, again, done);
        };
        if let Some(step) = only.and_then(|only| constant_field(self.header(only), Field::Step)) {
            return test(
                self,
                if step.is_negative() { Condition::GreaterOrEqual } else { Condition::LessOrEqual },
            );
        }
        let (step, downwards) = (self.loop_field(only, Field::Step), self.b.block());
        let is_negative = self.b.compare_with(Condition::Less, step, 0);
        self.b.jump_if(is_negative, downwards);
        test(self, Condition::LessOrEqual);
        self.b.start(downwards);
        test(self, Condition::GreaterOrEqual);
    }

    /// Goes back to the body of the loop on top of the stack, which is one of these if they are known.
    fn go_round(&mut self, starts: Option<Vec<StatementId>>) {
        let mut starts = starts.filter(|starts| starts.len() <= DIRECT_BRANCHES).unwrap_or_default();
        // The record may be that of a typed line, even one that is gone.
        let last = if self.is_open() { None } else { starts.pop() };
        starts.retain(|&start| self.is_unnumbered(start) == self.is_unnumbered(self.current));
        for start in starts {
            let body = self.block_of(start + 1);
            let (label, expected) = (self.field(Field::Link), self.b.address(body));
            let is_this = self.b.compare(Condition::Equal, label, expected);
            self.b.jump_if(is_this, body);
        }
        let Some(last) = last else {
            let label = self.field(Field::Link);
            return self.b.resume(label, &[]);
        };
        let body = self.block_of(last + 1);
        self.b.jump(body);
    }

    /// A field of the FOR on top of the stack, which is `only` if that is known.
    fn loop_field(&mut self, only: Option<StatementId>, field: Field) -> Value {
        match only {
            Some(start) if let Some(constant) = constant_field(self.header(start), field) => {
                self.b.num(constant)
            }
            Some(start) if !self.loops.dynamic.contains(&start) => {
                let home = self.home(start, field);
                self.b.load(home)
            }
            _ => self.field(field),
        }
    }

    fn home(&mut self, start: StatementId, field: Field) -> Var {
        let ((name, ty), origin) = (stack::describe(field), Origin::Loop { statement: start as u32, field });
        *self
            .loops
            .homes
            .entry((start, field))
            .or_insert_with(|| self.b.symbol(origin, format!("for{start}.{name}"), ty, 0))
    }

    fn header(&self, start: StatementId) -> &'a ForLoop {
        let StatementKind::For(header) = self.program.kind(start) else {
            unreachable!("only a FOR pushes a FOR frame")
        };
        header
    }
}

fn constant_field(header: &ForLoop, field: Field) -> Option<Num> {
    match field {
        Field::Limit => header.limit.constant(),
        Field::Step => header.step.as_ref().map_or(Some(Num::ONE), Expr::constant),
        _ => None,
    }
}
