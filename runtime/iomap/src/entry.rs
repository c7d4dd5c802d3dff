//! One signal's entry, as the user wrote it: the keys that every entry takes, and each adapter's own.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;
use std::time::Duration;

use rcc_core::Time;
use rcc_core::signal::Value;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::place::AdapterKeys;

/// By the name of the signal.
pub(crate) type Entries = BTreeMap<Spanned<String>, Entry>;

/// A group of optional keys. Whoever understands one takes it out, and any that is left is an error.
pub(crate) trait Keys: Default {
    fn names() -> Vec<&'static str>;

    /// Reads the next value, if the key is one of this group.
    fn read<'de, A: MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error>;

    /// The keys that have been given, and not taken out.
    fn remaining(&self) -> Vec<&'static str>;
}

macro_rules! keys {
    ($(#[$doc:meta])* struct $name:ident { $($key:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $name {
            $(pub(crate) $key: Option<$type>,)*
        }

        impl $crate::entry::Keys for $name {
            fn names() -> Vec<&'static str> {
                vec![$(stringify!($key)),*]
            }

            fn read<'de, A: serde::de::MapAccess<'de>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
                $(if key == stringify!($key) {
                    self.$key = Some(map.next_value()?);
                })*
                Ok(())
            }

            fn remaining(&self) -> Vec<&'static str> {
                [$(self.$key.as_ref().map(|_| stringify!($key))),*].into_iter().flatten().collect()
            }
        }
    };
}
pub(crate) use keys;

keys! {
    /// Which of these apply depends on the entry's table.
    struct CommonKeys {
        poll: Interval,
        invert: bool,
        raw: Ends,
        range: Ends,
        valid: Ends,
        safe: Literal,
        fallback: Literal,
        writable: bool,
        initial: Literal,
        retain: bool,
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub(crate) adapter: AdapterKeys,
    pub(crate) common: CommonKeys,
}

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Entry, D::Error> {
        deserializer.deserialize_map(Entry::default())
    }
}

impl<'de> Visitor<'de> for Entry {
    type Value = Entry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table such as { gpio = \"gpiochip0\", line = 17 }")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Entry, A::Error> {
        while let Some(KnownKey(key)) = map.next_key()? {
            self.adapter.read(&key, &mut map)?;
            self.common.read(&key, &mut map)?;
        }
        Ok(self)
    }
}

/// Refusing a key as it is read gives the error the key's own place.
struct KnownKey(String);

static KNOWN_KEYS: LazyLock<Vec<&str>> =
    LazyLock::new(|| [AdapterKeys::names(), CommonKeys::names()].concat());

impl<'de> Deserialize<'de> for KnownKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<KnownKey, D::Error> {
        let key = String::deserialize(deserializer)?;
        if !KNOWN_KEYS.contains(&key.as_str()) {
            return Err(D::Error::unknown_field(&key, KNOWN_KEYS.as_slice()));
        }
        Ok(KnownKey(key))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a signal's value is a number, true, false or text")]
pub(crate) enum Literal {
    Truth(bool),
    Number(f64),
    Text(String),
}

impl Literal {
    pub(crate) fn is_hold(&self) -> bool {
        matches!(self, Literal::Text(text) if text == "hold")
    }

    pub(crate) fn into_value(self) -> Result<Value, String> {
        match self {
            Literal::Truth(truth) => Ok(truth.into()),
            Literal::Number(number) => Ok(number.into()),
            Literal::Text(text) => Value::unescape(&text),
        }
    }
}

/// An array of two would take the first two of `[0,5, 10,5]`, and drop the rest.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ends(pub(crate) [f64; 2]);

impl<'de> Deserialize<'de> for Ends {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Ends, D::Error> {
        deserializer.deserialize_seq(Ends::default())
    }
}

impl<'de> Visitor<'de> for Ends {
    type Value = Ends;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("two numbers in brackets, as in [4000, 20000] or [0.5, 4.5]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Ends, A::Error> {
        let numbers = Vec::<f64>::deserialize(SeqAccessDeserializer::new(items))?;
        numbers[..].try_into().map(Ends).map_err(|_| A::Error::invalid_length(numbers.len(), &self))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval(pub(crate) Duration);

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Interval, D::Error> {
        deserializer.deserialize_str(Interval(Duration::ZERO))
    }
}

impl Visitor<'_> for Interval {
    type Value = Interval;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a duration with its unit, in quotes, such as \"20ms\"")
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Interval, E> {
        let duration = text.parse::<Time>().map_err(E::custom)?.into();
        let is_sound = (Duration::from_micros(100)..=Duration::from_secs(60)).contains(&duration);
        is_sound
            .then_some(Interval(duration))
            .ok_or(E::custom(format!("{text} is out of range; write 100us to 60s")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_belongs_to_two_groups() {
        let distinct: std::collections::BTreeSet<_> = KNOWN_KEYS.iter().collect();
        assert_eq!(distinct.len(), KNOWN_KEYS.len());
    }
}
