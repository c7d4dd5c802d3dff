//! Writing files without risk to what is already there.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::Error;

/// Whether two paths lead to one file, through links or not. They need not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    match (fs::metadata(a), fs::metadata(b)) {
        (Ok(a), Ok(b)) => (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => std::path::absolute(a).ok() == std::path::absolute(b).ok(),
    }
}

/// Writes a file in full beside its place, then renames it, so that a failure leaves the old one
/// untouched. A link is followed, and a device or pipe is written directly.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let result = if target.exists() && !target.is_file() {
        File::create(&target).and_then(|mut file| write(&mut file))
    } else {
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        let draft = builder.prefix(".rcc").make_in(folder, |draft| File::create_new(draft));
        draft.and_then(|mut draft| {
            write(draft.as_file_mut())?;
            draft.persist(&target).map(drop).map_err(io::Error::from)
        })
    };
    // The message of the underlying error would name the draft.
    result.map_err(|cause| {
        Error::file("write", path, cause.to_string().split(" at path ").next().unwrap_or_default())
    })
}
