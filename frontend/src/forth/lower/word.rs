//! The fixed words that are not structures.

use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::service;
use rcc_core::abi::Service;
use rcc_ir::{BinaryOp, Condition, Fault, Value};

use super::locals::constant_within;
use super::loops::Counter;
use super::stack::Cell;
use super::{Lowerer, Variables};
use crate::forth::builtin::{self, Action, Builtin};

const ZERO: Cell = Cell::Constant(0.0);

impl Lowerer<'_> {
    pub(super) fn builtin(&mut self, builtin: &Builtin) {
        let inputs = self.pop_many(builtin.inputs.len());
        let outputs = match (builtin.action, &inputs[..]) {
            (Action::Shuffle, _) => builtin.shuffle(&inputs),
            (Action::Pick | Action::Roll, &[position]) => {
                return self.fetch(position, builtin.action == Action::Roll);
            }
            (Action::DupIfSet, &[cell]) => match cell.truth() {
                Some(is_set) => vec![cell; 1 + usize::from(is_set)],
                None => {
                    let (flag, value) = (self.flag(cell), self.float(cell));
                    return self.fork(flag, &[Cell::NonZero(value); 2], &[ZERO]);
                }
            },
            (Action::Flagged(service, truth), _) => {
                let flag = self.call_with_cells(service, &inputs);
                let (is_set, value) = (self.flag(Cell::Float(flag)), self.result(0));
                return if truth {
                    self.fork(is_set, &[value, Cell::NonZero(flag)], &[ZERO])
                } else {
                    self.fork(is_set, &[Cell::NonZero(flag)], &[value, ZERO])
                };
            }
            (Action::Call(service), _) => {
                let result = self.call_with_cells(service, &inputs);
                if service.result.is_some() { vec![Cell::Float(result)] } else { self.results(builtin) }
            }
            (Action::Read(entry), _) => {
                self.until_done(&service::READ_ENTRY, |b| b.int(entry as u8));
                self.results(builtin)
            }
            (action, inputs) => match self.function(action, inputs) {
                Some(cell) => vec![cell],
                None => return self.command(action, inputs),
            },
        };
        for cell in outputs {
            self.push(cell);
        }
    }

    /// The words with one output.
    fn function(&mut self, action: Action, inputs: &[Cell]) -> Option<Cell> {
        Some(match (action, inputs) {
            (Action::Arithmetic(op), &[a, b]) => self.arithmetic(op, a, b),
            (Action::Square, &[a]) => self.arithmetic(BinaryOp::Multiply, a, a),
            (Action::Unary(op), &[a]) => {
                let value = self.float(a);
                Cell::Float(self.b.unary(op, value))
            }
            (Action::Choose(condition), &[a, b]) => self.choose(condition, a, b),
            (Action::Middle, &[a, b, c]) => {
                let [low, high] = [Condition::Less, Condition::Greater].map(|side| self.choose(side, a, b));
                let capped = self.choose(Condition::Less, high, c);
                self.choose(Condition::Greater, low, capped)
            }
            (Action::Logic(op), &[a, b]) => {
                let (a, b) = (self.bits(a), self.bits(b));
                Cell::Bits(self.b.binary(op, a, b))
            }
            (Action::Compare(condition), &[a, b]) => self.compare(condition, a, b),
            (Action::CompareWithZero(condition), &[a]) => self.compare(condition, a, ZERO),
            (Action::GetVariable, &[number]) => self.variable(number, None),
            (Action::SumVariable, &[cell, number]) => {
                let before = self.variable(number, None);
                let sum = self.arithmetic(BinaryOp::Add, before, cell);
                self.variable(number, Some(sum))
            }
            (Action::DifferenceVariable, &[cell, number]) => {
                let before = self.variable(number, None);
                self.variable(number, Some(cell));
                self.arithmetic(BinaryOp::Subtract, cell, before)
            }
            (Action::GetLocal(local), &[number]) => self.get_local(local, number),
            (Action::Index, []) => Cell::Float(self.b.load(self.counters.last()?.index)),
            _ => return None,
        })
    }

    /// The words with none.
    fn command(&mut self, action: Action, inputs: &[Cell]) {
        match (action, inputs) {
            (Action::SetVariable, &[cell, number]) => _ = self.variable(number, Some(cell)),
            (Action::SetLocal(local), &[cell, number]) => self.set_local(local, number, cell),
            (Action::Leave, []) if let Some(&Counter { index, limit }) = self.counters.last() => {
                self.assign([(index, limit)].into_iter());
            }
            (Action::Print(text), []) => _ = self.call_with_text(&service::PRINT, text),
            (Action::Trace(is_on), []) => {
                let is_on = self.b.int(is_on);
                self.call_service(&service::SET_TRACING, &[is_on]);
            }
            _ => self.builder().fault(Fault::INTERNAL),
        }
    }

    pub(super) fn arithmetic(&mut self, op: BinaryOp, a: Cell, b: Cell) -> Cell {
        match (op, a, b) {
            (_, Cell::Constant(a), Cell::Constant(b)) => Cell::Constant(builtin::fold(op, a, b)),
            // Processors can take a constant straight from memory only on the right.
            (BinaryOp::Add | BinaryOp::Multiply, Cell::Constant(_), _) => self.arithmetic(op, b, a),
            (BinaryOp::Divide, _, Cell::Constant(divisor)) if has_exact_reciprocal(divisor) => {
                self.arithmetic(BinaryOp::Multiply, a, Cell::Constant(divisor.recip()))
            }
            _ => {
                let (a, b) = (self.float(a), self.float(b));
                Cell::Float(self.b.binary(op, a, b))
            }
        }
    }

    pub(super) fn compare(&mut self, condition: Condition, a: Cell, b: Cell) -> Cell {
        match (a, b) {
            (Cell::Constant(a), Cell::Constant(b)) => Cell::Constant(condition.holds(a, b).into()),
            (Cell::NonZero(_), Cell::Constant(0.0)) if condition == Condition::Equal => ZERO,
            (_, Cell::Constant(0.0)) => Cell::Bits(self.compare_with_zero(condition, a)),
            _ => {
                let (a, b) = (self.float(a), self.float(b));
                Cell::Bits(self.b.compare(condition, a, b))
            }
        }
    }

    /// A NaN on either side is the result, so that a clamp cannot turn one into a limit.
    fn choose(&mut self, condition: Condition, a: Cell, b: Cell) -> Cell {
        let is_number = |cell| matches!(cell, Cell::Constant(number) if !number.is_nan());
        // The order decides only between two zeros, and for a NaN, which wins when it comes second.
        let (a, b) = if is_number(b) && b.truth() == Some(true) { (b, a) } else { (a, b) };
        let (first, second) = (self.float(a), self.float(b));
        // Written with `Less`, both are single instructions on most processors.
        let (lesser, greater) = if condition == Condition::Less { (first, second) } else { (second, first) };
        let holds = self.b.compare(Condition::Less, lesser, greater);
        let chosen = self.b.select(holds, first, second);
        if is_number(a) {
            return Cell::Float(chosen);
        }
        let is_nan = self.b.compare(Condition::NotEqual, first, first);
        Cell::Float(self.b.select(is_nan, first, chosen))
    }

    /// Returns a variable's value, after storing the new one if there is one.
    fn variable(&mut self, number: Cell, new: Option<Cell>) -> Cell {
        let new = new.map(|cell| self.float(cell));
        let value = match &mut self.variables {
            &mut Variables::Indexed(array) => {
                let index = self.checked(number, Limit::VARIABLE);
                new.inspect(|&value| self.builder().assign_element(array, index, value))
                    .unwrap_or_else(|| self.b.load_element(array, index))
            }
            Variables::Separate { vars, is_indexed } => {
                let number = constant_within(number, Limit::VARIABLE);
                *is_indexed |= number.is_none();
                let var = vars[number.unwrap_or(1) - 1];
                new.inspect(|&value| self.builder().assign(var, value)).unwrap_or_else(|| self.b.load(var))
            }
        };
        Cell::Float(value)
    }

    fn call_with_cells(&mut self, service: &'static Service, cells: &[Cell]) -> Value {
        let arguments: Vec<Value> = cells.iter().map(|&cell| self.float(cell)).collect();
        self.call_service(service, &arguments)
    }

    fn results(&mut self, builtin: &Builtin) -> Vec<Cell> {
        (0..builtin.outputs.len() as u8).map(|index| self.result(index)).collect()
    }

    fn result(&mut self, index: u8) -> Cell {
        let index = self.b.int(index);
        Cell::Float(self.call_service(&service::RESULT, &[index]))
    }
}

/// Whether it is a power of two, so that multiplying by its reciprocal gives the same bits.
fn has_exact_reciprocal(number: f32) -> bool {
    number.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1
        && number.is_normal()
        && number.recip().is_normal()
}
