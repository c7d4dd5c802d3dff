//! The state folder. It has one file, which always opens as the memory was at one moment.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rcc_core::state::Sections;
use rcc_core::{Dialect, Error};

use super::format::{self, decode};
use crate::files::write_durably;

const FILE_NAME: &str = "memory.rcc";

pub(super) struct Folder {
    file: PathBuf,
    /// The open folder, which holds the lock.
    _handle: File,
    dialect: String,
    pub(super) saved: Sections,
    slots: Option<Slots>,
}

/// The slotted file that this run has written.
struct Slots {
    file: File,
    base: Vec<u8>,
    sequence: u64,
}

impl Folder {
    pub(super) fn lock(path: &Path, dialect: Dialect) -> Result<Folder, Error> {
        let refuse = |cause: &dyn std::fmt::Display| Error::file("use the state folder", path, cause);
        let handle =
            fs::create_dir_all(path).and_then(|()| File::open(path)).map_err(|cause| refuse(&cause))?;
        handle.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => {
                refuse(&"another process is using it; stop that one, or name another folder")
            }
            TryLockError::Error(cause) => refuse(&cause),
        })?;
        // A folder that was only just made could vanish in a power cut, with all that was saved in it.
        let _ = File::open(path.join("..")).and_then(|parent| parent.sync_all());
        remove_drafts(path);
        let (file, dialect) = (path.join(FILE_NAME), dialect.to_string());
        let saved = match fs::read(&file) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Sections::new()),
            Err(cause) => Err(cause.to_string()),
            Ok(bytes) => decode(&bytes, &dialect),
        };
        Ok(Folder {
            saved: saved.map_err(|cause| Error::file("open", &file, cause))?,
            file,
            slots: None,
            _handle: handle,
            dialect,
        })
    }

    /// Sections that this run does not know of are carried over. If `more_will_follow`, the file is made
    /// ready to take them in place.
    pub(super) fn save(&mut self, changes: &Sections, more_will_follow: bool) -> Result<(), Error> {
        if changes.iter().all(|(name, bytes)| self.saved.get(name) == Some(bytes)) {
            return Ok(());
        }
        let mut sections = self.saved.clone();
        sections.extend(changes.clone());
        let written =
            format::body(&self.dialect, &sections).and_then(|body| self.write(body, more_will_follow));
        written.map_err(|cause| {
            Error::file("save", &self.file, format!("{cause}; the last saved state is intact"))
        })?;
        self.saved = sections;
        Ok(())
    }

    fn write(&mut self, body: Vec<u8>, more_will_follow: bool) -> io::Result<()> {
        if let Some(mut slots) = self.slots.take()
            && slots.patch(&self.file, &body).is_some()
        {
            self.slots = Some(slots);
            return Ok(());
        }
        // A disk that has no room for the slots may have it for the rest.
        if more_will_follow && self.replace(&format::slotted_file(&body)).is_ok() {
            let file = File::options().write(true).open(&self.file);
            self.slots = file.ok().map(|file| Slots { file, base: body, sequence: 0 });
            return Ok(());
        }
        self.replace(&format::plain_file(&body))
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        write_durably(&self.file, |output| output.write_all(bytes))
    }

    /// Leaves the plain format. If that fails, the slotted file holds the same.
    pub(super) fn close(self) {
        if self.slots.is_some() {
            let _ = format::body(&self.dialect, &self.saved)
                .and_then(|body| self.replace(&format::plain_file(&body)));
        }
    }
}

impl Slots {
    /// Returns `None` if the file must be replaced instead, as when someone has moved it away.
    fn patch(&mut self, path: &Path, body: &[u8]) -> Option<()> {
        let (offset, bytes) = format::slot(&self.base, body, self.sequence)?;
        self.sequence += 1;
        let is_in_place = fs::metadata(path).ok()?.ino() == self.file.metadata().ok()?.ino();
        is_in_place
            .then(|| self.file.write_all_at(&bytes, offset).and_then(|()| self.file.sync_data()).ok())?
    }
}

/// The dialect whose state a folder holds. What is wrong with the folder is for the run to report.
pub fn state_dialect(folder: &Path) -> Option<Dialect> {
    let (owner, _) = format::contents(&fs::read(folder.join(FILE_NAME)).ok()?).ok()?;
    Dialect::ALL.iter().copied().find(|dialect| dialect.to_string() == owner)
}

/// A kill can leave a draft behind. Under the lock, none belongs to anyone.
fn remove_drafts(folder: &Path) {
    let prefix = format!(".{FILE_NAME}.");
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
