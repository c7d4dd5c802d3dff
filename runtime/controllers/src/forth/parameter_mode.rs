//! `?? CMD`, where a terminal inspects and changes the data base while the programs run.
//!
//! The manual lists only the five command keys. How a parameter is named and shown is assumed.

use rcc_core::abi::Fallible;

use super::profile::Parameters;
use super::{Forth, cell, fault};

/// US and LF, which reset the display.
const RESET_DISPLAY: &str = "\x1F\n\r";
const PROMPT: &str = "?? CMD";
const BELL: &str = "\x07";
const MAX_ENTRY_LENGTH: usize = 12;

/// A parameter's name at the terminal, with the two numbers that a program would name it by.
pub(super) struct Address {
    pub(super) name: String,
    pub(super) block: f32,
    pub(super) number: f32,
    /// Whether it holds 16 bits, which are shown and typed in hexadecimal.
    pub(super) is_word: bool,
}

impl Address {
    /// Two or three digits for a word may have been meant in either base, so they need their `#`.
    fn value_of(&self, typed: &str) -> Option<f32> {
        let value = match typed.len() {
            _ if !self.is_word || typed.starts_with('#') => cell::parse(typed),
            1 | 4 => cell::parse(&format!("#{typed}")),
            _ => None,
        };
        value.filter(|value| value.is_finite())
    }
}

#[derive(Default)]
pub(super) struct ParameterMode {
    addresses: Vec<Address>,
    /// The name so far, or the value after L or M.
    typed: String,
    shown: Option<usize>,
    /// L or M, once it has been pressed.
    sign: Option<f32>,
}

impl Forth {
    pub(super) fn enter_parameter_mode(&mut self) {
        let addresses = self.profile.parameters.as_ref().map_or(Vec::new(), |found| (found.addresses)(self));
        self.panel.get_or_insert_default().parameter_mode =
            Some(ParameterMode { addresses, ..Default::default() });
        self.parameter_key(b'Z');
    }

    pub(super) fn parameter_key(&mut self, key: u8) {
        let Some(mut mode) = self.panel.as_mut().and_then(|panel| panel.parameter_mode.take()) else {
            return;
        };
        // A 6445 has no data base, and no prompt.
        if !mode.addresses.is_empty() {
            let reply = self.answer(&mut mode, char::from(key.to_ascii_uppercase()));
            self.board.line(0).write(reply.as_bytes());
            self.terminal.is_mid_line = true;
        }
        self.panel.get_or_insert_default().parameter_mode = Some(mode);
    }

    fn answer(&mut self, mode: &mut ParameterMode, key: char) -> String {
        match (key, mode.shown, mode.sign) {
            ('Z', ..) => {
                (mode.typed, mode.shown, mode.sign) = Default::default();
                format!("{RESET_DISPLAY}{PROMPT}")
            }
            ('Q', ..) if mode.typed.pop().is_some() => "\x08 \x08".into(),
            (_, None, _) => {
                let name = format!("{}{key}", mode.typed);
                match mode.addresses.iter().position(|address| address.name.starts_with(&name)) {
                    None => BELL.into(),
                    Some(index) if mode.addresses[index].name == name => self.show(mode, index),
                    Some(_) => {
                        mode.typed = name;
                        format!("{}{key}", if mode.typed.len() == 1 { RESET_DISPLAY } else { "" })
                    }
                }
            }
            ('W', Some(index), _) => self.show(mode, (index + 1) % mode.addresses.len()),
            ('L' | 'M', Some(index), None) => {
                mode.sign = Some(if key == 'M' { -1.0 } else { 1.0 });
                format!("{RESET_DISPLAY}{} {}", mode.addresses[index].name, if key == 'M' { "-" } else { "" })
            }
            ('0'..='9' | 'A'..='F' | '.' | '#', _, Some(_)) if mode.typed.len() < MAX_ENTRY_LENGTH => {
                mode.typed.push(key);
                key.into()
            }
            ('\r', Some(index), Some(sign))
                if let Some(value) = mode.addresses[index].value_of(&mode.typed) =>
            {
                match self.put(&mode.addresses[index], sign * value) {
                    Ok(()) => self.show(mode, index),
                    Err(refusal) => format!("{} {}{BELL}", self.show(mode, index), fault::message(refusal)),
                }
            }
            _ => BELL.into(),
        }
    }

    fn show(&mut self, mode: &mut ParameterMode, index: usize) -> String {
        (mode.typed, mode.shown, mode.sign) = (String::new(), Some(index), None);
        let Address { name, block, number, is_word } = &mode.addresses[index];
        let value = self.parameters().and_then(|parameters| (parameters.get)(self, *block, *number));
        let value = match value {
            Ok(value) if *is_word => format!("#{:04X}", self.bits(value)),
            Ok(value) => cell::format(value),
            Err(refusal) => fault::message(refusal).into(),
        };
        format!("{RESET_DISPLAY}{name} {value}")
    }

    fn put(&mut self, address: &Address, value: f32) -> Fallible<()> {
        (self.parameters()?.set)(self, value, address.block, address.number)
    }

    fn parameters(&self) -> Fallible<&'static Parameters> {
        self.profile.parameters.as_ref().ok_or(fault::PARAMETER_RANGE)
    }
}
