//! The operators and functions, and what they compute.
//!
//! What is not a number spreads to the result, even through a comparison, so that no test can pass
//! on it. `libm` gives the same digits on every target.

macro_rules! operators {
    ($($variant:ident $spelling:literal $arity:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Operator {
            $($variant,)*
        }

        impl Operator {
            pub(super) const ALL: &[Operator] = &[$(Operator::$variant,)*];

            pub(crate) fn spelling(self) -> &'static str {
                match self {
                    $(Operator::$variant => $spelling,)*
                }
            }

            pub(crate) fn arity(self) -> usize {
                match self {
                    $(Operator::$variant => $arity,)*
                }
            }
        }
    };
}

operators! {
    Negate "-" 1, Not "not" 1, And "and" 2, Or "or" 2,
    Add "+" 2, Subtract "-" 2, Multiply "*" 2, Divide "/" 2, Remainder "%" 2, Power "^" 2,
    Equal "==" 2, Unequal "!=" 2, Less "<" 2, AtMost "<=" 2, Greater ">" 2, AtLeast ">=" 2,
    If "if" 3, Min "min" 2, Max "max" 2, Clamp "clamp" 3, Abs "abs" 1, Floor "floor" 1, Round "round" 1,
    Sqrt "sqrt" 1, Exp "exp" 1, Ln "ln" 1, Sin "sin" 1, Cos "cos" 1,
    Contains "contains" 2, Delay "delay" 2, Noise "noise" 1, Pulses "pulses" 1,
}

use Operator::*;

impl Operator {
    pub(crate) fn is_function(self) -> bool {
        !matches!(self, Not | And | Or) && self.spelling().starts_with(char::is_alphabetic)
    }

    /// Whether its result only ever jumps, however smoothly its operands move.
    pub(crate) fn is_stepped(self) -> bool {
        matches!(self, Not | And | Or | Equal | Unequal | Less | AtMost | Greater | AtLeast | Floor | Round)
    }

    /// Operands beyond its arity are ignored. The result is finite, or else NaN.
    #[inline(always)]
    pub(crate) fn apply(self, a: f64, b: f64, c: f64) -> f64 {
        let unless_nan = |result: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { result };
        let truth = |number: f64| if number.is_nan() { number } else { f64::from(number != 0.0) };
        let result = match self {
            Negate => -a,
            Not => 1.0 - truth(a),
            And | Or | If if a.is_nan() => a,
            And if a == 0.0 => 0.0,
            Or if a != 0.0 => 1.0,
            And | Or => truth(b),
            If if a != 0.0 => b,
            If => c,
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Remainder => remainder(a, b),
            Power => unless_nan(libm::pow(a, b)),
            Equal => unless_nan((a == b).into()),
            Unequal => unless_nan((a != b).into()),
            Less => unless_nan((a < b).into()),
            AtMost => unless_nan((a <= b).into()),
            Greater => unless_nan((a > b).into()),
            AtLeast => unless_nan((a >= b).into()),
            Min => unless_nan(a.min(b)),
            Max => unless_nan(a.max(b)),
            Clamp if b <= c => a.clamp(b, c),
            Clamp => f64::NAN,
            Abs => a.abs(),
            Floor => a.floor(),
            Round => a.round(),
            Sqrt => a.sqrt(),
            Exp => libm::exp(a),
            Ln => libm::log(a),
            Sin => libm::sin(a),
            Cos => libm::cos(a),
            // These need text or a memory, which only a circuit has.
            Contains | Delay | Noise | Pulses => f64::NAN,
        };
        if result.is_finite() { result } else { f64::NAN }
    }
}

/// It has the divisor's sign, as in a spreadsheet, so that an angle wraps.
fn remainder(a: f64, b: f64) -> f64 {
    let rest = libm::fmod(a, b);
    if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest }
}
