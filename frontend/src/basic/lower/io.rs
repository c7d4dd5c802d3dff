//! PRINT and INPUT.

use rcc_controllers::basic::InputStyle;
use rcc_controllers::basic::bac552::service::{PACKET_NUMBER, PACKET_STRING, TAKE_PACKET};
use rcc_controllers::basic::service::*;
use rcc_core::abi::Service;
use rcc_ir::Value;

use super::Lowerer;
use crate::basic::builtin::Role;
use crate::basic::syntax::ast::{Expr, ExprKind, Input, InputTarget, Print, StatementKind};

impl Lowerer<'_> {
    pub(super) fn print(&mut self, print: &Print) {
        let port = if let Some(port) = &print.port { self.word(port) } else { self.b.int(-1) };
        self.b.call(&BEGIN_PRINT, &[port]);
        for item in &print.items {
            self.print_item(item, print.hex_digits);
            if self.may_have_drivers() {
                self.b.call(&SETTLE, &[]);
            }
        }
        // The ROM takes an ELSE for a first item, and finds nothing there to end the line after.
        let next = self.program.statements.get(self.current + 1).map(|next| &next.kind);
        if print.ends_line && !(print.items.is_empty() && matches!(next, Some(StatementKind::Else))) {
            self.b.call(&PRINT_NEWLINE, &[]);
        }
        self.finish_output();
    }

    fn finish_output(&mut self) {
        if self.cycles.is_some() || self.may_have_drivers() {
            self.b.call(&SETTLE, &[]);
        }
    }

    fn print_item(&mut self, item: &Expr, hex_digits: Option<u8>) {
        let (service, arguments): (_, &[Value]) = match (&item.kind, hex_digits) {
            (ExprKind::Call(call), _) if call.builtin.role == Role::PrintItem => return self.command(call),
            (ExprKind::Text, _) => (&PRINT_TEXT, &[self.quoted(item.span)]),
            (ExprKind::String(string), _) => (&PRINT_STRING, &[self.word(string)]),
            (_, Some(digits)) => (&PRINT_HEX, &[self.number(item), self.b.int(digits)]),
            (_, None) => (&PRINT_NUMBER, &[self.number(item)]),
        };
        self.b.call(service, arguments);
    }

    pub(super) fn input(&mut self, input: &Input) {
        if self.program.dialect.profile.input == InputStyle::Packet {
            return self.input_packet(input);
        }
        self.prompt(input);
        if input.asks_with_mark {
            let mark = self.b.text(b"\r\n?");
            self.b.call(&PRINT_TEXT, &[mark]);
        }
        self.b.call(&READ_REPLY, &[]);
        let retry = self.block_of(self.program.retry_point(self.current));
        self.fill_targets(input, &SCAN_NUMBER, &SCAN_STRING, retry);
        self.b.call(&FINISH_REPLY, &[]);
        self.finish_output();
    }

    /// A BAC552 takes the packet that has arrived. With none, it skips the rest of the line.
    fn input_packet(&mut self, input: &Input) {
        if input.prompt.is_some() {
            self.prompt(input);
        }
        let port = self.b.int(input.port.unwrap_or(0));
        let has_data = self.b.call(&TAKE_PACKET, &[port]);
        self.skip_line_unless(has_data);
        let next = self.block_of(self.current + 1);
        self.fill_targets(input, &PACKET_NUMBER, &PACKET_STRING, next);
    }

    fn prompt(&mut self, input: &Input) {
        let port = self.b.int(input.port.map_or(-1, i64::from));
        self.b.call(&BEGIN_PRINT, &[port]);
        if let Some(prompt) = input.prompt {
            let text = self.quoted(prompt);
            self.b.call(&PRINT_TEXT, &[text]);
        }
    }

    fn fill_targets(
        &mut self,
        input: &Input,
        number: &'static Service,
        string: &'static Service,
        on_failure: rcc_ir::Block,
    ) {
        if input.targets.len() < 2 {
            return self.fill_each(input, number, string, on_failure);
        }
        let (failed, filled) = (self.b.block(), self.b.block());
        self.b.group_assignments();
        self.fill_each(input, number, string, failed);
        self.b.jump(filled);
        self.b.start(failed);
        self.b.ungroup_assignments();
        self.b.jump(on_failure);
        self.b.start(filled);
        self.b.ungroup_assignments();
    }

    fn fill_each(
        &mut self,
        input: &Input,
        number: &'static Service,
        string: &'static Service,
        on_failure: rcc_ir::Block,
    ) {
        for target in &input.targets {
            match target {
                InputTarget::Number(place) => self.assign(place, |this| {
                    let found = this.b.call(number, &[]);
                    this.b.jump_unless(found, on_failure);
                    this.b.call(&SCANNED_NUMBER, &[])
                }),
                InputTarget::String(index) => {
                    let index = self.word(index);
                    let found = self.b.call(string, &[index]);
                    self.b.jump_unless(found, on_failure);
                }
            }
        }
    }
}
