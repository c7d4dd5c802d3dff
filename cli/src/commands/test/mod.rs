//! `rcc test`

mod explanation;
mod job;
mod junit;
mod page;
mod pool;
mod repeat;
mod run;
mod strip;
mod summary;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use rcc_core::{Error, Status};
use rcc_driver::coverage::Coverage;
use rcc_driver::protect_sources;
use rcc_host::files::replace_file;
use summary::Summary;

use super::run::Engine;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files of tests, or folders to search for *.test.toml
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,

    /// Run only the tests whose names have this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,

    /// Write the results for a CI server
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,

    /// Write which lines and branches ran, as lcov (.info) or as a page (.html); may be repeated
    #[arg(long, value_name = "FILE")]
    coverage: Vec<PathBuf>,

    /// Write a page for each test, with its chart, into this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,

    /// How many tests to run at once [default: one for each core]
    #[arg(long, short, value_name = "COUNT")]
    jobs: Option<NonZeroUsize>,

    /// What runs the programs
    #[arg(long, value_enum, default_value_t = Engine::Jit)]
    engine: Engine,
}

pub(crate) fn test(arguments: &Arguments) -> Result<Status, Error> {
    let writers =
        arguments.coverage.iter().map(|path| coverage_writer(path)).collect::<Result<Vec<_>, _>>()?;
    let (jobs, refused) = job::gather(&arguments.paths, arguments.filter.as_deref(), !writers.is_empty())?;
    let sources: Vec<PathBuf> = jobs.iter().flat_map(job::Job::files).collect();
    for output in arguments.junit.iter().chain(&arguments.coverage) {
        protect_sources(&sources, output)?;
    }
    if let Some(folder) = &arguments.report {
        std::fs::create_dir_all(folder).map_err(|cause| Error::file("make the folder", folder, cause))?;
    }

    let mut summary = Summary::default();
    refused.into_iter().try_for_each(|result| summary.add(result))?;
    let threads = arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let runner = || run::Runner::new(arguments.engine.into(), arguments.report.as_deref());
    let coverage = pool::run_all(&jobs, threads, runner, |result| summary.add(result))?;
    // Those that were refused came first.
    summary.results.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));

    if let Some(path) = &arguments.junit {
        write(path, &junit::document(&summary.results))?;
    }
    for (path, writer) in arguments.coverage.iter().zip(writers) {
        write(path, &writer(&coverage)?)?;
    }
    if let Some(folder) = &arguments.report {
        write(&folder.join(page::INDEX), &page::index(&summary))?;
    }
    if !arguments.coverage.is_empty() {
        rcc_host::print(format!("\n{}\n", coverage.summary().trim_end()))?;
    }
    summary.finish()
}

type CoverageWriter = fn(&Coverage) -> Result<String, Error>;

fn coverage_writer(path: &Path) -> Result<CoverageWriter, Error> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("info" | "lcov") => Ok(|coverage| Ok(coverage.lcov())),
        Some("html" | "htm") => Ok(Coverage::html),
        _ => Err(Error::file("write the coverage", path, "its name must end in .info or .html")),
    }
}

fn write(path: &Path, text: &str) -> Result<(), Error> {
    replace_file(path, |file| std::io::Write::write_all(file, text.as_bytes()))
}
