//! The four operations. Fractional programs spend their time here, so the common paths avoid
//! divisions and unpredictable branches.

use std::hint::select_unpredictable as select;

use super::{BIAS, MANTISSA_LIMIT, MIN_MANTISSA, Num, POWERS_OF_TEN, Parts, missing_digits};
use crate::abi::Fault;

/// `⌈2^60 / 10^n⌉`: exact reciprocals for dividends below 2^30.
const RECIPROCALS: [u64; 10] = {
    let mut reciprocals = [0; 10];
    let mut index = 0;
    while index < reciprocals.len() {
        reciprocals[index] = (1u64 << 60).div_ceil(POWERS_OF_TEN[index]);
        index += 1;
    }
    reciprocals
};

/// `value / 10^places`, for a value below 2^30 and at most nine places.
#[inline]
pub(super) fn shift_down(value: u64, places: usize) -> u64 {
    ((u128::from(value << 4) * u128::from(RECIPROCALS[places])) >> 64) as u64
}

#[expect(clippy::should_implement_trait, reason = "these operations can fail")]
impl Num {
    #[inline(always)]
    pub fn add(self, other: Num) -> Result<Num, Fault> {
        if !self.is_whole() && !other.is_whole() {
            return add_decimals(self, other);
        }
        // A decimal operand puts the sum of the words far out of range.
        if let Some(sum) = Num::whole(self.0 + other.0) {
            return Ok(sum);
        }
        match (self.0, other.0) {
            (0, _) => Ok(other),
            (_, 0) => Ok(self),
            _ => add_decimals(self.to_decimal_form(), other.to_decimal_form()),
        }
    }

    #[inline(always)]
    pub fn subtract(self, other: Num) -> Result<Num, Fault> {
        self.add(other.negate())
    }

    #[inline(always)]
    pub fn multiply(self, other: Num) -> Result<Num, Fault> {
        // A decimal operand puts the product of the words out of range, unless the other is zero.
        if let Some(product) = self.0.checked_mul(other.0).and_then(Num::whole) {
            return Ok(product);
        }
        let (a, b) = (self.parts(), other.parts());
        let product = a.mantissa * b.mantissa;
        // The ROM rounds a 16-digit product, and cuts a 15-digit one.
        let long = product >= MIN_MANTISSA * MANTISSA_LIMIT;
        let mantissa = select(long, (product + MANTISSA_LIMIT / 2) / MANTISSA_LIMIT, product / MIN_MANTISSA);
        let exponents = a.exponent + b.exponent;
        let exponent = exponents - 129 + i32::from(long);
        let result = Parts { negative: a.negative != b.negative, exponent, mantissa };
        if (130..=383).contains(&exponents) {
            Ok(result.pack())
        } else {
            product_at_the_edge(result, exponents)
        }
    }

    #[inline(always)]
    pub fn divide(self, other: Num) -> Result<Num, Fault> {
        if other.is_zero() {
            return Err(Fault::DIVIDE_BY_ZERO);
        }
        if self.is_zero() {
            return Ok(self);
        }
        if self.is_whole() && other.is_whole() && self.0 as i32 % other.0 as i32 == 0 {
            return Ok(Num((self.0 as i32 / other.0 as i32).into()));
        }
        let (a, b) = (self.parts(), other.parts());
        let long = a.mantissa >= b.mantissa;
        let nine_digits = a.mantissa * select(long, POWERS_OF_TEN[8], POWERS_OF_TEN[9]) / b.mantissa.max(1);
        let exponent = a.exponent - b.exponent + 128;
        if exponent < 1 {
            return Err(Fault::UNDERFLOW);
        }
        let exponent = exponent + i32::from(long);
        Parts { negative: a.negative != b.negative, exponent, mantissa: (nine_digits + 5) / 10 }.checked()
    }
}

#[inline(always)]
fn add_decimals(a: Num, b: Num) -> Result<Num, Fault> {
    let (a, b) = (a.0 - BIAS, b.0 - BIAS);
    let (a_size, b_size) = (a.unsigned_abs(), b.unsigned_abs());
    let (big, small) = (a_size.max(b_size), a_size.min(b_size));
    let negative = select(a_size >= b_size, a, b) < 0;
    let gap = ((big >> 32) - (small >> 32)) as usize;
    let (big_mantissa, small_mantissa) = (big & 0xFFFF_FFFF, small & 0xFFFF_FFFF);

    let places = gap.min(9);
    let aligned = shift_down(small_mantissa + POWERS_OF_TEN[places] / 2, places);
    let mantissa = select((a ^ b) < 0, big_mantissa - aligned, big_mantissa + aligned);
    let sum = Parts { negative, exponent: (big >> 32) as i32, mantissa };
    if mantissa < MIN_MANTISSA {
        return renormalise(sum, small_mantissa, gap);
    }
    let carry = mantissa >= MANTISSA_LIMIT;
    let mantissa = select(carry, u64::from(mantissa as u32 / 10), mantissa);
    Parts { exponent: sum.exponent + i32::from(carry), mantissa, ..sum }.checked()
}

/// Restores the digits that a subtraction cancelled, from two guard digits of the smaller operand.
#[inline(always)]
fn renormalise(difference: Parts, small_mantissa: u64, gap: usize) -> Result<Num, Fault> {
    if difference.mantissa == 0 {
        return Ok(Num::ZERO);
    }
    let guard = select(
        gap < 2,
        small_mantissa * 10 * gap as u64,
        shift_down(small_mantissa, gap.saturating_sub(2).min(9)),
    ) as u32
        % 100;
    // A defect of the ROM: guards of 5 to 49 take no borrow, so the result is one unit too large.
    let tail = select(guard == 0, 0, (104 - guard) % 100);
    let missing = missing_digits(difference.mantissa);
    let mantissa = (difference.mantissa * 100 + u64::from(tail)) * POWERS_OF_TEN[missing] / 100;
    Parts { exponent: difference.exponent - missing as i32, mantissa, ..difference }.checked()
}

#[cold]
fn product_at_the_edge(product: Parts, exponents: i32) -> Result<Num, Fault> {
    match (exponents, product.exponent) {
        // The ROM's exponent byte wraps here, so the tiniest products come out huge.
        (128, wrapped) => Parts { exponent: wrapped + 256, ..product }.checked(),
        (129, 0) => Ok(Num::ZERO),
        (384.., _) => Err(Fault::OVERFLOW),
        _ => product.checked(),
    }
}
