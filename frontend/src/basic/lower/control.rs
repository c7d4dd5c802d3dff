//! Jumps, subroutines, and the entries of handlers.

use rcc_controllers::basic::fault::{INVALID_LINE, ON_INDEX};
use rcc_controllers::basic::service::{
    BEGIN_HANDLER, END_HANDLER, INTERRUPTED_AT, LEAVE_INTERRUPT, LEAVE_SUBROUTINE,
};
use rcc_core::coverage::Passage;
use rcc_core::manifest::Field;
use rcc_ir::{BinaryOp, Block, Condition, Value, Var};

use super::Lowerer;
use crate::basic::builtin::Handler;
use crate::basic::cfg::control_stack::{Record, RecordKind};
use crate::basic::syntax::ast::{Expr, StatementId, Target};

/// With more places to go back to than this, a table is faster than comparing.
pub(super) const DIRECT_BRANCHES: usize = 4;

/// The block through which the runtime enters a handler.
pub(super) struct HandlerEntry {
    block: Block,
    handler: Handler,
    /// `None` if the line is missing.
    start: Option<StatementId>,
    installed_by: StatementId,
}

impl Lowerer<'_> {
    pub(super) fn skip_line(&mut self) {
        let next_line = self.block_of(self.program.next_line(self.current));
        self.b.jump(next_line);
    }

    pub(super) fn skip_line_unless(&mut self, condition: Value) {
        let next_line = self.block_of(self.program.next_line(self.current));
        self.count_branch(condition, [Passage::True, Passage::False]);
        self.b.jump_unless(condition, next_line);
    }

    pub(super) fn goto(&mut self, target: Target) {
        let Some(id) = self.program.resolve(target) else { return self.b.fault(INVALID_LINE) };
        self.pause_if_waiting(id);
        let block = self.block_of(id);
        self.b.jump(block);
    }

    pub(super) fn gosub(&mut self, target: Target) {
        let Some(id) = self.program.resolve(target) else { return self.b.fault(INVALID_LINE) };
        // Even a call that never returns needs a label of its own, to be named in a call stack.
        let never_returns = self.is_lowered.get(self.current + 1) == Some(&false);
        let after = if never_returns { self.b.cold_block() } else { self.block_of(self.current + 1) };
        let subroutine = self.block_of(id);
        self.push_linked_record(RecordKind::Call, after);
        self.b.note_call(after);
        // Recursion cannot be inlined. As plain branches, its calls and returns form a loop.
        if self.flow.is_recursive(Record::Subroutine(id)) {
            self.b.jump(subroutine)
        } else {
            self.b.enter(subroutine, after)
        }
        if never_returns {
            self.b.start(after);
            self.b.end();
        }
    }

    /// Calls a subroutine of the compiler's own, which takes no room on the control stack.
    pub(super) fn enter_shared(&mut self, subroutine: Block, link: Var) {
        let after = self.b.block();
        let label = self.b.address(after);
        self.b.store(link, label);
        self.b.enter(subroutine, after);
        self.b.start(after);
    }

    /// The index counts from 0, and only its low byte counts.
    pub(super) fn on(&mut self, index: &Expr, targets: &[Target], transfer: fn(&mut Self, Target)) {
        let index = self.word(index);
        let index = self.b.binary_with(BinaryOp::And, index, u8::MAX);
        let (cases, too_large): (Vec<Block>, _) =
            (targets.iter().map(|_| self.b.block()).collect(), self.b.cold_block());
        self.b.switch(index, cases.clone(), too_large);
        self.b.start(too_large);
        self.b.fault(ON_INDEX);
        for (number, (case, &target)) in cases.into_iter().zip(targets).enumerate() {
            self.b.start(case);
            if let Ok(number) = number.try_into() {
                self.count(Passage::Case(number));
            }
            self.charge_for_jump(target);
            transfer(self, target);
        }
    }

    /// For GOSUB and DO. The controller has read past them by then, so an overflow names the line
    /// of the next statement.
    pub(super) fn push_linked_record(&mut self, kind: RecordKind, link: Block) {
        let following = self.following(self.current);
        if self.program.statements[following].line != self.program.statements[self.current].line {
            self.locate(following);
        }
        let (depth, label) = (self.push_record(kind), self.b.address(link));
        self.set_field(Field::Link, depth, label);
        self.locate(self.current);
    }

    pub(super) fn return_from_call(&mut self, ends_interrupt: bool) {
        self.find_record(RecordKind::Call);
        let (depth, link) = (self.depth(), self.field(Field::Link));
        self.pop_record(RecordKind::Call);
        // Returns can follow one another only until the stack is empty.
        self.b.mark_bounded();
        let flow = self.flow;
        let may_end_handler =
            flow.tops(self.current).map_or(self.has_interrupts, |tops| tops.contains(&Record::Interrupt));
        let label = match (ends_interrupt, may_end_handler) {
            (true, _) => {
                self.b.call(&END_HANDLER, &[depth]);
                self.b.call(&LEAVE_INTERRUPT, &[link])
            }
            (false, true) => self.b.call(&LEAVE_SUBROUTINE, &[depth, link]),
            (false, false) => link,
        };
        let subroutines = flow
            .tops(self.current)
            .unwrap_or_default()
            .iter()
            .copied()
            .filter(|top| matches!(top, Record::Subroutine(_)));
        let (recursive, plain): (Vec<Record>, _) = subroutines.partition(|&top| flow.is_recursive(top));
        for after in self.return_points(&recursive, 2 * DIRECT_BRANCHES) {
            let expected = self.b.address(after);
            let is_this = self.b.compare(Condition::Equal, label, expected);
            self.b.jump_if(is_this, after);
        }
        let likely = self.return_points(&plain, DIRECT_BRANCHES);
        self.b.resume(label, &likely);
    }

    /// Returns the blocks that these subroutines return to, or none if there are more places than `most`.
    fn return_points(&mut self, subroutines: &[Record], most: usize) -> Vec<Block> {
        let callers: Vec<StatementId> =
            subroutines.iter().flat_map(|&top| self.flow.pushers(top)).copied().take(most + 1).collect();
        if callers.len() > most {
            return Vec::new();
        }
        callers.iter().map(|caller| self.block_of(caller + 1)).collect()
    }

    pub(super) fn handler_label(&mut self, handler: Handler, start: Option<StatementId>) -> Value {
        let block = self.b.block();
        self.handlers.push(HandlerEntry { block, handler, start, installed_by: self.current });
        self.b.address(block)
    }

    pub(super) fn finish_handlers(&mut self) {
        for HandlerEntry { block, handler, start, installed_by } in std::mem::take(&mut self.handlers) {
            self.b.start(block);
            self.locate(start.unwrap_or(installed_by));
            let Some(start) = start else {
                self.b.fault(INVALID_LINE);
                continue;
            };
            if handler == Handler::Error {
                self.empty_control_stack();
                self.empty_arguments();
            } else {
                let depth = self.push_record(RecordKind::Call);
                self.b.call(&BEGIN_HANDLER, &[depth]);
                let resume = self.b.call(&INTERRUPTED_AT, &[]);
                self.set_field(Field::Link, depth, resume);
            }
            let start = self.block_of(start);
            self.b.jump(start);
        }
    }
}
