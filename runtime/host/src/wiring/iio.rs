//! Analogue channels, through the files of Linux's Industrial I/O devices.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rcc_core::Error;
use rcc_core::signal::Value;
use rcc_iomap::{Connection, Place};

use super::bus::Failure;
use super::local::Local;

const DEVICES: &str = "/sys/bus/iio/devices";
const POLL: Duration = Duration::from_millis(20);
/// More than any number needs.
const MAX_READING_LENGTH: u64 = 64;

pub(super) fn open(device: &str, connections: &[Connection]) -> Result<Local, Error> {
    let mut converter = Local::new(format!("the IIO device {device}"), connections, POLL);
    for (number, connection) in connections.iter().enumerate() {
        let Place::Iio(place) = &connection.place else { continue };
        let mut channel =
            Channel { device: device.into(), name: place.channel.clone(), folder: None, file: None };
        if connection.is_output() {
            converter.add_writer(number, move |raw| channel.write(&raw))?;
        } else {
            converter.add_reader(vec![number], move || Ok(vec![(number, Ok(channel.read()?))]))?;
        }
    }
    Ok(converter)
}

struct Channel {
    device: String,
    name: String,
    folder: Option<PathBuf>,
    /// The file that has given readings. The other one has other units, so it is never tried again.
    file: Option<String>,
}

impl Channel {
    /// A device that comes back may have another number.
    fn locate(&mut self) -> Result<PathBuf, Failure> {
        let folder = self.folder.take().filter(|folder| folder.is_dir());
        let folder = folder.map_or_else(|| find(Path::new(DEVICES), &self.device), Ok);
        Ok(self.folder.insert(folder.map_err(Failure::Silence)?).clone())
    }

    /// Reads the channel's counts, or else the value that its driver has worked out.
    fn read(&mut self) -> Result<Value, Failure> {
        let folder = self.locate()?;
        let file = self.file.clone().unwrap_or_else(|| {
            let files = ["_raw", "_input", ""].map(|suffix| format!("in_{}{suffix}", self.name));
            files.iter().find(|file| folder.join(file).exists()).unwrap_or(&files[0]).clone()
        });
        let number = read_number(&folder.join(&file));
        let number = number.map_err(|cause| Failure::Refusal(format!("cannot read {file}: {cause}")))?;
        self.file = Some(file);
        Ok(number.into())
    }

    fn write(&mut self, raw: &Value) -> Result<(), Failure> {
        let (file, text) = (format!("out_{}_raw", self.name), format!("{}\n", raw.number().round() as i64));
        let opened = File::options().write(true).truncate(true).open(self.locate()?.join(&file));
        let written = opened.and_then(|mut opened| opened.write_all(text.as_bytes()));
        written.map_err(|cause| Failure::Refusal(format!("cannot write {file}: {cause}")))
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
