//! A line as LIST shows it. The controller keeps only tokens, and puts its own blanks between them.

use crate::basic::builtin::Role;
use crate::basic::dialect::{Descriptor, ListingStyle};
use crate::basic::syntax::crunch::{CHARACTER, Crunched, KEYWORD, OPEN_STRING, STRING, crunch};
use crate::basic::syntax::keyword::{Keyword, Vocabulary};
use crate::basic::syntax::lexer::Token;
use crate::basic::syntax::listing::is_blank;

/// What stands before a line's statements.
pub(in crate::basic) fn number(number: u16, dialect: &'static Descriptor) -> String {
    match dialect.listing {
        ListingStyle::Tight => format!("{number} "),
        ListingStyle::Padded => format!("{number:<6}"),
    }
}

pub(in crate::basic) fn statements(typed: &str, dialect: &'static Descriptor) -> String {
    let (vocabulary, is_tight) = (Vocabulary::of(dialect), dialect.listing == ListingStyle::Tight);
    let crunched = crunch(typed, 0, vocabulary);
    let blank = |text: &mut String| {
        if !(is_tight && (text.is_empty() || text.ends_with(' '))) {
            text.push(' ');
        }
    };
    let (mut text, mut at) = (String::new(), 0);
    while let Some(&byte) = crunched.bytes.get(at) {
        let written = &typed[crunched.spans[at].range()];
        at += if matches!(byte, KEYWORD | CHARACTER) { 2 } else { 1 };
        let (word, is_spaced) = match byte {
            STRING | OPEN_STRING => (written.into(), false),
            KEYWORD => {
                let keyword = vocabulary.get(crunched.bytes[at - 1]);
                if matches!(keyword.structural, Some(Token::Remark)) {
                    blank(&mut text);
                    text += &format!("REM{}", &written["REM".len()..]);
                    break;
                }
                let opens = crunched.bytes.get(at) == Some(&b'(');
                match keyword.spelling.split_once(' ') {
                    // Only the first word is a token, and the character after it is plain text.
                    Some((token, suffix)) if !is_tight && suffix.len() == 1 && suffix != "(" => {
                        (format!(" {token} {suffix}"), false)
                    }
                    _ => (spelling(keyword, written), is_spaced(keyword, opens, is_tight)),
                }
            }
            _ => (dense(written), byte == b':'),
        };
        if is_spaced {
            blank(&mut text);
        }
        text += &word;
        if is_spaced && !(is_tight && at == crunched.bytes.len()) {
            blank(&mut text);
        }
    }
    // Closing up `T O` would make a keyword of it, so such a line stays as it was typed.
    let means_the_same = pieces(&crunch(&text, 0, vocabulary)) == pieces(&crunched);
    if means_the_same { text } else { typed.trim_matches(is_blank).into() }
}

fn pieces(crunched: &Crunched) -> usize {
    crunched.spans.chunk_by(|a, b| a == b).count()
}

fn spelling(keyword: &Keyword, written: &str) -> String {
    match keyword.structural {
        Some(Token::Print(None)) => "PRINT".into(),
        Some(Token::Using) => format!("USING({}", dense(written.split_once('(').unwrap_or_default().1)),
        _ => written
            .to_ascii_uppercase()
            .split(is_blank)
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(" "),
    }
}

/// `opens` says whether a parenthesis follows, as it does where LINE or COUNT is a function.
fn is_spaced(keyword: &Keyword, opens: bool, is_tight: bool) -> bool {
    match keyword.structural {
        Some(token) => !matches!(token, Token::Logic(_) | Token::Using),
        None if keyword.has_role(Role::PrintItem) => {
            !is_tight && keyword.builtins.iter().all(|builtin| builtin.is_spaced)
        }
        None if keyword.has_role(Role::Function) && opens => false,
        None if !keyword.builtins.iter().all(|builtin| builtin.is_spaced) => false,
        None => keyword.has_role(Role::Statement) || keyword.has_role(Role::Test),
    }
}

fn dense(text: &str) -> String {
    text.replace(is_blank, "").to_ascii_uppercase()
}
