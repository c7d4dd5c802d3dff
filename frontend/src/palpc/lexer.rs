//! PAL-PC's tokens.

use std::rc::Rc;

use logos::Logos;

use crate::{Diagnostic, Rule, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\x0C\u{A0}]+")]
pub(super) enum Kind {
    #[regex(r"[A-Za-z_\u{A1}-\u{10FFFF}][A-Za-z0-9_\u{A1}-\u{10FFFF}]*")]
    #[regex("(?i-u:zoll|inch)/[12]0")]
    Word,
    #[regex("#[ \t]*[A-Za-z_]*")]
    Directive,
    #[regex(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)")]
    Number,
    #[regex(r#""[^"\n]*"|<[^>\n]*>"#)]
    Quoted,
    #[regex(r"[;:,.()=*]")]
    Mark,
    #[token("\n")]
    LineEnd,
    #[regex(r"/|\{|\(\*")]
    Remark,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// In lower case unless it was quoted, and then without the quotes.
    pub(super) text: Rc<str>,
    /// For a token from a definition, that of the defined name.
    pub(super) span: Span,
}

impl Token {
    pub(super) fn is(&self, text: &str) -> bool {
        self.kind != Kind::Quoted && *self.text == *text
    }
}

/// The words that need no blank before their number, as in `move50(500)`.
const TAKE_NUMBERS: [&str; 11] = [
    "move",
    "moveto",
    "moverel",
    "moveabs",
    "movep",
    "circle_cw",
    "circle_ccw",
    "until",
    "wait",
    "send",
    "delay",
];

pub(super) fn tokens(file: &Source, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let (text, base) = (file.text(), file.base());
    let placed = |span: Span| Span::new(base + span.start, base + span.end);
    let (mut tokens, mut start) = (Vec::<Token>::new(), 0);
    loop {
        let mut lexer = Kind::lexer(&text[start..]);
        let Some(kind) = lexer.next() else { return tokens };
        let (slice, rest) = (lexer.slice(), lexer.remainder());
        let mut span = Span::new(start + lexer.span().start, start + lexer.span().end);
        let mut push =
            |kind, text: &str, span| tokens.push(Token { kind, text: text.into(), span: placed(span) });
        match kind {
            Ok(Kind::Remark) => match remark_length(slice, rest) {
                Some(length) => span.end += length,
                None => {
                    let diagnostic = Diagnostic::error(Rule::Syntax, placed(span), "this remark has no end");
                    diagnostics.push(diagnostic.help("close `{` with `}`, and `(*` with `*)`"));
                    return tokens;
                }
            },
            Ok(Kind::Quoted) => push(Kind::Quoted, &slice[1..slice.len() - 1], span),
            Ok(kind) => {
                let mut word = slice.to_lowercase().replace([' ', '\t'], "");
                let stem = word.trim_end_matches(|character: char| character.is_ascii_digit()).len();
                let is_name =
                    |token: &Token| ["goto", ",", "times", "#define"].iter().any(|text| token.is(text));
                if TAKE_NUMBERS.contains(&&word[..stem])
                    && !rest.starts_with(':')
                    && !tokens.last().is_some_and(is_name)
                {
                    word.truncate(stem);
                    span.end = span.start + stem;
                }
                tokens.push(Token { kind, text: word.into(), span: placed(span) });
            }
            // The parser says what it expected in place of a stray character.
            Err(()) => {
                span.end = text.ceil_char_boundary(span.start + 1);
                push(Kind::Mark, &text[span.range()], span);
            }
        }
        start = span.end;
    }
}

/// How much of what follows a remark's opening belongs to it.
fn remark_length(opening: &str, rest: &str) -> Option<usize> {
    match opening {
        "/" => Some(rest.find('\n').unwrap_or(rest.len())),
        "{" => Some(rest.find('}')? + 1),
        _ => Some(rest.find("*)")? + 2),
    }
}
