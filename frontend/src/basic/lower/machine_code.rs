//! CALL, and what the user's drivers ask of a program.

use rcc_controllers::basic::Firmware;
use rcc_controllers::basic::intel::service::{ARGUMENT, CALL_WITH_ARGUMENTS, LEND_ARGUMENT, POLL_DRIVER};
use rcc_controllers::basic::service::CALL;
use rcc_ir::{BinaryOp, Condition, Type, Value};

use super::Lowerer;
use crate::basic::syntax::ast::StatementKind;

impl Lowerer<'_> {
    /// No service can reach the frame, so the argument stack is copied out and back.
    pub(super) fn call_routine(&mut self, address: Value) -> Value {
        if self.program.dialect.profile.firmware != Firmware::Intel {
            return self.b.call(&CALL, &[address]);
        }
        let (values, depth, _) = self.arguments();
        self.for_each_argument(|this, index| {
            let number = this.b.load_element(values, index);
            this.b.call(&LEND_ARGUMENT, &[index, number]);
        });
        let arguments = [address, self.b.load(depth), self.b.int(self.program.stored_length as u32)];
        let left = self.b.call(&CALL_WITH_ARGUMENTS, &arguments);
        self.b.store(depth, left);
        self.for_each_argument(|this, index| {
            let number = this.b.call(&ARGUMENT, &[index]);
            this.b.store_element(values, index, number);
        });
        self.b.int(0)
    }

    fn for_each_argument(&mut self, visit: impl FnOnce(&mut Self, Value)) {
        let (depth, remaining) = (self.arguments().1, self.b.variable("call.remaining", Type::Int, 0));
        let (again, done, count) = (self.b.block(), self.b.block(), self.b.load(depth));
        self.b.store(remaining, count);
        let has_any = self.b.compare_with(Condition::Greater, count, 0);
        self.b.branch(has_any, again, done);
        self.b.start(again);
        self.b.mark_bounded();
        let count = self.b.load(remaining);
        let index = self.b.binary_with(BinaryOp::Subtract, count, 1);
        visit(self, index);
        self.b.store(remaining, index);
        let has_more = self.b.compare_with(Condition::Greater, index, 0);
        self.b.branch(has_more, again, done);
        self.b.start(done);
    }

    /// Another program, or a typed line, may have selected one.
    pub(super) fn may_have_drivers(&self) -> bool {
        self.program.dialect.profile.firmware == Firmware::Intel && self.program.preload.has_code()
    }

    /// Before each statement.
    pub(super) fn poll_driver(&mut self) {
        if self.polls_driver && !matches!(self.program.kind(self.current), StatementKind::Else) {
            self.b.call(&POLL_DRIVER, &[]);
        }
    }
}
