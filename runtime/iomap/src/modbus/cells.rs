//! A value's place among Modbus's coils and registers, and its form there.

use std::fmt;
use std::ops::Range;

use rcc_core::signal::{Shape, Value};
use serde::Deserialize;

use super::ModbusKeys;
use crate::MapError;
use crate::place::Context;
use crate::point::{Limits, Point};

/// The most registers that one request can write.
const MAX_TEXT_LENGTH: u16 = 123;

/// Each is numbered as the function that reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    Coils = 1,
    DiscreteInputs = 2,
    HoldingRegisters = 3,
    InputRegisters = 4,
}

impl Table {
    pub const ALL: [Table; 4] =
        [Table::Coils, Table::DiscreteInputs, Table::HoldingRegisters, Table::InputRegisters];

    pub fn holds_bits(self) -> bool {
        self <= Table::DiscreteInputs
    }

    pub(crate) fn is_writable(self) -> bool {
        matches!(self, Table::Coils | Table::HoldingRegisters)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["coil", "discrete_input", "holding_register", "input_register"][*self as usize - 1])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    U16,
    I16,
    U32,
    I32,
    F32,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum WordOrder {
    HighFirst,
    LowFirst,
}

/// One bit, or the registers that hold one value. A bit is handled as a register of 0 or 1.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    pub table: Table,
    pub address: u16,
    pub count: u16,
    format: Format,
    is_low_first: bool,
}

impl Cells {
    /// `device` is for messages.
    pub(crate) fn resolve(keys: &mut ModbusKeys, cx: &Context<'_>, device: &str) -> Result<Cells, MapError> {
        let cells = Cells::take(keys, cx.point)?;
        if cells.table.holds_bits() {
            cx.point.require_bit(&format_args!("{cells} of {device}"))?;
        }
        if cx.is_written && !cells.table.is_writable() {
            return Err(MapError::new(
                format!("{cells} cannot be written"),
                "use a coil or a holding_register",
            ));
        }
        Ok(cells)
    }

    /// Takes the address and the format out of an entry.
    fn take(keys: &mut ModbusKeys, point: Point) -> Result<Cells, MapError> {
        let addresses =
            [&mut keys.coil, &mut keys.discrete_input, &mut keys.holding_register, &mut keys.input_register];
        let named: Vec<_> = Table::ALL
            .into_iter()
            .zip(addresses)
            .filter_map(|(table, key)| Some((table, key.take()?)))
            .collect();
        let [(table, address)] = named[..] else {
            return Err(MapError::new(
                "it needs one address",
                "give `coil`, `discrete_input`, `holding_register` or `input_register`",
            ));
        };
        let mut cells = Cells { table, address, count: 1, format: Format::U16, is_low_first: false };
        if table.holds_bits() {
            return Ok(cells);
        }
        let is_text = point.shape() == Shape::Text;
        cells.format = keys.format.take().unwrap_or(if is_text { Format::Text } else { Format::U16 });
        match cells.format {
            format if is_text != (format == Format::Text) => {
                return Err(MapError::new(
                    "the format does not suit the signal",
                    "use `text` for text, and only for text",
                ));
            }
            Format::U16 | Format::I16 => {}
            Format::U32 | Format::I32 | Format::F32 => {
                (cells.count, cells.is_low_first) = (2, keys.word_order.take() == Some(WordOrder::LowFirst));
            }
            Format::Text => {
                let length = keys.length.take().filter(|length| (1..=MAX_TEXT_LENGTH).contains(length));
                cells.count = length.ok_or(MapError::new(
                    "text needs `length`",
                    format!("give 1 to {MAX_TEXT_LENGTH} registers"),
                ))?;
            }
        }
        if cells.addresses().end > 1 << 16 {
            return Err(MapError::new("it runs past register 65535", "choose a lower address"));
        }
        let fits = |[low, high]: Limits| {
            point.raw_limits().is_some_and(|ends| ends.iter().all(|end| (low..=high).contains(end)))
        };
        match cells.limits() {
            // A position has no limits of its own, but a card reports it in 24 bits.
            Some(_) if point.is_position() && !point.is_scaled() => match cells.format {
                Format::I32 => Ok(cells),
                _ => Err(MapError::new(
                    "a position has a sign, and takes two registers",
                    "give `format = \"i32\"`, or scale it with `raw` and `range`",
                )),
            },
            Some([low, high]) if !fits([low, high]) => Err(MapError::new(
                format!("its values do not fit a register of {low} to {high}"),
                "scale it with `raw` and `range`, or choose another `format`",
            )),
            _ => Ok(cells),
        }
    }

    pub fn addresses(self) -> Range<u32> {
        self.address.into()..u32::from(self.address) + u32::from(self.count)
    }

    pub(crate) fn overlaps(self, other: Cells) -> bool {
        let (own, others) = (self.addresses(), other.addresses());
        self.table == other.table && own.start < others.end && others.start < own.end
    }

    /// Text is two bytes to a register, the first in the high half, and is padded with zeros.
    pub fn pack(self, raw: &Value) -> Vec<u16> {
        let whole = raw.number().round();
        let mut bytes = match (raw, self.format) {
            (Value::Text(text), _) => text.clone(),
            (_, Format::U16 | Format::Text) => (whole as u16).to_be_bytes().into(),
            (_, Format::I16) => (whole as i16).to_be_bytes().into(),
            (_, Format::U32) => (whole as u32).to_be_bytes().into(),
            (_, Format::I32) => (whole as i32).to_be_bytes().into(),
            (_, Format::F32) => (raw.number() as f32).to_be_bytes().into(),
        };
        bytes.resize(2 * usize::from(self.count), 0);
        let mut words: Vec<u16> = bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
        words.rotate_left(self.is_low_first.into());
        words
    }

    pub fn unpack(self, words: &[u16]) -> Value {
        let joined = words.iter().fold(0u32, |high, &low| high << 16 | u32::from(low));
        let bits = if self.is_low_first { joined.rotate_left(16) } else { joined };
        match self.format {
            Format::U16 | Format::U32 => bits.into(),
            Format::I16 => i32::from(bits as i16).into(),
            Format::I32 => (bits as i32).into(),
            // By way of its shortest decimal form, so that a trace shows 0.1 and not 0.10000000149.
            Format::F32 => f32::from_bits(bits).to_string().parse().unwrap_or(f64::NAN).into(),
            Format::Text => Value::Text(
                words.iter().flat_map(|word| word.to_be_bytes()).take_while(|&byte| byte != 0).collect(),
            ),
        }
    }

    fn limits(self) -> Option<Limits> {
        match self.format {
            Format::U16 => Some([0.0, u16::MAX.into()]),
            Format::I16 => Some([i16::MIN.into(), i16::MAX.into()]),
            Format::U32 => Some([0.0, u32::MAX.into()]),
            Format::I32 => Some([i32::MIN.into(), i32::MAX.into()]),
            Format::F32 | Format::Text => None,
        }
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.table, self.address)
    }
}
