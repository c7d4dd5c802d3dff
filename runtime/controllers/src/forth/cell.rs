//! The one data type: a 32-bit float, and its readings as an index, a bit pattern and text.
//!
//! Nothing here shows a NaN's sign or payload, which differ between processors.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::culprit;
use rcc_core::signal::Value;

use super::{fault, tcs6366};

/// The whole numbers that a word accepts for one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    /// What the argument counts, in the plural.
    pub what: &'static str,
    pub low: u16,
    pub high: u16,
    pub fault: Fault,
}

impl Limit {
    pub const VARIABLE: Limit = Limit::new("variables", 1, 64, fault::VARIABLE_RANGE);
    pub const TIMER: Limit = Limit::new("timers", 1, 16, fault::TIMER_RANGE);
    pub const BOARD: Limit = Limit::new("boards", 1, 8, fault::BLOCK_RANGE);
    pub const CHANNEL: Limit = Limit::new("channels", 1, 8, fault::CHANNEL_RANGE);
    pub const BOARD_PARAMETER: Limit = Limit::new("parameters", 0, 111, fault::PARAMETER_RANGE);
    pub const BUTTON: Limit = Limit::new("buttons", 1, 6, fault::CHANNEL_RANGE);
    pub const LINE: Limit = Limit::new("lines", 3, 6, fault::CHANNEL_RANGE);
    pub const TASK: Limit = Limit::new("scheduled programs", 1, 2, fault::TASK_RANGE);
    pub const LOOP: Limit = Limit::new("loops", 1, 2, fault::BLOCK_RANGE);
    pub const DECIMALS: Limit = Limit::new("decimal places", 0, 4, fault::ILLEGAL_USE);
    pub const CHARACTER: Limit = Limit::new("character codes", 0, 255, fault::ILLEGAL_USE);
    pub const LOCAL_COUNT: Limit = Limit::new("counts of locals", 0, 8, fault::ARG_RANGE);
    pub const LOCAL: Limit = Limit::new("locals", 1, 8, fault::LOCAL_RANGE);
    pub const BLOCK: Limit = Limit::new("blocks", 1, tcs6366::BLOCK_COUNT, fault::BLOCK_RANGE);
    pub const BLOCK_PARAMETER: Limit =
        Limit::new("parameters", 0, tcs6366::PARAMETER_COUNT - 1, fault::PARAMETER_RANGE);
    pub const HOUR: Limit = Limit::new("hours", 0, 23, fault::ILLEGAL_USE);
    pub const MINUTE: Limit = Limit::new("minutes", 0, 59, fault::ILLEGAL_USE);
    pub const SECOND: Limit = Limit::new("seconds", 0, 59, fault::ILLEGAL_USE);
    pub const DAY: Limit = Limit::new("days", 1, 31, fault::ILLEGAL_USE);
    pub const MONTH: Limit = Limit::new("months", 1, 12, fault::ILLEGAL_USE);
    pub const YEAR: Limit = Limit::new("years", 0, 9999, fault::ILLEGAL_USE);

    pub const fn new(what: &'static str, low: u16, high: u16, fault: Fault) -> Limit {
        Limit { what, low, high, fault }
    }

    pub fn check(self, cell: f32) -> Fallible<u16> {
        match u16::try_from(nearest(cell)) {
            Ok(number) if !cell.is_nan() && (self.low..=self.high).contains(&number) => Ok(number),
            _ => {
                culprit::note_out_of_range(
                    self.what,
                    Value::widened(cell),
                    self.low.into()..=self.high.into(),
                );
                Err(self.fault)
            }
        }
    }
}

/// What is added before a cell is cut to a whole number. With 0.5 itself, the sum for the cell just
/// below a half would round up to 1.
pub const ROUNDING_BIAS: f32 = 0.5_f32.next_down();

/// The nearest whole number, with halves away from zero. A NaN gives 0.
pub fn nearest(cell: f32) -> i64 {
    (if cell < 0.0 { cell - ROUNDING_BIAS } else { cell + ROUNDING_BIAS }) as i64
}

/// A cell as the logical words take it. Only version 3 gives negative numbers a pattern.
pub fn bits(cell: f32, has_negatives: bool) -> u16 {
    match nearest(cell) {
        number @ 0.. => number.min(0xFFFF) as u16,
        number @ -0x1_0000.. if has_negatives => number as u16,
        _ => 0,
    }
}

/// Strings have addresses near 3.19E38, where no measurement lies.
const FIRST_STRING: u32 = 0x7F70_0001;

pub fn string_address(index: usize) -> f32 {
    f32::from_bits(FIRST_STRING + index as u32)
}

pub(super) fn string_index(cell: f32) -> Option<usize> {
    let index = cell.to_bits().checked_sub(FIRST_STRING)?;
    cell.is_finite().then_some(index as usize)
}

/// Reads `-5.678`, `1.2E-12`, `#001C` or `$AB`. A number that is too large comes out infinite.
pub fn parse(text: &str) -> Option<f32> {
    match text.as_bytes() {
        [b'#', digits @ ..] if digits.iter().all(u8::is_ascii_hexdigit) => {
            u16::from_str_radix(&text[1..], 16).ok().map(f32::from)
        }
        &[b'$', high, low] if text.is_ascii() => Some(u16::from_be_bytes([high, low]).into()),
        bytes if bytes.iter().all(|byte| b"0123456789+-.Ee".contains(byte)) => text.parse().ok(),
        _ => None,
    }
}

/// Whole numbers below 10^7 in full, and others with six significant digits.
pub fn format(cell: f32) -> String {
    if cell.is_nan() {
        return "NAN".into();
    }
    if cell.is_infinite() {
        return if cell < 0.0 { "-INF" } else { "INF" }.into();
    }
    if cell.fract() == 0.0 && cell.abs() < 1e7 {
        return (cell as i32).to_string();
    }
    let scientific = format!("{cell:.5E}");
    let (mantissa, exponent) = scientific.split_once('E').unwrap_or_default();
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..=5 => trimmed(&format!("{cell:.*}", (5 - exponent) as usize)).into(),
        exponent => format!("{}E{exponent}", trimmed(mantissa)),
    }
}

fn trimmed(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

/// Rounds to a number of decimal places, with halves away from zero.
pub(super) fn rounded(cell: f32, decimals: u16) -> f64 {
    let scale = f64::from(10_u32.pow(decimals.into()));
    // Adding zero turns -0 into 0.
    (f64::from(cell) * scale).round() / scale + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_with_six_digits() {
        let cases = [
            (-0.0, "0"),
            (9_999_999.0, "9999999"),
            (1e7, "1E7"),
            (0.25, "0.25"),
            (100_000.25, "100000"),
            (999_999.75, "1E6"),
            (1_234_567.5, "1.23457E6"),
            (0.0001, "0.0001"),
            (-1.2e-12, "-1.2E-12"),
            (-f32::NAN, "NAN"),
        ];
        for (cell, text) in cases {
            assert_eq!(format(cell), text);
        }
    }

    #[test]
    fn cells_beside_a_half_round_to_the_nearest() {
        for half in (0..=0xFFFF_u16).map(|whole| f32::from(whole) + 0.5) {
            for cell in [half.next_down(), half, -half, -half.next_down()] {
                assert_eq!(nearest(cell), cell.round() as i64, "{cell}");
            }
        }
    }

    #[test]
    fn only_the_three_notations_are_numbers() {
        let cases = [(".5", 0.5), ("-5.", -5.0), ("1.2E-12", 1.2e-12), ("#001C", 28.0), ("$AB", 16706.0)];
        for (text, cell) in cases {
            assert_eq!(parse(text), Some(cell));
        }
        for word in ["", "E", ".", "-", "#", "$", "#10000", "#+1", "$A", "inf", "NaN", "1E", "3T1", "0="] {
            assert_eq!(parse(word), None, "{word}");
        }
    }
}
