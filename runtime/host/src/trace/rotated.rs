//! `--trace-size`: a trace as a series of files, each of which can be read by itself.

use std::path::{Path, PathBuf};

use rcc_core::signal::{Signal, Trace, Value};
use rcc_core::{Error, Time};

use crate::files;

const KEEP: u16 = 5;
/// How many changes may pass between two looks at the file's size.
const CHECK_INTERVAL: u32 = 64;

pub(super) type Open = fn(&Path) -> Result<Box<dyn Trace>, Error>;

struct Rotated {
    path: PathBuf,
    open: Open,
    max_size: u64,
    keep: u16,
    /// `None` after a rotation that failed.
    current: Option<Box<dyn Trace>>,
    /// What the next file starts with.
    signals: Vec<(Signal, Value)>,
    unchecked: u32,
}

/// The last run's trace is numbered too, as it may be the only record of why that ended.
pub(super) fn open(
    path: &Path,
    open: Open,
    max_size: u64,
    keep: Option<u16>,
) -> Result<Box<dyn Trace>, Error> {
    if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Error::file("rotate", path, "it is not a plain file; leave out --trace-size"));
    }
    let keep = keep.unwrap_or(KEEP);
    let mut rotated =
        Rotated { path: path.into(), open, max_size, keep, current: None, signals: Vec::new(), unchecked: 0 };
    rotated.begin_file()?;
    Ok(Box::new(rotated))
}

impl Rotated {
    fn begin_file(&mut self) -> Result<(), Error> {
        files::rotate(&self.path, self.keep).map_err(|cause| Error::file("rotate", &self.path, cause))?;
        let trace = self.current.insert((self.open)(&self.path)?);
        self.signals.iter().try_for_each(|(signal, value)| trace.declare(*signal, value))
    }
}

impl Trace for Rotated {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        self.signals.push((signal, initial.clone()));
        self.current.as_mut().map_or(Ok(()), |trace| trace.declare(signal, initial))
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        self.unchecked = (self.unchecked + 1) % CHECK_INTERVAL;
        let is_full =
            self.unchecked == 0 && self.path.metadata().is_ok_and(|file| file.len() >= self.max_size);
        if is_full && let Some(trace) = self.current.take() {
            trace.finish(time)?;
            self.begin_file()?;
        }
        // An event must not happen again at the start of the next file.
        let (own, latest) = &mut self.signals[signal];
        if !own.family.is_event {
            latest.clone_from(value);
        }
        self.current.as_mut().map_or(Ok(()), |trace| trace.change(time, signal, value))
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.current.as_mut().map_or(Ok(()), |trace| trace.flush())
    }

    fn finish(self: Box<Self>, end: Time) -> Result<(), Error> {
        self.current.map_or(Ok(()), |trace| trace.finish(end))
    }
}
