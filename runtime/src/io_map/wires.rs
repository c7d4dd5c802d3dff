//! The tables that connect signals to the plant, as the user wrote them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use crate::signal::Value;
use crate::time::Time;

/// By the name of the signal.
pub(super) type Wires = BTreeMap<Spanned<String>, Wire>;

macro_rules! optional_keys {
    ($($key:ident: $type:ty,)*) => {
        /// One signal's entry. Which keys apply depends on its table and on its device.
        #[derive(Clone, Debug, Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a table such as { gpio = \"gpiochip0\", line = 17 }")]
        pub(super) struct Wire {
            $(pub(super) $key: Option<$type>,)*
        }

        impl Wire {
            /// A key that has not been taken out.
            pub(super) fn leftover(&self) -> Option<&'static str> {
                None$(.or(self.$key.is_some().then_some(stringify!($key))))*
            }
        }
    };
}

optional_keys! {
    gpio: String,
    line: u32,
    bias: Bias,
    debounce: Interval,
    iio: String,
    channel: String,
    poll: Interval,
    modbus: String,
    coil: u16,
    discrete_input: u16,
    holding_register: u16,
    input_register: u16,
    format: Format,
    word_order: WordOrder,
    length: u16,
    invert: bool,
    raw: [f64; 2],
    range: [f64; 2],
    safe: Literal,
    fallback: Literal,
    writable: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Bias {
    PullUp,
    PullDown,
    None,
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
pub(super) enum WordOrder {
    HighFirst,
    LowFirst,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a signal's value is a number, true, false or text")]
pub(super) enum Literal {
    Truth(bool),
    Number(f64),
    Text(String),
}

impl Literal {
    pub(super) fn into_value(self) -> Result<Value, String> {
        match self {
            Literal::Truth(truth) => Ok(truth.into()),
            Literal::Number(number) => Ok(number.into()),
            Literal::Text(text) => Value::unescape(&text),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Interval(pub(super) Duration);

impl TryFrom<String> for Interval {
    type Error = String;

    fn try_from(text: String) -> Result<Interval, String> {
        let duration = text.parse::<Time>()?.into();
        let is_sound = (Duration::from_micros(100)..=Duration::from_secs(60)).contains(&duration);
        is_sound.then_some(Interval(duration)).ok_or(format!("{text} is out of range; write 100us to 60s"))
    }
}

/// `[modbus.NAME]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of its own for each device, such as [modbus.rack]")]
pub(super) struct ModbusDevice {
    pub(super) tcp: Option<String>,
    pub(super) rtu: Option<PathBuf>,
    pub(super) baud: Option<u32>,
    pub(super) parity: Option<Parity>,
    pub(super) stop_bits: Option<u8>,
    pub(super) unit: Option<u8>,
    pub(super) poll: Option<Interval>,
    pub(super) timeout: Option<Interval>,
    pub(super) refresh: Option<bool>,
    pub(super) optional: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Parity {
    None,
    Even,
    Odd,
}

/// `[server]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Server {
    pub(super) address: Option<Spanned<String>>,
    pub(super) port: u16,
    pub(super) signals: Wires,
}
