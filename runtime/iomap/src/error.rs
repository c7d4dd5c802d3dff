//! A mistake in a map. `rcc check` shows it as a diagnostic, and a run as one line.

use std::fmt;
use std::ops::Range;

use rcc_core::signal::UnknownSignal;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapError {
    /// Its place in the map's text.
    pub span: Range<usize>,
    pub cause: String,
    pub remedy: Option<String>,
}

impl MapError {
    /// It has no place until [`Self::at`] gives it one.
    pub(crate) fn new(cause: impl Into<String>, remedy: impl Into<String>) -> MapError {
        MapError { remedy: Some(remedy.into()), ..MapError::bare(cause) }
    }

    pub(crate) fn bare(cause: impl Into<String>) -> MapError {
        MapError { span: 0..0, cause: cause.into(), remedy: None }
    }

    pub(crate) fn at(self, span: Range<usize>) -> MapError {
        MapError { span, ..self }
    }

    /// Names the entry that it is in.
    pub(crate) fn within(self, name: &str) -> MapError {
        MapError { cause: format!("{name}: {}", self.cause), ..self }
    }
}

impl From<UnknownSignal> for MapError {
    fn from(unknown: UnknownSignal) -> MapError {
        MapError::new(unknown.cause, unknown.remedy)
    }
}

impl fmt::Display for MapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        self.remedy.as_ref().map_or(Ok(()), |remedy| write!(f, "; {remedy}"))
    }
}

/// A [`MapError`] as the first release gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub span: Range<usize>,
    /// The cause, then the remedy after a semicolon.
    pub message: String,
}
