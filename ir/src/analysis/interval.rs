//! Arithmetic on intervals. A BASIC number's interval is that of its word.

use rcc_core::abi::Type;
use rcc_core::num::Num;

use crate::{BinaryOp, Bounds, Condition, UnaryOp};

const LARGEST_WHOLE: i64 = Num::WHOLE_LIMIT - 1;

impl Bounds {
    pub(crate) const WHOLE: Bounds = Bounds::new(-LARGEST_WHOLE, LARGEST_WHOLE);
    pub(crate) const WORD: Bounds = Bounds::new(0, 0xFFFF);
    pub(crate) const BYTE: Bounds = Bounds::new(0, 0xFF);
    pub(crate) const FLAG: Bounds = Bounds::new(0, 1);

    /// All that is known of a value from its type.
    pub(crate) fn of_type(ty: Type) -> Bounds {
        if ty == Type::Num { Bounds::new(-LARGEST_WHOLE, Num::MAX_BITS) } else { Bounds::ALL }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(crate) fn is_within(self, outer: Bounds) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub(crate) fn meet(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub(crate) fn join(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// Joins, and pushes an end that moved out to a landmark, so that loops settle quickly.
    pub(crate) fn widen(self, other: Bounds) -> Bounds {
        let floor = [0, -LARGEST_WHOLE].into_iter().find(|&floor| floor <= other.low).unwrap_or(i64::MIN);
        let ceilings = [0xFFFF, LARGEST_WHOLE, Num::MAX_BITS];
        let ceiling = ceilings.into_iter().find(|&ceiling| ceiling >= other.high).unwrap_or(i64::MAX);
        Bounds::new(
            if other.low < self.low { floor } else { self.low },
            if other.high > self.high { ceiling } else { self.high },
        )
    }

    /// The cheapest test that decides whether a value known to be in `known` is within these bounds.
    pub(crate) fn given(self, known: Bounds) -> Bounds {
        Bounds::new(
            if known.low >= self.low { i64::MIN } else { self.low },
            if known.high <= self.high { i64::MAX } else { self.high },
        )
    }

    /// The part of these bounds for which `condition` can hold against some value of `other`.
    pub(crate) fn satisfying(self, condition: Condition, other: Bounds) -> Bounds {
        let (below, above) = (other.high.saturating_sub(1), other.low.saturating_add(1));
        self.meet(match (condition, other.single()) {
            (Condition::Equal, _) => other,
            (Condition::NotEqual, Some(excluded)) if excluded == self.low => Bounds::at_least(above),
            (Condition::NotEqual, Some(excluded)) if excluded == self.high => Bounds::at_most(below),
            (Condition::NotEqual, _) => self,
            (Condition::Less, _) => Bounds::at_most(below),
            (Condition::LessOrEqual, _) => Bounds::at_most(other.high),
            (Condition::Greater, _) => Bounds::at_least(above),
            (Condition::GreaterOrEqual, _) => Bounds::at_least(other.low),
        })
    }

    pub(crate) fn compare(self, condition: Condition, other: Bounds) -> Bounds {
        let can = |condition| !self.satisfying(condition, other).is_empty();
        Bounds::new((!can(condition.negated())).into(), can(condition).into())
    }

    /// For an operand that is an integer or a word.
    pub(crate) fn unary(self, op: UnaryOp) -> Bounds {
        let negated = Bounds::exactly(0).binary(BinaryOp::Subtract, self);
        match op {
            UnaryOp::Whole => self.meet(Bounds::WHOLE),
            UnaryOp::Bits => self,
            UnaryOp::Negate => negated,
            UnaryOp::Abs if negated != Bounds::ALL => {
                self.join(negated).meet(Bounds::at_least(self.low.max(negated.low).max(0)))
            }
            _ => Bounds::ALL,
        }
    }

    pub(crate) fn binary(self, op: BinaryOp, other: Bounds) -> Bounds {
        let (a, b) = (self, other);
        let corners = |b: Bounds, op: fn(i64, i64) -> Option<i64>| {
            let [p, q, r, s] =
                [op(a.low, b.low)?, op(a.low, b.high)?, op(a.high, b.low)?, op(a.high, b.high)?];
            Some(Bounds::new(p.min(q).min(r).min(s), p.max(q).max(r).max(s)))
        };
        let divisor = Bounds::new(b.low.max(1), b.high.max(1));
        let natural = a.low >= 0 && b.low >= 0;
        let result = match op {
            BinaryOp::Add => corners(b, i64::checked_add),
            BinaryOp::Subtract => corners(b, i64::checked_sub),
            BinaryOp::Multiply => corners(b, i64::checked_mul),
            BinaryOp::Divide => corners(divisor, i64::checked_div),
            BinaryOp::Remainder => {
                Some(Bounds::new(a.low.clamp(1 - divisor.high, 0), a.high.clamp(0, divisor.high - 1)))
            }
            BinaryOp::ShiftRight => corners(b, |a, b| a.checked_shr(b.try_into().ok()?)),
            BinaryOp::And => [a, b]
                .iter()
                .filter(|mask| mask.low >= 0)
                .map(|mask| mask.high)
                .min()
                .map(|high| Bounds::new(0, high)),
            BinaryOp::Or => natural.then(|| Bounds::new(a.low.max(b.low), ones_over(a.high | b.high))),
            BinaryOp::Xor => natural.then(|| Bounds::new(0, ones_over(a.high | b.high))),
        };
        result.unwrap_or(Bounds::ALL)
    }
}

/// The number whose bits are all set up to the highest of `value`, which is not negative.
fn ones_over(value: i64) -> i64 {
    u64::MAX.checked_shr(value.leading_zeros()).unwrap_or(0) as i64
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::eval;

    pub(crate) fn seeded() -> ProptestConfig {
        ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(52),
            failure_persistence: None,
            ..Default::default()
        }
    }

    /// Most mistakes are at zero, at the limits of words and whole numbers, and at overflow.
    fn integer() -> impl Strategy<Value = i64> {
        let landmarks = select(&[0, 63, 0xFFFF, LARGEST_WHOLE, -LARGEST_WHOLE, i64::MIN, i64::MAX][..]);
        let near = (landmarks, -3..=3_i64).prop_map(|(landmark, offset)| landmark.saturating_add(offset));
        prop_oneof![3 => near, 2 => -70..70_i64, 1 => any::<i64>()]
    }

    /// An interval, and a value in it, which is often one of its ends.
    fn member() -> impl Strategy<Value = (Bounds, i64)> {
        ([integer(), integer(), integer()], 0..3_usize).prop_map(|(mut three, chosen)| {
            three.sort_unstable();
            (Bounds::new(three[0], three[2]), three[chosen])
        })
    }

    fn condition() -> impl Strategy<Value = Condition> {
        use Condition::*;
        select(&[Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual][..])
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_binary_result_is_within_its_bounds((xs, x) in member(), (ys, y) in member()) {
            use BinaryOp::*;
            for op in [Add, Subtract, Multiply, Divide, Remainder, ShiftRight, And, Or, Xor] {
                if let Some(result) = eval::binary(op, Type::Int, x, y) {
                    prop_assert!(xs.binary(op, ys).contains(result), "{op:?}");
                }
            }
        }

        #[test]
        fn a_unary_result_is_within_its_bounds((xs, x) in member()) {
            for op in [UnaryOp::Negate, UnaryOp::Abs, UnaryOp::Whole, UnaryOp::Bits] {
                if let Some(result) = eval::unary(op, Type::Int, x) {
                    prop_assert!(xs.unary(op).contains(result), "{op:?}");
                }
            }
        }

        #[test]
        fn a_comparison_keeps_the_values_that_satisfy_it((xs, x) in member(), (ys, y) in member(), test in condition()) {
            let holds = test.holds(x, y);
            prop_assert!(xs.compare(test, ys).contains(holds.into()));
            let side = if holds { test } else { test.negated() };
            prop_assert!(xs.satisfying(side, ys).contains(x));
        }

        #[test]
        fn joining_and_widening_lose_nothing((xs, x) in member(), (ys, y) in member()) {
            for both in [xs.join(ys), xs.widen(ys)] {
                prop_assert!(both.contains(x) && both.contains(y));
            }
            prop_assert_eq!(xs.meet(ys).contains(x), ys.contains(x));
        }

        #[test]
        fn a_cheaper_test_gives_the_same_answer((known, x) in member(), (bounds, _) in member()) {
            prop_assert_eq!(bounds.given(known).contains(x), bounds.contains(x));
        }
    }
}
