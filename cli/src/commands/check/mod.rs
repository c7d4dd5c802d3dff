//! `rcc check`

mod json;
mod sarif;

use std::path::{Path, PathBuf};

use rcc_core::{Dialect, Error, Status};
use rcc_driver::{read_source, report};
use rcc_frontend::{Diagnostic, Language, Options, Rule, Source};
use rcc_host::say;
use walkdir::{DirEntry, WalkDir};

use super::explain::RuleName;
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

    /// Write at most this many findings; 0 writes all [default: 100, or 5000 as JSON or SARIF]
    #[arg(long, value_name = "COUNT")]
    max_findings: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Labelled source with a remedy, on standard error
    Human,
    /// One array, on standard output
    Json,
    /// A SARIF 2.1.0 log, on standard output
    Sarif,
}

#[derive(Default)]
struct Tally {
    files: usize,
    errors: usize,
    warnings: usize,
    written: usize,
    /// Why some paths were not checked.
    failures: Vec<Error>,
}

pub(crate) fn check(arguments: &Arguments) -> Result<Status, Error> {
    let most = match (arguments.max_findings, arguments.format) {
        (Some(0), _) => usize::MAX,
        (Some(most), _) => most,
        (None, Format::Human) => report::MAX_SHOWN,
        (None, _) => MAX_FOR_PROGRAMS,
    };
    let mut options = rcc_driver::options(arguments.dialect, arguments.io.as_deref())?;
    options.lenient = arguments.lenient;
    options.forth = arguments.forth.options();

    let (mut tally, mut items) = (Tally::default(), Vec::new());
    for path in arguments.paths.iter().flat_map(|path| programs_at(path, arguments.dialect)) {
        match path.and_then(|path| check_file(&path, &options, arguments)) {
            Ok(reports) => {
                tally.files += 1;
                for (source, findings) in reports {
                    let shown = report::most_severe(&findings, most - tally.written);
                    tally.add(&findings, shown.len());
                    match arguments.format {
                        Format::Human => report::show(&source, &shown),
                        Format::Json => {
                            items.extend(shown.iter().map(|finding| json::item(&source, finding)))
                        }
                        Format::Sarif => {
                            items.extend(shown.iter().map(|finding| sarif::result(&source, finding)))
                        }
                    }
                }
            }
            // One unreadable file must not hide the faults of the others.
            Err(failure) => {
                rcc_host::report(&failure);
                tally.failures.push(failure);
            }
        }
    }
    report::mention_hidden(tally.errors + tally.warnings - tally.written);
    match arguments.format {
        Format::Human => tally.summarise(),
        Format::Json => rcc_host::print(format!("{:#}\n", serde_json::Value::Array(items)))?,
        Format::Sarif => rcc_host::print(format!("{:#}\n", sarif::log(items, &tally.failures)))?,
    }
    Ok(tally.status(arguments.deny_warnings))
}

/// The findings in the program, then those in the map.
fn check_file(
    path: &Path,
    options: &Options,
    arguments: &Arguments,
) -> Result<Vec<(Source, Vec<Diagnostic>)>, Error> {
    let source = read_source(path)?;
    let (findings, in_map) =
        (rcc_frontend::check(&source, options)?, rcc_frontend::check_map(&source, options)?);
    let mut reports = vec![(source, findings)];
    if let Some(map) = arguments.io.as_ref().filter(|_| !in_map.is_empty()) {
        reports.push((Source::decode(&map.to_string_lossy(), options.io_map.text().as_bytes())?, in_map));
    }
    for (_, findings) in &mut reports {
        findings.retain(|finding| !arguments.allow.contains(&finding.rule));
    }
    Ok(reports)
}

/// The file itself, or the programs in a folder and those below it, in the order of their names.
fn programs_at(path: &Path, dialect: Option<Dialect>) -> Vec<Result<PathBuf, Error>> {
    if !path.is_dir() {
        return vec![Ok(path.into())];
    }
    let is_visible =
        |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_wanted = |language| dialect.is_none_or(|dialect| Language::of_dialect(dialect) == language);
    let is_program = |file: &PathBuf| Language::of_extension(file).is_some_and(is_wanted) && file.is_file();
    let unreadable = |cause: walkdir::Error| {
        let folder = cause.path().unwrap_or(path).to_owned();
        Error::file("read", &folder, cause.into_io_error().map(|cause| cause.to_string()).unwrap_or_default())
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible);
    let mut found: Vec<_> = entries
        .map(|entry| entry.map(DirEntry::into_path).map_err(unreadable))
        .filter(|file| file.as_ref().map_or(true, is_program))
        .collect();
    if found.is_empty() {
        let cause = "no file in it has a program's extension, such as .bas; name the files themselves";
        found.push(Err(Error::file("check", path, cause)));
    }
    found
}

impl Tally {
    fn add(&mut self, findings: &[Diagnostic], written: usize) {
        let errors = findings.iter().filter(|finding| finding.is_error()).count();
        self.errors += errors;
        self.warnings += findings.len() - errors;
        self.written += written;
    }

    fn summarise(&self) {
        let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        match (count(self.files, "file"), self.errors, self.warnings) {
            _ if self.files == 0 => {}
            (files, 0, 0) => say(format_args!("Checked {files}: no findings.")),
            (files, errors, warnings) => say(format_args!(
                "Checked {files}: {}, {}. `rcc explain RULE` describes a rule.",
                count(errors, "error"),
                count(warnings, "warning")
            )),
        }
    }

    fn status(&self, deny_warnings: bool) -> Status {
        if !self.failures.is_empty() {
            Status::Unable
        } else if self.errors > 0 || (deny_warnings && self.warnings > 0) {
            Status::Findings
        } else {
            Status::Done
        }
    }
}
