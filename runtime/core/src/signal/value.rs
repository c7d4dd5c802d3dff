//! Signal values, and how files spell them.

use std::fmt::{self, Write};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(Vec<u8>),
}

impl Value {
    /// Text counts as 0.
    #[inline]
    pub fn number(&self) -> f64 {
        match self {
            Value::Number(number) => *number,
            Value::Text(_) => 0.0,
        }
    }

    /// The number that has a 32-bit float's shortest digits, so that 0.1 is not traced as 0.10000000149.
    pub fn widened(float: f32) -> f64 {
        if float.fract() == 0.0 && float.abs() < 1e7 {
            return f64::from(float) + 0.0;
        }
        float.to_string().parse().unwrap_or(float.into())
    }

    /// Reads text with the escapes `\r`, `\n`, `\\` and `\xNN`.
    pub fn unescape(text: &str) -> Result<Value, String> {
        let mut bytes = Vec::with_capacity(text.len());
        let mut characters = text.chars();
        while let Some(character) = characters.next() {
            let byte = match character {
                '\\' => match characters.next() {
                    Some('r') => Some(b'\r'),
                    Some('n') => Some(b'\n'),
                    Some('\\') => Some(b'\\'),
                    Some('x') => {
                        let mut digit = || characters.next()?.to_digit(16);
                        digit().zip(digit()).map(|(high, low)| (high << 4 | low) as u8)
                    }
                    _ => None,
                }
                .ok_or(r"a backslash must begin \r, \n, \\ or \xNN")?,
                ascii if ascii.is_ascii() => ascii as u8,
                other => crate::text::Encoding::Unicode.byte_for(other).ok_or_else(|| {
                    format!(r"the controller has no character `{other}`; write its code as \xNN")
                })?,
            };
            bytes.push(byte);
        }
        Ok(Value::Text(bytes))
    }
}

/// Reads `0E000H`, `0xE000` or `&HE000`, in any letter case.
pub fn hexadecimal(word: &str) -> Option<u32> {
    let prefixed = ["0x", "0X", "&H", "&h"].iter().find_map(|prefix| word.strip_prefix(prefix));
    let digits = prefixed.or(word.strip_suffix(['H', 'h'])).filter(|digits| !digits.starts_with('+'))?;
    u32::from_str_radix(digits, 16).ok()
}

/// Plain ASCII, with the escapes that [`Value::unescape`] reads.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Text(bytes) => bytes.iter().try_for_each(|&byte| match byte {
                b'\r' => f.write_str(r"\r"),
                b'\n' => f.write_str(r"\n"),
                b'\\' => f.write_str(r"\\"),
                b' '..=b'~' => f.write_char(byte.into()),
                _ => write!(f, r"\x{byte:02X}"),
            }),
        }
    }
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(number: $type) -> Value {
                Value::Number(number.into())
            }
        }
    )*};
}

numbers!(bool, u8, u16, u32, i32, f64);
