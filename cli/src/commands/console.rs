//! `rcc console`

use std::path::PathBuf;

use rcc_core::{Dialect, Error, Status};
use rcc_frontend::Language;
use rcc_host::RunOptions;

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
    options: RunOptions,
}

pub(crate) fn console(arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { file, dialect, forth, options: run_options } = arguments;
    run_options.trace.iter().try_for_each(|trace| rcc_driver::protect_sources(file.as_slice(), trace))?;
    let source = file.as_deref().map(rcc_driver::read_source).transpose()?;
    let mut options = rcc_driver::options(*dialect, run_options.io.as_deref())?;
    options.forth = forth.options();
    options.preferred_dialect = run_options.state.as_deref().and_then(rcc_host::state_dialect);
    let language = match &source {
        Some(source) => Language::of(source, *dialect)?,
        None => dialect.map_or(Language::Basic, Language::of_dialect),
    };
    forth.warn_if_unused(language);
    if run_options.is_safe_only() {
        return super::safe::write_safe_values(language, &options, run_options);
    }
    rcc_console::protocol(language)?.serve(source.as_ref(), &options, run_options)
}
