//! Writing files without risk to what is already there.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use rcc_core::Error;

/// Whether two paths lead to one file, through links or not. They need not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match (fs::metadata(a), fs::metadata(b)) {
        (Ok(a), Ok(b)) => (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => std::path::absolute(a).ok() == std::path::absolute(b).ok(),
    }
}

/// The path with its links followed, if it exists.
pub(crate) fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}

/// Writes a file in full beside its place, then renames it, so that a failure or a power cut leaves
/// the old one untouched. It keeps the old one's mode. A link is followed, and a device or pipe is
/// written directly.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
    write_durably(path, write).map_err(|cause| Error::file("write", path, cause))
}

pub(crate) fn write_durably(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    let target = canonical(path);
    if target.exists() && !target.is_file() {
        return write(&mut File::create(&target)?);
    }
    let mut draft = AtomicWriteFile::open(&target)?;
    write(draft.as_file_mut())?;
    draft.commit()
}
