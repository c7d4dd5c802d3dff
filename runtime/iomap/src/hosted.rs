//! The released method of [`IoMap`] that needs an operating system. rcc itself does not use it.

use std::path::Path;

use rcc_core::Error;

use crate::IoMap;

impl IoMap {
    /// Without a file, nothing is mapped or described.
    pub fn read(path: Option<&Path>) -> Result<IoMap, Error> {
        let Some(path) = path else { return Ok(IoMap::default()) };
        let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, cause))?;
        IoMap::parse(path, &bytes)
    }
}
