//! The data stack: a cache of cells known at compile time, over a checked stack in memory.

use rcc_controllers::forth::fault::{STACK_OVERFLOW, STACK_UNDERFLOW};
use rcc_controllers::forth::{Task, cell};
use rcc_core::manifest::Origin;
use rcc_ir::{Array, BinaryOp, Bounds, Builder, Condition, Type, UnaryOp, Value, Var};

use super::Lowerer;
use crate::forth::STACK_CAPACITY;

/// A cell, in whichever form is cheapest so far.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    Constant(f32),
    Float(Value),
    NonZero(Value),
    /// An integer from 0 to 65535: a flag, or the result of logic.
    Bits(Value),
    /// In a variable, which is not written while any cell still names it.
    Held(Var),
}

impl Cell {
    pub(super) fn truth(self) -> Option<bool> {
        match self {
            Cell::Constant(number) => Some(number != 0.0),
            Cell::NonZero(_) => Some(true),
            _ => None,
        }
    }

    pub(super) fn is_same(self, other: Cell) -> bool {
        match (self, other) {
            (Cell::Constant(a), Cell::Constant(b)) => a.to_bits() == b.to_bits(),
            (Cell::Float(a), Cell::Float(b)) | (Cell::Bits(a), Cell::Bits(b)) => a == b,
            (Cell::NonZero(a), Cell::NonZero(b)) => a == b,
            (Cell::Held(a), Cell::Held(b)) => a == b,
            _ => false,
        }
    }
}

/// What is known at one point of the code.
#[derive(Clone, Default)]
pub(super) struct Path {
    /// The top of the stack, deepest first.
    pub(super) cells: Vec<Cell>,
    /// For each open ARG, how many cells lie above its arguments, while that is known.
    pub(super) heights: Vec<Option<isize>>,
    /// The words that have run since time was last charged.
    pub(super) words: u32,
}

impl Path {
    pub(super) fn grow(&mut self, cells: isize) {
        for height in self.heights.iter_mut().flatten() {
            *height += cells;
        }
    }
}

/// The part of a task's stack that lies under the cached cells.
#[derive(Clone, Copy)]
pub(super) struct SpillStack {
    pub(super) cells: Array,
    pub(super) depth: Var,
}

impl SpillStack {
    pub(super) fn new(b: &mut Builder, task: Task) -> SpillStack {
        let (name, task) = (format!("{task:?}").to_lowercase(), task as u8);
        SpillStack {
            cells: b.array_symbol(
                Origin::DataStack { task },
                format!("{name}.stack"),
                Type::Float,
                STACK_CAPACITY as u32,
            ),
            depth: b.symbol(Origin::DataDepth { task }, format!("{name}.depth"), Type::Int, 0),
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn push(&mut self, cell: Cell) {
        if self.path.cells.len() >= STACK_CAPACITY {
            // This is certain to overflow, so the cells need not be followed any further.
            self.path.cells.clear();
            let never = self.b.int(0);
            self.builder().check(never, Bounds::TRUE, STACK_OVERFLOW);
        }
        self.path.cells.push(cell);
        self.path.grow(1);
    }

    pub(super) fn push_all(&mut self, cells: &[Cell]) {
        for &cell in cells {
            self.push(cell);
        }
    }

    /// Returns the top cells, deepest first.
    pub(super) fn pop_many(&mut self, count: usize) -> Vec<Cell> {
        self.fill_to(count);
        self.path.grow(-(count as isize));
        self.path.cells.split_off(self.path.cells.len() - count)
    }

    pub(super) fn pop(&mut self) -> Cell {
        self.pop_many(1)[0]
    }

    /// Brings cells from memory until this many are cached.
    pub(super) fn fill_to(&mut self, count: usize) {
        let missing = count.saturating_sub(self.path.cells.len()) as i64;
        if missing == 0 {
            return;
        }
        let depth = self.b.load(self.memory.depth);
        self.builder().check(depth, Bounds::at_least(missing), STACK_UNDERFLOW);
        let base = self.b.binary_with(BinaryOp::Subtract, depth, missing);
        self.b.store(self.memory.depth, base);
        let load = |offset: i64| {
            let index = self.b.binary_with(BinaryOp::Add, base, offset);
            Cell::Float(self.b.load_element(self.memory.cells, index))
        };
        let loaded: Vec<Cell> = (0..missing).map(load).collect();
        self.path.cells.splice(..0, loaded);
    }

    /// Moves cells to memory until no more than this many are cached.
    pub(super) fn spill_to(&mut self, count: usize) {
        let surplus = self.path.cells.len().saturating_sub(count);
        if surplus == 0 {
            return;
        }
        let base = self.b.load(self.memory.depth);
        self.builder().check(base, Bounds::at_most((STACK_CAPACITY - surplus) as i64), STACK_OVERFLOW);
        let spilled: Vec<Cell> = self.path.cells.drain(..surplus).collect();
        for (cell, offset) in spilled.into_iter().zip(0..) {
            let (index, value) = (self.b.binary_with(BinaryOp::Add, base, offset), self.float(cell));
            self.b.store_element(self.memory.cells, index, value);
        }
        let depth = self.b.binary_with(BinaryOp::Add, base, surplus as i64);
        self.b.store(self.memory.depth, depth);
    }

    /// Puts the whole stack in memory, and returns its depth.
    pub(super) fn flush(&mut self) -> Value {
        self.spill_to(0);
        self.b.load(self.memory.depth)
    }

    pub(super) fn empty_memory(&mut self) {
        let zero = self.b.int(0);
        self.b.store(self.memory.depth, zero);
    }

    pub(super) fn cell_variables(&mut self, name: &str, count: usize) -> Vec<Var> {
        (0..count).map(|index| self.b.variable(format!("{name}{index}"), Type::Float, 0)).collect()
    }

    /// Leaves exactly these variables cached. The checker has shown that the stack is deep enough.
    pub(super) fn conform_to(&mut self, vars: &[Var]) {
        self.spill_to(vars.len());
        self.fill_to(vars.len());
        let cells = std::mem::replace(&mut self.path.cells, vars.iter().copied().map(Cell::Held).collect());
        self.assign(vars.iter().copied().zip(cells));
    }

    /// All the cells are read before any variable is written.
    pub(super) fn assign(&mut self, moves: impl Iterator<Item = (Var, Cell)>) {
        let moves = moves.filter(|&(var, cell)| !cell.is_same(Cell::Held(var)));
        let values: Vec<(Var, Value)> = moves.map(|(var, cell)| (var, self.float(cell))).collect();
        for (var, value) in values {
            self.b.store(var, value);
        }
    }

    // The readings of a cell

    pub(super) fn float(&mut self, cell: Cell) -> Value {
        match cell {
            Cell::Constant(number) => self.b.float(number),
            Cell::Float(value) | Cell::NonZero(value) => value,
            Cell::Bits(bits) => self.b.unary(UnaryOp::ToFloat, bits),
            Cell::Held(var) => self.b.load(var),
        }
    }

    /// An integer that is 0 exactly when the cell is.
    pub(super) fn flag(&mut self, cell: Cell) -> Value {
        match cell {
            Cell::Bits(bits) => bits,
            _ => self.compare_with_zero(Condition::NotEqual, cell),
        }
    }

    pub(super) fn compare_with_zero(&mut self, condition: Condition, cell: Cell) -> Value {
        let value = if let Cell::Bits(bits) = cell { bits } else { self.float(cell) };
        self.b.compare_with(condition, value, 0)
    }

    /// [`cell::nearest`], for a cell that is not below -0.5. Any other gives 0 or less.
    pub(super) fn index(&mut self, cell: Cell) -> Value {
        match cell {
            Cell::Constant(number) => self.b.int(cell::nearest(number)),
            Cell::Bits(bits) => bits,
            _ => self.shifted_and_cut(cell, cell::ROUNDING_BIAS),
        }
    }

    /// [`cell::bits`], inline.
    pub(super) fn bits(&mut self, cell: Cell) -> Value {
        let has_negatives = self.dictionary.version.is_none_or(|version| version == 3);
        match cell {
            Cell::Constant(number) => return self.b.int(cell::bits(number, has_negatives)),
            Cell::Bits(bits) => return bits,
            _ => {}
        }
        let cell = Cell::Float(self.float(cell));
        let (number, most, mut negative) = (self.index(cell), self.b.int(0xFFFF), self.b.int(0));
        let fits = self.b.compare(Condition::Less, number, most);
        let positive = self.b.select(fits, number, most);
        if has_negatives {
            let number = self.shifted_and_cut(cell, -cell::ROUNDING_BIAS);
            let fits = self.b.compare_with(Condition::Greater, number, -0x1_0000);
            let complement = self.b.binary(BinaryOp::And, number, most);
            negative = self.b.select(fits, complement, negative);
        }
        let is_negative = self.compare_with_zero(Condition::Less, cell);
        self.b.select(is_negative, negative, positive)
    }

    fn shifted_and_cut(&mut self, cell: Cell, shift: f32) -> Value {
        let (value, shift) = (self.float(cell), self.b.float(shift));
        let shifted = self.b.binary(BinaryOp::Add, value, shift);
        self.b.unary(UnaryOp::ToInt, shifted)
    }
}
