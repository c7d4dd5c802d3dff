//! Jumps, subroutines, and the entries of handlers.

use rcc_ir::{Block, Value};
use rcc_runtime::basic::fault::{BAD_SYNTAX, INVALID_LINE};
use rcc_runtime::basic::service::{INTERRUPTED_AT, LEAVE_INTERRUPT};

use super::Lowerer;
use super::stack::Field;
use crate::basic::ast::{Expr, StatementId, Target};
use crate::basic::builtin::Handler;
use crate::basic::flow::{Frame, FrameKind};

/// With more places to go back to than this, a table is faster than comparing.
pub(super) const DIRECT_BRANCHES: usize = 4;

/// The block through which the runtime enters a handler.
pub(super) struct HandlerEntry {
    block: Block,
    handler: Handler,
    /// Nothing if the line is missing.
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
        let (subroutine, after) = (self.block_of(id), self.block_of(self.current + 1));
        self.push_linked_frame(FrameKind::Call, after);
        self.b.enter(subroutine, after);
    }

    /// The index counts from 0.
    pub(super) fn on(&mut self, index: &Expr, targets: &[Target], transfer: fn(&mut Self, Target)) {
        let index = self.word(index);
        let (cases, too_large): (Vec<Block>, _) =
            (targets.iter().map(|_| self.b.block()).collect(), self.b.cold_block());
        self.b.switch(index, cases.clone(), too_large);
        self.b.start(too_large);
        self.b.fault(BAD_SYNTAX);
        for (case, &target) in cases.into_iter().zip(targets) {
            self.b.start(case);
            transfer(self, target);
        }
    }

    /// For GOSUB and DO. The controller has read past them by then, so an overflow names the line
    /// of the next statement.
    pub(super) fn push_linked_frame(&mut self, kind: FrameKind, link: Block) {
        let following = self.following(self.current);
        if self.program.statements[following].line != self.program.statements[self.current].line {
            self.locate(following);
        }
        let (depth, label) = (self.push_frame(kind), self.b.address(link));
        self.set_field(Field::Link, depth, label);
        self.locate(self.current);
    }

    pub(super) fn return_from_call(&mut self, ends_interrupt: bool) {
        if ends_interrupt {
            self.b.call(&LEAVE_INTERRUPT, &[]);
        }
        self.find_frame(FrameKind::Call);
        let label = self.field(Field::Link);
        self.pop_frame(FrameKind::Call);
        let subroutines = self
            .flow
            .tops(self.current)
            .unwrap_or_default()
            .iter()
            .filter(|top| matches!(top, Frame::Subroutine(_)));
        let callers: Vec<StatementId> =
            subroutines.flat_map(|&top| self.flow.pushers(top)).copied().take(DIRECT_BRANCHES + 1).collect();
        let likely: Vec<Block> = callers
            .iter()
            .filter(|_| callers.len() <= DIRECT_BRANCHES)
            .map(|caller| self.block_of(caller + 1))
            .collect();
        self.b.resume(label, &likely);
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
                let (depth, resume) = (self.push_frame(FrameKind::Call), self.b.call(&INTERRUPTED_AT, &[]));
                self.set_field(Field::Link, depth, resume);
            }
            let start = self.block_of(start);
            self.b.jump(start);
        }
    }
}
