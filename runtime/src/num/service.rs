//! The operations on numbers that generated code calls.

use super::Num;
use super::arithmetic::{self, Answer};
use crate::abi::{Fallible, services};

services! {
    group num;
    pure ADD = arithmetic::add(a: Num, b: Num) -> Answer;
    pure SUBTRACT = arithmetic::subtract(a: Num, b: Num) -> Answer;
    pure MULTIPLY = arithmetic::multiply(a: Num, b: Num) -> Answer;
    pure DIVIDE = arithmetic::divide(a: Num, b: Num) -> Answer;
    pure DIVIDE_BY_RECIPROCAL = arithmetic::divide_by_reciprocal(a: Num, b: Num, reciprocal: i64) -> Answer;
    pure POWER = Num::power(base: Num, exponent: Num) -> Fallible<Num>;
    pure NEGATE = Num::negate(x: Num) -> Num;
    pure ABS = Num::abs(x: Num) -> Num;
    pure SIGNUM = Num::signum(x: Num) -> Num;
    pure TRUNCATE = Num::truncate(x: Num) -> Num;
    pure TO_WORD = Num::to_word(x: Num) -> Fallible<u16>;
    /// -1, 0 or 1 as `a` is below, equal to or above `b`.
    pure COMPARE = self::compare(a: Num, b: Num) -> i64;
    pure SQRT = Num::sqrt(x: Num) -> Fallible<Num>;
    pure SIN = Num::sin(x: Num) -> Fallible<Num>;
    pure COS = Num::cos(x: Num) -> Fallible<Num>;
    pure TAN = Num::tan(x: Num) -> Fallible<Num>;
    pure ATAN = Num::atan(x: Num) -> Fallible<Num>;
    pure LOG = Num::log(x: Num) -> Fallible<Num>;
    pure EXP = Num::exp(x: Num) -> Fallible<Num>;
}

#[inline]
fn compare(a: Num, b: Num) -> i64 {
    a.cmp(&b) as i64
}
