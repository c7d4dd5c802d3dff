//! The operations on A that set flags.

use super::{AUXILIARY_CARRY, CARRY, Cpu, OVERFLOW};

impl Cpu {
    #[inline(always)]
    pub(super) fn add(&mut self, operand: u8, carry: bool) {
        let (sum, carries) = self.a.carrying_add(operand, carry);
        self.finish_sum(operand, sum, carries);
    }

    #[inline(always)]
    pub(super) fn subtract(&mut self, operand: u8) {
        let (difference, borrows) = self.a.borrowing_sub(operand, self.flag(CARRY));
        self.finish_sum(operand, difference, borrows);
    }

    #[inline(always)]
    fn finish_sum(&mut self, operand: u8, result: u8, carries: bool) {
        let carried_into = self.a ^ operand ^ result;
        self.set_flag(CARRY, carries);
        self.set_flag(AUXILIARY_CARRY, carried_into & 0x10 != 0);
        self.set_flag(OVERFLOW, (carried_into & 0x80 != 0) != carries);
        self.a = result;
    }

    #[inline(always)]
    pub(super) fn multiply(&mut self) {
        [self.b, self.a] = (u16::from(self.a) * u16::from(self.b)).to_be_bytes();
        self.set_flag(CARRY, false);
        self.set_flag(OVERFLOW, self.b != 0);
    }

    /// The chip leaves A and B undefined after a division by zero. Here they stay as they were.
    #[inline(always)]
    pub(super) fn divide(&mut self) {
        self.set_flag(CARRY, false);
        self.set_flag(OVERFLOW, self.b == 0);
        if let Some(quotient) = self.a.checked_div(self.b) {
            (self.a, self.b) = (quotient, self.a % self.b);
        }
    }

    /// It may set the carry, and never clears it.
    #[inline(always)]
    pub(super) fn adjust_decimal(&mut self) {
        let mut sum = u16::from(self.a);
        if sum & 0x0F > 9 || self.flag(AUXILIARY_CARRY) {
            sum += 0x06;
        }
        if sum > 0x9F || self.flag(CARRY) {
            sum += 0x60;
        }
        self.set_flag(CARRY, self.flag(CARRY) || sum > 0xFF);
        self.a = sum as u8;
    }

    #[inline(always)]
    pub(super) fn rotate_left_through_carry(&mut self) {
        let (carry, top) = (self.flag(CARRY), self.a & 0x80 != 0);
        self.a = self.a << 1 | u8::from(carry);
        self.set_flag(CARRY, top);
    }

    #[inline(always)]
    pub(super) fn rotate_right_through_carry(&mut self) {
        let (carry, bottom) = (self.flag(CARRY), self.a & 1 != 0);
        self.a = self.a >> 1 | u8::from(carry) << 7;
        self.set_flag(CARRY, bottom);
    }
}
