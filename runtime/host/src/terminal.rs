//! What rcc itself writes on the standard streams.

use std::fmt;
use std::io::{self, Write};

use rcc_core::board::Operator;
use rcc_core::{Error, Status, Time};

use crate::progress::{self, Progress};
use crate::spool::{self, Stream};

/// Writes a line on standard error. Unlike `eprintln!`, a closed stream does not stop the plant.
pub fn say(message: impl fmt::Display) {
    progress::erase();
    let line = format!("{message}\n");
    if !spool::offer(Stream::Messages, line.as_bytes()) {
        let _ = io::stderr().write_all(line.as_bytes());
    }
}

/// Shows the error, and returns the status that goes with it.
pub fn report(error: &Error) -> Status {
    say(format_args!("error: {error}"));
    Status::Unable
}

/// Writes a command's result on standard output. A reader that leaves early, such as `head`, is no
/// failure.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    match write_through(bytes.as_ref()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(&cause)),
        _ => Ok(()),
    }
}

pub(crate) fn write_through(bytes: &[u8]) -> io::Result<()> {
    if spool::offer(Stream::Output, bytes) {
        return Ok(());
    }
    progress::make_way_for(bytes);
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush())
}

pub(crate) fn unwritable(cause: &io::Error) -> Error {
    Error::new(format!("cannot write to standard output: {cause}"))
}

/// The user of a run.
pub(crate) struct Terminal(pub(crate) Progress);

impl Operator for Terminal {
    fn say(&mut self, message: &str) {
        say(message);
    }

    fn print_line(&mut self, line: &[u8]) -> Result<(), Error> {
        write_through(&[line, b"\n"].concat()).map_err(|cause| unwritable(&cause))
    }

    fn show_progress(&mut self, now: Time, end: Time) {
        self.0.update(now, end);
    }
}
