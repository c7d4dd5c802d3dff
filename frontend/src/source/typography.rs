//! Turns what a word processor or a PDF made of a program back into what was typed. Strings and
//! remarks are the user's, and stay as they are.

use super::rewrite::Rewrite;
use crate::{Diagnostic, Language, Rule, Span};

/// A file may have a million of one mark, and a few are enough to look for the rest by.
const MAX_DOUBTS: usize = 100;
const SOFT_HYPHEN: char = '\u{AD}';

pub(super) fn retype(rewrite: &mut Rewrite<'_>, language: Option<Language>) {
    let (text, mut at) = (rewrite.text(), 0);
    while let Some(character) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        if let Some(length) = remark_length(rest, before, language) {
            at += length;
            continue;
        }
        let range = at..at + character.len_utf8();
        at = range.end;
        if let Some(typed) = as_typed(character) {
            let now = rewrite.replace(range, typed);
            let has_room = rewrite.doubts.len() < MAX_DOUBTS;
            rewrite
                .doubts
                .extend(has_room.then(|| doubt(character, Span::new(now.start, now.end))).flatten());
        }
        if is_quote(character) && opens_string(before, &text[at..], language) {
            let Some((length, closer)) = string_end(&text[at..], character, language) else { continue };
            at += length + closer.len_utf8();
            if closer != '"' {
                rewrite.replace(at - closer.len_utf8()..at, "\"");
            }
        }
    }
}

fn is_quote(character: char) -> bool {
    matches!(character, '"' | '“' | '”' | '„' | '‟' | '″' | '＂')
}

fn as_typed(character: char) -> Option<&'static str> {
    Some(match character {
        _ if character.is_ascii() => return None,
        _ if is_quote(character) => "\"",
        '‘' | '’' | '‚' | '′' => "'",
        '‐' | '‑' | '‒' | '–' | '—' | '―' | '−' => "-",
        '\u{2028}' | '\u{2029}' => "\n",
        _ if character.is_whitespace() => " ",
        // Marks of no width, and those that set the direction of writing.
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => "",
        // It stays, and so is an error.
        SOFT_HYPHEN => "\u{AD}",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        'ﬅ' | 'ﬆ' => "st",
        '…' => "...",
        '∗' => "*",
        '⁄' | '∕' => "/",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "<>",
        _ => return None,
    })
}

/// For the marks that may stand for either of two things.
fn doubt(character: char, span: Span) -> Option<Diagnostic> {
    let (message, remedy) = match character {
        '—' | '―' => {
            ("a long dash is read as one `-`", "a word processor makes it of `--` too; type what was meant")
        }
        SOFT_HYPHEN => (
            "there is a soft hyphen here, which most editors do not show",
            "a PDF puts one for a `-`, and Word where a word may break; type `-`, or delete it",
        ),
        _ => return None,
    };
    Some(Diagnostic::warning(Rule::Syntax, span, message).help(remedy))
}

/// The length of the remark that `rest` begins with, if it does.
fn remark_length(rest: &str, before: &str, language: Option<Language>) -> Option<usize> {
    let closer = match (language?, rest.as_bytes()) {
        (Language::Basic, [b'R' | b'r', b'E' | b'e', b'M' | b'm', ..]) | (Language::Isel, [b';', ..]) => "\n",
        (Language::PalPc, [b'/', ..]) => "\n",
        (Language::PalPc, [b'{', ..]) => "}",
        (Language::PalPc, [b'(', b'*', ..]) => "*)",
        (Language::Forth, [b'(', ..]) if !before.ends_with('$') => ")",
        _ => return None,
    };
    // A paragraph mark ends a line as well.
    let line_end = || rest.find(['\n', '\u{2028}', '\u{2029}']);
    Some(if closer == "\n" { line_end() } else { rest.find(closer) }.unwrap_or(rest.len()))
}

/// A quote may also stand for its own code, as in FORTH's `$"` and BASIC's `ASC(")`.
fn opens_string(before: &str, after: &str, language: Option<Language>) -> bool {
    match language {
        Some(Language::Forth) => before.ends_with(|last: char| last == '.' || last.is_whitespace()),
        _ => !(before.ends_with('(') && after.starts_with(')')),
    }
}

/// Returns where a string's closing quote is, and which it is. One that opens with a straight quote may
/// hold curly ones, so it ends at one of those only if it would otherwise not end.
fn string_end(string: &str, opener: char, language: Option<Language>) -> Option<(usize, char)> {
    let line = string.split('\n').next().unwrap_or_default();
    let first_quote = |text: &str| text.char_indices().find(|&(_, character)| is_quote(character));
    let straight = line.find('"').filter(|_| opener == '"').map(|at| (at, '"'));
    // FORTH's strings may run on.
    straight
        .or_else(|| first_quote(line))
        .or_else(|| first_quote(string).filter(|_| language == Some(Language::Forth)))
}
