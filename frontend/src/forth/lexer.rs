//! Splits a file as the instrument's load mode does: control characters are blanks, and comments
//! are in brackets. So a save, with its STX, ETB and ETX, needs no treatment of its own.
//! Only what is typed can have a bracket in a name.

use rcc_controllers::forth::fault::MATCHING_PAIRS;

use super::parser::refusal;
use crate::{Diagnostic, Rule, Source, Span};

/// The words that a string follows.
const QUOTING: [&str; 3] = [".\"", "\"", "TAG.\""];
/// How far to look for the end of a comment that has brackets inside it.
const NESTING_REACH: usize = 256;
/// Far more than an instrument holds, and few enough to compile in 1 GB of memory.
const MAX_WORDS: usize = 500_000;

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub(crate) word: &'a str,
    /// What stands between a quoting word's blank and the closing quote.
    pub(super) string: Option<&'a str>,
    /// Of the word and its string.
    pub(crate) span: Span,
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

pub(super) fn tokens<'a>(source: &'a Source, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token<'a>> {
    tokens_from(source.text(), 0, None, diagnostics)
}

/// The words of a text without comments, each with its string.
pub(super) fn words(text: &str) -> Vec<&str> {
    let tokens = tokens_from(text, 0, Some(&|_| true), &mut Vec::new());
    tokens.iter().map(|token| &text[token.span.start..token.span.end]).collect()
}

/// Typed text comes with `is_defined`. There a bracket belongs to any name that is, or is being, defined.
pub(crate) fn tokens_from<'a>(
    text: &'a str,
    offset: usize,
    is_defined: Option<&dyn Fn(&str) -> bool>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Token<'a>> {
    let (mut tokens, mut end, mut new_names) = (Vec::<Token<'a>>::new(), offset, Vec::new());
    let mut unclosed = |start: usize, what: &str, closer: char| {
        let error = refusal(
            Rule::Syntax,
            Span::new(start, start + 1),
            MATCHING_PAIRS,
            format!("this {what} has no end"),
        );
        diagnostics.push(error.help(format!("end it with `{closer}`")));
        text[start..].find('\n').map_or(text.len(), |length| start + length)
    };
    while let Some(start) = text[end..].find(|character| !is_blank(character)).map(|gap| end + gap) {
        let rest = &text[start..];
        let is_bracketed_name = is_defined.is_some_and(|is_defined| {
            let word = rest.split(is_blank).next().unwrap_or(rest);
            let Some((_, inside)) =
                word.split_once('(').filter(|(start, _)| word != "(" && !QUOTING.contains(start))
            else {
                return false;
            };
            // In `: SQUARE( n -- n )` a comment is meant.
            let opens_comment = || {
                !inside.contains(')')
                    && rest[word.len()..].chars().find(|&next| "();\n".contains(next)) == Some(')')
            };
            if tokens.last().is_some_and(|last| last.word == ":") && !opens_comment() {
                new_names.push(word);
            }
            new_names.contains(&word) || is_defined(word)
        });
        if rest.starts_with('(') && !is_bracketed_name {
            end =
                comment_length(rest).map_or_else(|| unclosed(start, "comment", ')'), |length| start + length);
            continue;
        }
        // `$(A` is a number.
        let holds_brackets = is_bracketed_name || rest.starts_with('$');
        let ends_word = |character: char| is_blank(character) || (character == '(' && !holds_brackets);
        let word = &rest[..rest.find(ends_word).unwrap_or(rest.len())];
        end = start + word.len();
        let string = QUOTING.contains(&word).then(|| {
            let after = &text[end..];
            let string = after.split_once('"').map(|(string, _)| string);
            end = string.map_or_else(|| unclosed(start, "string", '"'), |string| end + string.len() + 1);
            string.map_or("", |string| string.strip_prefix(is_blank).unwrap_or(string))
        });
        if tokens.len() == MAX_WORDS {
            let message = format!("the file has over {MAX_WORDS} words");
            diagnostics.push(
                Diagnostic::error(Rule::ProgramTooLong, Span::new(start, end), message).help("split it"),
            );
            return Vec::new();
        }
        tokens.push(Token { word, string, span: Span::new(start, end) });
    }
    tokens
}

/// A comment ends at its first `)`, unless brackets inside it pair up on that line.
fn comment_length(text: &str) -> Option<usize> {
    let first = text.find(')')?;
    let mut depth = text[..first].matches('(').count();
    let mut line =
        text.bytes().enumerate().skip(first).take(NESTING_REACH).take_while(|&(_, byte)| byte != b'\n');
    let balanced = line.find(|&(_, byte)| {
        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
        depth == 0
    });
    Some(balanced.map_or(first, |(at, _)| at) + 1)
}
