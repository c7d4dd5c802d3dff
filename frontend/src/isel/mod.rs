//! isel command streams.
//!
//! A `stream` is the lines that a host would send, from a file or from PAL-PC. `check` reads them
//! with the card's own decoder, `flow` and `travel` look at the job as a whole, and `lower` writes
//! the IR.

mod check;
mod flow;
mod lower;
mod stream;
mod travel;

use check::{Job, Purpose};
pub use lower::card_program;
use rcc_core::Error;
pub use stream::Stream;
pub(crate) use stream::recognises;

use crate::{Compilation, Diagnostic, Language, Options, Source, palpc};

/// A source as a real card takes it.
pub struct Translation<'a> {
    /// In the order of the source. Whatever a card would refuse is an error.
    pub diagnostics: Vec<Diagnostic>,
    /// Nothing if any diagnostic is an error.
    pub stream: Option<Stream<'a>>,
    /// The lines that give a new card the axes and the program that the stream leaves behind.
    pub memory: Vec<u8>,
}

/// Fails if the source is neither isel nor PAL-PC.
pub fn translate<'a>(source: &'a Source, options: &Options) -> Result<Translation<'a>, Error> {
    let language = Language::of(source, options.dialect)?;
    if !matches!(language, Language::Isel | Language::PalPc) {
        return Err(Error::new(format!(
            "{} is not for an isel card; name an isel or PAL-PC source",
            source.name()
        )));
    }
    let (stream, Job { mut diagnostics, memory, .. }) = read(source, language, options, Purpose::Sending);
    crate::sift(source, &mut diagnostics);
    Ok(Translation { stream: is_sound(&diagnostics).then_some(stream), diagnostics, memory })
}

pub(crate) fn compile(source: &Source, language: Language, options: &Options) -> Compilation {
    let (stream, job) = read(source, language, options, Purpose::Running);
    let program = is_sound(&job.diagnostics).then(|| lower::job(source, stream, &job.programs));
    Compilation { program, diagnostics: job.diagnostics }
}

pub(crate) fn check(source: &Source, language: Language, options: &Options) -> Vec<Diagnostic> {
    read(source, language, options, Purpose::Running).1.diagnostics
}

fn read<'a>(
    source: &'a Source,
    language: Language,
    options: &Options,
    purpose: Purpose,
) -> (Stream<'a>, Job) {
    let (stream, diagnostics) = match language {
        Language::PalPc => palpc::translate(source, options),
        _ => (Stream::of(source), Vec::new()),
    };
    let job = check::check(&stream, options, purpose, diagnostics);
    (stream, job)
}

fn is_sound(diagnostics: &[Diagnostic]) -> bool {
    !diagnostics.iter().any(Diagnostic::is_error)
}
