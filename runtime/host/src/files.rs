//! Writing files without risk to what is already there.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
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

/// Makes `plant.csv` into `plant.1.csv`, that into `plant.2.csv` and so on, as far as `keep`.
pub(crate) fn rotate(path: &Path, keep: u16) -> io::Result<()> {
    let numbered = |number: u16| match number {
        0 => path.into(),
        _ => {
            path.with_extension(number.to_string()).with_added_extension(path.extension().unwrap_or_default())
        }
    };
    let first_free = (0..keep).find(|&number| !numbered(number).exists()).unwrap_or(keep);
    (0..first_free).rev().try_for_each(|number| fs::rename(numbered(number), numbered(number + 1)))
}

/// Removes the end of a line that a full disk cut short, which could pass for another value.
pub(crate) fn cut_to_whole_lines(file: &File) -> io::Result<()> {
    let (mut length, mut byte) = (file.metadata()?.len(), [0]);
    while length > 0 && file.read_exact_at(&mut byte, length - 1).map(|()| byte != *b"\n")? {
        length -= 1;
    }
    file.set_len(length)
}

/// Puts lines in front of a file's own, without the room for a copy. If there is no room even for
/// them, they push the last lines out, and that is an error.
pub(crate) fn prepend_lines(file: &File, lines: &[u8]) -> io::Result<()> {
    let (length, shift) = (file.metadata()?.len(), lines.len() as u64);
    let grown = file.write_all_at(lines, length);
    let kept = if grown.is_ok() { length } else { length.saturating_sub(shift) };
    let (mut chunk, mut end) = (vec![0; 64 << 10], kept);
    while end > 0 {
        let start = end.saturating_sub(chunk.len() as u64);
        let part = &mut chunk[..(end - start) as usize];
        file.read_exact_at(part, start).and_then(|()| file.write_all_at(part, start + shift))?;
        end = start;
    }
    file.write_all_at(lines, 0).and_then(|()| file.set_len(kept + shift))?;
    cut_to_whole_lines(file).and(grown)
}
