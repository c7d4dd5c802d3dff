//! The words that reach into the stack: PICK, ROLL, and the locals between ARG and RES.
//!
//! With a constant position each only rearranges cached cells. Otherwise it works in memory.

use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::fault::STACK_UNDERFLOW;
use rcc_ir::{BinaryOp, Bounds, Fault, Type, Value, Var};

use super::Lowerer;
use super::stack::Cell;
use crate::Span;
use crate::forth::STACK_CAPACITY;
use crate::forth::ast::Op;
use crate::forth::builtin::{Local, POSITION};

/// An open ARG. Its arguments stay on the stack, under eight results.
#[derive(Clone, Copy)]
pub(super) struct LocalFrame {
    arguments: Count,
    /// The depth at the top of the arguments. It is only stored when the height is forgotten.
    mark: Var,
}

#[derive(Clone, Copy)]
enum Count {
    Known(usize),
    In(Var),
}

/// Where a local is.
enum Place {
    /// An index into the cached cells.
    Cached(usize),
    SpillStack(Value),
}

pub(super) fn constant_within(cell: Cell, limit: Limit) -> Option<usize> {
    if let Cell::Constant(number) = cell { limit.check(number).ok().map(usize::from) } else { None }
}

impl Lowerer<'_> {
    /// A cell as an integer within a limit.
    pub(super) fn checked(&mut self, cell: Cell, limit: Limit) -> Value {
        // Shifting by one keeps negative numbers and NaN apart from a 0 that is allowed.
        let shift = i64::from(limit.low == 0);
        let cell = if shift == 1 { self.arithmetic(BinaryOp::Add, cell, Cell::Constant(1.0)) } else { cell };
        let (index, bounds) = (self.index(cell), Bounds::new(1, i64::from(limit.high) + shift));
        let subject = self.b.range(limit.what, limit.low..=limit.high, shift as i8);
        self.builder().check_subject(subject, index, bounds, limit.fault);
        self.b.binary_with(BinaryOp::Subtract, index, shift)
    }

    fn check_not_negative(&mut self, value: Value, fault: Fault) {
        self.builder().check(value, Bounds::at_least(0), fault);
    }

    /// PICK, or with `removes` ROLL.
    pub(super) fn fetch(&mut self, position: Cell, removes: bool) {
        if let Some(position) = constant_within(position, POSITION) {
            self.fill_to(position);
            let index = self.path.cells.len() - position;
            let cell = self.path.cells[index];
            if removes {
                return self.path.cells[index..].rotate_left(1);
            }
            return self.push(cell);
        }
        let position = self.index(position);
        self.builder().check(position, Bounds::at_least(1), POSITION.fault);
        let depth = self.flush();
        let index = self.b.binary(BinaryOp::Subtract, depth, position);
        self.check_not_negative(index, STACK_UNDERFLOW);
        let value = self.b.load_element(self.memory.cells, index);
        if removes {
            let (one, last) = (self.b.int(1), self.b.binary_with(BinaryOp::Subtract, depth, 1));
            self.move_down(index, last, one);
            self.path.grow(-1);
        }
        self.push(Cell::Float(value));
    }

    /// Fills `start..end` in memory from `distance` cells higher up, and makes `end` the depth.
    fn move_down(&mut self, start: Value, end: Value, distance: Value) {
        self.for_each_position(start, end, |this, position| {
            let source = this.b.binary(BinaryOp::Add, position, distance);
            let value = this.b.load_element(this.memory.cells, source);
            this.b.store_element(this.memory.cells, position, value);
        });
        self.b.store(self.memory.depth, end);
    }

    /// Leaves the open frames to be found by their marks, before the depth stops being known.
    pub(super) fn forget_heights(&mut self) {
        for (frame, height) in self.frames.iter().zip(&mut self.path.heights) {
            if let Some(height) = height.take() {
                let depth = self.b.load(self.memory.depth);
                let mark =
                    self.b.binary_with(BinaryOp::Add, depth, self.path.cells.len() as i64 - height as i64);
                self.b.store(frame.mark, mark);
            }
        }
    }

    pub(super) fn locals(&mut self, body: &[Op], end: Span) {
        let count = self.pop();
        let arguments = match constant_within(count, Limit::LOCAL_COUNT) {
            Some(count) => {
                self.fill_to(count);
                Count::Known(count)
            }
            None => {
                let (count, depth) = (self.checked(count, Limit::LOCAL_COUNT), self.flush());
                let spare = self.b.binary(BinaryOp::Subtract, depth, count);
                self.check_not_negative(spare, STACK_UNDERFLOW);
                let var = self.b.variable("arguments", Type::Int, 0);
                self.b.store(var, count);
                Count::In(var)
            }
        };
        let frame = LocalFrame { arguments, mark: self.b.variable("mark", Type::Int, 0) };
        self.frames.push(frame);
        self.path.heights.push(Some(0));
        for _ in 0..Limit::LOCAL.high {
            self.push(Cell::Constant(0.0));
        }

        self.sequence(body);
        if self.converge() {
            self.at(end);
            self.keep_results(frame);
            self.path.heights.pop();
        }
        self.frames.pop();
    }

    fn height(&self) -> Option<usize> {
        self.path.heights.last().copied().flatten()?.try_into().ok()
    }

    fn count_of(&mut self, count: Count) -> Value {
        match count {
            Count::Known(count) => self.b.int(count as i64),
            Count::In(var) => self.b.load(var),
        }
    }

    fn keep_results(&mut self, frame: LocalFrame) {
        let count = self.pop();
        if let (Count::Known(arguments), Some(height), Some(kept)) =
            (frame.arguments, self.height(), constant_within(count, Limit::LOCAL_COUNT))
            && kept <= height
            && arguments + height <= STACK_CAPACITY
        {
            let cells = self.pop_many(arguments + height);
            return self.push_all(&cells[arguments..][..kept]);
        }
        self.forget_heights();
        let (kept, depth) = (self.checked(count, Limit::LOCAL_COUNT), self.flush());
        let (mark, arguments) = (self.b.load(frame.mark), self.count_of(frame.arguments));
        let height = self.b.binary(BinaryOp::Subtract, depth, mark);
        let spare = self.b.binary(BinaryOp::Subtract, height, kept);
        self.check_not_negative(spare, STACK_UNDERFLOW);
        let start = self.b.binary(BinaryOp::Subtract, mark, arguments);
        let end = self.b.binary(BinaryOp::Add, start, kept);
        self.move_down(start, end, arguments);
    }

    fn place(&mut self, local: Local, number: Cell) -> Place {
        let frame = self.frames[self.frames.len() - 1];
        // Counting from 1, the first result is at the mark and the first argument below it.
        let (last, below) = match (local, frame.arguments) {
            (Local::Result, _) => (Count::Known(Limit::LOCAL.high.into()), Count::Known(0)),
            (Local::Argument, arguments) => (arguments, arguments),
        };
        if let (Count::Known(last), Count::Known(below), Some(height)) = (last, below, self.height())
            && let Some(number) = constant_within(number, Limit::LOCAL).filter(|&number| number <= last)
            && let Some(position @ 1..=STACK_CAPACITY) = (height + below + 1).checked_sub(number)
        {
            self.fill_to(position);
            return Place::Cached(self.path.cells.len() - position);
        }
        self.forget_heights();
        let (number, last) = (self.checked(number, Limit::LOCAL), self.count_of(last));
        let spare = self.b.binary(BinaryOp::Subtract, last, number);
        self.check_not_negative(spare, Limit::LOCAL.fault);
        let (depth, mark, below) = (self.flush(), self.b.load(frame.mark), self.count_of(below));
        let start = self.b.binary(BinaryOp::Subtract, mark, below);
        let end = self.b.binary(BinaryOp::Add, start, number);
        let spare = self.b.binary(BinaryOp::Subtract, depth, end);
        self.check_not_negative(spare, STACK_UNDERFLOW);
        Place::SpillStack(self.b.binary_with(BinaryOp::Subtract, end, 1))
    }

    pub(super) fn get_local(&mut self, local: Local, number: Cell) -> Cell {
        match self.place(local, number) {
            Place::Cached(index) => self.path.cells[index],
            Place::SpillStack(index) => Cell::Float(self.b.load_element(self.memory.cells, index)),
        }
    }

    pub(super) fn set_local(&mut self, local: Local, number: Cell, cell: Cell) {
        match self.place(local, number) {
            Place::Cached(index) => self.path.cells[index] = cell,
            Place::SpillStack(index) => {
                let value = self.float(cell);
                self.b.store_element(self.memory.cells, index, value);
            }
        }
    }
}
