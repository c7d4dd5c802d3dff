//! FOR and DO loops.
//!
//! Where the flow analysis leaves a NEXT one FOR, it branches straight back, and the limit and the
//! step are constants or plain variables. Otherwise it reads them from the record.

use rcc_controllers::basic::fault::C_STACK;
use rcc_core::coverage::Passage;
use rcc_core::manifest::{Field, Origin};
use rcc_core::num::Num;
use rcc_core::num::service::ADD;
use rcc_ir::{Block, Bounds, Condition, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::control::DIRECT_BRANCHES;
use super::storage::Slot;
use super::{Lowerer, stack};
use crate::basic::cfg::control_stack::{Flow, Record, RecordKind, names_another_counter};
use crate::basic::syntax::ast::{Expr, ForLoop, NameKey, Place, Program, StatementId, StatementKind};

pub(super) struct Loops {
    every_for: Vec<StatementId>,
    /// The FORs that must describe themselves in their records.
    dynamic: FxHashSet<StatementId>,
    /// The variables of the other FORs.
    homes: FxHashMap<(StatementId, Field), Var>,
    /// A number for each counter, by its name and whether it is an array.
    counters: FxHashMap<(NameKey, bool), u32>,
}

impl Loops {
    pub(super) fn new(program: &Program, flow: &Flow) -> Loops {
        let every_for: Vec<_> =
            (0..program.end()).filter(|&id| matches!(program.kind(id), StatementKind::For(_))).collect();
        let solitary = flow.solitary_records();
        let mut dynamic: FxHashSet<_> =
            every_for.iter().copied().filter(|&id| !solitary.contains(&Record::For(id))).collect();
        for next in (0..program.end()).filter(|&id| matches!(program.kind(id), StatementKind::Next(_))) {
            dynamic.extend(
                openers(flow, next, RecordKind::For).filter(|starts| starts.len() > 1).into_iter().flatten(),
            );
        }
        Loops { every_for, dynamic, homes: FxHashMap::default(), counters: FxHashMap::default() }
    }

    pub(super) fn counter_number(&mut self, counter: &Place) -> u32 {
        let next = self.counters.len() as u32;
        *self.counters.entry((counter.name.key, counter.subscript.is_some())).or_insert(next)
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
        let mut starts = known.unwrap_or_else(|| self.loops.every_for.clone());
        starts.retain(|&start| !names_another_counter(self.program, self.current, start));
        starts.sort_by_key(|&start| {
            (self.header(start).counter.name.key, self.header(start).counter.subscript.is_some())
        });

        let done = self.b.block();
        let numbered: Vec<_> = starts
            .iter()
            .map(|&start| self.loops.counter_number(&self.header(start).counter))
            .zip(starts.clone())
            .collect();
        for group in numbered.chunk_by(|a, b| a.0 == b.0) {
            let (number, counter) = (group[0].0, &self.header(group[0].1).counter);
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
            self.step(counter, only, again, done);
            self.b.start(again);
            self.go_round(Some(group.iter().map(|&(_, start)| start).collect()));
            self.b.start(other_counter);
        }
        self.b.fault(C_STACK);
        self.b.start(done);
        self.pop_record(RecordKind::For);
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

    /// Adds the step to the counter, and tests it. A step of 0 counts as positive.
    fn step(&mut self, counter: &Place, only: Option<StatementId>, again: Block, done: Block) {
        let slot = |this: &mut Self| {
            let index = counter.subscript.is_some().then(|| this.loop_field(only, Field::Subscript));
            this.slot_at(counter.name, index)
        };
        let place = slot(self);
        let operands = [self.load(place), self.loop_field(only, Field::Step)];
        let sum = self.b.call(&ADD, &operands);
        self.store(place, sum);

        // Everything is loaded afresh, so that the test is a place where the optimiser can restart.
        let test = |this: &mut Self, condition: Condition| {
            let place = slot(this);
            let (value, limit) = (this.load(place), this.loop_field(only, Field::Limit));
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
