//! `rcc console`: a file for each language's console.

mod basic;
mod editor;
mod forth;
mod isel;
mod memory;

use std::path::PathBuf;

use rcc_frontend::Language;
use rcc_runtime::{Dialect, Error, RunOptions, Status};

use crate::forth_flags::ForthFlags;
use crate::sources;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A program to load first
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,

    /// The language and controller [default: from the file, or else rpbasic]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,

    #[command(flatten)]
    forth: ForthFlags,

    #[command(flatten)]
    options: RunOptions,
}

pub(crate) fn console(arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { file, dialect, forth, options: run_options } = arguments;
    run_options.trace.iter().try_for_each(|trace| sources::protect(file.as_slice(), trace))?;
    let source = file.as_deref().map(sources::read).transpose()?;
    let mut options = sources::options(*dialect, run_options.io.as_deref())?;
    options.forth = forth.options();
    let language = match &source {
        Some(source) => Language::of(source, *dialect)?,
        None => Language::of_dialect(dialect.unwrap_or(Dialect::Rpbasic)),
    };
    match language {
        Language::Isel | Language::PalPc => isel::console(source.as_ref(), &options, run_options),
        Language::Basic => basic::console(source.as_ref(), &options, run_options),
        Language::Forth => forth::console(source.as_ref(), &options, run_options),
        _ => Err(Error::internal("a language has no console")),
    }
}
