//! Failures of rcc itself, and the exit statuses.

use std::fmt;
use std::path::Path;

/// A reason why rcc could not do its job, worded for the user: the place, the cause, the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub fn new(message: impl Into<String>) -> Error {
        Error(message.into())
    }

    /// "cannot `action` `path`: `cause`".
    pub fn file(action: &str, path: &Path, cause: impl fmt::Display) -> Error {
        Error(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// A broken invariant of the compiler.
    pub fn internal(cause: impl fmt::Display) -> Error {
        Error(format!("internal error: {cause}\nThis is a bug in rcc; please report it with the program."))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// The exit statuses of `rcc` and of images.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    /// The source has errors, or an expectation failed.
    Findings = 1,
    /// Bad usage, or a file or device that cannot be used.
    Unable = 2,
    /// The program stopped on an error that it did not trap.
    Faulted = 3,
}
