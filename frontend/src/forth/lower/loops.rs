//! Loops. A balanced one keeps its cells in variables, and any other starts each pass from memory.

use rcc_controllers::forth::{Task, service};
use rcc_core::abi::Service;
use rcc_ir::{BinaryOp, Block, Builder, Condition, Type, Value, Var};

use super::Lowerer;
use super::coverage::{LOOP, UNTIL};
use super::stack::Cell;
use crate::Span;
use crate::forth::ast::{Loop, LoopKind};

/// The state of an open DO.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub(super) index: Var,
    pub(super) limit: Cell,
}

/// Where a pass starts, and the variables that hold the cached cells there.
struct Head {
    block: Block,
    vars: Vec<Var>,
}

impl Lowerer<'_> {
    pub(super) fn repetition(&mut self, repeated: &Loop) {
        if repeated.kind.is_counted() {
            self.open_counter();
        } else if self.is_loading && repeated.kind == LoopKind::Repeat {
            // The loading can never go on, so this is the background program now.
            self.set_running(true);
        } else if self.task == Task::Error || (self.is_loading && self.is_guarded) {
            self.call_service(&service::RECOVERED, &[]);
        }
        let head = self.open_loop(repeated.is_balanced);
        let outer_homes = std::mem::replace(&mut self.homes, head.vars.clone());
        self.sequence(&repeated.body);
        self.homes = outer_homes;
        self.at(repeated.end);
        match repeated.kind {
            LoopKind::Loop | LoopKind::PlusLoop => self.count(&head, repeated),
            LoopKind::Repeat if self.converge() => {
                if repeated.body.is_empty() && !self.task.is_scheduled() {
                    self.call_service(&service::WAIT_FOR_TASK, &[]);
                }
                self.repeat(&head);
            }
            LoopKind::Repeat => {}
            LoopKind::Until => self.until(&head, repeated.end),
        }
    }

    fn open_counter(&mut self) {
        let cells = self.pop_many(2);
        let (index, mut limit) = (self.b.variable("index", Type::Float, 0), cells[0]);
        if !matches!(limit, Cell::Constant(_)) {
            let var = self.b.variable("limit", Type::Float, 0);
            self.assign([(var, limit)].into_iter());
            limit = Cell::Held(var);
        }
        self.assign([(index, cells[1])].into_iter());
        self.counters.push(Counter { index, limit });
    }

    fn open_loop(&mut self, is_balanced: bool) -> Head {
        if !is_balanced {
            self.forget_heights();
        }
        let vars = self.cell_variables("cell", if is_balanced { self.path.cells.len() } else { 0 });
        self.conform_to(&vars);
        self.charge_down_to(0);
        let block = self.b.block();
        self.b.start(block);
        self.builder().safepoint(0);
        Head { block, vars }
    }

    fn count(&mut self, head: &Head, repeated: &Loop) {
        let Some(Counter { index, limit }) = self.counters.pop() else { return };
        if !self.converge() {
            return;
        }
        let step = if repeated.kind == LoopKind::PlusLoop { self.pop() } else { Cell::Constant(1.0) };
        let (before, added, limit) = (self.b.load(index), self.float(step), self.float(limit));
        let after = self.b.binary(BinaryOp::Add, before, added);
        self.b.store(index, after);
        let [upwards, downwards] =
            [Condition::Less, Condition::Greater].map(|side| self.b.compare(side, after, limit));
        let falls = self.compare_with_zero(Condition::Less, step);
        let goes_on = self.b.select(falls, downwards, upwards);
        self.count_branch(goes_on, repeated.end, LOOP);
        self.close_loop(head, goes_on, true);
    }

    fn until(&mut self, head: &Head, span: Span) {
        let is_plain = self.b.is_open() && self.forks.is_empty() && !self.task.is_scheduled();
        if is_plain && self.path.cells.len() > head.vars.len() {
            let cell = self.pop();
            let flag = self.flag(cell);
            self.count_branch(flag, span, UNTIL);
            return self.close_loop(head, flag, false);
        }
        let (done, again) = self.test(span, UNTIL);
        if self.join(again) {
            self.repeat(head);
        }
        self.join(done);
    }

    /// Goes round again if the flag has the given truth, with the same cells cached either way.
    fn close_loop(&mut self, head: &Head, flag: Value, truth: bool) {
        self.conform_to(&head.vars);
        self.charge_down_to(0);
        if truth { self.b.jump_if(flag, head.block) } else { self.b.jump_unless(flag, head.block) }
    }

    fn repeat(&mut self, head: &Head) {
        self.conform_to(&head.vars);
        if self.task.is_scheduled() {
            self.call_service(&service::DESCHEDULE, &[]);
        }
        self.charge_down_to(0);
        self.b.jump(head.block);
    }

    /// Calls a service that waits for keys until it is done, and lets other tasks run meanwhile.
    pub(super) fn until_done(
        &mut self,
        service: &'static Service,
        argument: impl FnOnce(&mut Builder) -> Value,
    ) {
        self.charge_down_to(0);
        let again = self.b.cold_block();
        self.b.start(again);
        self.builder().safepoint(0);
        let argument = argument(&mut self.b);
        let is_complete = self.call_service(service, &[argument]);
        self.b.jump_unless(is_complete, again);
    }
}
