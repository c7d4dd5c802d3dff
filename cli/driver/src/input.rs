//! Reads what the command line names. A file may be a pipe, so each is read once.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rcc_core::{Dialect, Error};
use rcc_frontend::{Options, Source};
use rcc_host::files::is_same_file;

/// Returns what every command tells the front end. The run takes its `--io` map from here too.
pub fn options(dialect: Option<Dialect>, map: Option<&Path>) -> Result<Options, Error> {
    let mut options = Options::default();
    options.dialect = dialect;
    options.io_map = rcc_host::read_map(map)?;
    options.read_included = Some(read_source);
    Ok(options)
}

pub fn read_source(path: &Path) -> Result<Source, Error> {
    Source::decode(&path.to_string_lossy(), read_bytes(path)?)
}

/// Reads a source, or the program of a dump that has this number.
pub fn read_program(path: &Path, number: Option<usize>) -> Result<Source, Error> {
    let source = read_source(path)?;
    match number {
        Some(number) => source.program(number),
        None => Ok(source),
    }
}

/// Reads a source or a file of code, as far as shows that it is too large.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let (name, mut bytes) = (path.to_string_lossy(), Vec::new());
    // One byte too many is enough for the refusal, however large or endless the file is.
    let mut read = || {
        let mut file = File::open(path)?.take(1);
        file.read_to_end(&mut bytes)?;
        let limit = Source::limit(&name, &bytes) as u64;
        bytes.reserve_exact(file.get_ref().metadata()?.len().min(limit) as usize);
        file.set_limit(limit);
        file.read_to_end(&mut bytes)
    };
    read().map_err(|cause| Error::file("read", path, cause))?;
    Ok(bytes)
}

/// Refuses an output that would destroy a source.
pub fn protect_sources(sources: &[PathBuf], output: &Path) -> Result<(), Error> {
    if sources.iter().any(|source| is_same_file(source, output)) {
        return Err(Error::file("write", output, "it is the source; choose another name for the output"));
    }
    Ok(())
}
