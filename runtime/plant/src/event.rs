//! Events: a signal held at a value from some time on, and released again.

use std::fmt;
use std::str::FromStr;

use rcc_core::signal::{Shape, Signal, Value};
use rcc_core::{Error, Time, figure};

use crate::file::{Span, Spanned};
use crate::table::{Content, Item, Key};

/// From a test, or from `--event '10m set ain.0=4095'` or `--event '20m release ain.0'`.
#[derive(Clone, Debug)]
pub struct Event {
    pub(crate) time: Time,
    pub(crate) name: Key,
    /// As it is written, since only the signal tells text from a number. `None` releases the signal.
    pub(crate) to: Option<Spanned<String>>,
}

impl Event {
    pub(crate) fn read(item: &Item) -> Result<Event, Error> {
        let table = item.table()?;
        let time = |known| table.allow_only(known).and_then(|()| item.require("at", "\"10m\"")?.duration());
        if let Some(name) = table.get("release") {
            return Ok(Event { time: time(&["at", "release"])?, name: name.text()?, to: None });
        }
        let (time, name) =
            (time(&["at", "set", "to", "release"])?, item.require("set", "\"ain.0\"")?.text()?);
        let to = item.require("to", "4095")?;
        let value =
            if let Content::Text(text) = &to.value { spell_controls(text) } else { figure(to.number()?) };
        Ok(Event { time, name, to: Some(Spanned { value, span: to.span.clone() }) })
    }

    pub(crate) fn value_for(&self, signal: Signal) -> Result<Option<Value>, Error> {
        let Some(Spanned { value: text, span }) = &self.to else { return Ok(None) };
        let number = text.trim().parse::<f64>().ok().filter(|&number| (number as f32).is_finite());
        let value = match (signal.family.shape, number) {
            (Shape::Text, _) => Value::unescape(text),
            (Shape::Real, Some(number)) => Ok(number.into()),
            (Shape::Real, None) => Err("give a number below 3.4E38".into()),
            (Shape::Whole(low, high), Some(number))
                if number.fract() == 0.0 && (low as f64..=high as f64).contains(&number) =>
            {
                Ok(number.into())
            }
            (Shape::Whole(low, high), _) => Err(format!("give a whole number from {low} to {high}")),
        };
        value.map(Some).map_err(|remedy| span.error(format!("{signal} cannot be `{text}`"), remedy))
    }
}

/// TOML's `\r` is the character itself, which a command that is shown and typed again cannot hold.
fn spell_controls(text: &str) -> String {
    let spell = |character: char| match u8::try_from(character) {
        Ok(byte) if byte.is_ascii_control() => Value::Text(vec![byte]).to_string(),
        _ => character.into(),
    };
    text.chars().map(spell).collect()
}

impl FromStr for Event {
    type Err = String;

    fn from_str(text: &str) -> Result<Event, String> {
        const FORM: &str = "write it as in '10m set ain.0=4095' or '20m release ain.0'";
        let flag = Span::of_text("--event", text);
        let part = |part: &str| Spanned { value: part.to_owned(), span: flag.within(part, 0..part.len()) };
        let (time, rest) = text.trim_start().split_once(' ').ok_or(FORM)?;
        let (name, to) = match rest.trim_start().split_once(' ').ok_or(FORM)? {
            ("release", name) => (name, None),
            ("set", setting) => setting.split_once('=').map(|(name, to)| (name, Some(to))).ok_or(FORM)?,
            _ => return Err(FORM.into()),
        };
        Ok(Event { time: time.parse()?, name: part(name.trim()), to: to.map(part) })
    }
}

/// As `--event` takes it.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (time, name) = (self.time.with_unit(), &self.name.value);
        match &self.to {
            Some(to) => write!(f, "{time} set {name}={}", to.value),
            None => write!(f, "{time} release {name}"),
        }
    }
}
