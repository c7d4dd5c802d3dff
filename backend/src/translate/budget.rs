//! The budget. Hot code keeps it in a register, and lets constant charges run up as a debt that is known at
//! compile time. That is paid only where paths with different debts meet, and at exits.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use rcc_core::abi::Frame;

use super::{TRUSTED, Translator, offset};

/// What is left is the register less the debt.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) register: clif::Value,
    pub(super) debt: i64,
}

impl Translator<'_> {
    pub(super) fn charge_constant(&mut self, statements: u32) {
        match &mut self.held.budget {
            Some(budget) => budget.debt += i64::from(statements),
            None => {
                let statements = self.builder.ins().iconst(I64, i64::from(statements));
                self.charge(statements);
            }
        }
    }

    /// Returns the new budget, before any debt.
    pub(super) fn charge(&mut self, statements: clif::Value) -> clif::Value {
        let before = self.budget().register;
        let left = self.builder.ins().isub(before, statements);
        match &mut self.held.budget {
            Some(budget) => budget.register = left,
            None => _ = self.builder.ins().store(TRUSTED, left, self.frame, offset(Frame::BUDGET)),
        }
        left
    }

    /// Charges, and returns whether that has emptied the budget.
    pub(super) fn empties_budget(&mut self, statements: u32) -> clif::Value {
        if self.hot {
            self.charge_constant(statements);
            return self.is_budget_below(0);
        }
        let statements = self.builder.ins().iconst(I64, i64::from(statements));
        let left = self.charge(statements);
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0)
    }

    pub(super) fn is_budget_below(&mut self, least: i64) -> clif::Value {
        let Budget { register, debt } = self.budget();
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, register, least.saturating_add(debt))
    }

    /// Pays or borrows, so that the debt is this.
    pub(super) fn owe(&mut self, debt: i64) {
        if let Some(budget) = self.held.budget.filter(|budget| budget.debt != debt) {
            self.held.budget =
                Some(Budget { register: self.less(budget.register, budget.debt - debt), debt });
        }
    }

    pub(super) fn budget_left(&mut self) -> clif::Value {
        let Budget { register, debt } = self.budget();
        if debt == 0 { register } else { self.less(register, debt) }
    }

    /// A positive operand has the shorter encoding.
    fn less(&mut self, value: clif::Value, amount: i64) -> clif::Value {
        let size = self.builder.ins().iconst(I64, amount.abs());
        if amount < 0 { self.builder.ins().iadd(value, size) } else { self.builder.ins().isub(value, size) }
    }

    /// Brings the frame up to date, for the runtime to see.
    pub(super) fn store_budget(&mut self) {
        if self.hot {
            let left = self.budget_left();
            self.builder.ins().store(TRUSTED, left, self.frame, offset(Frame::BUDGET));
        }
    }

    pub(super) fn reload_budget(&mut self) {
        self.held.budget = None;
        self.held.budget = self.hot.then(|| self.budget());
    }

    fn budget(&mut self) -> Budget {
        self.held.budget.unwrap_or_else(|| Budget {
            register: self.builder.ins().load(I64, TRUSTED, self.frame, offset(Frame::BUDGET)),
            debt: 0,
        })
    }
}
