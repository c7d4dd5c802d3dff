//! The language of the FORTH terminal. Every line is loaded into one dictionary, so it means exactly
//! what it would at the end of a file.

mod pieces;
mod released;

pub use pieces::{Piece, ends_definition, pieces, starting_word};
use rcc_controllers::forth::{Task, fault, service};
use rcc_core::Dialect;
use rcc_core::text::Encoding;
#[allow(deprecated, reason = "they were released")]
pub use released::{Circumstances, STACK_DEPTH, Words, is_lasting};
use rustc_hash::FxHashSet;

use super::ast::{OpKind, any};
use super::builtin::{Action, Command};
use super::dictionary::{Dictionary, WordId};
use super::instrument::{INSTRUMENTS, Instrument};
use super::lower::{self, Input};
use super::parser::{self, Loaded};
use super::unit::Unit;
use super::{ForthOptions, effect, lexer};
use crate::source::Charset;
use crate::{Diagnostic, Rule, Source};

// An assumption: the manual gives no sizes but that of the memory.
const MEMORY: usize = 8192;
const BYTES_PER_NAME: usize = 12;
const BYTES_PER_WORD: usize = 2;

/// The user's words in an instrument's RAM and EEPROM.
pub struct UserDictionary {
    dictionary: Dictionary,
    /// Every line that has defined a word, for the spans of its body to point into.
    transcript: Source,
    charset: Charset,
    options: ForthOptions,
}

/// The instrument's message, and the cause.
pub struct Refusal {
    pub message: &'static str,
    pub cause: String,
}

/// What a line does beside running.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transfer {
    Store,
    Recall,
    Clean,
}

pub struct Accepted {
    /// `None` if the line only defines words.
    pub program: Option<rcc_ir::Program>,
    /// Whether it neither loops nor calls, and so is over at once.
    pub is_brief: bool,
    pub transfers: Vec<Transfer>,
}

/// The state of the terminal, as far as it bears on a line's code.
#[derive(Clone, Copy, Default)]
pub struct LineOptions {
    pub is_tracing: bool,
    /// Whether the programs start after the line, as at power-up.
    pub starts_programs: bool,
}

impl UserDictionary {
    /// `encoding` is that of the terminal.
    pub fn new(dialect: Dialect, options: ForthOptions, encoding: Encoding) -> UserDictionary {
        let transcript = Source::of_text("", String::new(), encoding);
        let dictionary = Dictionary::new(instrument(dialect), options.version);
        UserDictionary { dictionary, charset: transcript.charset(), transcript, options }
    }

    pub fn encoding(&self) -> Encoding {
        self.transcript.encoding()
    }

    /// Puts definitions in the EEPROM and the RAM, as at power-up. Returns those that do not load.
    pub fn restore<'a>(&mut self, definitions: impl IntoIterator<Item = &'a str>) -> Vec<(&'a str, Refusal)> {
        let mut refused = Vec::new();
        for text in definitions {
            // The first release stored a no-break space for a letter that its code page lacked.
            let loaded = self
                .define_in_any_version(text)
                .or_else(|refusal| self.define_in_any_version(&text.replace('\u{A0}', "?")).or(Err(refusal)));
            refused.extend(loaded.err().map(|refusal| (text, refusal)));
        }
        self.dictionary.stored = self.dictionary.entries().to_vec();
        refused
    }

    /// Empties the RAM.
    pub fn clear(&mut self) {
        self.dictionary.set_entries(Vec::new());
    }

    /// The definitions in RAM, oldest first.
    pub fn current(&self) -> impl Iterator<Item = &str> {
        self.texts(self.dictionary.entries())
    }

    pub fn stored(&self) -> impl Iterator<Item = &str> {
        self.texts(&self.dictionary.stored)
    }

    /// How many bytes the words take in the instrument.
    pub fn size(&self) -> usize {
        self.current().map(size_of).sum()
    }

    pub fn free(&self) -> usize {
        MEMORY.saturating_sub(self.size())
    }

    /// Returns the definition to edit, if the line is only `: NAME`.
    pub fn to_edit(&self, line: &str) -> Option<Result<String, Refusal>> {
        let [":", name] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let refuse = |fault, cause: &str| Refusal {
            message: fault::message(fault),
            cause: format!("`{name}` {cause}"),
        };
        Some(match self.dictionary.find(name) {
            Some(id) => Ok(self.dictionary[id].definition.text.to_string()),
            None if self.dictionary.action(name).is_some() => Err(refuse(fault::FIXED_WORD, "is built in")),
            None => Err(refuse(
                fault::UNDEFINED_WORD,
                "is not there to edit; type a new word on one line, up to its `;`",
            )),
        })
    }

    /// A line with an error changes nothing.
    pub fn submit(&mut self, line: &str, options: LineOptions) -> Result<Accepted, Refusal> {
        self.dictionary.collect_garbage();
        let texts = self.current().chain(self.stored()).filter(|text| !text.is_ascii());
        let in_use: FxHashSet<char> = texts.flat_map(str::chars).collect();
        self.charset.release_borrowed(|character| !in_use.contains(&character));
        self.load(line, |this, loaded| this.compile(loaded, options))
    }

    /// It may have been stored under another `--tcs-version`. The run's own comes first, because a name
    /// that is the user's in one version is a fixed word in another.
    fn define_in_any_version(&mut self, text: &str) -> Result<(), Refusal> {
        let Err(refusal) = self.define(text) else { return Ok(()) };
        let own = self.dictionary.version;
        let is_loaded = [None, Some(1), Some(2), Some(3)].into_iter().any(|version| {
            self.dictionary.version = version;
            self.define(text).is_ok()
        });
        self.dictionary.version = own;
        if is_loaded { Ok(()) } else { Err(refusal) }
    }

    fn define(&mut self, text: &str) -> Result<(), Refusal> {
        self.load(text, |_, _| Ok(()))
    }

    /// Loads a line, and undoes it if that or `finish` fails.
    fn load<T>(
        &mut self,
        line: &str,
        finish: impl FnOnce(&Self, Loaded) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let (checkpoint, charset) = (self.dictionary.checkpoint(), self.charset.clone());
        let (start, mut diagnostics) = (self.transcript.append_line(line), Vec::new());
        let tokens = lexer::tokens_from(&self.transcript, start, &mut diagnostics);
        let loaded = parser::load(
            &tokens,
            &self.transcript,
            &mut self.dictionary,
            &mut self.charset,
            &mut diagnostics,
        );
        let has_defined = self.dictionary.has_grown_since(&checkpoint);
        let result = refuse_errors(&diagnostics).and_then(|()| finish(self, loaded));
        if result.is_err() {
            self.dictionary.restore(checkpoint);
        }
        if result.is_err() || !has_defined {
            self.transcript.truncate(start);
            self.charset = charset;
        }
        result
    }

    fn compile(
        &self,
        Loaded { mut immediate, commands }: Loaded,
        options: LineOptions,
    ) -> Result<Accepted, Refusal> {
        let LineOptions { is_tracing, starts_programs } = options;
        let loading = effect::infer(&mut immediate, &self.dictionary, &self.transcript, &mut Vec::new());
        let mut unit = Unit::new(&self.transcript, &self.dictionary, &immediate, &loading);
        unit.is_traced |= is_tracing;

        let run = Action::Call(&service::RUN);
        let must_start = starts_programs || self.dictionary.reaches(&immediate, run);
        let errors = unit.choose_programs(&self.options);
        // Until then, the words that the flags name may be yet to come.
        if must_start {
            refuse_errors(&errors)?;
        } else if !self.dictionary.mentions(run) {
            unit.programs.retain(|&(task, _)| task == Task::Error);
        }

        let runs = starts_programs || !immediate.is_empty();
        Ok(Accepted {
            program: runs.then(|| lower::lower(&unit, &self.charset, Input::Terminal { starts_programs })),
            is_brief: !must_start
                && !any(&immediate, &mut |kind| matches!(kind, OpKind::Call(_) | OpKind::Loop(_))),
            transfers: commands.into_iter().filter_map(Transfer::of).collect(),
        })
    }

    fn texts<'a>(&'a self, words: &'a [WordId]) -> impl Iterator<Item = &'a str> {
        words.iter().map(|&id| &*self.dictionary[id].definition.text)
    }
}

impl Transfer {
    fn of(command: Command) -> Option<Transfer> {
        match command {
            Command::Store => Some(Transfer::Store),
            Command::Recall => Some(Transfer::Recall),
            Command::Clean => Some(Transfer::Clean),
            _ => None,
        }
    }
}

/// A dialect of another language stands for the default instrument.
fn instrument(dialect: Dialect) -> &'static Instrument {
    Instrument::of(dialect).unwrap_or(&INSTRUMENTS[0])
}

fn size_of(definition: &str) -> usize {
    BYTES_PER_NAME + BYTES_PER_WORD * definition.split(' ').skip(2).count()
}

/// Fails with the first error.
fn refuse_errors(diagnostics: &[Diagnostic]) -> Result<(), Refusal> {
    let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.is_error()) else { return Ok(()) };
    let (fault, cause) = match (error.refusal.as_deref(), error.rule) {
        (Some((fault, cause)), _) => (*fault, cause),
        (None, Rule::Unsupported | Rule::UndefinedWord) => (fault::UNDEFINED_WORD, &error.message),
        (None, _) => (fault::ILLEGAL_USE, &error.message),
    };
    let help = error.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
    Err(Refusal { message: fault::message(fault), cause: format!("{cause}{help}") })
}
