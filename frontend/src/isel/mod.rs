//! isel command streams.
//!
//! A `stream` is the lines that a host would send, from a file or from PAL-PC. `check` reads them
//! with the card's own decoder, `paths` follows the modes and `travel` the position, and
//! `lower` writes the IR.

pub(crate) mod check;
pub(crate) mod foreign;

mod lower;
mod paths;
mod stream;
mod travel;

use check::{Job, Purpose};
pub use lower::card_program;
use rcc_core::Dialect;
pub use stream::Stream;

use crate::language::FrontEnd;
use crate::{Compilation, Diagnostic, Options, Source};

/// A source as a real card takes it.
pub struct Translation<'a> {
    /// In the order of the source. Whatever a card would refuse is an error.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub stream: Option<Stream<'a>>,
    /// The lines that give a new card the axes and the program that the stream leaves behind.
    pub memory: Vec<u8>,
}

pub(crate) struct Isel;

impl FrontEnd for Isel {
    fn extensions(&self) -> &'static [&'static str] {
        &["cnc", "isl"]
    }

    fn has_dialect(&self, dialect: Dialect) -> bool {
        dialect == Dialect::Isel
    }

    fn recognises(&self, source: &Source) -> bool {
        stream::recognises(source)
    }

    fn compile(&self, source: &Source, options: &Options) -> Compilation {
        Reading::of(source).compile(source, options)
    }

    fn check(&self, source: &Source, options: &Options) -> Vec<Diagnostic> {
        Reading::of(source).check(options)
    }
}

/// A stream, with what was found in making it. From here on, isel and PAL-PC are one language.
pub(crate) struct Reading<'a> {
    pub(crate) stream: Stream<'a>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl<'a> Reading<'a> {
    pub(crate) fn of(source: &'a Source) -> Reading<'a> {
        Reading::of_foreign(source)
            .unwrap_or_else(|| Reading { stream: Stream::of(source), diagnostics: Vec::new() })
    }

    /// A job in another format has one error, not one for each line.
    pub(crate) fn of_foreign(source: &Source) -> Option<Reading<'a>> {
        Some(Reading { stream: Stream::default(), diagnostics: vec![foreign::Format::diagnose(source)?] })
    }

    pub(crate) fn compile(self, source: &Source, options: &Options) -> Compilation {
        let job = check::check(&self.stream, options, Purpose::Running, self.diagnostics);
        let program = is_sound(&job.diagnostics).then(|| lower::job(source, self.stream, &job.programs));
        Compilation { program, diagnostics: job.diagnostics }
    }

    pub(crate) fn check(self, options: &Options) -> Vec<Diagnostic> {
        check::check(&self.stream, options, Purpose::Running, self.diagnostics).diagnostics
    }

    pub(crate) fn translate(self, options: &Options) -> Translation<'a> {
        let Job { diagnostics, memory, .. } =
            check::check(&self.stream, options, Purpose::Sending, self.diagnostics);
        Translation { stream: is_sound(&diagnostics).then_some(self.stream), diagnostics, memory }
    }
}

fn is_sound(diagnostics: &[Diagnostic]) -> bool {
    !diagnostics.iter().any(Diagnostic::is_error)
}
