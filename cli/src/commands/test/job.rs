//! Finds the files of tests, and compiles each program that they name once.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use clap::ValueEnum;
use rcc_core::{ClockKind, Dialect, Error, Timing, text};
use rcc_driver::Lowered;
use rcc_host::RunOptions;
use rcc_iomap::IoMap;
use rcc_plant::Spanned;
use rcc_plant::test::{Setup, StatementTime, Test};
use walkdir::{DirEntry, WalkDir};

use super::summary::{Grade, TestResult};
use crate::chip_flags::{ChipFlags, CodeFile};
use crate::forth_flags::ForthFlags;
use crate::sources::Sources;

const SUFFIX: &str = ".test.toml";

/// A test that is ready to run, with the arguments of `rcc run` that it stands for.
pub(super) struct Job {
    pub(super) test: Test,
    pub(super) build: Arc<Build>,
    pub(super) options: RunOptions,
}

pub(super) struct Build {
    pub(super) sources: Sources,
    io: Option<PathBuf>,
    timing: Timing,
    pub(super) compiled: Result<(Vec<Lowered>, IoMap), Error>,
}

/// Returns the jobs, and a result for each file or test that is refused.
pub(super) fn gather(
    paths: &[PathBuf],
    filter: Option<&str>,
    counts_coverage: bool,
) -> Result<(Vec<Job>, Vec<TestResult>), Error> {
    let (mut files, mut jobs, mut refused) = (Vec::new(), Vec::new(), Vec::new());
    for path in paths {
        for file in files_at(path)? {
            if !files.contains(&file) {
                files.push(file);
            }
        }
    }
    let mut builds = Builds { builds: Vec::new(), counts_coverage };
    for file in files {
        let name = file.to_string_lossy();
        let read = || rcc_plant::test::parse(&name, &rcc_host::read_limited(&file)?);
        let folder = file.parent().unwrap_or(Path::new(""));
        let is_chosen = |test: &Test| filter.is_none_or(|text| test.name.contains(text));
        match read() {
            Ok(tests) => {
                for test in tests.into_iter().filter(is_chosen) {
                    match Job::new(test.clone(), folder, &mut builds) {
                        Ok(job) => jobs.push(job),
                        Err(error) => refused.push(TestResult::of(&test, Grade::Unable(error))),
                    }
                }
            }
            Err(error) => refused.push(TestResult::of_file(&name, error)),
        }
    }
    match filter {
        Some(text) if jobs.is_empty() && refused.is_empty() => {
            Err(Error::new(format!("no test has `{text}` in its name; leave out --filter to run all")))
        }
        _ => Ok((jobs, refused)),
    }
}

/// The file itself, or the files of tests in a folder and those below it, in the order of their names.
fn files_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_hidden =
        |entry: &DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry)) {
        let entry = entry.map_err(|cause| match cause.io_error() {
            Some(inner) => Error::file("read", cause.path().unwrap_or(path), inner),
            None => Error::file("read", path, cause),
        })?;
        let is_named = entry.file_name().to_string_lossy().to_ascii_lowercase().ends_with(SUFFIX);
        if !entry.path().is_dir() && (is_named || entry.depth() == 0) {
            files.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
        }
    }
    if files.is_empty() {
        let remedy = "`rcc init FILE` writes a first one for a program";
        return Err(Error::new(format!("there are no tests (*{SUFFIX}) under {}; {remedy}", path.display())));
    }
    Ok(files)
}

impl Job {
    fn new(test: Test, folder: &Path, builds: &mut Builds) -> Result<Job, Error> {
        let setup = &test.setup;
        let locate = |path: &Option<_>| path.as_ref().map(|path| locate(path, folder)).transpose();
        let mut options = RunOptions::default();
        options.clock = Some(ClockKind::Virtual);
        options.statement_time = setup.statement_time.map(|time| match time {
            StatementTime::Each(time) => time,
            StatementTime::Original => RunOptions::ORIGINAL,
        });
        options.inputs = setup.inputs.as_ref().map(|path| locate_sheet(path, folder)).transpose()?;
        options.io = locate(&setup.io)?;
        options.simulation.plant = locate(&setup.plant)?;
        options.simulation.constants.clone_from(&test.settings);
        options.simulation.events.clone_from(&setup.events);
        Ok(Job { build: builds.get(sources(setup, folder)?, &options), test, options })
    }

    /// All that it reads.
    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        let inputs = self.options.inputs.as_deref().map(|path| rcc_host::file_of_sheet(path).into());
        let named = [&self.options.io, &self.options.simulation.plant].into_iter().flatten();
        named.cloned().chain(self.build.sources.all_files()).chain(inputs).chain([self
            .test
            .span
            .file()
            .into()])
    }
}

/// The name of a worksheet may follow that of the file.
fn locate_sheet(written: &Spanned<String>, folder: &Path) -> Result<PathBuf, Error> {
    let path = folder.join(&written.value);
    if rcc_host::file_of_sheet(&path).is_file() { Ok(path) } else { locate(written, folder) }
}

fn locate_code(written: &Spanned<String>, folder: &Path) -> Result<CodeFile, Error> {
    let CodeFile { path, address } = parse(written)?;
    let name = Spanned { value: path.to_string_lossy().into(), span: written.span.clone() };
    Ok(CodeFile { path: locate(&name, folder)?, address })
}

fn parse<T: FromStr<Err = String>>(written: &Spanned<String>) -> Result<T, Error> {
    written.value.parse().map_err(|remedy| written.span.error("this cannot be read", remedy))
}

fn locate(written: &Spanned<String>, folder: &Path) -> Result<PathBuf, Error> {
    let path = folder.join(&written.value);
    if path.is_file() {
        return Ok(path);
    }
    let beside = Path::new(".").join(&path).with_file_name("").read_dir().into_iter().flatten().flatten();
    let names = beside.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let remedy = match text::nearest(&path.file_name().unwrap_or_default().to_string_lossy(), names) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "a path is relative to the file of tests".into(),
    };
    Err(written.span.error(format!("there is no file {}", path.display()), remedy))
}

fn sources(setup: &Setup, folder: &Path) -> Result<Sources, Error> {
    let dialect = |name: &Spanned<String>| {
        <Dialect as ValueEnum>::from_str(&name.value, true).map_err(|_| {
            let known: Vec<_> = Dialect::ALL.iter().map(|dialect| dialect.name()).collect();
            let remedy = match text::nearest(&name.value, &known) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => format!("the dialects are {}", known.join(", ")),
            };
            name.span.error(format!("there is no dialect `{}`", name.value), remedy)
        })
    };
    let [l1, l2, bg] = setup.tasks.clone();
    Ok(Sources {
        files: setup.programs.iter().map(|path| locate(path, folder)).collect::<Result<_, _>>()?,
        dialect: setup.dialect.as_ref().map(dialect).transpose()?,
        lenient: setup.is_lenient,
        chips: ChipFlags {
            program: setup.program_number,
            code: setup.code.iter().map(|written| locate_code(written, folder)).collect::<Result<_, _>>()?,
            join_memory: setup.join_memory.as_ref().map(parse).transpose()?,
        },
        forth: ForthFlags { tcs_version: setup.tcs_version, l1, l2, bg },
    })
}

struct Builds {
    builds: Vec<Arc<Build>>,
    counts_coverage: bool,
}

impl Builds {
    fn get(&mut self, sources: Sources, run: &RunOptions) -> Arc<Build> {
        let (io, timing) = (run.io.clone(), run.timing());
        let is_same =
            |build: &&Arc<Build>| build.sources == sources && build.io == io && build.timing == timing;
        if let Some(build) = self.builds.iter().find(is_same) {
            return build.clone();
        }
        let compiled = self.compile(&sources, io.as_deref(), timing);
        let build = Arc::new(Build { sources, io, timing, compiled });
        self.builds.push(build.clone());
        build
    }

    fn compile(
        &self,
        sources: &Sources,
        io: Option<&Path>,
        timing: Timing,
    ) -> Result<(Vec<Lowered>, IoMap), Error> {
        let mut options = sources.options(io)?;
        options.timing = timing;
        let has_errors =
            || Error::file("test", &sources.files[0], "it does not compile; see the errors above");
        let mut programs = sources.lower(&options)?.ok_or_else(has_errors)?;
        if self.counts_coverage {
            programs = programs.into_iter().map(Lowered::counting).collect();
        }
        Ok((programs, options.io_map))
    }
}
