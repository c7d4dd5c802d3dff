//! The text form, which `rcc build --emit ir` prints and the file tests are written in.
//! `docs/ir.md` describes it.

mod parse;
mod print;

pub use parse::parse;
use rcc_core::abi::Type;
use rcc_core::num::{Num, scan_constant};

use crate::{BinaryOp, Condition, UnaryOp};

/// An enum whose variants are each one word.
trait Mnemonic: Copy + 'static {
    const ALL: &[Self];

    fn mnemonic(self) -> &'static str;

    fn named(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|variant| variant.mnemonic() == word)
    }
}

macro_rules! mnemonics {
    ($($type:ident { $($variant:ident $word:literal),* })*) => {$(
        impl Mnemonic for $type {
            const ALL: &[$type] = &[$($type::$variant),*];

            fn mnemonic(self) -> &'static str {
                match self { $($type::$variant => $word),* }
            }
        }
    )*};
}

mnemonics! {
    Type { Int "int", Num "num", Float "float" }
    UnaryOp {
        Negate "negate", Abs "abs", Whole "whole", Bits "bits", ToFloat "to_float", ToInt "to_int",
        Truncate "truncate", Sqrt "sqrt"
    }
    BinaryOp {
        Add "add", Subtract "subtract", Multiply "multiply", Divide "divide", Remainder "remainder",
        ShiftRight "shift_right", And "and", Or "or", Xor "xor"
    }
    Condition {
        Equal "equal", NotEqual "not_equal", Less "less", LessOrEqual "less_or_equal", Greater "greater",
        GreaterOrEqual "greater_or_equal"
    }
}

/// The characters that end a word. A name with any of them is quoted.
const DELIMITERS: &str = " ,:=[]()\"";

/// A word that its usual spelling would not give back, such as a NaN's, is written in hexadecimal.
fn spell_constant(ty: Type, word: i64) -> String {
    let usual = match ty {
        Type::Int => word.to_string(),
        Type::Num => Num::from_bits(word).to_string().replace(' ', ""),
        Type::Float => format!("{:?}", f32::from_bits(word as u32)),
    };
    if read_constant(ty, &usual) == Some(word) { usual } else { format!("{word:#x}") }
}

fn read_constant(ty: Type, text: &str) -> Option<i64> {
    if let Some(digits) = text.strip_prefix("0x") {
        return u64::from_str_radix(digits, 16).ok().map(|word| word as i64);
    }
    match ty {
        Type::Int => text.parse().ok(),
        Type::Float => text.parse::<f32>().ok().map(|float| float.to_bits().into()),
        Type::Num => {
            let digits = text.strip_prefix('-').unwrap_or(text);
            let (number, length) = scan_constant(digits.as_bytes())?;
            let number = if digits.len() < text.len() { number.ok()?.negate() } else { number.ok()? };
            (length == digits.len()).then_some(number.to_bits())
        }
    }
}
