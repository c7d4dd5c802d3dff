//! Cuts an expression into tokens.

use std::ops::Range;

use rcc_core::signal::{Value, hexadecimal};

/// Longer ones come first.
const MARKS: [&str; 15] = ["==", "!=", "<=", ">=", "<", ">", "+", "-", "*", "/", "%", "^", "(", ")", ","];
/// What other languages and word processors write, and this one's spelling.
const FOREIGN: [(&str, &str); 19] = [
    ("&&", "and"),
    ("||", "or"),
    ("<>", "!="),
    ("**", "^"),
    ("=>", ">="),
    ("=<", "<="),
    ("&", "and"),
    ("|", "or"),
    ("−", "-"),
    ("–", "-"),
    ("—", "-"),
    ("×", "*"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("“", "'"),
    ("”", "'"),
    ("‘", "'"),
    ("’", "'"),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Text(Vec<u8>),
    Word(&'a str),
    Mark(&'static str),
    End,
}

pub(super) struct Slip {
    pub(super) range: Range<usize>,
    pub(super) cause: String,
    pub(super) remedy: String,
}

impl Slip {
    pub(super) fn new(range: Range<usize>, cause: impl Into<String>, remedy: impl Into<String>) -> Slip {
        Slip { range, cause: cause.into(), remedy: remedy.into() }
    }
}

/// The first token at or after `offset`.
pub(super) fn next(text: &str, offset: usize) -> Result<(Token<'_>, Range<usize>), Slip> {
    let rest = text[offset..].trim_start();
    let start = text.len() - rest.len();
    let range = |length: usize| start..start + length;
    let misspelt = |wrong: &str, right: &str| {
        Err(Slip::new(range(wrong.len()), format!("there is no `{wrong}`"), format!("write `{right}`")))
    };
    let Some(first) = rest.chars().next() else { return Ok((Token::End, range(0))) };
    if let Some((wrong, right)) = FOREIGN.iter().find(|(wrong, _)| rest.starts_with(wrong)) {
        return misspelt(wrong, right);
    }
    if let Some(mark) = MARKS.iter().find(|&mark| rest.starts_with(mark)) {
        return Ok((Token::Mark(mark), range(mark.len())));
    }
    match first {
        '=' => misspelt("=", "=="),
        '!' => misspelt("!", "not"),
        '"' | '\'' => {
            let unclosed = || Slip::new(range(rest.len()), "this text has no end", format!("add {first}"));
            let (content, _) = rest[1..].split_once(first).ok_or_else(unclosed)?;
            let range = range(content.len() + 2);
            match Value::unescape(content) {
                Ok(Value::Text(bytes)) => Ok((Token::Text(bytes), range)),
                Ok(Value::Number(number)) => Ok((Token::Number(number), range)),
                Err(remedy) => Err(Slip::new(range, "this text cannot be read", remedy)),
            }
        }
        _ if is_in_word(first) => {
            let word = &rest[..word_length(rest)];
            // A name may begin with a digit too, as `3t1.xp` does.
            let number = word.parse::<f64>().ok().or(hexadecimal(word).map(f64::from));
            match number.filter(|_| first.is_ascii_digit() || first == '.') {
                Some(number) if number.is_finite() => Ok((Token::Number(number), range(word.len()))),
                Some(_) => Err(Slip::new(range(word.len()), "this number is too large", "keep below 1e308")),
                None => Ok((Token::Word(word), range(word.len()))),
            }
        }
        _ => Err(Slip::new(range(first.len_utf8()), format!("`{first}` has no meaning here"), "remove it")),
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | '$')
}

fn word_length(text: &str) -> usize {
    let run = |text: &str| text.find(|character| !is_in_word(character)).unwrap_or(text.len());
    let (word, rest) = text.split_at(run(text));
    let has_exponent = word.strip_suffix(['e', 'E']).is_some_and(|digits| digits.parse::<f64>().is_ok());
    if has_exponent && rest.starts_with(['+', '-']) {
        return word.len() + 1 + run(&rest[1..]);
    }
    // No function has a dot, so this is the subscript of a name such as `var.A(3)`.
    match rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((subscript, _)) if word.contains('.') && word.starts_with(char::is_alphabetic) => {
            word.len() + subscript.len() + 2
        }
        _ => word.len(),
    }
}
