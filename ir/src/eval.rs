//! What the pure operations compute, for the interpreter and for constant folding.

use rcc_core::abi::Type;
use rcc_core::num::Num;

use crate::{BinaryOp, Condition, UnaryOp};

fn float(word: i64) -> f32 {
    f32::from_bits(word as u32)
}

fn word(float: f32) -> i64 {
    float.to_bits().into()
}

/// `ty` is the operand's type. Returns `None` if the operation's precondition is broken.
pub(crate) fn unary(op: UnaryOp, ty: Type, a: i64) -> Option<i64> {
    Some(match (op, ty) {
        (UnaryOp::Negate, Type::Float) => word(-float(a)),
        (UnaryOp::Abs, Type::Float) => word(float(a).abs()),
        (UnaryOp::Negate, _) => a.wrapping_neg(),
        (UnaryOp::Abs, _) => a.wrapping_abs(),
        (UnaryOp::Whole, _) => Num::whole(a)?.to_bits(),
        (UnaryOp::Bits, _) => a,
        (UnaryOp::ToFloat, _) => word(a as f32),
        (UnaryOp::ToInt, _) => float(a) as i64,
        (UnaryOp::Truncate, _) => word(float(a).trunc()),
        (UnaryOp::Sqrt, _) => word(float(a).sqrt()),
    })
}

pub(crate) fn binary(op: BinaryOp, ty: Type, a: i64, b: i64) -> Option<i64> {
    Some(match (op, ty) {
        (BinaryOp::Add, Type::Float) => word(float(a) + float(b)),
        (BinaryOp::Subtract, Type::Float) => word(float(a) - float(b)),
        (BinaryOp::Multiply, Type::Float) => word(float(a) * float(b)),
        (BinaryOp::Divide, Type::Float) => word(float(a) / float(b)),
        (BinaryOp::Add, _) => a.wrapping_add(b),
        (BinaryOp::Subtract, _) => a.wrapping_sub(b),
        (BinaryOp::Multiply, _) => a.wrapping_mul(b),
        (BinaryOp::Divide, _) => (b > 0).then(|| a / b)?,
        (BinaryOp::Remainder, _) => (b > 0).then(|| a % b)?,
        (BinaryOp::ShiftRight, _) => a.checked_shr(b.try_into().ok()?)?,
        (BinaryOp::And, _) => a & b,
        (BinaryOp::Or, _) => a | b,
        (BinaryOp::Xor, _) => a ^ b,
    })
}

pub(crate) fn compare(condition: Condition, ty: Type, a: i64, b: i64) -> bool {
    match ty {
        Type::Int => condition.holds(a, b),
        Type::Num => condition.holds(Num::from_bits(a), Num::from_bits(b)),
        Type::Float => condition.holds(float(a), float(b)),
    }
}
