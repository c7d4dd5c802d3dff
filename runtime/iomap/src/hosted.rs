//! The released method of [`IoMap`] that needs an operating system. rcc itself does not use it.

use std::path::Path;

use rcc_core::Error;

use crate::{IoMap, MapFile};

impl IoMap {
    /// Without a file, nothing is mapped or described.
    pub fn read(path: Option<&Path>) -> Result<IoMap, Error> {
        let Some(path) = path else { return Ok(IoMap::default()) };
        let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, cause))?;
        let file =
            MapFile::new(path, &bytes, |device| device.canonicalize().unwrap_or_else(|_| device.into()));
        file.parse().map_err(|error| file.refusal(&[error]))
    }
}
