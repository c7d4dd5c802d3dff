//! `--trace`: records every change of every signal. Traces stream, so memory stays flat.

mod chart;
mod csv;
mod vcd;

use std::path::Path;

use super::{Signal, Value};
use crate::files::is_same_file;
use crate::io_map::IoMap;
use crate::options::RunOptions;
use crate::time::Time;
use crate::{Dialect, Error, isel};

pub(crate) trait Trace {
    /// The run uses a signal for the first time. It has had this value since time 0, and `change`
    /// refers to it by the number of signals declared before it.
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error>;

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error>;

    fn flush(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn finish(self: Box<Self>, end: Time) -> Result<(), Error>;
}

type Opener = fn(&Path) -> Result<Box<dyn Trace>, Error>;

pub(crate) fn open_traces(
    options: &RunOptions,
    dialect: Dialect,
    io_map: &IoMap,
) -> Result<Vec<Box<dyn Trace>>, Error> {
    let mut openers = Vec::new();
    for (index, path) in options.trace.iter().enumerate() {
        let mut others = options.inputs.iter().chain(&options.expect).chain(&options.trace[..index]);
        if others.any(|other| is_same_file(other, path)) {
            return Err(Error::file(
                "write the trace",
                path,
                "another option names that file; choose another name",
            ));
        }
        openers.push((opener_for(path)?, path));
    }
    openers
        .into_iter()
        .map(|(open, path)| match dialect {
            Dialect::Isel
                if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) =>
            {
                isel::open_toolpath(path, io_map.machine)
            }
            _ => open(path),
        })
        .collect()
}

fn opener_for(path: &Path) -> Result<Opener, Error> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("csv") => Ok(csv::open),
        Some("vcd") => Ok(vcd::open),
        Some("svg") => Ok(chart::open),
        _ => Err(Error::file("write the trace", path, "its name must end in .csv, .vcd or .svg")),
    }
}
