//! The tuned operations against the ROM's algorithms, written out as plainly as possible.

use super::{Divisor, Num, Parts};
use crate::abi::{Fallible, Fault};

const LIMIT: u64 = 100_000_000;

fn pack(negative: bool, exponent: i32, mantissa: u64) -> Fallible<Num> {
    Parts { negative, exponent, mantissa }.checked()
}

fn plain_sum(a: Parts, b: Parts) -> Fallible<Num> {
    let (big, small) = if (a.exponent, a.mantissa) >= (b.exponent, b.mantissa) { (a, b) } else { (b, a) };
    let shifted = small.mantissa * 100 / 10_u64.pow((big.exponent - small.exponent).min(10) as u32);
    let (guard, aligned) = (shifted % 100, (shifted + 50) / 100);
    if big.negative == small.negative {
        let sum = big.mantissa + aligned;
        return pack(
            big.negative,
            big.exponent + i32::from(sum >= LIMIT),
            if sum >= LIMIT { sum / 10 } else { sum },
        );
    }
    let Some(digits) = (big.mantissa - aligned).checked_ilog10() else { return Ok(Num::ZERO) };
    let tail = if guard == 0 { 0 } else { (104 - guard) % 100 };
    let mantissa = ((big.mantissa - aligned) * 100 + tail) * 10_u64.pow(7 - digits) / 100;
    pack(big.negative, big.exponent - (7 - digits) as i32, mantissa)
}

fn plain_product(a: Parts, b: Parts) -> Fallible<Num> {
    let (product, negative) = (a.mantissa * b.mantissa, a.negative != b.negative);
    match (a.exponent + b.exponent, (a.exponent + b.exponent - 129).rem_euclid(256)) {
        (..128, _) => Err(Fault::UNDERFLOW),
        (384.., _) => Err(Fault::OVERFLOW),
        (_, exponent) if product >= LIMIT * LIMIT / 10 => {
            pack(negative, exponent + 1, (product + LIMIT / 2) / LIMIT)
        }
        (_, 0) => Ok(Num::ZERO),
        (_, exponent) => pack(negative, exponent, product / (LIMIT / 10)),
    }
}

fn plain_quotient(a: Parts, b: Parts) -> Fallible<Num> {
    match (a.exponent - b.exponent + 128, a.negative != b.negative) {
        (..1, _) => Err(Fault::UNDERFLOW),
        (exponent, negative) if a.mantissa < b.mantissa => {
            pack(negative, exponent, (a.mantissa * LIMIT * 10 / b.mantissa + 5) / 10)
        }
        (exponent, negative) => pack(negative, exponent + 1, (a.mantissa * LIMIT / b.mantissa + 5) / 10),
    }
}

/// A number of either form, often with digits that sit on a rounding edge.
fn sample(rng: &mut fastrand::Rng) -> Num {
    let digit = |rng: &mut fastrand::Rng| [0, 0, 9, 9, 5, 4, rng.u64(..10), rng.u64(..10)][rng.usize(..8)];
    let mantissa = (0..7).fold([1, 9, rng.u64(1..10)][rng.usize(..3)], |digits, _| digits * 10 + digit(rng));
    let exponent = [rng.i32(126..138), rng.i32(128..131), rng.i32(1..4), rng.i32(253..256), rng.i32(1..256)]
        [rng.usize(..5)];
    let number = Parts { negative: rng.bool(), exponent, mantissa }.pack();
    if rng.bool() { number.to_simplest_form() } else { number }
}

#[test]
fn the_tuned_operations_follow_the_rom() {
    let mut rng = fastrand::Rng::with_seed(52);
    for _ in 0..300_000 {
        let (a, b) = (sample(&mut rng), sample(&mut rng));
        assert_eq!(a.add(b), plain_sum(a.parts(), b.parts()), "{a} + {b}");
        assert_eq!(a.subtract(b), plain_sum(a.parts(), b.negate().parts()), "{a} - {b}");
        assert_eq!(a.multiply(b), plain_product(a.parts(), b.parts()), "{a} * {b}");
        assert_eq!(a.divide(b), plain_quotient(a.parts(), b.parts()), "{a} / {b}");
        assert_eq!(a.divide_by(Divisor::new(b.to_decimal_form())), a.divide(b), "{a} / {b}");
        assert_eq!(Some(a.cmp(&b)), a.to_f64().partial_cmp(&b.to_f64()), "{a} against {b}");
    }
}

#[test]
fn any_six_bytes_load_as_a_number_that_stores_and_loads_again() {
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..20_000 {
        let number = Num::from_stored(std::array::from_fn(|_| if rng.bool() { rng.u8(..) } else { 0 }));
        assert_eq!(Num::from_stored(number.to_stored()), number);
    }
}
