//! The language of the FORTH terminal. The dictionary is kept as text, and is loaded again before
//! each line, so a typed line means exactly what it would at the end of a file.

use rcc_controllers::forth::{Task, fault};
use rcc_core::Dialect;
use rcc_core::text::Encoding;

use super::ast::{OpKind, walk};
use super::builtin::{Action, Command};
use super::dictionary::{Dictionary, WordId};
use super::lexer::{self, Token};
use super::{ForthOptions, Unit, effect, lower, parser};
use crate::{Diagnostic, Rule, Source, Span};

// An assumption: the manual gives no sizes but that of the memory.
const MEMORY: usize = 8192;
const BYTES_PER_NAME: usize = 12;
const BYTES_PER_WORD: usize = 2;

/// Whether a variable or an array of the IR holds something that the next line must find.
pub fn is_lasting(name: &str) -> bool {
    ["variables", "background.stack", STACK_DEPTH].contains(&name)
}

pub const STACK_DEPTH: &str = "background.depth";

/// An instrument's RAM and EEPROM, each as one definition after another.
pub struct Words {
    pub current: Vec<String>,
    pub stored: Vec<String>,
    pub encoding: Encoding,
    instrument: Dialect,
    options: ForthOptions,
    /// Where INSERT wants the next new word.
    insertion: Option<usize>,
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
    /// Nothing if the line only defines words.
    pub program: Option<rcc_ir::Program>,
    /// Whether it neither loops nor calls, and so is over at once.
    pub is_brief: bool,
    pub transfers: Vec<Transfer>,
}

/// The state of the terminal, as far as it bears on a line's code.
#[derive(Clone, Copy, Default)]
pub struct Circumstances {
    pub is_tracing: bool,
    /// Whether the programs start after the line, as at power-up.
    pub starts_programs: bool,
}

impl Words {
    pub fn new(instrument: Dialect, options: ForthOptions) -> Words {
        let (current, stored) = Default::default();
        Words { current, stored, encoding: Encoding::Unicode, instrument, options, insertion: None }
    }

    /// How many bytes the words take in the instrument.
    pub fn size(&self) -> usize {
        self.current
            .iter()
            .map(|text| BYTES_PER_NAME + BYTES_PER_WORD * text.split(' ').skip(2).count())
            .sum()
    }

    pub fn free(&self) -> usize {
        MEMORY.saturating_sub(self.size())
    }

    /// For a line that is only `: NAME`, the definition to edit.
    pub fn to_edit(&self, line: &str) -> Option<Result<String, Refusal>> {
        let [":", name] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let source = self.source(self.current.join("\n"));
        let (tokens, mut dictionary) = (lexer::tokens(&source, &mut Vec::new()), self.dictionary());
        parser::load(&tokens, &source, &mut dictionary, &mut source.charset(), &mut Vec::new());
        let refuse = |fault, cause: &str| Refusal {
            message: fault::message(fault),
            cause: format!("`{name}` {cause}"),
        };
        Some(match dictionary.position(name) {
            Some(position) => Ok(self.current[position].clone()),
            None if dictionary.action(name).is_some() => Err(refuse(fault::FIXED_WORD, "is built in")),
            None => Err(refuse(
                fault::UNDEFINED_WORD,
                "is not there to edit; type a new word on one line, up to its `;`",
            )),
        })
    }

    /// A line with an error changes nothing.
    pub fn submit(&mut self, line: &str, circumstances: Circumstances) -> Result<Accepted, Refusal> {
        // Words that only the EEPROM has would shift the addresses of strings, so they wait for RECALL.
        let stored = if line.contains("RECALL") { self.stored.join("\n") } else { String::new() };
        let current = self.current.join("\n");
        let source = self.source(format!("{stored}\n{current}\n{line}"));
        let mut diagnostics = Vec::new();
        let tokens = lexer::tokens(&source, &mut diagnostics);
        let count_before = |offset: usize| tokens.partition_point(|token| token.span.start <= offset);
        let (known, typed) = tokens.split_at(count_before(stored.len() + 1 + current.len()));
        let (in_eeprom, in_ram) = known.split_at(count_before(stored.len()));

        let (mut dictionary, mut charset) = (self.dictionary(), source.charset());
        let mut load = |tokens, dictionary: &mut Dictionary| {
            parser::load(tokens, &source, dictionary, &mut charset, &mut diagnostics)
        };
        load(in_eeprom, &mut dictionary);
        dictionary.stored = dictionary.entries().to_vec();
        dictionary.set_entries(Vec::new());
        load(in_ram, &mut dictionary);
        dictionary.insertion = self.insertion;
        dictionary.is_traced |= circumstances.is_tracing;
        let mut immediate = load(typed, &mut dictionary);
        effect::infer(&mut immediate, &dictionary, &source, &mut diagnostics);

        let mut unit = Unit { dictionary, immediate, programs: Vec::new(), charset, diagnostics };
        let has_run = |tokens: &[Token<'_>]| tokens.iter().any(|token| token.word == "RUN");
        let must_start = circumstances.starts_programs || (has_run(typed) && !unit.immediate.is_empty());
        let faults_before = unit.diagnostics.len();
        unit.choose_programs(&self.options);
        if !must_start {
            // The words that the flags name may be yet to come.
            unit.diagnostics.truncate(faults_before);
            unit.programs.retain(|&(task, _)| task == Task::Error || has_run(&tokens));
        }
        if let Some(fault) = unit.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
            return Err(refusal(fault));
        }

        let transfers: Vec<_> = typed.iter().filter_map(|token| transfer(&unit.dictionary, token)).collect();
        self.adopt(&unit.dictionary, transfers.iter().any(|&transfer| transfer != Transfer::Recall));
        let mut is_brief = !must_start;
        walk(&mut unit.immediate, &mut |kind| is_brief &= !matches!(kind, OpKind::Call(_) | OpKind::Loop(_)));
        let runs = circumstances.starts_programs || !unit.immediate.is_empty();
        let program = runs.then(|| lower::lower_line(unit, &source, circumstances.starts_programs));
        Ok(Accepted { program, is_brief, transfers })
    }

    fn adopt(&mut self, dictionary: &Dictionary, is_eeprom_written: bool) {
        let encoding = self.encoding;
        let texts = |words: &[WordId]| {
            words.iter().map(|&id| encoding.text_for(&dictionary[id].definition.listing)).collect()
        };
        (self.current, self.insertion) = (texts(dictionary.entries()), dictionary.insertion);
        if is_eeprom_written {
            self.stored = texts(&dictionary.stored);
        }
    }

    fn dictionary(&self) -> Dictionary {
        Dictionary::new(self.instrument, self.options.version)
    }

    fn source(&self, text: String) -> Source {
        Source::of_text("", text, self.encoding)
    }
}

fn transfer(dictionary: &Dictionary, token: &Token<'_>) -> Option<Transfer> {
    match dictionary.action(token.word)? {
        Action::Dictionary(Command::Store) => Some(Transfer::Store),
        Action::Dictionary(Command::Recall) => Some(Transfer::Recall),
        Action::Dictionary(Command::Clean) => Some(Transfer::Clean),
        _ => None,
    }
}

fn refusal(diagnostic: &Diagnostic) -> Refusal {
    let otherwise = if matches!(diagnostic.rule, Rule::Unsupported | Rule::UndefinedWord) {
        fault::UNDEFINED_WORD
    } else {
        fault::ILLEGAL_USE
    };
    let message = fault::messages().find(|message| diagnostic.message.starts_with(message));
    let help = diagnostic.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
    let cause = message.map_or(&diagnostic.message[..], |message| {
        diagnostic.message[message.len()..].trim_start_matches([':', ' '])
    });
    Refusal { message: message.unwrap_or(fault::message(otherwise)), cause: format!("{cause}{help}") }
}

/// Whether text that is being loaded has just come to the end of a definition.
pub fn ends_definition(text: &str) -> bool {
    if !text.trim_end().ends_with(';') {
        return false;
    }
    let (source, mut unclosed) = (Source::of_text("", text.into(), Encoding::Unicode), Vec::new());
    lexer::tokens(&source, &mut unclosed).last().is_some_and(|token| token.word == ";") && unclosed.is_empty()
}

/// A part of a file that an instrument can take by itself.
pub struct Piece {
    /// On one line, without comments.
    pub text: String,
    pub span: Span,
    /// Whether it runs as it is loaded, unlike a definition or a word that arranges the dictionary.
    pub runs: bool,
}

/// For a source without errors.
pub fn pieces(source: &Source, instrument: Dialect) -> Vec<Piece> {
    let (tokens, dictionary) = (lexer::tokens(source, &mut Vec::new()), Dictionary::new(instrument, None));
    let length_of = |tokens: &[Token<'_>]| match dictionary.action(tokens[0].word) {
        _ if tokens[0].word == ":" => tokens.iter().position(|token| token.word == ";").map(|end| end + 1),
        Some(Action::Dictionary(command)) => {
            Some(tokens.len().min(1 + usize::from(command == Command::Insert)))
        }
        _ => None,
    };
    let (mut pieces, mut rest) = (Vec::new(), &tokens[..]);
    while !rest.is_empty() {
        let next_inert =
            || (1..rest.len()).find(|&start| length_of(&rest[start..]).is_some()).unwrap_or(rest.len());
        let inert = length_of(rest);
        let (piece, after) = rest.split_at(inert.unwrap_or_else(next_inert));
        let words: Vec<&str> = piece.iter().map(|token| source.slice(token.span)).collect();
        let (text, span) =
            (words.join(" ").replace(char::is_control, " "), piece[0].span.to(piece[piece.len() - 1].span));
        pieces.push(Piece { text, span, runs: inert.is_none() });
        rest = after;
    }
    pieces
}

/// The word that starts an instrument's programs from its terminal.
pub fn starting_word(instrument: Dialect) -> &'static str {
    if instrument == Dialect::Tcs6366 { "RUN" } else { super::power_up_word(instrument) }
}
