//! Loads text into a dictionary: definitions are compiled, dictionary words take effect, and the
//! rest is gathered to be run in order.

mod name;
mod structure;

use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use rcc_controllers::forth::fault::{self, DICTIONARY_EMPTY, FIXED_WORD, MATCHING_PAIRS, NO_MEMORY};
use rcc_ir::Fault;

use super::ast::{Op, OpKind};
use super::builtin::{Action, Command, Keyword};
use super::dictionary::{Definition, Dictionary};
use super::lexer::Token;
use super::unit::Stage;
use super::{ForthOptions, layout};
use crate::source::Charset;
use crate::{Diagnostic, Rule, Source, Span};

/// What a text leaves to be done.
pub(super) struct Loaded {
    /// The words that were not part of a definition.
    pub(super) immediate: Vec<Op>,
    /// The dictionary words that it held, in order.
    pub(super) commands: Vec<Command>,
    /// One for the start, and one after each edit that follows a word to run.
    pub(super) stages: Vec<Stage>,
    pub(super) has_edits: bool,
    /// The tokens of each definition, each dictionary word, and each stretch of words between those.
    pub(super) steps: Vec<Range<usize>>,
}

pub(super) fn load(
    tokens: &[Token<'_>],
    source: &Source,
    dictionary: &mut Dictionary,
    charset: &mut Charset,
    options: &ForthOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Loaded {
    let mut parser = Parser {
        tokens,
        source,
        dictionary,
        charset,
        diagnostics,
        open: Vec::new(),
        visible: None,
        is_abandoned: false,
    };
    let (mut immediate, mut commands, mut steps) = (Vec::new(), Vec::new(), Vec::<Range<usize>>::new());
    let mut stages = vec![Stage::new(0, parser.dictionary, options)];
    let (mut has_edits, mut is_in_stretch) = (false, false);
    while let Some(&token) = parser.tokens.first() {
        parser.is_abandoned = false;
        let mut start = tokens.len() - parser.tokens.len();
        let follows_words = std::mem::take(&mut is_in_stretch);
        let is_edit = match parser.dictionary.action(token.word) {
            Some(Action::Structure(Keyword::Colon)) => {
                parser.definition();
                true
            }
            Some(Action::Dictionary(command)) => {
                parser.advance();
                commands.push(command);
                let kind = parser.command(command, token.span);
                let is_refused = matches!(kind, Some(OpKind::Fail(_)));
                immediate.extend(kind.map(|kind| Op { kind, span: token.span }));
                command.is_edit() && !is_refused
            }
            _ => {
                immediate.extend(parser.op());
                start = steps.pop_if(|_| follows_words).map_or(start, |stretch| stretch.start);
                is_in_stretch = true;
                false
            }
        };
        steps.push(start..tokens.len() - parser.tokens.len());
        if is_edit {
            stages.pop_if(|stage| stage.start == immediate.len());
            stages.push(Stage::new(immediate.len(), parser.dictionary, options));
            has_edits = true;
        }
        if parser.dictionary.is_full() {
            let diagnostic = refusal(Rule::Unsupported, token.span, NO_MEMORY, "the dictionary is full");
            parser.diagnostics.push(diagnostic.help("remove unused words, and old versions of edited ones"));
            break;
        }
    }
    Loaded { immediate, commands, stages, has_edits, steps }
}

/// An error that begins with the instrument's own message.
pub(super) fn refusal(rule: Rule, span: Span, fault: Fault, cause: impl Display) -> Diagnostic {
    let error = Diagnostic::error(rule, span, format!("{}: {cause}", fault::message(fault)));
    Diagnostic { refusal: Some(Box::new((fault, cause.to_string()))), ..error }
}

struct Parser<'a, 'text> {
    /// Those still to be read.
    tokens: &'a [Token<'text>],
    source: &'a Source,
    dictionary: &'a mut Dictionary,
    charset: &'a mut Charset,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// For each open structure, the words that can continue or close it.
    open: Vec<&'static [Keyword]>,
    /// In a definition, how many of the user's words come before it.
    visible: Option<usize>,
    /// Whether the rest of the definition has been skipped, so that its open structures are no news.
    is_abandoned: bool,
}

impl<'text> Parser<'_, 'text> {
    fn advance(&mut self) -> Option<Token<'text>> {
        self.tokens.split_off_first().copied()
    }

    /// Control characters in a string are loaded as blanks.
    fn encode(&mut self, text: &str) -> Rc<[u8]> {
        self.charset.encode(&text.replace(char::is_control, " ")).into()
    }

    fn definition(&mut self) {
        let (all, first_string) = (self.tokens, self.dictionary.strings.len());
        self.advance();
        let Some(name) = self.advance() else {
            let diagnostic = refusal(Rule::Syntax, all[0].span, MATCHING_PAIRS, "`:` has no name after it");
            return self.diagnostics.push(diagnostic.help("write `: NAME words ;`"));
        };
        self.visible = Some(self.dictionary.place_for(name.word));
        let (body, ..) = self.until(&[Keyword::Semicolon], all[0].span.to(name.span));
        self.visible = None;

        if self.dictionary.action(name.word).is_some() {
            let cause = format!("`{}` is built into the {}", name.word, self.dictionary.instrument);
            let diagnostic = refusal(Rule::NameCollision, name.span, FIXED_WORD, cause);
            let builtin = self.dictionary.fixed(name.word);
            let remedy = match (1..=3)
                .find(|version| builtin.is_some_and(|it| !it.versions.contains(version)))
            {
                Some(version) => {
                    format!("give the word another name, or choose `--tcs-version {version}`, which lacks it")
                }
                None => "give the word another name".into(),
            };
            return self.diagnostics.push(diagnostic.help(remedy));
        }
        if let Some(id) = self.dictionary.find(name.word) {
            self.check_spelling(name, id, "this replaces it");
            self.check_bracket(name, id);
        }
        let text: Vec<&str> =
            all[..all.len() - self.tokens.len()].iter().map(|token| self.source.slice(token.span)).collect();
        let text = text.join(" ").replace(char::is_control, " ").into();
        let strings = first_string..self.dictionary.strings.len();
        let definition = Definition { name: name.word.into(), span: name.span, body, text, strings };
        self.dictionary.define(definition, self.source, self.diagnostics);
    }

    fn command(&mut self, command: Command, span: Span) -> Option<OpKind> {
        let dictionary = &mut *self.dictionary;
        let user_words = || dictionary.entries().iter().map(|&id| &dictionary[id].definition);
        let lines: Vec<Vec<u8>> = match command {
            Command::Uwords | Command::Ulist | Command::Forget if dictionary.entries().is_empty() => {
                let message = format!("{}: loading stops here", fault::message(DICTIONARY_EMPTY));
                self.diagnostics
                    .push(Diagnostic::warning(Rule::UndefinedWord, span, message).help("remove this word"));
                return Some(OpKind::Fail(DICTIONARY_EMPTY));
            }
            Command::Fwords => titled("FIXED", dictionary.fixed_names().map(String::into_bytes)),
            Command::Uwords => titled("USER", user_words().map(|word| self.charset.encode(&word.name))),
            Command::Ulist => {
                let lines = user_words().flat_map(|word| layout::lines(&word.text, dictionary));
                lines.map(|line| self.charset.encode(&line)).collect()
            }
            Command::Awords => {
                let message = "AWORDS lists nothing: rcc does not have TCS's library of applications";
                self.diagnostics.push(Diagnostic::warning(Rule::Unsupported, span, message));
                titled("APPLICATION", [])
            }
            _ => {
                self.rearrange(command, span);
                return None;
            }
        };
        let text: Rc<[u8]> = lines.iter().flat_map(|line| line.iter().chain(b"\r\n")).copied().collect();
        dictionary.spend(text.len());
        Some(OpKind::Listing(text))
    }

    fn rearrange(&mut self, command: Command, span: Span) {
        let dictionary = &mut *self.dictionary;
        match command {
            Command::Forget => dictionary.forget(),
            Command::New => dictionary.set_entries(Vec::new()),
            Command::Store => dictionary.store(),
            Command::Recall => dictionary.set_entries(dictionary.stored().to_vec()),
            Command::Clean => dictionary.clean(),
            _ => match self.advance().map(|name| (name, self.dictionary.position(name.word))) {
                Some((_, Some(position))) => self.dictionary.insertion = Some(position),
                Some((name, None)) => self.undefined(name),
                None => {
                    let diagnostic =
                        refusal(Rule::Syntax, span, fault::ILLEGAL_USE, "INSERT has no name after it");
                    self.diagnostics
                        .push(diagnostic.help("name the word that the next definition goes before"));
                }
            },
        }
    }
}

fn titled(title: &str, names: impl IntoIterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    ["*".into(), format!("** {title} **").into(), "*".into()].into_iter().chain(names).collect()
}
