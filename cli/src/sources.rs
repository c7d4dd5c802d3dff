//! From the files on the command line to IR, with diagnostics on standard error.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rcc_frontend::{Diagnostic, Options, Source};
use rcc_ir::Program;
use rcc_runtime::files::is_same_file;
use rcc_runtime::io_map::IoMap;
use rcc_runtime::{Dialect, Error, say};

use crate::forth_flags::ForthFlags;
use crate::report;

/// How many programs an RPC-330's flash holds.
const SLOTS: usize = 8;

#[derive(clap::Args)]
pub(crate) struct Sources {
    /// The program. Further files are programs 1 to 7, for RPBASIC's EXECUTE
    #[arg(value_name = "FILE", required = true)]
    pub(crate) files: Vec<PathBuf>,

    /// The language and controller [default: from the extension and the content]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,

    /// Accept BASIC statements that do not parse; each raises BAD SYNTAX if it is reached
    #[arg(long)]
    lenient: bool,

    #[command(flatten)]
    forth: ForthFlags,
}

impl Sources {
    /// Gives nothing if a source has errors, which have then been reported.
    pub(crate) fn compile(&self, io: Option<&Path>) -> Result<Option<Vec<Program>>, Error> {
        let mut options = options(self.dialect, io)?;
        options.lenient = self.lenient;
        options.forth = self.forth.options();
        if self.files.len() > 1 {
            if self.files.len() > SLOTS || options.dialect.is_some_and(|dialect| dialect != Dialect::Rpbasic)
            {
                return Err(Error::new(format!(
                    "only rpbasic chains programs, and at most {SLOTS}; name one file"
                )));
            }
            options.dialect = Some(Dialect::Rpbasic);
        }
        let mut programs = Vec::new();
        for path in &self.files {
            let source = read(path)?;
            let compilation = rcc_frontend::compile(&source, &options)?;
            report(&source, &compilation.diagnostics);
            compilation.program.iter().try_for_each(rcc_ir::verify)?;
            programs.push(compilation.program);
        }
        Ok(programs.into_iter().collect())
    }

    /// The source as a file of isel commands, or nothing if it has errors.
    pub(crate) fn translate(&self) -> Result<Option<String>, Error> {
        let [path] = &self.files[..] else {
            return Err(Error::new("a stream holds one job; name one source"));
        };
        let source = read(path)?;
        let translation = rcc_frontend::translate(&source, &options(self.dialect, None)?)?;
        report(&source, &translation.diagnostics);
        Ok(translation.stream.map(|stream| stream.to_file()))
    }

    pub(crate) fn protect_from(&self, output: &Path) -> Result<(), Error> {
        protect(&self.files, output)
    }
}

/// Refuses an output that would destroy a source.
pub(crate) fn protect(sources: &[PathBuf], output: &Path) -> Result<(), Error> {
    if sources.iter().any(|source| is_same_file(source, output)) {
        return Err(Error::file("write", output, "it is the source; choose another name for the output"));
    }
    Ok(())
}

/// What every command tells the front end. `io` is the file that `--io` names.
pub(crate) fn options(dialect: Option<Dialect>, io: Option<&Path>) -> Result<Options, Error> {
    let mut options = Options::default();
    (options.dialect, options.io_map) = (dialect, IoMap::read(io)?);
    options.read_included = Some(read);
    Ok(options)
}

pub(crate) fn read(path: &Path) -> Result<Source, Error> {
    let (name, mut bytes) = (path.to_string_lossy(), Vec::new());
    // One byte too many is enough for the refusal, however large or endless the file is.
    let mut read = || {
        let mut file = File::open(path)?.take(1);
        file.read_to_end(&mut bytes)?;
        let limit = Source::limit(&name, &bytes) as u64;
        bytes.reserve_exact(file.get_ref().metadata()?.len().min(limit) as usize);
        file.set_limit(limit);
        file.read_to_end(&mut bytes)
    };
    read().map_err(|cause| Error::file("read", path, cause))?;
    Source::decode(&name, bytes)
}

pub(crate) fn report(source: &Source, diagnostics: &[Diagnostic]) {
    let shown = report::gravest(diagnostics, report::MOST_FOR_PEOPLE);
    report::show(source, &shown);
    report::mention_hidden(diagnostics.len() - shown.len());
    match diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() {
        0 => {}
        1 => say(format_args!("error: {} has 1 error", source.name())),
        count => say(format_args!("error: {} has {count} errors", source.name())),
    }
}
