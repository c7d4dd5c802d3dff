//! The four operations. Fractional programs spend their time here, so the common paths work on
//! whole words, avoid divisions and unpredictable branches, and leave the rest to tail calls.

use std::hint::select_unpredictable as select;

use super::{MANTISSA_LIMIT, MIN_MANTISSA, Num, POWERS_OF_TEN, normalise};
use crate::abi::{Fallible, Fault, Returned, Type};

/// A number or a fault, already in the word that a service returns.
#[derive(Clone, Copy)]
pub(super) struct Answer(i64);

impl From<Fallible<Num>> for Answer {
    #[inline]
    fn from(result: Fallible<Num>) -> Answer {
        Answer(result.into_word())
    }
}

impl Returned for Answer {
    const IS_HOT: bool = true;
    const TYPE: Option<Type> = Some(Type::Num);
    const CAN_FAIL: bool = true;
    #[inline(always)]
    fn into_word(self) -> i64 {
        self.0
    }
}

#[expect(clippy::should_implement_trait, reason = "these operations can fail")]
impl Num {
    #[inline(always)]
    pub fn add(self, other: Num) -> Fallible<Num> {
        Fault::check(add(self, other).0).map(Num)
    }

    #[inline]
    pub fn subtract(self, other: Num) -> Fallible<Num> {
        Fault::check(subtract(self, other).0).map(Num)
    }

    #[inline(always)]
    pub fn multiply(self, other: Num) -> Fallible<Num> {
        Fault::check(multiply(self, other).0).map(Num)
    }

    #[inline]
    pub fn divide(self, other: Num) -> Fallible<Num> {
        Fault::check(divide(self, other).0).map(Num)
    }

    #[inline]
    pub(super) fn divide_by(self, divisor: Divisor) -> Fallible<Num> {
        Fault::check(divide_by_reciprocal(self, divisor.value, divisor.reciprocal).0).map(Num)
    }
}

const ONE_EXPONENT: i64 = 1 << 32;

/// The mantissa of a decimal word, times two.
#[inline(always)]
const fn doubled(word: i64) -> u64 {
    (word as u32 & !1) as u64
}

#[inline(always)]
fn are_decimal(a: Num, b: Num) -> bool {
    !a.is_whole() && !b.is_whole()
}

/// `⌈2^63 / 10^|n|⌉` at `n` modulo 512, so that a difference of exponents is an index as it stands.
static RECIPROCALS: [u64; 512] = {
    let mut reciprocals = [0; 512];
    let mut places = 0;
    while places < 10 {
        reciprocals[places] = (1u64 << 63).div_ceil(POWERS_OF_TEN[places]);
        reciprocals[(512 - places) % 512] = reciprocals[places];
        places += 1;
    }
    reciprocals
};

/// Divides a doubled mantissa by `2 × 10^|places|`. Returns the quotient, and a binary fraction that
/// is good for two more decimal digits.
#[inline(always)]
pub(super) fn shift_down(doubled: u64, places: i32) -> (u64, u64) {
    let product = u128::from(doubled) * u128::from(RECIPROCALS[places as usize % 512]);
    ((product >> 64) as u64, product as u64)
}

#[inline(always)]
pub(super) fn add(a: Num, b: Num) -> Answer {
    if are_decimal(a, b) { add_decimals(a.0, b.0) } else { add_mixed(a, b) }
}

#[inline(always)]
pub(super) fn subtract(a: Num, b: Num) -> Answer {
    if are_decimal(a, b) { add_decimals(a.0, b.0 ^ 1) } else { add_mixed(a, b.negate()) }
}

#[inline(never)]
fn add_mixed(a: Num, b: Num) -> Answer {
    // A decimal operand puts the sum of the words far out of range.
    if Num::whole(a.0 + b.0).is_some() || a.is_zero() || b.is_zero() {
        return Answer(a.0 + b.0);
    }
    add_decimals(a.to_decimal_form().0, b.to_decimal_form().0)
}

#[inline(always)]
fn add_decimals(a: i64, b: i64) -> Answer {
    let (big, small) = (a.max(b), a.min(b));
    let (quotient, fraction) = shift_down(doubled(small), ((a >> 32) - (b >> 32)) as i32);
    let aligned = 2 * (quotient + (fraction >> 63)) as i64;
    let sum = select((a ^ b) & 1 == 1, big - aligned, big + aligned);
    match u64::from(sum as u32) {
        low if low < 2 * MIN_MANTISSA => restore_cancelled(sum, fraction),
        low if low < 2 * MANTISSA_LIMIT => Answer(sum),
        // The ninth digit is cut, not rounded.
        low => match (sum & !0xFFFF_FFFE) + ONE_EXPONENT + 2 * i64::from(low as u32 / 20) {
            carried @ ..Num::MAX_BITS => Answer(carried),
            _ => Err(Fault::OVERFLOW).into(),
        },
    }
}

/// Refills the digits that a subtraction cancelled, from two guard digits of the smaller operand.
#[inline(always)]
fn restore_cancelled(difference: i64, fraction: u64) -> Answer {
    /// A defect of the ROM: guards of 5 to 49 take no borrow, so the result is one unit too large.
    static TAILS: [u8; 100] = {
        let (mut tails, mut guard) = ([0; 100], 1);
        while guard < 100 {
            tails[guard] = ((104 - guard) % 100) as u8;
            guard += 1;
        }
        tails
    };
    /// `⌈2^32 × 10^n / 100⌉`
    static TAIL_SCALES: [u64; 8] = {
        let (mut scales, mut places) = ([0; 8], 0);
        while places < 8 {
            scales[places] = (POWERS_OF_TEN[places] << 32).div_ceil(100);
            places += 1;
        }
        scales
    };
    let digits = doubled(difference) / 2;
    if digits == 0 {
        return Answer(0);
    }
    let tail = u64::from(TAILS[((u128::from(fraction) * 100) >> 64) as usize]);
    let (scaled, missing) = normalise(digits);
    let mantissa = scaled + ((tail * TAIL_SCALES[missing % 8]) >> 32);
    match (difference & !0xFFFF_FFFE) - missing as i64 * ONE_EXPONENT + 2 * mantissa as i64 {
        restored @ ONE_EXPONENT.. => Answer(restored),
        _ => Err(Fault::UNDERFLOW).into(),
    }
}

#[inline(always)]
pub(super) fn multiply(a: Num, b: Num) -> Answer {
    if are_decimal(a, b) { multiply_decimals(a.0, b.0) } else { multiply_mixed(a, b) }
}

#[inline(never)]
fn multiply_mixed(a: Num, b: Num) -> Answer {
    // A decimal operand puts the product of the words out of range, unless the other is zero.
    match a.0.checked_mul(b.0).and_then(Num::whole) {
        Some(product) => Answer(product.0),
        None => multiply_decimals(a.to_decimal_form().0, b.to_decimal_form().0),
    }
}

#[inline(always)]
fn multiply_decimals(a: i64, b: i64) -> Answer {
    let quadrupled = doubled(a) * doubled(b);
    // The ROM rounds a 16-digit product, and cuts a 15-digit one.
    let rounded = ONE_EXPONENT as u64 + (quadrupled + 2 * MANTISSA_LIMIT) / (4 * MANTISSA_LIMIT) * 2;
    let digits =
        select(quadrupled >= 4 * MIN_MANTISSA * MANTISSA_LIMIT, rounded, quadrupled / (4 * MIN_MANTISSA) * 2);
    let exponents = (a >> 32) + (b >> 32);
    let product = (exponents - 129) * ONE_EXPONENT + ((a ^ b) & 1) + digits as i64;
    if (130..=383).contains(&exponents) { Answer(product) } else { product_at_the_edge(product, exponents) }
}

#[cold]
#[inline(never)]
fn product_at_the_edge(product: i64, exponents: i64) -> Answer {
    match (exponents, product >> 32) {
        // The ROM's exponent byte wraps here, so the tiniest products come out huge.
        (128, -1) => Answer(product + 256 * ONE_EXPONENT),
        (128, _) | (384.., _) => Err(Fault::OVERFLOW).into(),
        (129, 0) => Answer(0),
        (129, _) => Answer(product),
        _ => Err(Fault::UNDERFLOW).into(),
    }
}

#[inline(always)]
pub(super) fn divide(a: Num, b: Num) -> Answer {
    if are_decimal(a, b) { divide_decimals(a.0, b.0, u64::checked_div) } else { divide_mixed(a, b) }
}

/// A constant in the decimal form, ready to be divided by without a division.
#[derive(Clone, Copy)]
pub struct Divisor {
    pub(super) value: Num,
    /// `⌈2^87 / mantissa⌉`, which is precise enough to divide any other mantissa exactly.
    pub reciprocal: i64,
}

impl Divisor {
    /// The number must be in the decimal form.
    pub const fn new(value: Num) -> Divisor {
        Divisor { value, reciprocal: (1u128 << 88).div_ceil(doubled(value.0) as u128) as i64 }
    }
}

/// The same digits as [`divide`], without a division, for a divisor in the decimal form.
#[inline(always)]
pub(super) fn divide_by_reciprocal(a: Num, b: Num, reciprocal: i64) -> Answer {
    let by_product =
        |dividend, _| Some(((u128::from(dividend) * u128::from(reciprocal as u64)) >> 88) as u64);
    if a.is_zero() { Answer(0) } else { divide_decimals(a.to_decimal_form().0, b.0, by_product) }
}

#[inline(never)]
fn divide_mixed(a: Num, b: Num) -> Answer {
    match (a.as_whole(), b.as_whole()) {
        (_, Some(0)) => Err(Fault::DIVIDE_BY_ZERO).into(),
        (Some(0), _) => Answer(0),
        (Some(a), Some(b)) if a.wrapping_rem(b) == 0 => Answer(a.wrapping_div(b)),
        _ => divide_decimals(a.to_decimal_form().0, b.to_decimal_form().0, u64::checked_div),
    }
}

#[inline(always)]
fn divide_decimals(a: i64, b: i64, divide: impl Fn(u64, u64) -> Option<u64>) -> Answer {
    let (dividend, divisor) = (doubled(a), doubled(b));
    let is_long = dividend >= divisor;
    let scaled = select(is_long, dividend * MIN_MANTISSA, dividend * MANTISSA_LIMIT);
    let mantissa = divide(scaled + divisor / 2, divisor).unwrap_or(0);
    let exponent = (a >> 32) - (b >> 32) + 128;
    let quotient = (exponent + i64::from(is_long)) * ONE_EXPONENT + ((a ^ b) & 1) + 2 * mantissa as i64;
    if (1..255).contains(&exponent) { Answer(quotient) } else { quotient_at_the_edge(quotient, exponent) }
}

#[cold]
#[inline(never)]
fn quotient_at_the_edge(quotient: i64, exponent: i64) -> Answer {
    match quotient {
        _ if exponent < 1 => Err(Fault::UNDERFLOW).into(),
        Num::MAX_BITS.. => Err(Fault::OVERFLOW).into(),
        _ => Answer(quotient),
    }
}
