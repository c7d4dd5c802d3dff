//! `rcc console`

use std::path::PathBuf;

use rcc_core::{Dialect, Error, Status};
use rcc_frontend::Language;
use rcc_host::RunOptions;

use crate::chip_flags::ChipFlags;
use crate::forth_flags::ForthFlags;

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
    chips: ChipFlags,

    #[command(flatten)]
    options: RunOptions,
}

pub(crate) fn console(arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { file, dialect, forth, chips, options: run_options } = arguments;
    let files: Vec<_> = file.iter().cloned().chain(chips.files()).collect();
    run_options.trace.iter().try_for_each(|trace| rcc_driver::protect_sources(&files, trace))?;
    let source = file.as_deref().map(|path| chips.read(path)).transpose()?;
    if source.is_none() && chips.program.is_some() {
        return Err(Error::new("--program chooses one of a dump; name the dump"));
    }
    let mut options = rcc_driver::options(*dialect, run_options.io.as_deref())?;
    options.forth = forth.options();
    options.preferred_dialect = run_options.state.as_deref().and_then(rcc_host::state_dialect);
    let language = match &source {
        Some(source) => Language::of(source, *dialect)?,
        None => dialect.map_or(Language::Basic, Language::of_dialect),
    };
    forth.warn_if_unused(language);
    chips.require_basic(language)?;
    if run_options.is_safe_only() {
        return super::safe::write_safe_values(language, &options, run_options);
    }
    (options.timing, options.preload) = (run_options.timing(), chips.preload()?);
    rcc_console::protocol(language)?.serve(source.as_ref(), &options, run_options)
}
