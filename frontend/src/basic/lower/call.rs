//! Builtins. Most are one service call, driven by their entry in the table.

use rcc_controllers::basic::Devices;
use rcc_controllers::basic::intel::service::{RETIME, SET_CRYSTAL};
use rcc_controllers::basic::service::{
    ALLOCATE_STRINGS, ASSIGN_TEXT, COPY_STRING, LOAD_NUMBER, MTOP, READ_CODE, READ_EXTERNAL, SET_MTOP,
    STORE_NUMBER, WRITE_EXTERNAL,
};
use rcc_core::abi::Service;
use rcc_core::num::Num;
use rcc_core::num::service::TO_WORD;
use rcc_core::preload::ERASED;
use rcc_ir::{BinaryOp, Condition, Fault, Type, UnaryOp, Value};

use super::Lowerer;
use super::expr::{Operand, TRUE};
use crate::basic::builtin::{Action, Handler, Inline, Interrupts, Param, Role, Yields};
use crate::basic::syntax::ast::{Call, Expr, ExprKind};

impl Lowerer<'_> {
    pub(super) fn command(&mut self, call: &Call) {
        let result = self.perform(call, None);
        if call.builtin.role == Role::Test {
            self.skip_line_unless(result);
        }
        if call.builtin.calls(&SET_CRYSTAL) && self.cycles.is_some() {
            self.b.call(&RETIME, &[]);
        }
        if !call.builtin.returns() {
            self.b.fault(Fault::INTERNAL);
        }
    }

    pub(super) fn function(&mut self, call: &Call) -> Operand {
        let result = self.perform(call, None);

        match call.builtin.action {
            _ if let Yields::WordUnless(fractional) = call.builtin.result
                && call.arguments[0].constant_word().is_some_and(|function| function != fractional) =>
            {
                Operand::Word(self.b.call(&TO_WORD, &[result]))
            }
            _ if result.ty() == Type::Num => Operand::Number(result),
            Action::Service(service) if service.result_range.is_none() => {
                Operand::Number(self.b.unary(UnaryOp::Whole, result))
            }
            _ => Operand::Word(result),
        }
    }

    pub(super) fn assign_string(&mut self, string: &Expr, value: &Expr) {
        let string = self.word(string);
        let (service, source) = match &value.kind {
            ExprKind::Call(call) => {
                self.perform(call, Some(string));
                return;
            }
            ExprKind::String(source) => (&COPY_STRING, self.word(source)),
            _ => (&ASSIGN_TEXT, self.quoted(value.span)),
        };
        self.b.call(service, &[string, source]);
    }

    /// The result means something only for a function or a test.
    pub(super) fn perform(&mut self, call: &Call, first: Option<Value>) -> Value {
        // The ROM works out both sides of `XBY(a)=b` before it looks at the range of either.
        if let (Role::Assignment, [Param::Integer(..), Param::Integer(..)], [address, byte]) =
            (call.builtin.role, call.builtin.params, &call.arguments[..])
        {
            let operands = [self.operand(address), self.operand(byte)];
            let arguments = operands.map(|operand| self.as_word(operand));
            return self.act(call.builtin.action, &arguments);
        }
        let mut supplied = call.arguments.iter();
        let mut arguments = Vec::from_iter(first);
        for param in call.builtin.params {
            let value = match *param {
                Param::Fixed(value) => self.b.int(value),
                Param::Absent => self.b.int(-1),
                _ => self.argument(call, param, supplied.next().expect("the parser counted the arguments")),
            };
            arguments.push(value);
        }
        self.act(call.builtin.action, &arguments)
    }

    fn act(&mut self, action: Action, arguments: &[Value]) -> Value {
        match action {
            Action::Service(service) => self.b.call(service, &arguments[..service.params.len()]),
            Action::Chain(first, second) => {
                let result = self.b.call(first, arguments);
                self.b.call(second, &[result])
            }
            Action::Inline(inline) => self.inline(inline, arguments).unwrap_or_else(|| self.b.int(0)),
            Action::MachineCode => self.call_routine(arguments[0]),
            Action::Unsupported(_) => unreachable!("the parser makes these statements of their own"),
        }
    }

    fn argument(&mut self, call: &Call, param: &Param, argument: &Expr) -> Value {
        match (param, &argument.kind) {
            (Param::Number(_) | Param::Real(_), _) => self.number(argument),
            (Param::String, ExprKind::String(string)) => self.word(string),
            (Param::Text, _) => self.quoted(argument.span),
            (Param::Line(handler), _) => {
                let entry = argument.as_target().and_then(|target| self.program.resolve(target));
                // The runtime reports a missing line for these. Any other handler fails as it is entered.
                let is_optional =
                    *handler == Handler::Error || call.builtin.interrupts == Some(Interrupts::ArmsPeriodic);
                if entry.is_none() && is_optional {
                    self.b.int(-1)
                } else {
                    self.handler_label(*handler, entry)
                }
            }
            _ => self.word(argument),
        }
    }

    fn inline(&mut self, inline: Inline, arguments: &[Value]) -> Option<Value> {
        match inline {
            Inline::Not => return Some(self.b.binary_with(BinaryOp::Xor, arguments[0], TRUE)),
            Inline::Pi => return Some(self.b.num(Num::PI)),
            Inline::ReadCode if self.program.preload.has_code() => {
                return Some(self.b.call(&READ_CODE, arguments));
            }
            Inline::ReadCode => return Some(self.b.int(ERASED)),
            Inline::Length => {
                return Some(self.b.num(Num::whole(self.program.stored_length as i64).unwrap_or_default()));
            }
            Inline::Free => {
                let (top, zero) = (self.b.call(&MTOP, &[]), self.b.int(0));
                let free = self.b.binary_with(
                    BinaryOp::Subtract,
                    top,
                    (self.program.stored_length + self.program.dialect.system_memory) as i64,
                );
                let is_left = self.b.compare(Condition::Greater, free, zero);
                return Some(self.b.select(is_left, free, zero));
            }
            Inline::ReadExternal => return self.external(&READ_EXTERNAL, arguments),
            Inline::ReadSegment => {
                let address = self.linear_address(arguments[0], arguments[1]);
                return Some(self.b.peek(address));
            }

            Inline::WriteExternal => _ = self.external(&WRITE_EXTERNAL, arguments),
            Inline::WriteSegment => {
                let address = self.linear_address(arguments[0], arguments[1]);
                self.poke(address, arguments[2]);
            }
            Inline::StoreNumber => {
                let number = self.pop_argument();
                self.b.call(&STORE_NUMBER, &[arguments[0], number]);
            }
            Inline::LoadNumber => {
                let number = self.b.call(&LOAD_NUMBER, arguments);
                self.push_argument(number);
            }
            Inline::Clear => self.clear(),
            Inline::AllocateStrings => {
                self.b.call(&ALLOCATE_STRINGS, arguments);
                self.clear();
            }
            Inline::MoveTop => {
                self.b.call(&SET_MTOP, arguments);
                self.clear();
            }
            Inline::ClearStacks => {
                self.empty_control_stack();
                if self.program.dialect.clears_both_stacks {
                    self.empty_arguments();
                }
            }
        }
        None
    }

    /// XBY: plain memory inline, and the addresses that may be devices through the service.
    fn external(&mut self, service: &'static Service, arguments: &[Value]) -> Option<Value> {
        let plain = |this: &mut Self| match *arguments {
            [address, byte] => {
                this.poke(address, byte);
                None
            }
            _ => Some(this.b.peek(arguments[0])),
        };
        let profile = self.program.dialect.profile;
        let is_device = match &profile.devices {
            Devices::AboveMtop if self.storage.moves_mtop => return Some(self.b.call(service, arguments)),
            Devices::AboveMtop => {
                self.b.compare_with(Condition::Greater, arguments[0], self.program.initial_mtop())
            }
            Devices::Clock(cells) => {
                let from_first = self.b.compare_with(Condition::GreaterOrEqual, arguments[0], *cells.start());
                let to_last = self.b.compare_with(Condition::LessOrEqual, arguments[0], *cells.end());
                self.b.binary(BinaryOp::And, from_first, to_last)
            }
            Devices::None => return plain(self),
        };
        let result = service.result.map(|ty| self.b.variable("xby", ty, 0));
        let (device, done) = (self.b.cold_block(), self.b.block());
        self.b.jump_if(is_device, device);
        if let Some((result, byte)) = result.zip(plain(self)) {
            self.b.store(result, byte);
        }
        self.b.jump(done);
        self.b.start(device);
        let byte = self.b.call(service, arguments);
        if let Some(result) = result {
            self.b.store(result, byte);
        }
        self.b.start(done);
        result.map(|result| self.b.load(result))
    }

    fn linear_address(&mut self, segment: Value, address: Value) -> Value {
        self.check_at_most("segments", segment, 7, Fault::BAD_ARGUMENT);
        let base = self.b.binary_with(BinaryOp::Multiply, segment, 1 << 16);
        self.b.binary(BinaryOp::Add, base, address)
    }

    fn poke(&mut self, address: Value, byte: Value) {
        self.check_at_most("bytes", byte, u8::MAX.into(), Fault::BAD_ARGUMENT);
        self.b.poke(address, byte);
    }
}
