//! The language of the FORTH terminal. Every line is loaded into one dictionary, so it means exactly
//! what it would at the end of a file.
//!
//! A line is checked whole, and then taken a step at a time, so that a definition or a dictionary word
//! acts only if the words before it have run to their end.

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
use super::lexer::Token;
use super::lower::{self, Input};
use super::parser::{self, Loaded};
use super::unit::{self, Stage, Unit};
use super::{ForthOptions, effect, layout, lexer};
use crate::source::Charset;
use crate::{Diagnostic, Rule, Source};

/// The user's words in an instrument's RAM and EEPROM.
pub struct UserDictionary {
    dictionary: Dictionary,
    /// Every line that has defined a word, for the spans of its body to point into.
    transcript: Source,
    charset: Charset,
    options: ForthOptions,
    edits: u64,
}

/// How text comes to the instrument. Only what is typed can have a bracket in a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Typed,
    Loaded,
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

/// What lasts of a line that has no error.
#[derive(PartialEq, Eq)]
enum Keep {
    Changes,
    Nothing,
}

impl UserDictionary {
    /// `encoding` is that of the terminal.
    pub fn new(dialect: Dialect, options: ForthOptions, encoding: Encoding) -> UserDictionary {
        let transcript = Source::of_text("", String::new(), encoding);
        let dictionary = Dictionary::new(instrument(dialect), options.version);
        UserDictionary { dictionary, charset: transcript.charset(), transcript, options, edits: 0 }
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
        self.dictionary.store();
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
        self.texts(self.dictionary.stored())
    }

    /// How many bytes the words take in the instrument.
    pub fn size(&self) -> usize {
        self.dictionary.bytes()
    }

    pub fn free(&self) -> usize {
        self.dictionary.instrument.memory.saturating_sub(self.size())
    }

    /// How many lines have changed the words in RAM. Each such line halts the programs.
    pub fn edits(&self) -> u64 {
        self.edits
    }

    /// The name and the lines of each definition in RAM, as a save sends them.
    pub fn listing(&self) -> Vec<(String, Vec<String>)> {
        let words = self.dictionary.entries().iter().map(|&id| &self.dictionary[id].definition);
        words.map(|word| (word.name.to_string(), layout::lines(&word.text, &self.dictionary))).collect()
    }

    pub fn has_background_program(&self) -> bool {
        Stage::new(0, &self.dictionary, &self.options).program(Task::Background).is_some()
    }

    /// Why each program that a flag names, and that is not there, cannot start.
    pub fn missing_programs(&self) -> Vec<String> {
        let errors = unit::check_flags(&self.dictionary, &self.options, "the dictionary");
        errors.iter().map(|error| with_help(&error.message, error)).collect()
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

    /// Checks a text without changing anything, and cuts it into lines to [submit](Self::submit) in turn:
    /// each definition, each dictionary word, and each stretch of words between those.
    pub fn steps(&mut self, text: &str, arrival: Arrival) -> Result<Vec<String>, Refusal> {
        self.collect_garbage();
        self.load(text, arrival, Keep::Nothing, |this, tokens, loaded| {
            let words = |tokens: &[Token<'_>]| -> Vec<&str> {
                tokens.iter().map(|token| this.transcript.slice(token.span)).collect()
            };
            loaded.steps.into_iter().map(|step| words(&tokens[step]).join(" ")).collect()
        })
    }

    /// Takes a typed line all at once. One with an error changes nothing.
    pub fn submit(&mut self, line: &str, options: LineOptions) -> Result<Accepted, Refusal> {
        self.collect_garbage();
        let (has_edits, accepted) = self.load(line, Arrival::Typed, Keep::Changes, |this, _, loaded| {
            (loaded.has_edits, this.compile(loaded, options))
        })?;
        self.edits += u64::from(has_edits);
        Ok(accepted)
    }

    fn collect_garbage(&mut self) {
        if self.dictionary.collect_garbage() {
            let texts = self.current().chain(self.stored()).filter(|text| !text.is_ascii());
            let in_use: FxHashSet<char> = texts.flat_map(str::chars).collect();
            self.charset.release_borrowed(|character| !in_use.contains(&character));
        }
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
        self.load(text, Arrival::Typed, Keep::Changes, |_, _, _| ())
    }

    /// Loads a line, and hands it to `finish`. A line with an error is undone.
    fn load<T>(
        &mut self,
        line: &str,
        arrival: Arrival,
        keep: Keep,
        finish: impl FnOnce(&Self, &[Token<'_>], Loaded) -> T,
    ) -> Result<T, Refusal> {
        let (charset, start, mut diagnostics) =
            (self.charset.clone(), self.transcript.append_line(line), Vec::new());
        let is_defined = |name: &str| self.dictionary.knows(name);
        let is_defined = (arrival == Arrival::Typed).then_some(&is_defined as &dyn Fn(&str) -> bool);
        let tokens = lexer::tokens_from(self.transcript.text(), start, is_defined, &mut diagnostics);
        self.dictionary.begin();
        let loaded = parser::load(
            &tokens,
            &self.transcript,
            &mut self.dictionary,
            &mut self.charset,
            &self.options,
            &mut diagnostics,
        );
        let result = refuse_errors(&diagnostics).map(|()| finish(self, &tokens, loaded));
        if result.is_err() || keep == Keep::Nothing {
            self.dictionary.roll_back();
        }
        if !self.dictionary.commit() {
            self.transcript.truncate(start);
            self.charset = charset;
        }
        result
    }

    fn compile(
        &self,
        mut loaded: Loaded,
        LineOptions { is_tracing, starts_programs }: LineOptions,
    ) -> Accepted {
        let loading =
            effect::infer(&mut loaded.immediate, &self.dictionary, &self.transcript, &mut Vec::new());
        let runs = starts_programs || !loaded.immediate.is_empty();
        let program = runs.then(|| {
            let mut unit = Unit::new(&self.transcript, &self.dictionary, &loaded, &loading);
            unit.is_traced |= is_tracing;
            lower::lower(&unit, &self.charset, Input::Terminal { starts_programs })
        });
        let mut lasts = |kind: &OpKind| {
            matches!(kind, OpKind::Call(_) | OpKind::Loop(_)) || kind.is(Action::Call(&service::RUN))
        };
        Accepted {
            program,
            is_brief: !starts_programs && !any(&loaded.immediate, &mut lasts),
            transfers: loaded.commands.into_iter().filter_map(Transfer::of).collect(),
        }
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

/// Fails with the first error.
fn refuse_errors(diagnostics: &[Diagnostic]) -> Result<(), Refusal> {
    let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.is_error()) else { return Ok(()) };
    let (fault, cause) = match (error.refusal.as_deref(), error.rule) {
        (Some((fault, cause)), _) => (*fault, cause),
        (None, Rule::Unsupported | Rule::UndefinedWord) => (fault::UNDEFINED_WORD, &error.message),
        (None, _) => (fault::ILLEGAL_USE, &error.message),
    };
    Err(Refusal { message: fault::message(fault), cause: with_help(cause, error) })
}

fn with_help(cause: &str, error: &Diagnostic) -> String {
    error.help.as_ref().map_or_else(|| cause.into(), |help| format!("{cause}; {help}"))
}
