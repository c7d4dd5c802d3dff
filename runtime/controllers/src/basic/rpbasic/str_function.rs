//! STR, whose first argument picks one of eleven functions.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::num::{Format, Num, scan_constant};

use crate::basic::Basic;

/// How many digits and points `STR(3)` reads.
const NUMBER_LENGTH: usize = 12;

impl Basic {
    pub(super) fn str_of_one(&mut self, function: u8, string: u16) -> Fallible<Num> {
        let text = self.strings.text(string)?;
        let blanks = |bytes: &mut dyn Iterator<Item = &u8>| bytes.take_while(|&&byte| byte == b' ').count();
        let (leading, trailing) = (blanks(&mut text.iter()), blanks(&mut text.iter().rev()));
        let length = match function {
            0 => text.len() as u16,
            1 => self.strings.store(string, &text.to_ascii_lowercase())?,
            2 => self.strings.store(string, &text.to_ascii_uppercase())?,
            3 => return value_of(&text[leading..]),
            4 => self.strings.store(string, &text[leading..])?,
            5 => self.strings.store(string, &text[..text.len() - trailing])?,
            _ => return Err(Fault::BAD_ARGUMENT),
        };
        Ok(length.into())
    }

    pub(super) fn str_of_two(&mut self, function: u8, string: u16, other: u16) -> Fallible<u16> {
        let other = self.strings.text(other)?;
        self.str_with_text(function, string, &other)
    }

    pub(super) fn str_with_text(&mut self, function: u8, string: u16, other: &[u8]) -> Fallible<u16> {
        let text = self.strings.text(string)?;
        let position = match function {
            6 => return self.strings.store(string, &[&text, other].concat()),
            8 if other.is_empty() => None,
            8 => text.windows(other.len()).position(|window| window == other),
            9 => (text != other).then(|| text.iter().zip(other).take_while(|(a, b)| a == b).count()),
            _ => return Err(Fault::BAD_ARGUMENT),
        };
        Ok(position.map_or(0, |index| index as u16 + 1))
    }

    pub(super) fn str_extract(
        &mut self,
        _function: u8,
        string: u16,
        source: u16,
        position: u8,
        length: u8,
    ) -> Fallible<u16> {
        let text = self.strings.text(source)?;
        let rest = text.get(usize::from(position).wrapping_sub(1)..).unwrap_or_default();
        self.strings.store(string, if length == 0 { rest } else { &rest[..rest.len().min(length.into())] })
    }

    pub(super) fn str_format(
        &mut self,
        _function: u8,
        string: u16,
        format: u8,
        number: Num,
    ) -> Fallible<u16> {
        let mut text = Vec::new();
        Format::from_code(format).ok_or(Fault::BAD_ARGUMENT)?.write(number, &mut text);
        self.strings.store(string, &text)
    }
}

/// The plain decimal number that the text begins with, or 0.
fn value_of(text: &[u8]) -> Fallible<Num> {
    let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let length = unsigned
        .iter()
        .take(NUMBER_LENGTH)
        .take_while(|&&byte| byte.is_ascii_digit() || byte == b'.')
        .count();
    let value = scan_constant(&unsigned[..length]).map_or(Ok(Num::ZERO), |(value, _)| value)?;
    Ok(if text.starts_with(b"-") { value.negate() } else { value })
}
