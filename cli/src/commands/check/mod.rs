//! `rcc check`

mod folder;
mod json;
mod output;
mod sarif;

use std::path::{Path, PathBuf};

use output::{Format, Output};
use rcc_core::{Dialect, Error, Status};
use rcc_driver::report;
use rcc_frontend::{Diagnostic, Dump, ForthOptions, Language, Options, Rule, Source};
use rcc_iomap::MapFile;

use super::explain::RuleName;
use crate::chip_flags::ChipFlags;
use crate::forth_flags::ForthFlags;

const MAX_FOR_PROGRAMS: usize = 5000;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files, or folders to search for programs
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    /// The language and controller [default: from each file's extension and content]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,

    /// Check this I/O map against the program, and isel moves against its machine's travel
    #[arg(long, value_name = "FILE.toml")]
    io: Option<PathBuf>,

    /// How to write the findings
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,

    /// Exit with status 1 on a warning too
    #[arg(long)]
    deny_warnings: bool,

    /// Do not report this rule. May be repeated; `rcc explain` lists the rules
    #[arg(long, value_name = "RULE", value_parser = RuleName, value_delimiter = ',', hide_possible_values = true)]
    allow: Vec<Rule>,

    /// Report BASIC statements that do not parse as warnings, as `rcc build --lenient` does
    #[arg(long)]
    lenient: bool,

    #[command(flatten)]
    forth: ForthFlags,

    #[command(flatten)]
    chips: ChipFlags,

    /// Write at most this many findings; 0 writes all [default: 100, or 5000 as JSON or SARIF]
    #[arg(long, value_name = "COUNT")]
    max_findings: Option<usize>,
}

pub(crate) fn check(arguments: &Arguments) -> Result<Status, Error> {
    let room = match (arguments.max_findings, arguments.format) {
        (Some(0), _) => usize::MAX,
        (Some(most), _) => most,
        (None, Format::Human) => report::MAX_SHOWN,
        (None, _) => MAX_FOR_PROGRAMS,
    };
    let mut options = rcc_driver::options(arguments.dialect, None)?;
    options.lenient = arguments.lenient;
    options.forth = arguments.forth.options();
    options.preload = arguments.chips.preload()?;

    let mut output = Output::new(arguments.format, room);

    if let Some(path) = &arguments.io {
        let file = rcc_host::read_map_file(path)?;
        match file.parse() {
            Ok(map) => options.io_map = map,
            // No program can be checked against it.
            Err(error) => {
                let refusal = file.refusal(std::slice::from_ref(&error));
                output.add(&map_source(&file).ok_or_else(|| refusal.clone())?, &[error.into()]);
                output.tally.failures.push(refusal);
                return output.finish(arguments.deny_warnings);
            }
        }
    }
    let mut languages = Vec::new();
    for path in arguments.paths.iter().flat_map(|path| folder::programs_at(path, &options)) {
        match path.and_then(|path| check_file(&path, &arguments.chips, &options)) {
            Ok(reports) => {
                output.tally.files += 1;
                if options.forth != ForthOptions::default() {
                    languages.extend(Language::of(&reports[0].0, arguments.dialect));
                }
                for (source, mut findings) in reports {
                    findings.retain(|finding| !arguments.allow.contains(&finding.rule));
                    output.add(&source, &findings);
                }
            }
            // One unreadable file must not hide the findings of the others.
            Err(failure) => {
                rcc_host::report(&failure);
                output.tally.failures.push(failure);
            }
        }
    }
    if !languages.contains(&Language::Forth)
        && let Some(&language) = languages.first()
    {
        arguments.forth.warn_if_unused(language);
    }
    output.finish(arguments.deny_warnings)
}

/// Returns the findings in the program, then those in any others of its dump, then those in the map.
fn check_file(
    path: &Path,
    chips: &ChipFlags,
    options: &Options,
) -> Result<Vec<(Source, Vec<Diagnostic>)>, Error> {
    let source = chips.read(path)?;
    let count = source.dump().filter(|_| chips.program.is_none()).map_or(1, Dump::program_count);
    let others = (2..=count).map(|number| source.program(number)).collect::<Result<Vec<_>, _>>()?;
    let (findings, in_map) =
        (rcc_frontend::check(&source, options)?, rcc_frontend::check_map(&source, options)?);
    let mut reports = vec![(source, findings)];
    for other in others {
        let findings = rcc_frontend::check(&other, options)?;
        reports.push((other, findings));
    }
    if let Some(first) = in_map.first() {
        let file = options.io_map.file();
        let unshown = || Error::file("use", file.path(), &first.message);
        reports.push((map_source(file).ok_or_else(unshown)?, in_map));
    }
    Ok(reports)
}

/// Returns `None` for a map that cannot be shown as it is, such as a binary file.
fn map_source(file: &MapFile) -> Option<Source> {
    Source::verbatim(&file.path().to_string_lossy(), file.text())
}
