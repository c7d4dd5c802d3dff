//! The `--io` file: what the controller is wired to. Each top-level table has a module here.

mod machine;
pub(crate) mod tcs;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IgnoredAny;

pub use machine::{Drive, Machine};

use crate::{Error, text};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IoMap {
    pub machine: Machine,
    pub(crate) tcs: tcs::Tcs,

    #[serde(skip)]
    origin: Origin,
}

/// The file as it was read, for messages.
#[derive(Clone, Debug, Default)]
struct Origin {
    path: PathBuf,
    text: String,
    has_more_than_machine: bool,
}

impl IoMap {
    /// Without a file, nothing is mapped or described.
    pub fn read(path: Option<&Path>) -> Result<IoMap, Error> {
        let Some(path) = path else { return Ok(IoMap::default()) };
        let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, cause))?;
        let text = text::decode(&bytes).0.to_string();
        let tables: BTreeMap<String, IgnoredAny> = toml::from_str(&text).unwrap_or_default();
        let has_more_than_machine = tables.keys().any(|name| name != "machine");
        let origin = Origin { path: path.into(), text, has_more_than_machine };
        match toml::from_str(&origin.text) {
            Ok(map) => Ok(IoMap { origin, ..map }),
            Err(fault) => {
                let offset = fault.span().unwrap_or_default().start;
                Err(IoMap { origin, ..IoMap::default() }.error_at(offset, reword(fault.message())))
            }
        }
    }

    /// Whether the file connects the controller to anything, beyond describing its machine.
    pub(crate) fn maps_signals(&self) -> bool {
        self.origin.has_more_than_machine
    }

    /// An error that names the file and line of an offset, such as a [`toml::Spanned`] gives.
    pub(crate) fn error_at(&self, offset: usize, message: impl fmt::Display) -> Error {
        let line = self.origin.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        Error::new(format!("{}:{line}: {message}", self.origin.path.display()))
    }
}

/// Puts serde's messages in TOML's terms, and suggests the key that was meant.
fn reword(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(key) if message.starts_with("unknown field") => {
            let known: Vec<&str> = quoted.collect();
            match known.iter().min_by_key(|known| strsim::levenshtein(key, known)) {
                Some(near) if strsim::jaro(key, near) > 0.8 => {
                    format!("unknown key `{key}`; did you mean `{near}`?")
                }
                _ => format!("unknown key `{key}`; the keys here are `{}`", known.join("`, `")),
            }
        }
        Some(key) if message.starts_with("missing field") => format!("this table needs `{key}`; add it"),
        _ => message.trim_end().into(),
    }
}
