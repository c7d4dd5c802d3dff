//! The ROM's functions. Every step is a ROM operation in the ROM's order, so nothing here may be
//! reassociated.

use super::arithmetic::Divisor;
use super::recent::Recent;
use super::{MANTISSA_LIMIT, MIN_MANTISSA, Num, Parts};
use crate::abi::Fault;

const HALF_PI: Num = Num::scientific(15707963, 0);
const E: Num = Num::scientific(27182818, 0);
const E_TO_THE_11: Num = Num::scientific(59874142, 4);
const LN_10: Num = Num::scientific(23025851, 0);
const ONE: Num = Num::scientific(10000000, 0);

const HALVE: Divisor = Divisor::new(Num::scientific(20000000, 0));
const HALF_TURN: Divisor = Divisor::new(Num::PI);
const UNIT: Divisor = Divisor::new(ONE);
const LARGEST_SEED: Divisor = Divisor::new(Num::scientific(65535000, 4));

const SINE: [Num; 7] = [
    Num::scientific(16059044, -10),
    Num::scientific(-25052108, -8),
    Num::scientific(27557319, -6),
    Num::scientific(-19841270, -4),
    Num::scientific(83333333, -3),
    Num::scientific(-16666667, -1),
    ONE,
];

const ARCTANGENT: [Num; 9] = [
    Num::scientific(28662257, -3),
    Num::scientific(-16165737, -2),
    Num::scientific(42909614, -2),
    Num::scientific(-75289640, -2),
    Num::scientific(10656264, -1),
    Num::scientific(-14208899, -1),
    Num::scientific(19993551, -1),
    Num::scientific(-33333145, -1),
    ONE,
];

const LOGARITHM: [Num; 5] = [
    Num::scientific(19133771, -1),
    Num::scientific(94376476, -2),
    Num::scientific(17752207, -1),
    Num::scientific(28933552, -1),
    Num::scientific(86859171, -1),
];

/// The divisors of the series for e to a fraction, which settles by its thirteenth term.
const COUNTING: [Divisor; 16] = {
    let (mut divisors, mut number) = ([UNIT; 16], 2);
    while number <= 16 {
        let (unit, power) = if number < 10 { (10_000_000, 0) } else { (1_000_000, 1) };
        divisors[number as usize - 1] = Divisor::new(Num::scientific(number * unit, power));
        number += 1;
    }
    divisors
};

/// Newton's method settles within nine rounds, except for two mantissas on which the ROM hangs.
const ROOT_ROUNDS: usize = 12;

impl Num {
    pub fn sqrt(self) -> Result<Num, Fault> {
        if self.is_negative() {
            return Err(Fault::BAD_ARGUMENT);
        }
        if self.is_zero() {
            return Ok(self);
        }
        self.settled_root().map_or_else(|| self.root_by_rounds(), Ok)
    }

    /// Where Newton's method is sure to settle. Near the root, a guess and its quotient add up to twice the
    /// root whatever the guess, so only that sum's rounding decides. Returns `None` if it is a close call,
    /// or if the digits are about to move.
    fn settled_root(self) -> Option<Num> {
        const MARGIN: f64 = 1e-3;
        let Parts { exponent, mantissa, .. } = self.parts();
        let scale = if exponent % 2 == 1 { MIN_MANTISSA } else { MANTISSA_LIMIT };
        let doubled = 2.0 * ((mantissa * scale) as i64 as f64).sqrt();
        let [sum, other] = [MARGIN, -MARGIN].map(|margin| (doubled + 0.5 + margin) as i64 as u64);
        let edges = [2 * MIN_MANTISSA, MANTISSA_LIMIT, 2 * MANTISSA_LIMIT];
        // A sum of nine digits is cut to eight before it is halved.
        let mantissa = if sum < MANTISSA_LIMIT { sum.div_ceil(2) } else { sum / 10 * 5 };
        (sum == other && edges.iter().all(|edge| edge.abs_diff(sum) > 100))
            .then(|| Parts { negative: false, exponent: 64 + (exponent + 1) / 2, mantissa }.pack())
    }

    fn root_by_rounds(self) -> Result<Num, Fault> {
        let parts = self.parts();
        let mut root = Parts { exponent: 128 + (parts.exponent - 128) / 2, ..parts }.pack();
        for _ in 0..ROOT_ROUNDS {
            let next = parts.pack().divide(root)?.add(root)?.divide_by(HALVE)?;
            if next == root {
                break;
            }
            root = next;
        }
        Ok(root)
    }

    pub fn sin(self) -> Result<Num, Fault> {
        static RECENT: Recent = Recent::new();
        RECENT.get_or(self, Num::sin_by_series)
    }

    fn sin_by_series(self) -> Result<Num, Fault> {
        let (half_turns, mut angle) = self.split(HALF_TURN)?;
        if angle >= HALF_PI {
            angle = angle.subtract(Num::PI)?.abs();
        }
        Ok(angle.odd_polynomial(&SINE)?.chop().negate_if(self.is_negative() != (half_turns % 2 == 1)))
    }

    pub fn cos(self) -> Result<Num, Fault> {
        self.add(HALF_PI)?.sin()
    }

    pub fn tan(self) -> Result<Num, Fault> {
        self.sin()?.divide(self.cos()?)
    }

    pub fn atan(self) -> Result<Num, Fault> {
        static RECENT: Recent = Recent::new();
        RECENT.get_or(self, Num::atan_by_series)
    }

    fn atan_by_series(self) -> Result<Num, Fault> {
        let size = self.abs();
        let angle = if size < ONE {
            size.odd_polynomial(&ARCTANGENT)?
        } else {
            HALF_PI.subtract(ONE.divide(size)?.odd_polynomial(&ARCTANGENT)?)?
        };
        Ok(angle.negate_if(self.is_negative()))
    }

    pub fn log(self) -> Result<Num, Fault> {
        static RECENT: Recent = Recent::new();
        RECENT.get_or(self, Num::log_by_series)
    }

    fn log_by_series(self) -> Result<Num, Fault> {
        if self <= Num::ZERO {
            return Err(Fault::BAD_ARGUMENT);
        }
        let below_one = self < ONE;
        let mut scaled = if below_one { self } else { ONE.divide(self)? };
        let mut powers = 0;
        while scaled < ONE {
            let (factor, step) = if scaled.parts().exponent >= 123 { (E, 1) } else { (E_TO_THE_11, 11) };
            scaled = scaled.multiply(factor)?;
            powers += step;
            if powers > 255 {
                return Err(Fault::BAD_ARGUMENT);
            }
        }
        let ratio = scaled.subtract(ONE)?.divide(scaled.add(ONE)?)?;
        let log = ratio.odd_polynomial(&LOGARITHM)?.multiply(LN_10)?.subtract(Num(powers))?.chop();
        Ok(if below_one { log } else { log.abs() })
    }

    pub fn exp(self) -> Result<Num, Fault> {
        static RECENT: Recent = Recent::new();
        RECENT.get_or(self, |exponent| {
            let (whole_power, fraction) = E.whole_power(exponent)?;
            // The ROM's LOG of e is exactly 1, which saves most of the work of a power.
            if fraction.is_zero() {
                Ok(whole_power)
            } else {
                whole_power.multiply(fraction.exp_of_fraction()?)
            }
        })
    }

    pub fn power(self, exponent: Num) -> Result<Num, Fault> {
        static RECENT: Recent = Recent::new();
        let (whole_power, fraction) = self.whole_power(exponent)?;
        if fraction.is_zero() {
            return Ok(whole_power);
        }
        let log = if self.is_zero() { self } else { self.log()? };
        whole_power.multiply(RECENT.get_or(fraction.multiply(log)?, |exponent| {
            let (power_of_e, rest) = E.whole_power(exponent)?;
            power_of_e.multiply(rest.exp_of_fraction()?)
        })?)
    }

    fn exp_of_fraction(self) -> Result<Num, Fault> {
        let (mut term, mut sum) = (ONE, ONE);
        for index in COUNTING {
            term = term.multiply(self)?.divide_by(index)?;
            let next = sum.add(term)?;
            if next == sum {
                break;
            }
            sum = next;
        }
        Ok(sum)
    }

    /// Advances the 16-bit generator behind `RND`, and returns the new seed with its fraction.
    pub fn random(seed: u16) -> (u16, Num) {
        let seed = seed.wrapping_add((seed % 256) * 128).wrapping_add(3);
        (seed, Num::from(seed).divide_by(LARGEST_SEED).unwrap_or(Num::ZERO))
    }

    /// `self` to the whole part of `exponent`, and the signed fraction that is left.
    fn whole_power(self, exponent: Num) -> Result<(Num, Num), Fault> {
        let (count, fraction) = if exponent.is_whole() {
            (exponent.abs().to_word()?, Num::ZERO)
        } else {
            exponent.split(UNIT)?
        };
        if count > 255 {
            return Err(Fault::BAD_ARGUMENT);
        }
        let power = (0..count).try_fold(Num::ONE, |power, _| power.multiply(self))?;
        Ok(if exponent.is_negative() {
            (Num::ONE.divide(power)?, fraction.negate())
        } else {
            (power, fraction)
        })
    }

    /// How many whole periods the magnitude holds, and what is left.
    fn split(self, period: Divisor) -> Result<(u16, Num), Fault> {
        let periods = self.divide_by(period)?.abs();
        Ok((periods.to_word()?, periods.subtract(periods.truncate())?.multiply(period.value)?))
    }

    #[inline(always)]
    fn odd_polynomial(self, coefficients: &[Num]) -> Result<Num, Fault> {
        let square = self.multiply(self)?;
        let mut sum = coefficients[0];
        for &next in &coefficients[1..] {
            sum = sum.multiply(square)?.add(next)?;
        }
        self.multiply(sum)
    }

    /// Clears the eighth digit.
    fn chop(self) -> Num {
        if self.is_zero() {
            return self;
        }
        let parts = self.parts();
        Parts { mantissa: parts.mantissa / 10 * 10, ..parts }.pack()
    }

    fn negate_if(self, condition: bool) -> Num {
        if condition { self.negate() } else { self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_of_e_is_exactly_one() {
        assert_eq!(E.log(), Ok(ONE));
    }

    /// `RCC_ROOT_STRIDE=1` tries every mantissa.
    #[test]
    fn a_root_settles_where_it_is_expected_to() {
        let stride = std::env::var("RCC_ROOT_STRIDE").map_or(4999, |stride| stride.parse().unwrap());
        let mantissas = (10_000_000..100_000_000).step_by(stride);
        for (digits, decade) in mantissas.zip((-64..63).cycle()) {
            for number in [2 * decade, 2 * decade + 1].map(|power| Num::scientific(digits, power)) {
                assert_eq!(number.sqrt(), number.root_by_rounds(), "{number}");
            }
        }
    }
}
