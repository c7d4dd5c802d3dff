//! `rcc list`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rcc_core::text::printable;
use rcc_core::{Dialect, Error, Status};
use rcc_driver::report;
use rcc_frontend::{Diagnostic, Language, ListOptions, Numbering};
use rcc_host::say;

use crate::forth_flags::ForthFlags;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A source, a terminal's log or a memory dump
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Which of a dump's programs to list [default: 1]
    #[arg(long, value_name = "N")]
    program: Option<usize>,

    /// BASIC: give the lines new numbers, and mend every reference to them
    #[arg(long, value_name = "START,STEP")]
    renumber: Option<Numbering>,

    /// Print where each variable, line, handler and signal is used, or each FORTH word
    #[arg(long)]
    xref: bool,

    /// The language and controller [default: from the extension and the content]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,

    #[command(flatten)]
    forth: ForthFlags,
}

pub(crate) fn list(arguments: &Arguments) -> Result<Status, Error> {
    let source = rcc_driver::read_program(&arguments.file, arguments.program)?;
    let mut options = rcc_driver::options(arguments.dialect, None)?;
    options.forth = arguments.forth.options();
    arguments.forth.warn_if_unused(Language::of(&source, arguments.dialect)?);
    let wanted = ListOptions { numbering: arguments.renumber, is_cross_reference: arguments.xref };
    let listing = rcc_frontend::list(&source, &options, wanted)?;
    if io::stdout().is_terminal() {
        rcc_host::print(printable(&listing.text).as_bytes())?;
    } else {
        rcc_host::print(&listing.bytes)?;
    }
    report::build(&source, &listing.diagnostics);
    if let Some(dialect) = listing.hidden_dialect {
        say(format_args!("note: this listing does not show its dialect; give --dialect {dialect} with it"));
    }
    Ok(if listing.diagnostics.iter().any(Diagnostic::is_error) { Status::Findings } else { Status::Done })
}
