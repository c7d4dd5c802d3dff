//! Inputs and outputs in hot code, which call their service only if its memo will not do.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder};
use rcc_core::abi::{Frame, Service, SiteId};
use rcc_ir::Memo;

use super::budget::Budget;
use super::{TRUSTED, Translator, offset};

impl Translator<'_> {
    /// Takes the words of the arguments, and returns that of the result.
    pub(super) fn call_unless_known(
        &mut self,
        memo: Memo,
        service: &'static Service,
        words: &[clif::Value],
        site: SiteId,
    ) -> clif::Value {
        let Some(Budget { register, debt }) = self.held.budget else {
            return self.call(service, words, site);
        };
        let (slow, in_time, done) = (self.builder.create_block(), self.continuation(), self.continuation());
        let [result, budget] = [(); 2].map(|()| self.builder.append_block_param(done, I64));
        let index = memo.index.map(|(index, most)| {
            let (index, most) = (self.value(index), self.builder.ins().iconst(I64, i64::from(most)));
            self.builder.ins().umin(index, most)
        });
        let is_event_due = self.is_budget_below(0);
        self.builder.ins().brif(is_event_due, slow, &[], in_time, &[]);

        self.builder.switch_to_block(in_time);
        let address = index.map_or(self.frame, |index| self.word_of_frame(index));
        let known = self.builder.ins().load(I64, TRUSTED, address, offset(memo.word));
        let must_call = match memo.value {
            Some(position) => self.builder.ins().icmp(IntCC::NotEqual, known, words[position]),
            None => self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, known, 0),
        };
        self.builder.ins().brif(must_call, slow, &[], done, &[known, register].map(BlockArg::Value));

        self.builder.switch_to_block(slow);
        self.builder.set_cold_block(slow);
        let index = index.unwrap_or_else(|| self.builder.ins().iconst(I64, 0));
        let word = self.builder.ins().iadd_imm_u(index, i64::from(memo.word));
        self.builder.ins().store(TRUSTED, word, self.frame, offset(Frame::MEMO));
        let fresh = self.call(service, words, site);
        self.owe(debt);
        let arguments = [fresh].into_iter().chain(self.held.budget.map(|budget| budget.register));
        self.builder.ins().jump(done, &arguments.map(BlockArg::Value).collect::<Vec<_>>());

        self.builder.switch_to_block(done);
        self.held.budget = Some(Budget { register: budget, debt });
        result
    }
}
