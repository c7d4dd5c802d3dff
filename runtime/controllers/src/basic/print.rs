//! PRINT and its options.

use std::io::Write;

use rcc_core::abi::{Fallible, Fault};
use rcc_core::ascii::BACKSPACE;
use rcc_core::num::{Format, Num};
use rcc_core::scheduler;

use super::Basic;
use super::memory::{FLAGS, FORMAT, NULL_COUNT, OUTPUT_HELD};

/// A number that would start past this column goes on a new line.
const WRAP_COLUMN: u8 = 72;

#[derive(Default, Hash)]
pub(super) struct Printer {
    /// The line that UO selected.
    pub(super) default_line: usize,
    /// The line that the present statement writes to.
    line: usize,
    columns: [u8; 3],
    scratch: Vec<u8>,
}

impl Printer {
    /// The one that `DBY(22)` stands for.
    pub(super) fn column(&mut self) -> &mut u8 {
        &mut self.columns[self.default_line]
    }
}

impl Basic {
    pub(super) fn select_output(&mut self, port: u8) -> Fallible<()> {
        self.printer.default_line = self.board.line_index(port)?;
        self.intel.drivers.prints = false;
        Ok(())
    }

    pub(super) fn begin_print(&mut self, port: Option<u8>) -> Fallible<()> {
        let port = self.choose_driver(port);
        let line = port.map_or(Ok(self.printer.default_line), |port| self.board.line_index(port))?;
        self.printer.line = line;
        while line == 0 && self.is_output_held() {
            self.check_break()?;
            scheduler::catch_up_on_line(self, 0);
            if self.is_output_held() {
                if !self.board.may_receive(0) {
                    self.board
                        .warn_once("PRINT is held by X-OFF (Ctrl-S), and no X-ON (Ctrl-Q) follows".into());
                }
                scheduler::wait_for_line(self, 0)?;
            }
        }
        scheduler::wait_to_send(self, line)
    }

    fn is_output_held(&self) -> bool {
        self.memory.internal[FLAGS] & OUTPUT_HELD != 0
    }

    pub(super) fn print_text(&mut self, text: &[u8]) {
        for piece in text.split_inclusive(|&byte| byte == b'\n') {
            self.send(piece);
            let column = &mut self.printer.columns[self.printer.line];
            for &byte in piece {
                match byte {
                    b'\r' => *column = 0,
                    BACKSPACE => *column = column.saturating_sub(1),
                    ..b' ' => {}
                    _ => *column = column.wrapping_add(1),
                }
            }
            if piece.ends_with(b"\n") {
                self.send(&[0; 255][..self.memory.internal[NULL_COUNT].into()]);
            }
        }
    }

    #[inline]
    fn send(&mut self, bytes: &[u8]) {
        if !self.intel.drivers.take(bytes) {
            self.board.line(self.printer.line).write(bytes);
            self.note_sending(self.printer.line, bytes.len());
        }
    }

    /// What is printed next goes where the interpreter's own messages do.
    pub(super) fn begin_message(&mut self) {
        self.choose_driver(None);
        self.printer.line = self.printer.default_line;
    }

    /// Prints one of the interpreter's own messages.
    pub(super) fn announce(&mut self, text: &[u8]) {
        self.begin_message();
        self.print_text(text);
        if self.feed_drivers().is_err() && !self.intel.drivers.prints {
            // The driver has failed, and the message must not be lost with it.
            self.begin_message();
            self.print_text(text);
        }
    }

    pub(super) fn print_newline(&mut self) {
        self.print_text(b"\r\n");
    }

    pub(super) fn print_number(&mut self, number: Num) {
        self.print_digits(number, b" ");
    }

    pub(super) fn print_digits(&mut self, number: Num, ending: &[u8]) {
        let code = self.memory.internal[FORMAT];
        let format = Format::from_code(code).unwrap_or_else(|| {
            self.board.warn_once(format!("DBY(23) is {code}, which is no format of USING; it is taken as 0"));
            Format::Free
        });
        self.print_formatted(|text| {
            format.write(number, text);
            text.extend(ending);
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
        let text = self.strings.printable(string)?;
        self.print_text(&text);
        Ok(())
    }

    pub(super) fn set_format(&mut self, code: u8) -> Fallible<()> {
        self.memory.internal[FORMAT] = Format::from_code(code).ok_or(Fault::BAD_ARGUMENT)?.code();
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
