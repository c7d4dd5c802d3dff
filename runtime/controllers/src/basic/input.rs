//! INPUT, GET and the console's control keys.

use rcc_core::abi::{Fallible, UsuallyWhole};
use rcc_core::ascii::{BACKSPACE, BELL, CTRL_C, CTRL_D, CTRL_Q, CTRL_S, DELETE};
use rcc_core::controller::Outcome;
use rcc_core::num::{Num, scan_constant};
use rcc_core::scheduler;

use super::fault::BREAK;
use super::memory::{BREAK_DISABLED, FLAGS, OUTPUT_HELD};
use super::{Basic, InputStyle};

const MAX_LINE_LENGTH: usize = 255;
/// What Intel's ROM takes as a reply.
const MAX_SHORT_LINE_LENGTH: usize = 78;

/// The line that INPUT is taking values from.
#[derive(Default)]
pub(super) struct Reply {
    /// The serial line that UI selected.
    pub(super) line: usize,
    pub(super) text: Vec<u8>,
    last: Item,
    number: Num,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Item {
    #[default]
    None,
    Number,
    String,
}

impl Reply {
    /// Takes the number at the start of the text. Blanks count for nothing, even inside it.
    fn take_number(&mut self) -> Option<Num> {
        let (positions, dense): (Vec<usize>, Vec<u8>) =
            self.text.iter().copied().enumerate().filter(|&(_, byte)| byte != b' ').unzip();
        let sign = usize::from(matches!(dense.first(), Some(b'+' | b'-')));
        let is_mark = |byte: &u8| byte.eq_ignore_ascii_case(&b'H');
        // After a sign only a decimal number is looked for, so `-0FFH` is 0 with a surplus.
        let digits = if sign == 1 { dense[1..].split(is_mark).next()? } else { &dense };
        let (value, length) = scan_constant(digits)?;
        let is_plain = digits[..length].iter().all(|byte| byte.is_ascii_digit() || *byte == b'.');
        // A second point, or an exponent with no digits.
        if is_plain && matches!(digits.get(length), Some(b'.' | b'E' | b'e')) {
            return None;
        }
        let end = sign + length;
        self.text.drain(..positions.get(end).copied().unwrap_or(self.text.len()));
        value.ok().map(|value| if dense[0] == b'-' { value.negate() } else { value })
    }

    fn take_comma(&mut self) -> bool {
        self.text.starts_with(b",") && self.text.remove(0) == b','
    }
}

impl Basic {
    /// Returns whether the byte was used up.
    pub(super) fn obey_control_key(&mut self, byte: u8) -> bool {
        let flags = &mut self.memory.internal[FLAGS];
        let transparent = *flags & BREAK_DISABLED != 0;
        match byte {
            // The prompt takes it in its turn, after the lines that were typed before it.
            CTRL_C if self.is_at_prompt => return false,
            CTRL_C => self.break_requested |= !transparent,
            CTRL_S => *flags |= OUTPUT_HELD,
            CTRL_Q => *flags &= !OUTPUT_HELD,
            _ => return false,
        }
        !transparent
    }

    pub(super) fn select_input(&mut self, port: u8) -> Fallible<()> {
        self.reply.line = self.board.line_index(port)?;
        self.intel.drivers.reads = false;
        Ok(())
    }

    pub(super) fn get(&mut self) -> Fallible<u8> {
        if self.intel.drivers.reads {
            return self.get_from_driver();
        }
        let (line, now) = (self.reply.line, self.board.now());
        scheduler::catch_up_on_line(self, line);
        let buffered = self.profile.buffers_get;
        if self.board.line(line).available() > 0 {
            self.board.note_activity(now);
        }
        let line = self.board.line(line);
        Ok(if buffered { line.take(now) } else { line.take_latest(now) }.unwrap_or(0))
    }

    /// Waits for a byte, once all that has been printed is out.
    pub(super) fn read_key(&mut self) -> Fallible<u8> {
        self.feed_drivers()?;
        if self.intel.drivers.reads {
            return self.read_from_driver();
        }
        scheduler::read_byte(self, self.reply.line, Basic::check_break)
    }

    /// Reads a line with echo and rubout.
    pub(super) fn read_reply(&mut self) -> Fallible<()> {
        self.reply.text.clear();
        self.reply.last = Item::None;
        let is_short = self.profile.input == InputStyle::OneLine && !self.is_at_prompt;
        let limit = if is_short { MAX_SHORT_LINE_LENGTH } else { MAX_LINE_LENGTH };
        loop {
            match self.read_key()? {
                b'\r' => break,
                CTRL_C if self.is_at_prompt => return Err(BREAK),
                CTRL_D
                    if self.is_at_prompt
                        && self.reply.text.is_empty()
                        && self.board.line(0).is_keyboard() =>
                {
                    return Err(self.board.finish(Outcome::Starved));
                }
                CTRL_D => {
                    self.reply.text.clear();
                    self.print_newline();
                }
                BACKSPACE if is_short => self.print_text(&[BACKSPACE]),
                BACKSPACE | DELETE if self.reply.text.pop().is_some() => self.print_text(b"\x08 \x08"),
                DELETE if is_short => self.print_text(&[BELL]),
                ..b' ' | DELETE => {}
                _ if self.reply.text.len() == limit => self.print_text(&[BELL]),
                byte => {
                    self.reply.text.push(byte);
                    self.print_text(&[byte]);
                }
            }
        }
        self.print_newline();
        Ok(())
    }

    pub(super) fn scan_number(&mut self) -> Fallible<bool> {
        let number = if self.reach_next_item()? { self.reply.take_number() } else { None };
        (self.reply.last, self.reply.number) = (Item::Number, number.unwrap_or_default());
        Ok(self.accept_if(number.is_some()))
    }

    pub(super) fn scanned_number(&mut self) -> UsuallyWhole {
        UsuallyWhole(self.reply.number)
    }

    pub(super) fn scan_string(&mut self, string: u16) -> Fallible<bool> {
        let found = self.reach_next_item()?;
        if found {
            self.reply.last = Item::String;
            let text = std::mem::take(&mut self.reply.text);
            self.assign_text(string, &text)?;
        }
        Ok(self.accept_if(found))
    }

    pub(super) fn finish_reply(&mut self) {
        if !self.reply.text.is_empty() {
            self.print_text(b"\r\nEXTRA IGNORED\r\n");
        }
    }

    /// Passes the comma after a number, or asks for another line where that is allowed.
    fn reach_next_item(&mut self) -> Fallible<bool> {
        let one_per_line = self.profile.input == InputStyle::Lines && self.reply.text.is_empty();
        match self.reply.last {
            Item::None => Ok(true),
            Item::Number if !one_per_line => Ok(self.reply.take_comma()),
            Item::Number | Item::String => {
                self.print_text(b"?");
                self.read_reply().map(|()| true)
            }
        }
    }

    fn accept_if(&mut self, valid: bool) -> bool {
        if !valid {
            self.print_text(b"\r\nTRY AGAIN\r\n");
        }
        valid
    }

    // A BAC552 takes what has already arrived, without waiting or echo, and never complains.

    /// Returns whether the packet holds anything.
    pub(super) fn take_packet(&mut self, port: u8) -> Fallible<bool> {
        let line = self.board.line_index(port)?;
        scheduler::catch_up_on_line(self, line);
        self.note_packet_taken(line);
        let bytes = std::iter::from_fn(|| self.board.take_byte(line));
        self.reply.text = bytes.take_while(|&byte| byte != b'\r').filter(|&byte| byte != b'\n').collect();
        Ok(!self.reply.text.is_empty())
    }

    pub(super) fn packet_number(&mut self) -> bool {
        let number = self.reply.take_number();
        self.packet_field();
        self.reply.number = number.unwrap_or_default();
        number.is_some()
    }

    pub(super) fn packet_string(&mut self, string: u16) -> Fallible<bool> {
        if self.reply.text.is_empty() {
            return Ok(false);
        }
        let field = self.packet_field();
        self.strings.store(string, &field).map(|_| true)
    }

    fn packet_field(&mut self) -> Vec<u8> {
        let length = self.reply.text.iter().take_while(|&&byte| byte != b',').count();
        let field = self.reply.text.drain(..length).collect();
        self.reply.take_comma();
        field
    }
}
