//! Analogue channels, through the files of Linux's Industrial I/O devices.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rcc_core::signal::Value;
use rcc_iomap::place::IioChannel;
use rcc_iomap::{Connection, Place};

use super::worker::{Answer, Device, DeviceConfig, Lost};

const DEVICES: &str = "/sys/bus/iio/devices";
const POLL: Duration = Duration::from_millis(20);
/// More than any number needs.
const MAX_READING_LENGTH: u64 = 64;

pub(super) struct Converter {
    name: String,
    folder: Option<PathBuf>,
    /// Each connection's file, and whether it is an output.
    files: Vec<(String, bool)>,
    config: DeviceConfig,
}

impl Converter {
    pub(super) fn new(name: &str, connections: &[Connection]) -> Converter {
        let file = |connection: &Connection| match (&connection.place, connection.is_output()) {
            (Place::Iio(IioChannel { channel, .. }), true) => Some((format!("out_{channel}_raw"), true)),
            (Place::Iio(IioChannel { channel, .. }), false) => Some((format!("in_{channel}_raw"), false)),
            _ => None,
        };
        let files = connections.iter().filter_map(file).collect();
        Converter { name: name.into(), folder: None, files, config: DeviceConfig::local(connections, POLL) }
    }

    /// A device that comes back may have another number.
    fn locate(&mut self) -> Result<PathBuf, Lost> {
        let folder = self.folder.take().filter(|folder| folder.is_dir());
        let folder = folder.map_or_else(|| find(Path::new(DEVICES), &self.name), Ok).map_err(Lost)?;
        Ok(self.folder.insert(folder).clone())
    }
}

/// Takes a path, a folder such as `iio:device0`, or the name that a device's driver gives it.
fn find(devices: &Path, name: &str) -> Result<PathBuf, String> {
    let direct = if name.contains('/') { name.into() } else { devices.join(name) };
    if direct.is_dir() {
        return Ok(direct);
    }
    let is_named =
        |folder: &PathBuf| fs::read_to_string(folder.join("name")).is_ok_and(|text| text.trim() == name);
    let folders = fs::read_dir(devices).into_iter().flatten().flatten().map(|entry| entry.path());
    match &folders.filter(is_named).collect::<Vec<_>>()[..] {
        [only] => Ok(only.clone()),
        [] => Err(format!("there is no such device; look in {}", devices.display())),
        _ => Err("several devices have this name; give the path of one".into()),
    }
}

fn read_number(path: &Path) -> io::Result<f64> {
    let mut text = String::new();
    File::open(path)?.take(MAX_READING_LENGTH).read_to_string(&mut text)?;
    text.trim().parse().map_err(|_| io::Error::other("it holds no number"))
}

impl Device for Converter {
    fn config(&self) -> DeviceConfig {
        self.config
    }

    fn read(&mut self, report: &mut dyn FnMut(usize, Answer<Value>)) -> Result<(), Lost> {
        let folder = self.locate()?;
        for (index, (file, _)) in self.files.iter().enumerate().filter(|(_, (_, is_output))| !is_output) {
            let path = folder.join(file);
            // One failed conversion is no reason to fall back.
            let number = read_number(&path).or_else(|_| read_number(&path));
            report(index, number.map(Value::from).map_err(|cause| format!("cannot read {file}: {cause}")));
        }
        Ok(())
    }

    /// Any failure counts as a loss, so that the value is written again.
    fn write(&mut self, output: usize, raw: &Value) -> Result<Answer<()>, Lost> {
        let (folder, file) = (self.locate()?, &self.files[output].0);
        let text = format!("{}\n", raw.number().round() as i64);
        let opened = File::options().write(true).truncate(true).open(folder.join(file));
        let written = opened.and_then(|mut opened| opened.write_all(text.as_bytes()));
        written.map(Ok).map_err(|cause| Lost(format!("cannot write {file}: {cause}")))
    }
}

impl fmt::Display for Converter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the IIO device {}", self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_is_found_by_its_folder_or_by_a_name_of_its_own() {
        let devices = tempfile::tempdir().unwrap();
        let folder = |number: usize| devices.path().join(format!("iio:device{number}"));
        for (number, name) in ["mcp4725\n", "ads1015\n", "mcp4725\n"].into_iter().enumerate() {
            fs::create_dir(folder(number)).unwrap();
            fs::write(folder(number).join("name"), name).unwrap();
        }
        assert_eq!(find(devices.path(), "iio:device2"), Ok(folder(2)));
        assert_eq!(find(devices.path(), "ads1015"), Ok(folder(1)));
        assert!(find(devices.path(), "mcp4725").unwrap_err().starts_with("several"));
    }
}
