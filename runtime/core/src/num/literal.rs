//! Constants, as program text and INPUT replies spell them.

use super::{MANTISSA_LIMIT, MIN_MANTISSA, Num, POWERS_OF_TEN, Parts};
use crate::abi::Fault;

/// Reads the unsigned constant at the start of `text`, which holds no blanks, and gives it with its
/// length. The hexadecimal form is tried first, so `1E3H` is 483.
pub fn scan_constant(text: &[u8]) -> Option<(Result<Num, Fault>, usize)> {
    scan_hexadecimal(text).or_else(|| scan_decimal(text))
}

fn scan_hexadecimal(text: &[u8]) -> Option<(Result<Num, Fault>, usize)> {
    let length = text.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    if !text.first()?.is_ascii_digit() || !text.get(length)?.eq_ignore_ascii_case(&b'H') {
        return None;
    }
    let value = u16::from_str_radix(str::from_utf8(&text[..length]).ok()?, 16);
    Some((value.map(Num::from).map_err(|_| Fault::OVERFLOW), length + 1))
}

fn scan_decimal(text: &[u8]) -> Option<(Result<Num, Fault>, usize)> {
    let whole = digits(text);
    let mut length = whole.len();
    let mut fraction = &[][..];
    if text.get(length) == Some(&b'.') {
        fraction = digits(&text[length + 1..]);
        length += 1 + fraction.len();
    }
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let (power, power_length) = scan_power(&text[length..]).unwrap_or((0, 0));
    length += power_length;

    let all = || whole.iter().chain(fraction).map(|digit| u64::from(digit - b'0'));
    let zeros = all().take_while(|&digit| digit == 0).count();
    let (count, significant) =
        all().skip(zeros).take(9).fold((0, 0), |(count, value), digit| (count + 1, value * 10 + digit));
    if count == 0 {
        return Some((Ok(Num::ZERO), length));
    }
    let mut mantissa = (significant * POWERS_OF_TEN[9 - count] + 5) / 10;
    let mut exponent = 128 + whole.len() as i64 - zeros as i64 + power;
    if mantissa == MANTISSA_LIMIT {
        (mantissa, exponent) = (MIN_MANTISSA, exponent + 1);
    }
    let value = match exponent {
        ..=1 => Err(Fault::UNDERFLOW),
        256.. => Err(Fault::OVERFLOW),
        _ => Ok(Parts { negative: false, exponent: exponent as i32, mantissa }.pack().to_simplest_form()),
    };
    Some((value, length))
}

fn scan_power(text: &[u8]) -> Option<(i64, usize)> {
    let (sign, start) = match text {
        [b'E' | b'e', b'-', ..] => (-1, 2),
        [b'E' | b'e', b'+', ..] => (1, 2),
        [b'E' | b'e', ..] => (1, 1),
        _ => return None,
    };
    let digits = digits(&text[start..]);
    let power = digits.iter().fold(0, |power, digit| (power * 10 + i64::from(digit - b'0')).min(1 << 40));
    (!digits.is_empty()).then_some((sign * power, start + digits.len()))
}

fn digits(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|byte| byte.is_ascii_digit()).count()]
}
