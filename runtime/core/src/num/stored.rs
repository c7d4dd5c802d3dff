//! The six bytes that `ST@` and `POKEF` leave in memory.

use super::{MANTISSA_LIMIT, Num, POWERS_OF_TEN, Parts, normalise};

impl Num {
    /// Four bytes of packed digits, the sign, then the exponent.
    pub fn to_stored(self) -> [u8; 6] {
        if self.is_zero() {
            return [0; 6];
        }
        let Parts { negative, exponent, mantissa } = self.parts();
        let pair = |place: usize| {
            let pair = (mantissa / POWERS_OF_TEN[place] % 100) as u8;
            (pair / 10) << 4 | (pair % 10)
        };
        [pair(6), pair(4), pair(2), pair(0), negative.into(), exponent as u8]
    }

    /// Any six bytes give a valid number: digits above 9 count as 9, and leading zeros shift out.
    pub fn from_stored(bytes: [u8; 6]) -> Num {
        let digits = bytes[..4].iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let mantissa = digits.fold(0, |value, digit| value * 10 + u64::from(digit.min(9)));
        debug_assert!(mantissa < MANTISSA_LIMIT);
        if mantissa == 0 {
            return Num::ZERO;
        }
        let (mantissa, missing) = normalise(mantissa);
        let parts =
            Parts { negative: bytes[4] & 1 == 1, exponent: i32::from(bytes[5]) - missing as i32, mantissa };
        parts.checked().map_or(Num::ZERO, Num::to_simplest_form)
    }
}
