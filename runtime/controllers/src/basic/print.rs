//! PRINT and its options.

use std::io::Write;

use rcc_core::abi::{Fallible, Fault};
use rcc_core::ascii::BACKSPACE;
use rcc_core::controller::Outcome;
use rcc_core::num::{Format, Num};
use rcc_core::scheduler;
use rcc_core::time::Time;

use super::Basic;
use super::memory::{FLAGS, NULL_COUNT, OUTPUT_HELD};

/// A number that would start past this column goes on a new line.
const WRAP_COLUMN: u8 = 72;

#[derive(Default)]
pub(super) struct Printer {
    /// The line that UO selected.
    pub(super) default_line: usize,
    /// The line that the present statement writes to.
    line: usize,
    columns: [u8; 3],
    format: Format,
    scratch: Vec<u8>,
}

impl Basic {
    pub(super) fn select_output(&mut self, port: u8) -> Fallible<()> {
        self.printer.default_line = self.board.line_index(port)?;
        Ok(())
    }

    pub(super) fn begin_print(&mut self, port: Option<u8>) -> Fallible<()> {
        let line = port.map_or(Ok(self.printer.default_line), |port| self.board.line_index(port))?;
        self.printer.line = line;
        while line == 0 && self.memory.internal[FLAGS] & OUTPUT_HELD != 0 {
            self.check_break()?;
            scheduler::catch_up_on_line(self, 0);
            if !self.board.may_receive(0) {
                return Err(self.board.finish(Outcome::Starved));
            }
            scheduler::wait(self, Time::NEVER)?;
        }
        scheduler::wait_to_send(self, line)
    }

    pub(super) fn print_text(&mut self, text: &[u8]) {
        let column = &mut self.printer.columns[self.printer.line];
        let line = self.board.line(self.printer.line);
        for piece in text.split_inclusive(|&byte| byte == b'\r') {
            line.write(piece);
            for &byte in piece {
                match byte {
                    b'\r' => {
                        *column = 0;
                        line.write(&[0; 255][..self.memory.internal[NULL_COUNT].into()]);
                    }
                    BACKSPACE => *column = column.saturating_sub(1),
                    ..b' ' => {}
                    _ => *column = column.wrapping_add(1),
                }
            }
        }
    }

    /// Prints one of the interpreter's own messages.
    pub(super) fn announce(&mut self, text: &[u8]) {
        self.printer.line = self.printer.default_line;
        self.print_text(text);
    }

    pub(super) fn print_newline(&mut self) {
        self.print_text(b"\r\n");
    }

    pub(super) fn print_number(&mut self, number: Num) {
        let format = self.printer.format;
        self.print_formatted(|text| {
            format.write(number, text);
            text.push(b' ');
        });
    }

    pub(super) fn print_hex(&mut self, number: Num, digits: u8) {
        match number.to_word() {
            Ok(word) if number <= Num::from(u16::MAX) => self.print_formatted(|text| {
                let _ = write!(text, " {word:00$X}H", digits.into());
            }),
            _ => self.print_number(number),
        }
    }

    pub(super) fn print_character(&mut self, code: u16) {
        self.print_text(&[code as u8]);
    }

    pub(super) fn print_spaces(&mut self, count: u16) {
        self.print_text(&[b' '; 255][..usize::from(count as u8)]);
    }

    pub(super) fn print_tab(&mut self, column: u16) {
        self.print_spaces((column as u8).saturating_sub(self.printer.columns[self.printer.line]).into());
    }

    pub(super) fn print_string(&mut self, string: u16) -> Fallible<()> {
        let text = self.strings.printable(string)?.to_vec();
        self.print_text(&text);
        Ok(())
    }

    pub(super) fn set_format(&mut self, code: u8) -> Fallible<()> {
        self.printer.format = Format::from_code(code).ok_or(Fault::BAD_ARGUMENT)?;
        Ok(())
    }

    fn print_formatted(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        if self.printer.columns[self.printer.line] > WRAP_COLUMN {
            self.print_newline();
        }
        let mut text = std::mem::take(&mut self.printer.scratch);
        text.clear();
        write(&mut text);
        self.print_text(&text);
        self.printer.scratch = text;
    }
}
