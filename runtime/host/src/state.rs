//! `--state DIR`: the memory that a battery or flash kept.
//!
//! All of it is one file, replaced atomically, so it always opens as it was at one moment:
//! `RCCSTATE`, the format version and a CRC-32 of the rest (both 32-bit little-endian), then the
//! dialect's name and the named sections in postcard's encoding.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};

use rcc_core::state::{Sections, Storage, Store};
use rcc_core::{Dialect, Error};

use crate::files::write_durably;

const FILE_NAME: &str = "memory.rcc";
const MAGIC: &[u8; 8] = b"RCCSTATE";
const VERSION: u32 = 1;

/// The thread that writes, so that a slow card delays no interrupt.
struct Writer {
    snapshots: Sender<Sections>,
    results: Receiver<Result<(), Error>>,
    busy: bool,
}

/// Without a folder, nothing is kept.
pub(crate) fn open(folder: Option<&Path>, dialect: Dialect) -> Result<Store, Error> {
    let Some(path) = folder else { return Ok(Store::default()) };
    let mut folder = Folder::lock(path, dialect)?;
    let loaded = folder.saved.clone();
    let (snapshots, pending) = mpsc::channel();
    let (done, results) = mpsc::channel();
    std::thread::spawn(move || pending.into_iter().try_for_each(|sections| done.send(folder.save(sections))));
    Ok(Store::new(loaded, Box::new(Writer { snapshots, results, busy: false })))
}

impl Storage for Writer {
    fn is_idle(&mut self) -> Result<bool, Error> {
        if self.busy
            && let Ok(result) = self.results.try_recv()
        {
            self.busy = false;
            result?;
        }
        Ok(!self.busy)
    }

    fn save_in_background(&mut self, sections: Sections) {
        self.busy = self.snapshots.send(sections).is_ok();
    }

    fn save_durably(&mut self, sections: Sections) -> Result<(), Error> {
        if std::mem::take(&mut self.busy) {
            // The newer snapshot supersedes this one, whatever became of it.
            let _ = self.results.recv();
        }
        self.snapshots.send(sections).map_err(Error::internal)?;
        self.results.recv().map_err(Error::internal)?
    }
}

struct Folder {
    path: PathBuf,
    /// The open folder, which holds the lock.
    _handle: File,
    dialect: String,
    saved: Sections,
}

impl Folder {
    fn lock(path: &Path, dialect: Dialect) -> Result<Folder, Error> {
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
            path: path.into(),
            _handle: handle,
            dialect,
        })
    }

    /// Sections that this run does not know of are carried over.
    fn save(&mut self, changes: Sections) -> Result<(), Error> {
        if changes.iter().all(|(name, bytes)| self.saved.get(name) == Some(bytes)) {
            return Ok(());
        }
        let mut sections = self.saved.clone();
        sections.extend(changes);
        let file = self.path.join(FILE_NAME);
        write_durably(&file, |output| output.write_all(&encode(&self.dialect, &sections)?)).map_err(
            |cause| Error::file("save", &file, format!("{cause}; the last saved state is intact")),
        )?;
        self.saved = sections;
        Ok(())
    }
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

fn encode(dialect: &str, sections: &Sections) -> io::Result<Vec<u8>> {
    let body = postcard::to_stdvec(&(dialect, sections)).map_err(io::Error::other)?;
    Ok([MAGIC.as_slice(), &VERSION.to_le_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body].concat())
}

/// Reads a state file that must belong to `dialect`, or says why it cannot.
pub(crate) fn decode(bytes: &[u8], dialect: &str) -> Result<Sections, String> {
    let damaged = |why: &str| format!("it is damaged ({why}); restore a copy, or delete it to start afresh");
    let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| damaged("it does not begin as a state file does"))?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut short"))?;
    let (checksum, body) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut short"))?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(format!(
            "it is damaged, or has format {version} from a newer rcc; this one reads format {VERSION}"
        ));
    }
    if u32::from_le_bytes(*checksum) != crc32fast::hash(body) {
        return Err(damaged("its checksum does not match"));
    }
    let (owner, sections): (&str, Sections) =
        postcard::from_bytes(body).map_err(|_| damaged("it is malformed"))?;
    if owner != dialect {
        return Err(format!("it belongs to a {owner} controller, not {dialect}; name another folder"));
    }
    Ok(sections)
}
