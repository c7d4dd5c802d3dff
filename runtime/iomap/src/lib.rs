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
        MapFile { path: path.into(), text: text::decode(bytes).0.replace("\r\n", "\n"), canonicalise }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// With LF at the end of each line.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn parse(&self) -> Result<IoMap, MapError> {
        match toml::from_str(&self.text) {
            Ok(map) => Ok(IoMap { file: self.clone(), ..map }),
            Err(error) => Err(syntax_error::describe(&error, &self.text)),
        }
    }

    /// The error that stops a run, with a line for each of these.
    pub fn refusal(&self, errors: &[MapError]) -> Error {
        let describe = |error: &MapError| {
            let line = self.text.bytes().take(error.span.start).filter(|&byte| byte == b'\n').count() + 1;
            format!("{}:{line}: {error}", self.path.display())
        };
        Error::new(errors.iter().map(describe).collect::<Vec<_>>().join("\nerror: "))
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
