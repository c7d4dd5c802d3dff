//! The operations on numbers that generated code calls.

use super::Num;
use super::arithmetic::{self, Answer};
use crate::abi::{Fallible, services};

services! {
    group num;
    /// The sum.
    pure ADD = arithmetic::add(a: Num, b: Num) -> Answer;
    /// The difference.
    pure SUBTRACT = arithmetic::subtract(a: Num, b: Num) -> Answer;
    /// The product.
    pure MULTIPLY = arithmetic::multiply(a: Num, b: Num) -> Answer;
    /// The quotient.
    pure DIVIDE = arithmetic::divide(a: Num, b: Num) -> Answer;
    /// The quotient, by a divisor that was prepared at compile time.
    pure DIVIDE_BY_RECIPROCAL = arithmetic::divide_by_reciprocal(a: Num, b: Num, reciprocal: i64) -> Answer;
    /// The base to a whole power.
    pure POWER = Num::power(base: Num, exponent: Num) -> Fallible<Num>;
    /// The number with the other sign.
    pure NEGATE = Num::negate(x: Num) -> Num;
    /// The magnitude.
    pure ABS = Num::abs(x: Num) -> Num;
    /// -1, 0 or 1, by the sign.
    pure SIGNUM = Num::signum(x: Num) -> Num;
    /// The number cut towards zero.
    pure TRUNCATE = Num::truncate(x: Num) -> Num;
    /// The number cut to a word.
    pure TO_WORD = Num::to_word(x: Num) -> Fallible<u16>;
    /// -1, 0 or 1 as `a` is below, equal to or above `b`.
    pure COMPARE = self::compare(a: Num, b: Num) -> i64;
    /// The square root.
    pure SQRT = Num::sqrt(x: Num) -> Fallible<Num>;
    /// The sine of an angle in radians.
    pure SIN = Num::sin(x: Num) -> Fallible<Num>;
    /// The cosine of an angle in radians.
    pure COS = Num::cos(x: Num) -> Fallible<Num>;
    /// The tangent of an angle in radians.
    pure TAN = Num::tan(x: Num) -> Fallible<Num>;
    /// The arc tangent, in radians.
    pure ATAN = Num::atan(x: Num) -> Fallible<Num>;
    /// The logarithm to base e.
    pure LOG = Num::log(x: Num) -> Fallible<Num>;
    /// e to this power.
    pure EXP = Num::exp(x: Num) -> Fallible<Num>;
}

#[inline]
fn compare(a: Num, b: Num) -> i64 {
    a.cmp(&b) as i64
}
