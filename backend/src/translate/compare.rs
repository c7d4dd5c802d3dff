//! Comparisons. Two BASIC numbers of the same form compare as their words do, once the words of
//! negative decimals are inverted.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use rcc_core::num::Num;
use rcc_core::num::service::COMPARE;
use rcc_ir::{Condition, Type};

use super::Translator;

/// A value, with its word if it is a constant.
type Operand = (clif::Value, Option<i64>);

impl Translator<'_> {
    pub(super) fn compare(
        &mut self,
        condition: Condition,
        ty: Type,
        [(a, known_a), (b, known_b)]: [Operand; 2],
    ) -> clif::Value {
        match (ty, known_a, known_b) {
            (Type::Int, ..) => self.builder.ins().icmp(integer(condition), a, b),
            (Type::Float, ..) => self.builder.ins().fcmp(float(condition), a, b),
            (Type::Num, _, Some(word)) => self.compare_with_constant(condition, a, Num::from_bits(word)),
            (Type::Num, Some(word), _) => {
                self.compare_with_constant(condition.swapped(), b, Num::from_bits(word))
            }
            (Type::Num, ..) if self.hot => self.compare_inline(condition, a, b),
            (Type::Num, ..) => self.compare_by_call(condition, a, b),
        }
    }

    /// The constant is prepared in both forms, and the number's own form picks one.
    fn compare_with_constant(
        &mut self,
        condition: Condition,
        number: clif::Value,
        constant: Num,
    ) -> clif::Value {
        if constant.is_zero() && matches!(condition, Condition::Equal | Condition::NotEqual) {
            return self.builder.ins().icmp_imm_s(integer(condition), number, 0);
        }
        let limit = Num::WHOLE_LIMIT as f64;
        let value = constant.to_f64().clamp(-limit, limit);
        let for_wholes = match condition {
            Condition::Less | Condition::GreaterOrEqual => value.ceil(),
            Condition::LessOrEqual | Condition::Greater => value.floor(),
            Condition::Equal | Condition::NotEqual if value.fract() == 0.0 => value,
            Condition::Equal | Condition::NotEqual => limit,
        };
        let is_whole = self.is_whole(number);
        let [for_wholes, for_decimals] =
            [for_wholes as i64, constant.rank()].map(|word| self.builder.ins().iconst(I64, word));
        let bound = self.builder.ins().select(is_whole, for_wholes, for_decimals);
        let key = self.ordering_key(number);
        self.builder.ins().icmp(integer(condition), key, bound)
    }

    fn compare_inline(&mut self, condition: Condition, a: clif::Value, b: clif::Value) -> clif::Value {
        let (mixed, done) = (self.builder.create_block(), self.continuation());
        let truth = self.builder.append_block_param(done, I8);
        let forms = [a, b].map(|number| self.is_whole(number));
        let forms_differ = self.builder.ins().bxor(forms[0], forms[1]);
        let keys = [a, b].map(|number| self.ordering_key(number));
        let by_words = self.builder.ins().icmp(integer(condition), keys[0], keys[1]);
        self.builder.ins().brif(forms_differ, mixed, &[], done, &[by_words.into()]);

        self.builder.switch_to_block(mixed);
        self.builder.set_cold_block(mixed);
        let by_call = self.compare_by_call(condition, a, b);
        self.builder.ins().jump(done, &[by_call.into()]);
        self.builder.switch_to_block(done);
        truth
    }

    fn compare_by_call(&mut self, condition: Condition, a: clif::Value, b: clif::Value) -> clif::Value {
        let order = self.call_service(&COMPARE, &[a, b]);
        self.builder.ins().icmp_imm_s(integer(condition), order, 0)
    }

    fn ordering_key(&mut self, number: clif::Value) -> clif::Value {
        let sign = self.builder.ins().band_imm_u(number, 1);
        let mask = self.builder.ins().ineg(sign);
        let (rank, is_whole) = (self.builder.ins().bxor(number, mask), self.is_whole(number));
        self.builder.ins().select(is_whole, number, rank)
    }

    fn is_whole(&mut self, number: clif::Value) -> clif::Value {
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, number, Num::WHOLE_LIMIT)
    }
}

fn integer(condition: Condition) -> IntCC {
    match condition {
        Condition::Equal => IntCC::Equal,
        Condition::NotEqual => IntCC::NotEqual,
        Condition::Less => IntCC::SignedLessThan,
        Condition::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Condition::Greater => IntCC::SignedGreaterThan,
        Condition::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}

fn float(condition: Condition) -> FloatCC {
    match condition {
        Condition::Equal => FloatCC::Equal,
        Condition::NotEqual => FloatCC::NotEqual,
        Condition::Less => FloatCC::LessThan,
        Condition::LessOrEqual => FloatCC::LessThanOrEqual,
        Condition::Greater => FloatCC::GreaterThan,
        Condition::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
    }
}
