//! Traces as value change dumps, for GTKWave and its like.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use rcc_core::Error;
use rcc_core::signal::{Shape, Signal, Value};
use rcc_core::time::Time;

use super::Trace;
use crate::files::prepend_lines;

/// The header must name every signal, and they come to light as the run goes, so it goes in last.
struct VcdTrace {
    path: PathBuf,
    /// For a pipe or a device, the changes wait in a nameless file.
    stream: Option<File>,
    changes: BufWriter<File>,
    variables: Vec<Variable>,
    time: Time,
}

struct Variable {
    signal: Signal,
    code: String,
    kind: Kind,
    initial: Value,
}

#[derive(Clone, Copy)]
enum Kind {
    Bits(u32),
    Real,
    Text,
}

pub(super) fn open(path: &Path) -> Result<Box<dyn Trace>, Error> {
    let refuse = |cause| Error::file("write", path, cause);
    let output = File::create(path).map_err(refuse)?;
    let stream = (!path.is_file()).then_some(output);
    let changes = if stream.is_some() {
        tempfile::tempfile()
    } else {
        File::options().read(true).write(true).open(path)
    };
    let changes = BufWriter::new(changes.map_err(refuse)?);
    Ok(Box::new(VcdTrace { path: path.into(), stream, changes, variables: Vec::new(), time: Time::ZERO }))
}

impl Trace for VcdTrace {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        let kind = match signal.family.shape {
            Shape::Whole(0.., high) => Kind::Bits(high.max(1).ilog2() + 1),
            Shape::Text => Kind::Text,
            _ => Kind::Real,
        };
        let code = identifier(self.variables.len());
        self.variables.push(Variable { signal, code, kind, initial: initial.clone() });
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        self.move_to(time)
            .and_then(|()| self.variables[signal].write(value, &mut self.changes))
            .map_err(|cause| Error::file("write", &self.path, cause))
    }

    fn finish(mut self: Box<Self>, end: Time) -> Result<(), Error> {
        let flushed = self.move_to(end).and_then(|()| self.changes.flush());
        let header = self.header();
        let VcdTrace { path, stream, changes, .. } = *self;
        let (mut changes, _unwritten) = changes.into_parts();
        let assembled = header.and_then(|header| match stream {
            None => prepend_lines(&changes, &header),
            Some(mut stream) => {
                changes.rewind()?;
                io::copy(&mut header.chain(changes), &mut stream).map(drop)
            }
        });
        flushed.and(assembled).map_err(|cause| Error::file("write", &path, cause))
    }
}

impl VcdTrace {
    fn move_to(&mut self, time: Time) -> io::Result<()> {
        if std::mem::replace(&mut self.time, time) != time {
            writeln!(self.changes, "#{}", time.nanos())?;
        }
        Ok(())
    }

    fn header(&mut self) -> io::Result<Vec<u8>> {
        let mut output = Vec::new();
        writeln!(output, "$version rcc $end\n$timescale 1 ns $end\n$scope module plant $end")?;
        self.variables.sort_by_key(|variable| variable.signal.rank());
        for Variable { signal, code, kind, .. } in &self.variables {
            match kind {
                Kind::Bits(width) => writeln!(output, "$var wire {width} {code} {signal} $end")?,
                Kind::Real => writeln!(output, "$var real 64 {code} {signal} $end")?,
                Kind::Text => writeln!(output, "$var string 1 {code} {signal} $end")?,
            }
        }
        writeln!(output, "$upscope $end\n$enddefinitions $end\n#0\n$dumpvars")?;
        self.variables.iter().try_for_each(|variable| variable.write(&variable.initial, &mut output))?;
        writeln!(output, "$end")?;
        Ok(output)
    }
}

impl Variable {
    fn write(&self, value: &Value, output: &mut impl Write) -> io::Result<()> {
        let code = &self.code;
        match (self.kind, value) {
            (Kind::Bits(1), Value::Number(level)) => writeln!(output, "{level}{code}"),
            (Kind::Bits(_), Value::Number(number)) => writeln!(output, "b{:b} {code}", *number as u64),
            // An event that has not happened yet.
            (Kind::Bits(_), Value::Text(_)) => writeln!(output, "bx {code}"),
            (Kind::Real, _) => writeln!(output, "r{} {code}", value.number()),
            // The format has no way to write empty text.
            (Kind::Text, Value::Text(text)) if text.is_empty() => writeln!(output, r"s\x20 {code}"),
            // A blank would end the value, and let the rest of the text pass for commands.
            (Kind::Text, _) => writeln!(output, "s{} {code}", value.to_string().replace(' ', r"\x20")),
        }
    }
}

/// Letters only, so that no reader takes one for a time or a keyword.
fn identifier(number: usize) -> String {
    let digits = std::iter::successors(Some(number), |rest| (*rest >= 26).then_some(rest / 26));
    digits.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect()
}
