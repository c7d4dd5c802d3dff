//! Printed forms. Digits are always cut, never rounded.

use super::{Num, Parts, UNITS};

/// A `USING` format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// `USING(0)`.
    #[default]
    Free,
    /// `USING(Fn)`; 0 shows as many digits as the number needs.
    Exponential(u8),
    /// `USING(#.#)`.
    Fixed { before: u8, after: u8 },
}

impl Format {
    /// Decodes the ROM's format byte, which `STR(10)` exposes: 0, `0FnH`, or a digit count per side.
    pub fn from_code(code: u8) -> Option<Format> {
        match (code >> 4, code & 15) {
            (0, 0) => Some(Format::Free),
            (15, digits @ 0..=8) => Some(Format::Exponential(digits)),
            (before @ 1..=8, after @ 0..=7) => Some(Format::Fixed { before, after }),
            _ => None,
        }
    }

    pub fn code(self) -> u8 {
        match self {
            Format::Free => 0,
            Format::Exponential(digits) => 0xF0 | digits,
            Format::Fixed { before, after } => before << 4 | after,
        }
    }

    /// Appends the number with its sign or leading blank, but not the blank that PRINT adds.
    pub fn write(self, number: Num, out: &mut Vec<u8>) {
        let digits = Digits::of(number);
        match self {
            Format::Free if (0..=8).contains(&digits.point) => {
                digits.write_fixed(digits.point, digits.significant() - digits.point, out);
            }
            Format::Free => digits.write_exponential(0, out),
            Format::Exponential(count) => digits.write_exponential(count.into(), out),
            Format::Fixed { before, .. } if digits.point > before.into() => {
                out.push(b'?');
                Format::Free.write(number, out);
            }
            Format::Fixed { before, after } => {
                out.resize(out.len() + (i32::from(before) - digits.point.max(1)) as usize, b' ');
                digits.write_fixed(digits.point.max(1), after.into(), out);
            }
        }
    }
}

/// The eight digits of a number, of which `point` stand before the decimal point.
struct Digits {
    sign: u8,
    digits: [u8; 8],
    point: i32,
}

impl Digits {
    fn of(number: Num) -> Digits {
        let zero = Parts { negative: false, exponent: UNITS - 7, mantissa: 0 };
        let Parts { negative, exponent, mut mantissa } = if number.is_zero() { zero } else { number.parts() };
        let mut digits = [0; 8];
        for digit in digits.iter_mut().rev() {
            *digit = b'0' + (mantissa % 10) as u8;
            mantissa /= 10;
        }
        Digits { sign: if negative { b'-' } else { b' ' }, digits, point: exponent - 128 }
    }

    fn significant(&self) -> i32 {
        self.digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last as i32 + 1)
    }

    /// Positions outside the mantissa read as zeros.
    fn span(&self, positions: std::ops::Range<i32>) -> impl Iterator<Item = u8> {
        positions.map(|position| self.digits.get(position as usize).copied().unwrap_or(b'0'))
    }

    fn write_fixed(&self, before: i32, after: i32, out: &mut Vec<u8>) {
        out.push(self.sign);
        out.extend(self.span(self.point - before..self.point));
        if after > 0 {
            out.push(b'.');
            out.extend(self.span(self.point..self.point + after));
        }
    }

    fn write_exponential(&self, count: i32, out: &mut Vec<u8>) {
        let count = if count == 0 { self.significant().max(2) } else { count.max(3) };
        out.extend([self.sign, self.digits[0], b'.']);
        out.extend(self.span(1..count));
        let power = self.point - 1;
        out.extend([b' ', b'E', b"- +"[(power.signum() + 1) as usize]]);
        // The ROM prints seven bits of the exponent, so 1E-128 shows as E-0.
        out.extend((power.abs() % 128).to_string().bytes());
    }
}
