//! Printing, and what is typed.

use rcc_core::abi::Fallible;
use rcc_core::ascii::{BACKSPACE, BELL, DELETE, ESCAPE};
use rcc_core::board::Board;
use rcc_core::controller::Outcome;
use rcc_core::scheduler;
use rcc_core::state::Sections;
use rcc_core::time::Time;

use super::cell::{self, Limit};
use super::{Forth, TAG_LENGTH, fault, restored, retain};

const MAX_TYPED_LENGTH: usize = 255;
const FIELD_WIDTH: usize = 8;
const NARROWEST_WINDOW: u16 = 6;
const WINDOW_SECTION: &str = "window";

/// What a program can wait to be typed, as `READ_ENTRY` numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Number,
    Time,
    Date,
}

#[derive(Default)]
pub(super) struct Terminal {
    /// The serial line in use.
    line: usize,
    /// What has been printed on the tag display, while that is selected instead.
    tag: Option<Vec<u8>>,
    pub(super) is_mid_line: bool,
    typed: Vec<u8>,
    /// How much of a listing has been printed, and whether a key has suspended it.
    listed: usize,
    is_listing_held: bool,
    strings: Vec<Vec<u8>>,
    /// The line editor's width, if a program has set it.
    pub(super) window: Option<u16>,
    lacks_negative_bits: bool,
    pub(super) is_tracing: bool,
}

impl Terminal {
    pub(super) fn restore(board: &Board) -> Terminal {
        Terminal { window: restored(board, WINDOW_SECTION), ..Terminal::default() }
    }

    pub(super) fn retain(&self, sections: &mut Sections) {
        retain(sections, WINDOW_SECTION, &self.window);
    }

    /// The background has been cut short, so what it had begun is dropped.
    pub(super) fn abandon(&mut self) {
        self.select(Some(0));
        (self.listed, self.is_listing_held) = (0, false);
    }

    /// Selects a serial line, or with none the tag display.
    pub(super) fn select(&mut self, line: Option<usize>) {
        (self.line, self.tag) = (line.unwrap_or(0), line.is_none().then(Vec::new));
    }
}

impl Forth {
    pub(super) fn set_version(&mut self, version: u8) {
        self.terminal.lacks_negative_bits = version < 3;
    }

    pub(super) fn bits(&self, cell: f32) -> u16 {
        cell::bits(cell, !self.terminal.lacks_negative_bits)
    }

    pub(super) fn define_string(&mut self, index: u32, text: &[u8]) {
        let (strings, index) = (&mut self.terminal.strings, index as usize);
        strings.resize(strings.len().max(index + 1), Vec::new());
        strings[index] = text.to_vec();
    }

    pub(super) fn set_window(&mut self, width: f32) {
        self.terminal.window = Some(self.bits(width.max(0.0)).max(NARROWEST_WINDOW));
    }

    pub(super) fn set_tracing(&mut self, is_on: bool) {
        self.terminal.is_tracing = is_on;
    }

    /// Starts the line of a trace, if tracing is on.
    pub(super) fn trace_word(&mut self, name: &[u8]) -> Fallible<bool> {
        if self.terminal.is_tracing {
            let fresh_line: &[u8] = if self.terminal.is_mid_line { b"\r\n" } else { b"" };
            self.print(&[fresh_line, name].concat())?;
        }
        Ok(self.terminal.is_tracing)
    }

    // Output

    pub(super) fn print(&mut self, text: &[u8]) -> Fallible<()> {
        if let Some(mut tag) = self.terminal.tag.take() {
            // Something that fills the display by itself, such as a formatted number, replaces a full one.
            if tag.len() == TAG_LENGTH && text.len() >= TAG_LENGTH && text[0] != BACKSPACE {
                tag.clear();
            }
            for &byte in text {
                match byte {
                    b'\r' | b'\n' => tag.clear(),
                    BACKSPACE => _ = tag.pop(),
                    _ if tag.len() < TAG_LENGTH && !byte.is_ascii_control() => tag.push(byte),
                    _ => {}
                }
            }
            if !tag.is_empty() {
                self.show_tag(&tag);
            }
            self.terminal.tag = Some(tag);
            return Ok(());
        }
        let line = self.terminal.line;
        scheduler::wait_to_send(self, line)?;
        self.board.line(line).write(text);
        if let (Some(&last), 0) = (text.last(), line) {
            self.terminal.is_mid_line = last != b'\n';
        }
        Ok(())
    }

    /// Prints a line at a time, while no key suspends it. Returns false if another task must run first.
    /// The program then asks again.
    pub(super) fn list(&mut self, text: &[u8]) -> Fallible<bool> {
        let port = self.board.line(self.terminal.line);
        // What waits in a pipe is the rest of a script, and no answer to the listing.
        let takes_keys = port.is_attached() || port.is_keyboard();
        while let Some(line) = text[self.terminal.listed..].split_inclusive(|&byte| byte == b'\n').next() {
            if takes_keys && let Some(key) = self.next_key() {
                // A line feed is the end of the line that asked for the listing.
                self.terminal.is_listing_held ^= key != b'\n';
            } else if !self.terminal.is_listing_held || !self.board.may_receive(self.terminal.line) {
                self.print(line)?;
                self.terminal.listed += line.len();
            } else if self.tasks.must_switch() {
                return Ok(false);
            } else {
                scheduler::wait(self, Time::NEVER)?;
            }
        }
        (self.terminal.listed, self.terminal.is_listing_held) = (0, false);
        Ok(true)
    }

    /// Puts a message on a line of its own, at the front panel.
    pub(super) fn announce(&mut self, message: &str) {
        self.terminal.typed.clear();
        let fresh_line = if std::mem::take(&mut self.terminal.is_mid_line) { "\r\n" } else { "" };
        self.board.line(0).write(format!("{fresh_line}{message}\r\n").as_bytes());
    }

    fn string_at(&self, address: f32) -> Option<Vec<u8>> {
        self.terminal.strings.get(cell::string_index(address)?).cloned()
    }

    /// What `.` prints.
    pub(super) fn spelled(&self, cell: f32) -> Vec<u8> {
        self.string_at(cell).unwrap_or_else(|| cell::format(cell).into())
    }

    pub(super) fn print_number(&mut self, cell: f32) -> Fallible<()> {
        self.print(&self.spelled(cell))
    }

    pub(super) fn print_hex(&mut self, cell: f32) -> Fallible<()> {
        self.print(format!("#{:04X}", self.bits(cell)).as_bytes())
    }

    pub(super) fn print_pair(&mut self, cell: f32) -> Fallible<()> {
        let [high, low] = self.bits(cell).to_be_bytes();
        self.print(&self.string_at(cell).unwrap_or_else(|| vec![b'$', high, low]))
    }

    pub(super) fn emit(&mut self, code: f32) -> Fallible<()> {
        match Limit::CHARACTER.check(code)? as u8 {
            code @ ..=DELETE => self.print(&[code]),
            code => self.print(format!("{}{:X}{:X}", char::from(ESCAPE), code & 15, code >> 4).as_bytes()),
        }
    }

    pub(super) fn print_left(&mut self, cell: f32, decimals: f32) -> Fallible<()> {
        self.print(format!("{:<FIELD_WIDTH$}", field(cell, decimals)?).as_bytes())
    }

    pub(super) fn print_right(&mut self, cell: f32, decimals: f32) -> Fallible<()> {
        self.print(format!("{:>FIELD_WIDTH$}", field(cell, decimals)?).as_bytes())
    }

    // Input

    fn next_key(&mut self) -> Option<u8> {
        let line = self.terminal.line;
        scheduler::catch_up_on_line(self, line);
        self.board.take_byte(line)
    }

    pub(super) fn key(&mut self) -> f32 {
        self.results[0] = self.next_key().unwrap_or(0).into();
        self.results[0]
    }

    /// Returns false if another task must run first. The program then asks again.
    pub(super) fn read_entry(&mut self, entry: u8) -> Fallible<bool> {
        loop {
            while let Some(key) = self.next_key() {
                let is_complete = match entry {
                    _ if entry == Entry::Number as u8 => self.type_number(key)?,
                    _ if entry == Entry::Time as u8 => self.type_fields(key, b':', Forth::set_clock)?,
                    _ => self.type_fields(key, b'-', Forth::set_typed_date)?,
                };
                if is_complete {
                    return Ok(true);
                }
            }
            self.deschedule();
            if self.tasks.must_switch() {
                return Ok(false);
            }
            if !self.tasks.any_scheduled() && !self.board.may_receive(self.terminal.line) {
                return Err(self.board.finish(Outcome::Starved));
            }
            scheduler::wait(self, Time::NEVER)?;
        }
    }

    fn type_number(&mut self, key: u8) -> Fallible<bool> {
        let typed = &mut self.terminal.typed;
        match key {
            b'\r' if typed.trim_ascii().is_empty() => typed.clear(),
            b'\r' => {
                let text = std::mem::take(typed);
                let number = cell::parse(String::from_utf8_lossy(&text).trim());
                if let Some(number) = number.filter(|number| number.is_finite()) {
                    self.results[0] = number;
                    return Ok(true);
                }
                self.print(&[BELL, b'\r', b'\n'])?;
            }
            BACKSPACE | DELETE if typed.pop().is_some() => self.print(&[BACKSPACE, b' ', BACKSPACE])?,
            b' '..DELETE if typed.len() == MAX_TYPED_LENGTH => return Err(fault::INPUT_OVERFLOW),
            b' '..DELETE => {
                typed.push(key);
                self.print(&[key])?;
            }
            _ => {}
        }
        Ok(false)
    }

    /// Takes three fields of two digits. The instrument supplies the separators.
    fn type_fields(
        &mut self,
        key: u8,
        separator: u8,
        set: fn(&mut Forth, f32, f32, f32) -> Fallible<()>,
    ) -> Fallible<bool> {
        if !key.is_ascii_digit() {
            return Ok(false);
        }
        self.terminal.typed.push(key - b'0');
        self.print(&[key])?;
        match self.terminal.typed[..] {
            [_, _] | [_, _, _, _] => self.print(&[separator])?,
            [a, b, c, d, e, f] => {
                self.terminal.typed.clear();
                if set(self, (a * 10 + b).into(), (c * 10 + d).into(), (e * 10 + f).into()).is_ok() {
                    return Ok(true);
                }
                self.print(&[BELL, b'\r'])?;
            }
            _ => {}
        }
        Ok(false)
    }
}

/// A number that does not fit is shown as stars, never cut.
fn field(cell: f32, decimals: f32) -> Fallible<String> {
    let decimals = Limit::DECIMALS.check(decimals)?;
    let text = format!("{:.*}", decimals.into(), cell::rounded(cell, decimals));
    Ok(if text.len() <= FIELD_WIDTH && cell.is_finite() { text } else { "*".repeat(FIELD_WIDTH) })
}
