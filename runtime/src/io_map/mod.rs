//! The `--io` file: what the controller is wired to. Each top-level table has a module here.

mod cells;
mod connection;
mod machine;
mod plan;
mod point;
mod remote;
pub(crate) mod tcs;
mod usage;
mod wires;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

pub(crate) use cells::{Cells, Table};
pub(crate) use connection::{Connection, Pin, Place, Role};
pub use machine::{Drive, Machine};
pub(crate) use plan::Plan;
pub use plan::Problem;
pub(crate) use point::Point;
pub(crate) use remote::{Framing, Remote, Route};
pub use usage::{Access, SignalUse, signals_used_by};
pub(crate) use wires::{Bias, Parity};

use crate::{Error, text};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IoMap {
    pub machine: Machine,
    pub(crate) tcs: tcs::Tcs,
    inputs: wires::Wires,
    outputs: wires::Wires,
    modbus: BTreeMap<Spanned<String>, wires::ModbusDevice>,
    server: Option<wires::Server>,
    /// The signals that the plant leaves without a connection.
    unwired: Vec<Spanned<String>>,

    #[serde(skip)]
    origin: Origin,
}

/// The file as it was read, for messages.
#[derive(Clone, Debug, Default)]
struct Origin {
    path: PathBuf,
    text: String,
}

impl IoMap {
    /// Without a file, nothing is mapped or described.
    pub fn read(path: Option<&Path>) -> Result<IoMap, Error> {
        let Some(path) = path else { return Ok(IoMap::default()) };
        let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, cause))?;
        IoMap::parse(path, &bytes)
    }

    /// `path` is only for messages.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<IoMap, Error> {
        let text = text::decode(bytes).0.replace("\r\n", "\n");
        let origin = Origin { path: path.into(), text };
        match toml::from_str(&origin.text) {
            Ok(map) => Ok(IoMap { origin, ..map }),
            Err(fault) => {
                let offset = fault.span().unwrap_or_default().start;
                let message =
                    misplaced(&origin.text, offset).map_or_else(|| reword(fault.message()), String::from);
                Err(IoMap { origin, ..IoMap::default() }.error_at(offset, message))
            }
        }
    }

    /// Whether the file connects the controller to anything, beyond describing its machine.
    pub fn maps_signals(&self) -> bool {
        !self.inputs.is_empty() || !self.outputs.is_empty() || self.server.is_some()
    }

    /// The file, with LF at the end of each line.
    pub fn text(&self) -> &str {
        &self.origin.text
    }

    /// An error that names the file and line of an offset, such as a [`toml::Spanned`] gives.
    pub(crate) fn error_at(&self, offset: usize, message: impl fmt::Display) -> Error {
        let line = self.origin.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
        Error::new(format!("{}:{line}: {message}", self.origin.path.display()))
    }
}

/// Explains the two slips to which TOML gives another meaning than the one that was meant.
fn misplaced(text: &str, offset: usize) -> Option<&'static str> {
    let (before, after) = text.split_at_checked(offset)?;
    let table = before.lines().map(str::trim).rfind(|line| line.starts_with('['))?;
    let key = before.rsplit('\n').next()?;
    let lists_signals =
        ["[inputs]", "[outputs]", "[server.signals]"].iter().any(|name| table.starts_with(name));
    if after.starts_with("unwired") || key.starts_with("unwired") {
        Some("`unwired` belongs to no table; move it to the top of the file")
    } else {
        (lists_signals && key.ends_with('.') && !key.contains('='))
            .then_some("a signal's name goes in quotes, as in \"ain.0\"")
    }
}

const TYPES: [(&str, &str); 4] = [
    ("expected u8", "expected a whole number from 0 to 255"),
    ("expected u16", "expected a whole number from 0 to 65535"),
    ("expected u32", "expected a whole number"),
    ("expected f64", "expected a number"),
];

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
        _ => TYPES
            .iter()
            .fold(message.trim_end().into(), |text: String, (rust, plain)| text.replace(rust, plain)),
    }
}
