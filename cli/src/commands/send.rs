//! `rcc send`

use std::path::PathBuf;

use rcc_console::SendOptions;
use rcc_core::{Dialect, Error, Status, Time};
use rcc_frontend::Language;
use rcc_host::Port;

use crate::forth_flags::ForthFlags;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The program
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Which of a dump's programs to send [default: 1]
    #[arg(long, value_name = "N")]
    program: Option<usize>,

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
    let source = rcc_driver::read_program(&arguments.file, arguments.program)?;
    let mut options = rcc_driver::options(arguments.dialect, arguments.io.as_deref())?;
    (options.lenient, options.forth.version) = (arguments.lenient, arguments.tcs_version);
    let send_options = SendOptions {
        port: arguments.port.clone(),
        baud: arguments.baud,
        timeout: arguments.timeout.into(),
        move_timeout: arguments.move_timeout.into(),
        start: arguments.start,
        stop: arguments.stop,
        security_number: arguments.security_number,
    };
    let language = Language::of(&source, arguments.dialect)?;
    ForthFlags::of_version(arguments.tcs_version).warn_if_unused(language);
    rcc_console::protocol(language)?.send(&source, &options, &send_options)
}
