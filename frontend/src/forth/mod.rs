//! TCS FORTH.
//!
//! `lexer` splits the text, `parser` loads it into a `dictionary`, `effect` infers what each word
//! does to the stack, and `lower` writes the IR. Every fixed word is one row in `instrument`.

mod ast;
mod builtin;
pub mod console;
pub(crate) mod constants;
mod dictionary;
pub(crate) mod effect;
mod instrument;
mod layout;
pub(crate) mod lexer;
mod lower;
mod parser;
pub(crate) mod reference;
pub(crate) mod unit;
mod xref;

use dictionary::Dictionary;
use effect::Effect;
use instrument::{INSTRUMENTS, Instrument};
use lexer::Token;
use lower::Input;
use parser::Loaded;
use rcc_controllers::forth::{Task, fault};
use rcc_core::{Dialect, Error};
use rustc_hash::FxHashSet;
use unit::Unit;

use crate::language::FrontEnd;
use crate::rules::{self, Lint};
use crate::source::Charset;
use crate::{Compilation, Diagnostic, ListOptions, Listing, Options, Rule, Source, Span};

/// The cells that each task's stack holds.
const STACK_CAPACITY: usize = 256;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ForthOptions {
    /// Without one, the words of all three versions exist, and logic follows version 3.
    pub version: Option<u8>,
    /// The words that a 6356/66 runs: two on a schedule, and one in the background.
    pub first: Option<String>,
    pub second: Option<String>,
    pub background: Option<String>,
}

pub(crate) struct Forth;

impl FrontEnd for Forth {
    fn extensions(&self) -> &'static [&'static str] {
        &["fth", "4th", "fs"]
    }

    fn has_dialect(&self, dialect: Dialect) -> bool {
        Instrument::of(dialect).is_some()
    }

    /// Whether a file has a line that begins a definition, and a `;` to end one.
    fn recognises(&self, source: &Source) -> bool {
        let tokens = lexer::tokens(source, &mut Vec::new());
        let begins_line = |token: &Token<'_>| {
            source.text()[..token.span.start]
                .bytes()
                .rev()
                .find(|&byte| byte > b' ' || byte == b'\n')
                .is_none_or(|byte| matches!(byte, b'\n' | b')'))
        };
        tokens.iter().any(|token| token.word == ":" && begins_line(token))
            && tokens.iter().any(|token| token.word == ";")
    }

    fn compile(&self, source: &Source, options: &Options) -> Compilation {
        let (file, diagnostics) = load_on_best_instrument(source, options);
        let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
        let input = Input::File { has_stop_points: options.has_stop_points };
        let lower = || lower::lower(&file.unit(source), &file.charset, input);
        Compilation { program: is_sound.then(lower), diagnostics }
    }

    fn check(&self, source: &Source, options: &Options) -> Vec<Diagnostic> {
        load_on_best_instrument(source, options).1
    }

    fn list(&self, source: &Source, options: &Options, wanted: ListOptions) -> Result<Listing, Error> {
        if !wanted.is_cross_reference || wanted.numbering.is_some() {
            return Listing::as_read(source, wanted);
        }
        let (file, mut diagnostics) = load_on_best_instrument(source, options);
        diagnostics.retain(Diagnostic::is_error);
        Ok(Listing { text: xref::cross_reference(&file.unit(source)), diagnostics, ..Listing::default() })
    }
}

/// The best is the one that knows most of the words, and then the one that has a program to run.
fn load_on_best_instrument(source: &Source, options: &Options) -> (File, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let tokens = lexer::tokens(source, &mut diagnostics);
    let load = |instrument| File::load(&tokens, source, instrument, &options.forth);
    let named = options.dialect.and_then(Instrument::of);
    let mut file = load(named.unwrap_or(&INSTRUMENTS[0]));
    for instrument in &INSTRUMENTS[1..] {
        if named.is_none() && file.misfit() != (0, false) {
            file = std::cmp::min_by_key(file, load(instrument), File::misfit);
        }
    }
    diagnostics.append(&mut file.diagnostics);
    diagnostics.extend(file.check_size());
    if tokens.is_empty() && diagnostics.is_empty() {
        let finding = Diagnostic::warning(Rule::Syntax, Span::default(), "there are no words in this file");
        diagnostics.push(finding.help("check that it was saved in full"));
    }
    let unit = Unit { equipment: options.io_map.equipment().tcs, ..file.unit(source) };
    for lint in rules::lints() {
        if let Lint::Forth(check) = lint {
            diagnostics.extend(check(&unit));
        }
    }
    // Editing a word has its callers checked again.
    let mut seen = FxHashSet::default();
    diagnostics.retain(|finding| seen.insert((finding.span, finding.message.clone())));
    (file, diagnostics)
}

/// A file, as one instrument loads it.
struct File {
    dictionary: Dictionary,
    loaded: Loaded,
    loading: Effect,
    charset: Charset,
    diagnostics: Vec<Diagnostic>,
    has_background: bool,
}

impl File {
    fn load(
        tokens: &[Token<'_>],
        source: &Source,
        instrument: &'static Instrument,
        options: &ForthOptions,
    ) -> File {
        let mut dictionary = Dictionary::new(instrument, options.version);
        let (mut charset, mut diagnostics) = (source.charset(), Vec::new());
        let mut loaded =
            parser::load(tokens, source, &mut dictionary, &mut charset, options, &mut diagnostics);
        let loading = effect::infer(&mut loaded.immediate, &dictionary, source, &mut diagnostics);
        diagnostics.extend(unit::check_flags(&dictionary, options, "this file"));
        let has_background = loaded.stages.last().and_then(|stage| stage.program(Task::Background)).is_some();
        File { dictionary, loaded, loading, charset, diagnostics, has_background }
    }

    fn unit<'a>(&'a self, source: &'a Source) -> Unit<'a> {
        Unit::new(source, &self.dictionary, &self.loaded, &self.loading)
    }

    /// Marks the first word that the instrument has no room for.
    fn check_size(&self) -> Option<Diagnostic> {
        let (instrument, mut bytes) = (self.dictionary.instrument, 0);
        let mut words = self.dictionary.entries().iter().map(|&id| &self.dictionary[id].definition);
        let first = words.find(|word| {
            bytes += dictionary::bytes_of(&word.text);
            bytes > instrument.memory
        })?;
        let (refusal, total) = (fault::message(fault::NO_MEMORY), self.dictionary.bytes());
        let message = format!(
            "{refusal}: the words take about {total} bytes, and a {instrument} has {}",
            instrument.memory
        );
        let finding = Diagnostic::warning(Rule::ProgramTooLong, first.span, message);
        Some(
            finding
                .label("the memory is full here")
                .help("rcc runs it as it is; shorten it for an instrument"),
        )
    }

    fn misfit(&self) -> (usize, bool) {
        let is_foreign = |finding: &&Diagnostic| finding.is_error() && finding.rule != Rule::NameCollision;
        (self.diagnostics.iter().filter(is_foreign).count(), !self.has_background)
    }
}
