//! The arguments with which `rcc build` and `rcc run` name their programs.

use std::path::{Path, PathBuf};

use rcc_core::{Dialect, Error};
use rcc_driver::{Lowered, protect_sources, read_source};
use rcc_frontend::{ForthOptions, Language, Options};

use crate::forth_flags::ForthFlags;

/// How many programs an RPC-330's flash holds.
const SLOTS: usize = 8;

#[derive(clap::Args, PartialEq)]
pub(crate) struct Sources {
    /// The program. Further files are programs 1 to 7, for RPBASIC's EXECUTE
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,

    /// The language and controller [default: from the extension and the content]
    #[arg(long, value_enum)]
    pub(crate) dialect: Option<Dialect>,

    /// Accept BASIC statements that do not parse; each raises BAD SYNTAX if it is reached
    #[arg(long)]
    pub(crate) lenient: bool,

    #[command(flatten)]
    pub(crate) forth: ForthFlags,
}

/// The value of a flag that was given.
pub(crate) enum Flag {
    Set,
    Number(u8),
    Word(String),
}

impl Sources {
    /// The flags that were given, by their long names, for a file that must repeat them.
    pub(crate) fn flags(&self) -> Vec<(&'static str, Flag)> {
        let ForthOptions { version, first, second, background } = self.forth.options();
        let flags = [
            ("dialect", self.dialect.map(|dialect| Flag::Word(dialect.to_string()))),
            ("lenient", self.lenient.then_some(Flag::Set)),
            ("tcs-version", version.map(Flag::Number)),
            ("l1", first.map(Flag::Word)),
            ("l2", second.map(Flag::Word)),
            ("bg", background.map(Flag::Word)),
        ];
        flags.into_iter().filter_map(|(name, flag)| Some((name, flag?))).collect()
    }

    pub(crate) fn options(&self, map: Option<&Path>) -> Result<Options, Error> {
        let mut options = rcc_driver::options(self.dialect, map)?;
        options.lenient = self.lenient;
        options.forth = self.forth.options();
        if self.files.len() > 1 {
            self.files.iter().try_for_each(|path| refuse_companion(path))?;
            if self.files.len() > SLOTS || options.dialect.is_some_and(|dialect| dialect != Dialect::Rpbasic)
            {
                return Err(Error::new(format!(
                    "only rpbasic chains programs, and at most {SLOTS}; name one file"
                )));
            }
            options.dialect = Some(Dialect::Rpbasic);
        }
        Ok(options)
    }

    /// Reports the diagnostics of every source. Returns `None` if any has errors.
    pub(crate) fn lower(&self, options: &Options) -> Result<Option<Vec<Lowered>>, Error> {
        let mut programs = Vec::new();
        for (slot, path) in self.files.iter().enumerate() {
            let source = read_source(path)?;
            if slot > 0 && self.dialect.is_none() && Language::of(&source, None).is_err() {
                return Err(Error::new(format!(
                    "{} does not look like a program to chain to; give a sheet with --inputs or --expect, or \
                     add --dialect rpbasic",
                    source.name()
                )));
            }
            let program = rcc_driver::lower(&source, options)?;
            if let Some(program) = &program {
                self.forth.warn_if_unused(Language::of_dialect(program.dialect()));
            }
            programs.push(program);
        }
        Ok(programs.into_iter().collect())
    }

    /// Returns the source as a file of isel commands, or `None` if it has errors.
    pub(crate) fn translate(&self) -> Result<Option<String>, Error> {
        let [path] = &self.files[..] else {
            return Err(Error::new("a stream holds one job; name one source"));
        };
        let source = read_source(path)?;
        let translation = rcc_driver::translate(&source, &rcc_driver::options(self.dialect, None)?)?;
        self.forth.warn_if_unused(Language::Isel);
        Ok(translation.stream.map(|stream| stream.to_file()))
    }

    pub(crate) fn protect_from(&self, output: &Path) -> Result<(), Error> {
        protect_sources(&self.files, output)
    }
}

/// A sheet or a map whose option was left out would be read as a program to chain to.
fn refuse_companion(path: &Path) -> Result<(), Error> {
    let (kind, options) = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("csv" | "tsv" | "xlsx" | "xls" | "ods") => ("a sheet", "--inputs or --expect"),
        Some("toml") => ("a map or a plant model", "--io or --plant"),
        _ => return Ok(()),
    };
    Err(Error::new(format!(
        "{} is {kind}, not a program; put {options} before it when you run",
        path.display()
    )))
}
