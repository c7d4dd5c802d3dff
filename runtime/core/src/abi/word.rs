//! How Rust values travel to and from compiled code: each as one 64-bit word.

use serde::{Deserialize, Serialize};

use super::{Domain, Fallible, Fault, Label};
use crate::num::Num;

/// The type of a word, in the IR and in a service's signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// A signed integer, which also serves for truth values, labels and text indices.
    Int,
    /// A BASIC number.
    Num,
    /// A 32-bit float, held in the low half of its word.
    Float,
}

/// A parameter of a service.
pub trait Argument<'a>: Sized {
    const TYPE: Type;
    const DOMAIN: Option<Domain> = None;
    /// Whether its word is a number to the user.
    const IS_NUMBER: bool = true;

    fn from_word(word: i64, texts: &'a [Vec<u8>]) -> Fallible<Self>;
}

/// The result of a service.
pub trait Returned {
    const TYPE: Option<Type>;
    const CAN_FAIL: bool = false;
    const RETURNS: bool = true;
    /// For the four operations, to which catching a panic would add a tenth.
    const IS_HOT: bool = false;
    const USUALLY_WHOLE: bool = false;
    const RANGE: Option<(i64, i64)> = None;
    fn into_word(self) -> i64;
}

macro_rules! words {
    ($($rust:ty: $type:ident $(up to $max:literal)?, |$word:ident| $decode:expr, |$value:ident| $encode:expr;)*) => {$(
        impl Argument<'_> for $rust {
            const TYPE: Type = Type::$type;
            $(const DOMAIN: Option<Domain> = Some(Domain(&[(0, $max)]));)?
            #[inline(always)]
            fn from_word($word: i64, _: &[Vec<u8>]) -> Fallible<Self> {
                Ok($decode)
            }
        }

        impl Returned for $rust {
            const TYPE: Option<Type> = Some(Type::$type);
            $(const RANGE: Option<(i64, i64)> = Some((0, $max));)?
            #[inline(always)]
            fn into_word(self) -> i64 {
                let $value = self;
                $encode
            }
        }
    )*};
}

// An argument that does not fit its parameter is the program's BAD ARGUMENT.
words! {
    i64: Int, |word| word, |value| value;
    u8: Int up to 0xFF, |word| word.try_into().map_err(|_| Fault::BAD_ARGUMENT)?, |value| value.into();
    u16: Int up to 0xFFFF, |word| word.try_into().map_err(|_| Fault::BAD_ARGUMENT)?, |value| value.into();
    u32: Int, |word| word.try_into().map_err(|_| Fault::BAD_ARGUMENT)?, |value| value.into();
    bool: Int up to 1, |word| word != 0, |value| value.into();
    Num: Num, |word| Num::from_bits(word), |value| value.to_bits();
    f32: Float, |word| f32::from_bits(word as u32), |value| value.to_bits().into();
}

impl Argument<'_> for Label {
    const TYPE: Type = Type::Int;
    const IS_NUMBER: bool = false;
    fn from_word(word: i64, _: &[Vec<u8>]) -> Fallible<Self> {
        Ok(Label(word as u32))
    }
}

impl Returned for Label {
    const TYPE: Option<Type> = Some(Type::Int);
    fn into_word(self) -> i64 {
        self.0.into()
    }
}

impl<'a> Argument<'a> for &'a [u8] {
    const TYPE: Type = Type::Int;
    const IS_NUMBER: bool = false;
    fn from_word(word: i64, texts: &'a [Vec<u8>]) -> Fallible<Self> {
        texts.get(word as usize).map(Vec::as_slice).ok_or(Fault::INTERNAL)
    }
}

/// A negative word stands for an argument that was left out.
impl<'a, T: Argument<'a>> Argument<'a> for Option<T> {
    const TYPE: Type = Type::Int;
    const DOMAIN: Option<Domain> = T::DOMAIN;
    const IS_NUMBER: bool = T::IS_NUMBER;
    fn from_word(word: i64, texts: &'a [Vec<u8>]) -> Fallible<Self> {
        (word >= 0).then(|| T::from_word(word, texts)).transpose()
    }
}

/// A result that the optimiser may speculate to be a whole number.
pub struct UsuallyWhole(pub Num);

impl Returned for UsuallyWhole {
    const TYPE: Option<Type> = Some(Type::Num);
    const USUALLY_WHOLE: bool = true;
    fn into_word(self) -> i64 {
        self.0.to_bits()
    }
}

/// The result of a service after which the program never goes on.
pub enum Never {}

impl Returned for Never {
    const TYPE: Option<Type> = None;
    const RETURNS: bool = false;

    fn into_word(self) -> i64 {
        match self {}
    }
}

impl Returned for () {
    const TYPE: Option<Type> = None;
    fn into_word(self) -> i64 {
        0
    }
}

impl<T: Returned> Returned for Fallible<T> {
    const TYPE: Option<Type> = T::TYPE;
    const CAN_FAIL: bool = true;
    const RETURNS: bool = T::RETURNS;
    const USUALLY_WHOLE: bool = T::USUALLY_WHOLE;
    const RANGE: Option<(i64, i64)> = T::RANGE;
    #[inline(always)]
    fn into_word(self) -> i64 {
        self.map_or_else(Fault::to_word, T::into_word)
    }
}
