//! The latest results of a function. A converter gives few values, so a scan asks for the same again.

use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::Num;
use crate::abi::Fallible;

/// A number in the decimal form, without the four bits above its mantissa, which are always 0.
const NUMBER_BITS: u32 = 36;
const SET_BITS: u32 = 13;
const TAG_BITS: u32 = NUMBER_BITS - SET_BITS;
const WAYS: usize = 4;
/// It is odd, so multiplying by it mixes a number's bits and loses none.
const GOLDEN_RATIO: u64 = 0x9_E377_9B97;
/// A miss costs about half of what a hit saves. Once misses have run up this debt, only one set in so many is used.
const MAX_DEBT: u32 = (WAYS as u32) << SET_BITS;
const SAMPLE: usize = 16;

/// An entry is one word, with the rest of its argument above its result, so threads need no lock. The
/// table takes memory only where it has been used.
#[repr(C, align(32))]
pub(super) struct Recent {
    sets: [[AtomicU64; WAYS]; 1 << SET_BITS],
    debt: AtomicU32,
}

impl Recent {
    pub(super) const fn new() -> Recent {
        Recent { sets: [const { [const { AtomicU64::new(0) }; WAYS] }; _], debt: AtomicU32::new(0) }
    }

    /// `function` must be the same at every call.
    #[inline]
    pub(super) fn get_or(&self, argument: Num, function: fn(Num) -> Fallible<Num>) -> Fallible<Num> {
        let argument = argument.to_decimal_form();
        let mixed = low_bits(squeezed(argument).wrapping_mul(GOLDEN_RATIO), NUMBER_BITS);
        let (index, debt) = ((mixed >> TAG_BITS) as usize, self.debt.load(Relaxed));
        if debt >= MAX_DEBT && !index.is_multiple_of(SAMPLE) {
            return function(argument).map(Num::to_decimal_form);
        }
        // The bit above the tag tells it from an empty entry.
        let (set, tag) = (&self.sets[index], low_bits(mixed, TAG_BITS) | 1 << TAG_BITS);
        let entries = set.each_ref().map(|entry| entry.load(Relaxed));
        let found = entries
            .iter()
            .fold(0, |found, &entry| select_unpredictable(entry >> NUMBER_BITS == tag, entry, found));
        self.debt.store(if found == 0 { MAX_DEBT.min(debt + 1) } else { debt.saturating_sub(2) }, Relaxed);
        if found != 0 {
            return Ok(expanded(low_bits(found, NUMBER_BITS)));
        }
        let result = function(argument)?.to_decimal_form();
        for (entry, word) in
            set.iter().zip([tag << NUMBER_BITS | squeezed(result)].into_iter().chain(entries))
        {
            entry.store(word, Relaxed);
        }
        Ok(result)
    }
}

fn low_bits(word: u64, count: u32) -> u64 {
    word & ((1 << count) - 1)
}

fn squeezed(number: Num) -> u64 {
    let word = number.to_bits() as u64;
    word >> 32 << 28 | low_bits(word, 28)
}

fn expanded(bits: u64) -> Num {
    Num::from_bits((bits >> 28 << 32 | low_bits(bits, 28)) as i64)
}

#[test]
fn a_full_table_never_gives_the_result_of_another_argument() {
    static NEGATIONS: Recent = Recent::new();
    let mut rng = fastrand::Rng::with_seed(52);
    let number =
        |_| Num::scientific(rng.i64(10_000_000..10_000_400) * [1, -1][rng.usize(..2)], rng.i32(-128..127));
    for number in [Num::ZERO, Num::ONE].into_iter().chain((0..100_000).map(number)) {
        for _ in 0..2 {
            assert_eq!(NEGATIONS.get_or(number, |number| Ok(number.negate())), Ok(number.negate()));
        }
    }
}
