//! `--state DIR`: the memory that a battery or flash kept.
//!
//! All of it is one file, replaced atomically, so it always opens as it was at one moment:
//! `RCCSTATE`, the format version and a CRC-32 of the rest (both 32-bit little-endian), then the
//! dialect's name and the named sections in postcard's encoding.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};

use crate::time::Time;
use crate::{Dialect, Error};

const FILE_NAME: &str = "memory.rcc";
const DRAFT_NAME: &str = "memory.rcc.new";
const MAGIC: &[u8; 8] = b"RCCSTATE";
const VERSION: u32 = 1;
/// With a nap and the time to write added, a change reaches the disk well within a second.
const INTERVAL: Time = Time::from_millis(400);
const PAGE: usize = 512;

/// A controller's retained memory, by name.
pub(crate) type Sections = BTreeMap<String, Vec<u8>>;

#[derive(Default)]
pub(crate) struct Store {
    loaded: Sections,
    writer: Option<Writer>,
    next_save: Time,
    failure: Option<Error>,
}

/// The thread that writes, so that a slow card delays no interrupt.
struct Writer {
    snapshots: Sender<Sections>,
    results: Receiver<Result<(), Error>>,
    busy: bool,
}

impl Store {
    pub(crate) fn open(folder: Option<&Path>, dialect: Dialect) -> Result<Store, Error> {
        let Some(path) = folder else { return Ok(Store::default()) };
        let mut folder = Folder::lock(path, dialect)?;
        let loaded = folder.saved.clone();
        let (snapshots, pending) = mpsc::channel();
        let (done, results) = mpsc::channel();
        std::thread::spawn(move || {
            pending.into_iter().try_for_each(|sections| done.send(folder.save(sections)))
        });
        let writer = Writer { snapshots, results, busy: false };
        Ok(Store { loaded, writer: Some(writer), next_save: INTERVAL, failure: None })
    }

    pub(crate) fn is_enabled(&self) -> bool {
        self.writer.is_some()
    }

    /// A section as the last run left it. One that was never saved is empty.
    pub(crate) fn section(&self, name: &str) -> &[u8] {
        self.loaded.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn is_due(&mut self, wall: Time) -> bool {
        let Some(writer) = &mut self.writer else { return false };
        if writer.busy
            && let Ok(result) = writer.results.try_recv()
        {
            (writer.busy, self.failure) = (false, result.err());
        }
        let due = !writer.busy && wall >= self.next_save;
        if due {
            self.next_save = wall + INTERVAL;
        }
        due
    }

    pub(crate) fn save_in_background(&mut self, sections: Sections) {
        if let Some(writer) = &mut self.writer {
            writer.busy = writer.snapshots.send(sections).is_ok();
        }
    }

    pub(crate) fn save_durably(&mut self, sections: Sections) -> Result<(), Error> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        if std::mem::take(&mut writer.busy) {
            // The newer snapshot supersedes this one, whatever became of it.
            let _ = writer.results.recv();
        }
        writer.snapshots.send(sections).map_err(Error::internal)?;
        writer.results.recv().map_err(Error::internal)?
    }

    pub(crate) fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }
}

struct Folder {
    path: PathBuf,
    /// The open folder, which holds the lock.
    handle: File,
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
        let (file, dialect) = (path.join(FILE_NAME), dialect.to_string());
        let saved = match fs::read(&file) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Sections::new()),
            Err(cause) => Err(cause.to_string()),
            Ok(bytes) => decode(&bytes, &dialect),
        };
        Ok(Folder {
            saved: saved.map_err(|cause| Error::file("open", &file, cause))?,
            path: path.into(),
            handle,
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
        let (draft, file) = (self.path.join(DRAFT_NAME), self.path.join(FILE_NAME));
        // One fixed draft name, safe under the lock, means that kills leave no litter.
        let write = || {
            let mut output = File::create(&draft)?;
            output.write_all(&encode(&self.dialect, &sections)?)?;
            output.sync_all()?;
            fs::rename(&draft, &file)?;
            self.handle.sync_all()
        };
        write().map_err(|cause| {
            let _ = fs::remove_file(&draft);
            Error::file("save", &file, format!("{cause}; the last saved state is intact"))
        })?;
        self.saved = sections;
        Ok(())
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

/// A section for a large memory: each page that is not all `blank`, after its 16-bit number.
pub(crate) fn pack_pages(memory: &[u8], blank: u8) -> Vec<u8> {
    let pages = (0u16..).zip(memory.as_chunks::<PAGE>().0).filter(|(_, page)| **page != [blank; PAGE]);
    pages.flat_map(|(number, page)| number.to_le_bytes().into_iter().chain(*page)).collect()
}

/// The pages of [`pack_pages`], each with its offset.
pub(crate) fn unpack_pages(section: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let records = section.as_chunks::<{ 2 + PAGE }>().0.iter();
    records.map(|record| (usize::from(u16::from_le_bytes([record[0], record[1]])) * PAGE, &record[2..]))
}
