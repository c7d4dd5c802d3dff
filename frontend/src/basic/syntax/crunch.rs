//! The ROM's first look at a line. It upper-cases the text, finds keywords at every position, even
//! inside names, and only then drops the blanks. That is why `fora=0to5` works and `TOTAL=1` fails.

use super::keyword::Vocabulary;
use super::lexer::Token;
use super::listing::is_blank;
use crate::Span;
use crate::basic::builtin::Lookalike;

// The marks that stand in crunched text for what the lexer must not look into.
/// Followed by the keyword's index in the vocabulary.
pub(in crate::basic) const KEYWORD: u8 = 1;
pub(in crate::basic) const STRING: u8 = 2;
pub(in crate::basic) const OPEN_STRING: u8 = 3;
/// `ASC(c)`, followed by its value.
pub(in crate::basic) const CHARACTER: u8 = 4;
const STRAY: u8 = 5;

#[derive(Default)]
pub(in crate::basic) struct Crunched {
    pub(in crate::basic) bytes: Vec<u8>,
    /// Where each byte came from.
    pub(in crate::basic) spans: Vec<Span>,
    /// How many bytes the controller would store.
    pub(in crate::basic) stored_length: usize,
}

pub(in crate::basic) fn crunch(text: &str, offset: usize, vocabulary: &Vocabulary) -> Crunched {
    let upper = text.to_ascii_uppercase();
    let mut crunched = Crunched::default();
    // Whether the last piece was a letter of a name, or a keyword whose token takes in its parenthesis.
    let (mut at, mut is_in_name, mut opens) = (0, false, false);
    while let Some(character) = upper[at..].chars().next() {
        let rest = &upper[at..];
        let (was_in_name, was_open) = (std::mem::take(&mut is_in_name), std::mem::take(&mut opens));
        let mut push = |bytes: &[u8], length: usize, stored_length: usize| {
            crunched.bytes.extend(bytes);
            crunched.spans.extend(bytes.iter().map(|_| Span::new(offset + at, offset + at + length)));
            crunched.stored_length += stored_length;
            length
        };
        let applies = |&(index, length): &(u8, usize)| {
            applies(vocabulary.get(index).lookalike(), &rest[..length], &rest[length..], was_in_name)
        };
        at += if is_blank(character) {
            character.len_utf8()
        } else if character == '"' {
            let (mark, length) =
                rest[1..].find('"').map_or((OPEN_STRING, rest.len()), |end| (STRING, end + 2));
            push(&[mark], length, rest[..length].chars().count())
        } else if let Some((code, length)) = character_constant(rest, was_in_name) {
            push(&[CHARACTER, code], length, 3)
        } else if let Some((index, length)) = vocabulary.matches(rest.as_bytes()).find(applies) {
            let keyword = vocabulary.get(index);
            let swallowed = match keyword.structural {
                Some(Token::Remark) => rest.len() - length,
                Some(Token::Using) => rest[length..]
                    .find([')', ':'])
                    .map_or(0, |end| end + usize::from(rest[length + end..].starts_with(')'))),
                _ => 0,
            };
            opens = keyword.lookalike() == Some(Lookalike::Name);
            let words = keyword.spelling.split(' ').filter(|&word| word != "(").count();
            push(&[KEYWORD, index], length + swallowed, words + rest[length..][..swallowed].chars().count())
        } else {
            is_in_name =
                character.is_ascii_alphabetic() || (was_in_name && character.is_ascii_alphanumeric());
            let shares_a_token = was_open
                || matches!(
                    (upper[..at].chars().next_back(), character),
                    (Some('*'), '*') | (Some('<'), '>') | (Some('<' | '>'), '=')
                );
            push(
                &[if character.is_ascii() { character as u8 } else { STRAY }],
                character.len_utf8(),
                (!shares_a_token).into(),
            )
        };
    }
    crunched
}

/// Settles the spellings that only the rest of the statement can tell apart.
fn applies(lookalike: Option<Lookalike>, spelt: &str, after: &str, is_in_name: bool) -> bool {
    let statement = || after.split(':').next().and_then(|text| text.split("ELSE").next()).unwrap_or_default();
    match lookalike {
        Some(Lookalike::ComputedJump) => !statement().contains("GOTO") && !statement().contains("GOSUB"),
        Some(Lookalike::VariableArgument) if spelt.contains(is_blank) => {
            let mut depth = 0;
            let mut is_separator = |&byte: &u8| {
                depth += i32::from(byte == b'(') - i32::from(byte == b')');
                byte == b',' && depth == 0
            };
            after.trim_start().starts_with('(') || statement().bytes().filter(&mut is_separator).count() == 2
        }
        Some(Lookalike::Name) => after_parenthesis(after, is_in_name).is_some(),
        Some(Lookalike::VariableArgument) | None => true,
    }
}

/// The controller allows no blank before the parenthesis. rcc does, unless the word ends a name.
fn after_parenthesis(text: &str, is_in_name: bool) -> Option<&str> {
    if is_in_name { text } else { text.trim_start() }.strip_prefix('(')
}

/// `ASC(c)` sees its character after keywords are recognised, so operators give their tokens.
fn character_constant(text: &str, is_in_name: bool) -> Option<(u8, usize)> {
    let inside = after_parenthesis(text.strip_prefix("ASC")?, is_in_name)?.trim_start();
    let character = inside.bytes().next().filter(u8::is_ascii)?;
    let rest = inside[1..].trim_start().strip_prefix(')')?;
    let code = match character {
        b'?' => 137,
        b'(' => 224,
        b'*' => 226,
        b'+' => 227,
        b'/' => 228,
        b'-' => 229,
        b'=' => 234,
        b'<' => 238,
        b'>' => 239,
        plain => plain,
    };
    Some((code, text.len() - rest.len()))
}
