//! The arguments with which `rcc build` and `rcc run` name their programs.

use std::path::{Path, PathBuf};

use rcc_controllers::basic::intel::service::RUN_FROM_EPROM;
use rcc_core::{Dialect, Error};
use rcc_driver::{Lowered, protect_sources, read_source};
use rcc_frontend::{ForthOptions, Language, Options, Source};

use crate::chip_flags::ChipFlags;
use crate::forth_flags::ForthFlags;

/// How many programs an RPC-330's flash holds.
const SLOTS: usize = 8;

#[derive(clap::Args, PartialEq)]
pub(crate) struct Sources {
    /// The program. Further files are programs 1 to 7, for RPBASIC's EXECUTE, or 2 to 8 for RROM with --dialect basic52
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

    #[command(flatten)]
    pub(crate) chips: ChipFlags,
}

/// The value of a flag that was given.
pub(crate) enum Flag {
    Set,
    Number(usize),
    Word(String),
    /// It is repeated for each.
    Words(Vec<String>),
}

impl Sources {
    /// The flags that were given, by their long names, for a file that must repeat them.
    pub(crate) fn flags(&self) -> Vec<(&'static str, Flag)> {
        let ForthOptions { version, first, second, background } = self.forth.options();
        let flags = [
            ("dialect", self.dialect.map(|dialect| Flag::Word(dialect.to_string()))),
            ("lenient", self.lenient.then_some(Flag::Set)),
            ("program-number", self.chips.program.map(Flag::Number)),
            ("join-memory", self.chips.join_memory.map(|address| Flag::Word(address.to_string()))),
            ("tcs-version", version.map(|version| Flag::Number(version.into()))),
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
        options.preload = self.chips.preload()?;
        if self.files.len() > 1 {
            self.files.iter().try_for_each(|path| refuse_companion(path))?;
            match options.dialect.get_or_insert(Dialect::Rpbasic) {
                Dialect::Rpbasic if self.files.len() <= SLOTS => {}
                Dialect::Basic52 if self.files.len() <= SLOTS => options.preload.program_number = Some(1),
                _ => {
                    let cause = format!("only rpbasic and basic52 chain programs, and at most {SLOTS}");
                    return Err(Error::new(format!("{cause}; name one file")));
                }
            }
        }
        Ok(options)
    }

    /// Reports the diagnostics of every source. Returns `None` if any has errors.
    pub(crate) fn lower(&self, options: &Options) -> Result<Option<Vec<Lowered>>, Error> {
        Ok(self.read_and_lower(options)?.map(|slots| slots.into_iter().map(|(_, program)| program).collect()))
    }

    /// The same, with the source of each slot.
    pub(crate) fn read_and_lower(&self, options: &Options) -> Result<Option<Vec<(Source, Lowered)>>, Error> {
        let mut slots = Vec::new();
        for path in &self.files {
            let source = self.chips.read(path)?;
            match Language::of(&source, options.dialect.filter(|_| slots.is_empty()).or(self.dialect)) {
                Err(_) if !slots.is_empty() => {
                    return Err(Error::new(format!(
                        "{} does not look like a program to chain to; give a sheet with --inputs or --expect, or \
                         add --dialect rpbasic",
                        source.name()
                    )));
                }
                _ if source.dump().is_some() && self.files.len() > 1 => {
                    let remedy = "name it alone, or save its programs with `rcc list` and name those";
                    return Err(Error::new(format!(
                        "{} is a dump, with its own programs; {remedy}",
                        source.name()
                    )));
                }
                language => self.chips.require_basic(language?)?,
            }
            let program = rcc_driver::lower(&source, options)?;
            if let Some(program) = &program {
                self.forth.warn_if_unused(Language::of_dialect(program.dialect()));
            }
            let may_chain = program.as_ref().is_some_and(|program| program.calls(&RUN_FROM_EPROM));
            let others = if may_chain { other_programs(&source)? } else { Vec::new() };
            slots.push(program.map(|program| (source, program)));
            for other in others {
                slots.push(rcc_driver::lower(&other, options)?.map(|program| (other, program)));
            }
        }
        Ok(slots.into_iter().collect())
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

    /// The programs, and their machine code.
    pub(crate) fn all_files(&self) -> impl Iterator<Item = PathBuf> {
        self.files.iter().cloned().chain(self.chips.files())
    }

    pub(crate) fn protect_from(&self, output: &Path) -> Result<(), Error> {
        protect_sources(&self.all_files().collect::<Vec<_>>(), output)
    }
}

/// The rest of the EPROM that a source is from, in order.
fn other_programs(source: &Source) -> Result<Vec<Source>, Error> {
    let Some(dump) = source.dump() else { return Ok(Vec::new()) };
    let numbers =
        (1..=dump.eprom_programs().min(u8::MAX.into())).filter(|&number| number != dump.program_number());
    numbers.map(|number| source.program(number)).collect()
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
