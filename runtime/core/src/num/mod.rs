//! BASIC-52's eight-digit decimal numbers, digit for digit as the Intel ROM computes them.
//!
//! The ROM does not round correctly in every case, and plants were tuned against its answers, so
//! its defects are kept. `docs/numbers.md` lists them.

mod arithmetic;
mod format;
mod functions;
mod literal;
mod recent;
pub mod service;
mod stored;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::fmt;
use std::hint::select_unpredictable;

pub use arithmetic::Divisor;
pub use format::Format;
pub use literal::scan_constant;

use crate::abi::Fault;

/// A number in one machine word, in one of two forms.
///
/// - A *whole* number below 10^8 in magnitude is the machine integer itself.
/// - Any other is `exponent << 32 | mantissa << 1 | sign`, worth `±mantissa × 10^(exponent − 136)`.
///
/// One comparison tells the forms apart. Decimal words order by magnitude, so addition needs no
/// unpacking. Zero is always whole; other whole values may turn up in either form.
#[derive(Clone, Copy, Default)]
pub struct Num(i64);

const MIN_MANTISSA: u64 = 10_000_000;
const MANTISSA_LIMIT: u64 = 100_000_000;
/// The exponent byte at which the mantissa's last digit is the units digit.
const UNITS: i32 = 136;

const POWERS_OF_TEN: [u64; 11] = {
    let mut powers = [1; 11];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// A non-zero number taken apart.
#[derive(Clone, Copy)]
struct Parts {
    negative: bool,
    exponent: i32,
    mantissa: u64,
}

impl Parts {
    /// Packs parts whose exponent is known to be in 1..=255.
    #[inline]
    const fn pack(self) -> Num {
        Num((self.exponent as i64) << 32 | (self.mantissa as i64) << 1 | self.negative as i64)
    }

    #[inline]
    fn checked(self) -> Result<Num, Fault> {
        match self.exponent {
            1..=255 => Ok(self.pack()),
            ..=0 => Err(Fault::UNDERFLOW),
            _ => Err(Fault::OVERFLOW),
        }
    }
}

impl Num {
    /// Whole numbers stay below this magnitude, and the word of every other number is above it.
    pub const WHOLE_LIMIT: i64 = 100_000_000;
    /// No number's word is larger.
    pub const MAX_BITS: i64 = 256 << 32;
    pub const ZERO: Num = Num(0);
    pub const ONE: Num = Num(1);
    pub const PI: Num = Num::scientific(31415926, 0);

    /// `d.ddddddd × 10^power`, from eight signed digits.
    const fn scientific(digits: i64, power: i32) -> Num {
        Parts { negative: digits < 0, exponent: 129 + power, mantissa: digits.unsigned_abs() }.pack()
    }

    /// The number with this value, if it is below [`Self::WHOLE_LIMIT`] in magnitude.
    #[inline]
    pub const fn whole(value: i64) -> Option<Num> {
        if value.unsigned_abs() < Self::WHOLE_LIMIT as u64 { Some(Num(value)) } else { None }
    }

    /// `thousandths / 1000`, as the controllers' timers report seconds.
    pub fn from_thousandths(thousandths: u32) -> Num {
        let count = Num(i64::from(thousandths) % Self::WHOLE_LIMIT);
        count.divide(Num(1000)).unwrap_or(Num::ZERO)
    }

    #[inline]
    pub const fn from_bits(bits: i64) -> Num {
        Num(bits)
    }

    #[inline]
    pub const fn to_bits(self) -> i64 {
        self.0
    }

    /// The value, if the number is in the whole form.
    #[inline]
    pub const fn as_whole(self) -> Option<i64> {
        if self.is_whole() { Some(self.0) } else { None }
    }

    #[inline]
    const fn is_whole(self) -> bool {
        self.0 < Self::WHOLE_LIMIT
    }

    #[inline]
    pub const fn is_zero(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub const fn is_negative(self) -> bool {
        if self.is_whole() { self.0 < 0 } else { self.0 & 1 == 1 }
    }

    /// The same value in the decimal form, which fractional arithmetic takes without conversion.
    #[inline]
    pub fn to_decimal_form(self) -> Num {
        if self.is_whole() && !self.is_zero() { self.parts().pack() } else { self }
    }

    /// The same value in the whole form, where it has one.
    pub fn to_simplest_form(self) -> Num {
        let whole = self.truncate();
        if whole == self { whole } else { self }
    }

    /// Must not be called on zero.
    #[inline]
    fn parts(self) -> Parts {
        if self.is_whole() {
            let (mantissa, missing) = normalise(self.0.unsigned_abs());
            Parts { negative: self.0 < 0, exponent: UNITS - missing as i32, mantissa }
        } else {
            Parts {
                negative: self.0 & 1 == 1,
                exponent: (self.0 >> 32) as i32,
                mantissa: u64::from(self.0 as u32 >> 1),
            }
        }
    }

    #[inline]
    pub const fn negate(self) -> Num {
        Num(if self.is_whole() { -self.0 } else { self.0 ^ 1 })
    }

    #[inline]
    pub const fn abs(self) -> Num {
        if self.is_negative() { self.negate() } else { self }
    }

    pub fn signum(self) -> Num {
        Num(if self.is_negative() { -1 } else { i64::from(!self.is_zero()) })
    }

    /// `INT`: cuts towards zero. The result is in the whole form if it fits.
    #[inline]
    pub fn truncate(self) -> Num {
        if self.is_whole() {
            return self;
        }
        let Parts { negative, exponent, mantissa } = self.parts();
        if exponent > UNITS {
            return self;
        }
        let magnitude = arithmetic::shift_down(mantissa << 1, UNITS - exponent).0 as i64;
        Num(if negative { -magnitude } else { magnitude })
    }

    /// The ROM's conversion for logic, subscripts and addresses: -.5 fails, and 65535.9 passes.
    #[inline]
    pub fn to_word(self) -> Result<u16, Fault> {
        if self.is_negative() {
            return Err(Fault::BAD_ARGUMENT);
        }
        u16::try_from(self.truncate().0).map_err(|_| Fault::BAD_ARGUMENT)
    }

    /// The nearest binary float, for device settings and analyses. Never for a program's arithmetic.
    pub fn to_f64(self) -> f64 {
        if self.is_whole() {
            return self.0 as f64;
        }
        let Parts { negative, exponent, mantissa } = self.parts();
        let scale = 10f64.powi((exponent - UNITS).abs());
        let magnitude = if exponent < UNITS { mantissa as f64 / scale } else { mantissa as f64 * scale };
        if negative { -magnitude } else { magnitude }
    }

    /// An integer that orders as the number does: its decimal word, inverted if it is negative.
    #[inline]
    pub fn rank(self) -> i64 {
        let word = self.to_decimal_form().0;
        word ^ -(word & 1)
    }
}

/// For each count of binary digits, how many decimal digits the largest such value lacks.
const LEAST_MISSING: [(u32, u32); 32] = {
    let mut table = [(1, 0); 32];
    let mut bits = 0;
    while bits < 26 {
        let missing = 7 - ((2u32 << bits) - 1).ilog10();
        table[bits] = (10u32.pow(missing), missing);
        bits += 1;
    }
    table
};

/// Scales a magnitude in 1..10^8 to eight digits, and returns how many it lacked.
#[inline]
fn normalise(magnitude: u64) -> (u64, usize) {
    let (scale, missing) = LEAST_MISSING[(magnitude as u32 | 1).ilog2() as usize];
    let scaled = magnitude * u64::from(scale);
    let is_short = scaled < MIN_MANTISSA;
    (select_unpredictable(is_short, scaled * 10, scaled), missing as usize + usize::from(is_short))
}

impl From<u16> for Num {
    fn from(word: u16) -> Num {
        Num(word.into())
    }
}

impl Ord for Num {
    #[inline]
    fn cmp(&self, other: &Num) -> Ordering {
        if self.is_whole() && other.is_whole() {
            self.0.cmp(&other.0)
        } else {
            self.rank().cmp(&other.rank())
        }
    }
}

impl PartialOrd for Num {
    #[inline]
    fn partial_cmp(&self, other: &Num) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Num {
    #[inline]
    fn eq(&self, other: &Num) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Num {}

impl fmt::Display for Num {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        Format::Free.write(*self, &mut text);
        text.retain(|&byte| byte != b' ');
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Num {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
