//! Loads text into a dictionary: definitions are compiled, dictionary words take effect, and the
//! rest is gathered to be run in order.

mod name;
mod structure;

use std::fmt::Display;
use std::rc::Rc;

use rcc_controllers::forth::fault::{self, DICTIONARY_EMPTY, FIXED_WORD, MATCHING_PAIRS, NO_MEMORY};
use rcc_ir::Fault;

use super::ast::{Op, OpKind};
use super::builtin::{Action, Command, Keyword};
use super::dictionary::{Definition, Dictionary};
use super::lexer::Token;
use crate::source::Charset;
use crate::{Diagnostic, Rule, Source, Span};

/// What a text leaves to be done.
#[derive(Default)]
pub(super) struct Loaded {
    /// The words that were not part of a definition.
    pub(super) immediate: Vec<Op>,
    /// The dictionary words that it held, in order.
    pub(super) commands: Vec<Command>,
}

pub(super) fn load(
    tokens: &[Token<'_>],
    source: &Source,
    dictionary: &mut Dictionary,
    charset: &mut Charset,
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
    let (mut immediate, mut commands) = (Vec::new(), Vec::new());
    while let Some(&token) = parser.tokens.first() {
        parser.is_abandoned = false;
        match parser.dictionary.action(token.word) {
            Some(Action::Structure(Keyword::Colon)) => parser.definition(),
            Some(Action::Dictionary(command)) => {
                parser.advance();
                commands.push(command);
                immediate
                    .extend(parser.command(command, token.span).map(|kind| Op { kind, span: token.span }));
            }
            _ => immediate.extend(parser.op()),
        }
        if parser.dictionary.is_full() {
            let diagnostic = refusal(Rule::Unsupported, token.span, NO_MEMORY, "the dictionary is full");
            parser.diagnostics.push(diagnostic.help("remove unused words, and old versions of edited ones"));
            break;
        }
    }
    Loaded { immediate, commands }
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
            return self.diagnostics.push(diagnostic.help("give the word another name"));
        }
        if let Some(id) = self.dictionary.find(name.word) {
            self.check_spelling(name, id, "this replaces it");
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
            Command::Ulist => user_words().map(|word| self.charset.encode(&word.text)).collect(),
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
            Command::Forget => _ = dictionary.forget(),
            Command::New => dictionary.set_entries(Vec::new()),
            Command::Store => dictionary.stored = dictionary.entries().to_vec(),
            Command::Recall => dictionary.set_entries(dictionary.stored.clone()),
            Command::Clean => dictionary.stored.clear(),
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
