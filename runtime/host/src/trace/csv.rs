//! Traces as `time,signal,value` rows, which `--inputs` can replay.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use rcc_core::Error;
use rcc_core::signal::{Signal, Value};
use rcc_core::time::Time;

use super::Trace;
use crate::files::{cut_to_whole_lines, write_durably};

const HEADER: &[u8] = b"time,signal,value\n";

struct CsvTrace {
    path: PathBuf,
    writer: BufWriter<File>,
    names: Vec<String>,
    /// The rows for time 0. Signals come to light as the run goes, so these go in at its end.
    initial_rows: Vec<Option<(Signal, Value)>>,
}

pub(super) fn open(path: &Path) -> Result<Box<dyn Trace>, Error> {
    let file = File::create(path).and_then(|mut file| file.write_all(HEADER).map(|()| file));
    let writer = BufWriter::new(file.map_err(|cause| Error::file("write", path, cause))?);
    Ok(Box::new(CsvTrace { path: path.into(), writer, names: Vec::new(), initial_rows: Vec::new() }))
}

impl Trace for CsvTrace {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        self.initial_rows.push(Some((signal, initial.clone())));
        self.names.push(text_cell(signal.to_string()));
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        if time == Time::ZERO {
            // The first change at time 0 is the signal's real starting value.
            self.initial_rows[signal] = None;
        }
        let written = write_row(&mut self.writer, time, &self.names[signal], value);
        written.map_err(|cause| Error::file("write", &self.path, cause))
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.writer.flush().map_err(|cause| Error::file("write", &self.path, cause))
    }

    fn finish(mut self: Box<Self>, _: Time) -> Result<(), Error> {
        let flushed = self.writer.flush();
        // Sorted, because a replay meets the signals in another order.
        let mut initial_rows: Vec<_> = self.initial_rows.drain(..).flatten().collect();
        initial_rows.sort_by_key(|(signal, _)| signal.rank());
        let rewrite = |output: &mut File| {
            output.write_all(HEADER)?;
            write_initial_rows(&mut BufWriter::new(&mut *output), &initial_rows)?;
            let mut changes = File::open(&self.path)?;
            changes.seek(SeekFrom::Start(HEADER.len() as u64))?;
            io::copy(&mut Read::by_ref(&mut changes), output).map(drop)
        };
        if flushed.is_ok() && self.path.is_file() && write_durably(&self.path, rewrite).is_ok() {
            return Ok(());
        }
        // A pipe cannot be rewritten, nor can a file with no room for its copy, so these rows come last.
        let written = flushed.and_then(|()| write_initial_rows(&mut self.writer, &initial_rows));
        drop(self.writer);
        if written.is_err() && self.path.is_file() {
            let _ = File::options()
                .read(true)
                .write(true)
                .open(&self.path)
                .and_then(|file| cut_to_whole_lines(&file));
        }
        written.map_err(|cause| Error::file("write", &self.path, cause))
    }
}

fn write_initial_rows(writer: &mut impl Write, rows: &[(Signal, Value)]) -> io::Result<()> {
    for (signal, value) in rows {
        write_row(writer, Time::ZERO, &text_cell(signal.to_string()), value)?;
    }
    writer.flush()
}

fn write_row(writer: &mut impl Write, time: Time, name: &str, value: &Value) -> io::Result<()> {
    match value {
        Value::Number(_) => writeln!(writer, "{time},{name},{value}"),
        Value::Text(_) => writeln!(writer, "{time},{name},{}", text_cell(value.to_string())),
    }
}

/// Quotes text as RFC 4180 asks. A spreadsheet would run what begins like a formula, so its first
/// character is escaped, and in many locales each semicolon begins a cell too.
fn text_cell(text: String) -> String {
    let is_formula =
        |cell: &str| cell.starts_with(['=', '+', '-', '@']) && !cell.parse().is_ok_and(f64::is_finite);
    let mut cell = String::with_capacity(text.len());
    for (index, piece) in text.split(';').enumerate() {
        // An import may trim blanks and quotes.
        let start = if index == 0 { piece } else { piece.trim_start_matches([' ', '"']) };
        cell.extend([if index == 0 { "" } else { ";" }, &piece[..piece.len() - start.len()]]);
        if is_formula(if index == 0 { &text } else { start }) {
            cell += &format!(r"\x{:02X}{}", start.as_bytes()[0], &start[1..]);
        } else {
            cell += start;
        }
    }
    if cell.contains([',', '"', '\n', '\r']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
