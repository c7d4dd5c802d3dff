//! `rcc send`: a file for each language's way of loading.

mod basic;
mod forth;
mod isel;
mod progress;
mod wire;

use std::fmt::Display;
use std::path::PathBuf;

use rcc_frontend::{Language, Options, Source, Span};
use rcc_runtime::{Dialect, Error, Port, Status, Time};

use crate::sources;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The program
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Where the controller is: a serial device, or tcp:HOST:PORT
    #[arg(long, value_name = "DEVICE")]
    port: Port,

    /// The language and controller [default: from the extension and the content]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,

    /// The speed of the line
    #[arg(long, value_name = "RATE", default_value_t = 9600, value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,

    /// How long the controller may stay silent
    #[arg(long, value_name = "DURATION", default_value = "5s")]
    timeout: Time,

    /// Start the program, and also send the commands that move an axis or run a word
    #[arg(long)]
    start: bool,

    /// BASIC: first stop a running program, with Ctrl-C
    #[arg(long)]
    stop: bool,

    /// BASIC: send statements that do not parse
    #[arg(long)]
    lenient: bool,

    /// FORTH: the three digits that the instrument asks for at log-on
    #[arg(long, value_name = "DIGITS", value_parser = clap::value_parser!(u16).range(..1000))]
    security_number: Option<u16>,

    /// FORTH: check for this version's words [default: all words]
    #[arg(long, value_name = "1|2|3", value_parser = clap::value_parser!(u8).range(1..=3))]
    tcs_version: Option<u8>,

    /// isel: how long one move may take, with --start
    #[arg(long, value_name = "DURATION", default_value = "10m")]
    move_timeout: Time,

    /// Describe the machine, so that the job is checked against its travel
    #[arg(long, value_name = "FILE.toml")]
    io: Option<PathBuf>,
}

pub(crate) fn send(arguments: &Arguments) -> Result<Status, Error> {
    let source = sources::read(&arguments.file)?;
    let mut options = sources::options(arguments.dialect, arguments.io.as_deref())?;
    (options.lenient, options.forth.version) = (arguments.lenient, arguments.tcs_version);
    let load = match Language::of(&source, arguments.dialect)? {
        Language::Basic => basic::load,
        Language::Forth => forth::load,
        _ => return isel::send(&source, &options, arguments),
    };
    let Some(dialect) = check(&source, &options)? else { return Ok(Status::Findings) };
    load(&source, dialect, arguments).map(|()| Status::Done)
}

/// Gives the dialect, unless the source has errors.
fn check(source: &Source, options: &Options) -> Result<Option<Dialect>, Error> {
    let compilation = rcc_frontend::compile(source, options)?;
    sources::report(source, &compilation.diagnostics);
    Ok(compilation.program.map(|program| program.dialect))
}

/// A failure while this part of the source was being sent.
fn failure_at(source: &Source, span: Span, cause: impl Display) -> Error {
    let (line, column) = source.position(span.start);
    Error::new(format!("{}:{line}:{column}: {cause}\nOnly the part before this was loaded.", source.name()))
}
