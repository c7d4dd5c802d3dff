//! What a single word means, and why it may mean nothing.

use rcc_controllers::forth::cell;
use rcc_controllers::forth::fault::{ILLEGAL_USE, UNDEFINED_WORD};
use rcc_core::text;

use super::{Parser, refusal};
use crate::forth::ast::OpKind;
use crate::forth::builtin::{Action, Builtin};
use crate::forth::dictionary::WordId;
use crate::forth::instrument::INSTRUMENTS;
use crate::forth::lexer::Token;
use crate::{Diagnostic, Rule};

/// Each suggestion looks at every word, so a hopeless file gets only its first few.
const SUGGESTIONS: usize = 50;

/// What a user of standard Forth should write instead.
const STANDARD: &[(&str, &str)] = &[
    ("THEN", "TCS FORTH closes IF with `ENDIF`"),
    ("AGAIN", "TCS FORTH closes an endless loop with `REPEAT`"),
    ("WHILE", "TCS FORTH has `BEGIN ... UNTIL` and the endless `BEGIN ... REPEAT`"),
    ("NEGATE", "TCS FORTH calls it `MINUS`"),
    ("VARIABLE", "variables are numbered: `n 1 SETVAR` and `1 GETVAR`"),
    ("@", "variables are numbered: `1 GETVAR`"),
    ("!", "variables are numbered: `n 1 SETVAR`"),
    ("CONSTANT", "define a word that stacks the number: `: LIMIT 80 ;`"),
    ("J", "only the innermost index has a word; keep the outer `I` in a variable"),
    ("\\", "comments go in brackets"),
];

impl Parser<'_, '_> {
    pub(super) fn word(&mut self, token: Token<'_>) -> OpKind {
        let position = self.dictionary.position(token.word);
        if position.is_some_and(|position| self.visible.is_none_or(|visible| position < visible))
            && let Some(id) = self.dictionary.find(token.word)
        {
            self.check_spelling(token, id, "this calls it");
            return OpKind::Call(id);
        }
        let kind = if let Some(builtin) = self.dictionary.fixed(token.word) {
            self.builtin(builtin, token)
        } else if let Some(number) = cell::parse(token.word) {
            self.number(number, token)
        } else if let Some(number) = self.dictionary.constant(token.word) {
            Ok(OpKind::Number(number))
        } else {
            self.undefined(token);
            Ok(OpKind::Invalid)
        };
        kind.unwrap_or_else(|diagnostic| {
            self.diagnostics.push(*diagnostic);
            OpKind::Invalid
        })
    }

    fn builtin(&mut self, builtin: &'static Builtin, token: Token<'_>) -> Result<OpKind, Box<Diagnostic>> {
        let Token { word, string, span } = token;
        if !self.dictionary.has_version_of(builtin) {
            return Err(self.wrong_version(token, *builtin.versions.start(), *builtin.versions.end()));
        }
        if !self.is_in_place(builtin, span) {
            return Ok(OpKind::Invalid);
        }

        let string = string.map(|string| self.encode(string));
        let (cause, remedy) = match (builtin.action, string) {
            (Action::Dictionary(_), _) => {
                ("works only while the file loads", "move it out of the definition or structure")
            }
            (Action::StringAddress, _) if self.visible.is_none() => {
                ("needs a definition", "print with `.\"` instead")
            }
            (Action::StringAddress, Some(string)) => {
                self.dictionary.strings.push(string);
                return Ok(OpKind::Number(cell::string_address(self.dictionary.strings.len() - 1)));
            }
            (Action::Constant(number), _) => return Ok(OpKind::Number(number)),
            (_, Some(string)) => return Ok(OpKind::Quoted(builtin, string)),
            (_, None) => return Ok(OpKind::Builtin(builtin)),
        };
        Err(refusal(Rule::Unsupported, span, ILLEGAL_USE, format!("`{word}` {cause}")).help(remedy).into())
    }

    fn number(&self, number: f32, token: Token<'_>) -> Result<OpKind, Box<Diagnostic>> {
        if self.dictionary.version == Some(1) && token.word.starts_with(['#', '$']) {
            return Err(self.wrong_version(token, 2, 3));
        }
        if number.is_infinite() {
            let diagnostic =
                Diagnostic::error(Rule::OutOfRange, token.span, "this number is too large for a cell");
            return Err(diagnostic.help("the largest is 3.4E38").into());
        }
        Ok(OpKind::Number(number))
    }

    fn wrong_version(&self, token: Token<'_>, first: u8, last: u8) -> Box<Diagnostic> {
        let versions =
            if first == last { format!("version {first}") } else { format!("versions {first} and {last}") };
        let message = format!("`{}` exists only in TCS FORTH {versions}", token.word);
        let remedy = format!("do without it, or choose `--tcs-version {first}`");
        Diagnostic::error(Rule::Unsupported, token.span, message).help(remedy).into()
    }

    pub(super) fn check_spelling(&mut self, token: Token<'_>, id: WordId, consequence: &str) {
        let earlier = &self.dictionary[id].definition;
        if *earlier.name != *token.word {
            let message =
                format!("`{}` is the same name as `{}`, so {consequence}", token.word, earlier.name);
            let finding = Diagnostic::warning(Rule::NameCollision, token.span, message)
                .related(earlier.span, "the same length, and the same first seven characters")
                .help("make the names differ in their first seven characters");
            self.diagnostics.push(finding);
        }
    }

    /// `T(1)` and `T(2)` are two names when they are typed, but one when they are loaded.
    pub(super) fn check_bracket(&mut self, name: Token<'_>, replaced: WordId) {
        if self.source.text()[name.span.end..].starts_with('(') {
            let message = format!("the bracket begins a comment, so this replaces `{}`", name.word);
            let finding = Diagnostic::warning(Rule::NameCollision, name.span, message)
                .related(self.dictionary[replaced].definition.span, "it was defined here")
                .help("leave brackets out of names, or put a blank before the comment");
            self.diagnostics.push(finding);
        }
    }

    pub(super) fn undefined(&mut self, Token { word, span, .. }: Token<'_>) {
        let is_fixed_here = self.dictionary.instrument.has_word(word);
        let owners: Vec<String> =
            INSTRUMENTS.iter().filter(|owner| owner.has_word(word)).map(ToString::to_string).collect();
        if let (Some(owner), false) = (owners.first(), is_fixed_here) {
            let here = self.dictionary.instrument;
            let message =
                format!("`{word}` is a word of the {}, not of the {here}", owners.join(" and the "));
            let remedy = format!("do without it, or choose `--dialect {owner}`");
            return self.diagnostics.push(Diagnostic::error(Rule::Unsupported, span, message).help(remedy));
        }
        let remedy =
            self.remedy(word).unwrap_or_else(|| "define it before the first word that uses it".into());
        self.diagnostics
            .push(refusal(Rule::UndefinedWord, span, UNDEFINED_WORD, format!("`{word}`")).help(remedy));
    }

    fn remedy(&self, word: &str) -> Option<String> {
        if let Some(&(_, advice)) = STANDARD.iter().find(|(standard, _)| standard.eq_ignore_ascii_case(word))
        {
            return Some(advice.into());
        }
        if self.dictionary.position(word).is_some() {
            return Some("a word can call only those before it in the dictionary, and not itself".into());
        }
        if self.diagnostics.len() > SUGGESTIONS {
            return None;
        }
        if self.tokens.windows(2).any(|pair| pair[0].word == ":" && pair[1].word == word) {
            return Some("it is defined further down; move that definition above this one".into());
        }
        if let Some(quote) = word.find('"').filter(|&quote| quote + 1 < word.len()) {
            return Some(format!("put a blank after `{}`", &word[..=quote]));
        }
        let user_words =
            self.dictionary.entries().iter().map(|&id| self.dictionary[id].definition.name.to_string());
        text::nearest(word, user_words.chain(self.dictionary.fixed_names()))
            .map(|near| format!("did you mean `{near}`?"))
    }
}
