//! Expressions. Relations and logic stay integers until something needs a BASIC number.

use rcc_core::num::service::{NEGATE, TO_WORD};
use rcc_ir::{BinaryOp, Bounds, Condition, Fault, Type, UnaryOp, Value};

use super::Lowerer;
use crate::basic::syntax::ast::{Expr, ExprKind, Operator};

pub(super) const TRUE: u16 = 0xFFFF;

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Number(Value),
    /// An integer from 0 to 65535.
    Word(Value),
    /// 1 or 0, standing for 65535 or 0.
    Flag(Value),
}

impl Lowerer<'_> {
    pub(super) fn number(&mut self, expr: &Expr) -> Value {
        match self.operand(expr) {
            Operand::Number(number) => number,
            integer => {
                let word = self.as_word(integer);
                self.b.unary(UnaryOp::Whole, word)
            }
        }
    }

    /// The value cut to an integer, which must be from 0 to 65535.
    pub(super) fn word(&mut self, expr: &Expr) -> Value {
        let operand = self.operand(expr);
        self.as_word(operand)
    }

    /// An integer that is not 0 exactly when the value is not.
    pub(super) fn truth(&mut self, expr: &Expr) -> Value {
        match self.operand(expr) {
            Operand::Number(number) => self.b.compare_with(Condition::NotEqual, number, 0),
            Operand::Word(integer) | Operand::Flag(integer) => integer,
        }
    }

    /// Checks a word. `what` names such words, in the plural.
    pub(super) fn check_at_most(&mut self, what: &str, word: Value, most: u16, fault: Fault) {
        let subject = self.b.range(what, 0..=most, 0);
        self.b.check_subject(subject, word, Bounds::at_most(most.into()), fault);
    }

    pub(super) fn as_word(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Number(number) => self.b.call(&TO_WORD, &[number]),
            Operand::Word(word) => word,
            Operand::Flag(flag) => self.b.binary_with(BinaryOp::Multiply, flag, TRUE),
        }
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Operand {
        match &expr.kind {
            ExprKind::Number(value) => Operand::Number(self.b.num(*value)),
            ExprKind::Fault(fault) => {
                let zero = self.b.int(0);
                self.b.check(zero, Bounds::TRUE, *fault);
                Operand::Number(self.b.constant(Type::Num, 0))
            }
            ExprKind::Place(place) => Operand::Number(self.read(place)),
            ExprKind::Negate(inner) => {
                let inner = self.number(inner);
                Operand::Number(self.b.call(&NEGATE, &[inner]))
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::Call(call) => self.function(call),
            ExprKind::Text | ExprKind::String(_) | ExprKind::Tuple(_) => {
                unreachable!("the parser lets only numbers through")
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Operand {
        let service = match operator {
            Operator::And => return self.logic(BinaryOp::And, left, right),
            Operator::Or => return self.logic(BinaryOp::Or, left, right),
            Operator::Xor => return self.logic(BinaryOp::Xor, left, right),
            Operator::Compare(condition) => {
                let (left, right) = (self.number(left), self.number(right));
                return Operand::Flag(self.b.compare(condition, left, right));
            }
            arithmetic => arithmetic.service().expect("arithmetic has a service"),
        };
        let operands = [self.number(left), self.number(right)];
        Operand::Number(self.b.call(service, &operands))
    }

    /// Both operands are evaluated before either is converted.
    fn logic(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Operand {
        match (self.operand(left), self.operand(right)) {
            (Operand::Flag(left), Operand::Flag(right)) => Operand::Flag(self.b.binary(op, left, right)),
            (left, right) => {
                let (left, right) = (self.as_word(left), self.as_word(right));
                Operand::Word(self.b.binary(op, left, right))
            }
        }
    }
}
