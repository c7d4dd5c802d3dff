//! The `--io` file: what the controller is wired to.
//!
//! This crate reads a map's text and checks it against a program. It opens no file and no device.
//! It is a part of the `rcc` command, not a stable library.

mod connection;
mod entry;
mod error;
mod gauge;
#[cfg(feature = "hosted")]
mod hosted;
pub mod modbus;
pub mod place;
mod plan;
mod point;
mod slips;
mod syntax_error;
mod watchdog;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use connection::{Connection, Role};
pub use error::{MapError, Problem};
pub use gauge::{Gauge, Measure, Subject};
pub use place::Place;
pub use plan::Plan;
pub use point::Point;
use rcc_controllers::Equipment;
use rcc_controllers::forth::equipment::Tcs;
use rcc_controllers::isel::Machine;
use rcc_core::{Error, text};
use serde::Deserialize;
pub use slips::Slip;
use toml::Spanned;
use toml::de::DeTable;
pub use watchdog::Watchdog;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IoMap {
    pub machine: Machine,
    tcs: Tcs,
    inputs: entry::Entries,
    outputs: entry::Entries,
    modbus: BTreeMap<Spanned<String>, modbus::DeviceKeys>,
    server: Option<modbus::ServerKeys>,
    watchdog: Watchdog,
    /// The signals that the plant leaves without a connection.
    unwired: Vec<Spanned<String>>,
    /// Whether it is meant to be the plant's wiring, even if it has no entry yet.
    #[serde(skip)]
    is_wiring: bool,
    #[serde(skip)]
    file: MapFile,
}

/// Returns one name for a device, by whichever link the map reaches it.
pub type Canonicalise = fn(&Path) -> PathBuf;

/// A map's text, before it is parsed.
#[derive(Clone, Debug)]
pub struct MapFile {
    path: PathBuf,
    text: String,
    canonicalise: Canonicalise,
}

impl Default for MapFile {
    fn default() -> MapFile {
        MapFile::new(Path::new(""), &[], Path::to_path_buf)
    }
}

impl MapFile {
    /// `path` is only for messages.
    pub fn new(path: &Path, bytes: &[u8], canonicalise: Canonicalise) -> MapFile {
        let text = text::decode(bytes).0;
        let text = if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") };
        MapFile { path: path.into(), text, canonicalise }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// With LF at the end of each line.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn parse(&self) -> Result<IoMap, MapError> {
        let tables =
            DeTable::parse(&self.text).map_err(|error| syntax_error::of_syntax(&error, &self.text))?;
        let has_any = |names: &[&str]| names.iter().any(|&name| tables.get_ref().contains_key(name));
        let is_wiring = !has_any(&["server"])
            && (has_any(&["inputs", "outputs", "modbus"]) || !has_any(&["machine", "tcs", "watchdog"]));
        match IoMap::deserialize(toml::de::Deserializer::from(tables)) {
            Ok(map) => Ok(IoMap { is_wiring, file: self.clone(), ..map }),
            Err(error) => Err(syntax_error::of_content(&error, &self.text)),
        }
    }

    /// The error that stops a run, with a line for each of these.
    pub fn refusal(&self, errors: &[MapError]) -> Error {
        Error::new(errors.iter().map(|error| self.describe(error)).collect::<Vec<_>>().join("\nerror: "))
    }

    fn describe(&self, error: &MapError) -> String {
        let line = self.text.bytes().take(error.span.start).filter(|&byte| byte == b'\n').count() + 1;
        format!("{}:{line}: {error}", self.path.display()).replace(char::is_control, "\u{FFFD}")
    }
}

impl IoMap {
    /// `path` is only for messages. Devices are told apart by their names alone.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<IoMap, Error> {
        let file = MapFile::new(path, bytes, Path::to_path_buf);
        file.parse().map_err(|error| file.refusal(&[error]))
    }

    /// Whether the file connects the controller to anything, beyond describing its machine.
    pub fn maps_signals(&self) -> bool {
        !self.inputs.is_empty()
            || !self.outputs.is_empty()
            || self.server.is_some()
            || self.watchdog.device.is_some()
    }

    /// Whether there is anything to check against a program. A map with no entries connects nothing, but
    /// leaves out every signal.
    pub fn concerns_signals(&self) -> bool {
        self.is_wiring || self.maps_signals()
    }

    pub fn equipment(&self) -> Equipment {
        Equipment { machine: self.machine, tcs: self.tcs.clone() }
    }

    pub fn file(&self) -> &MapFile {
        &self.file
    }

    /// The file, with LF at the end of each line.
    pub fn text(&self) -> &str {
        &self.file.text
    }
}
