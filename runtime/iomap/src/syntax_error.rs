//! Words the TOML reader's errors for someone who is writing a map.

use rcc_core::text;

use crate::MapError;

const TYPES: [(&str, &str); 4] = [
    ("expected u8", "expected a whole number from 0 to 255"),
    ("expected u16", "expected a whole number from 0 to 65535"),
    ("expected u32", "expected a whole number"),
    ("expected f64", "expected a number"),
];

pub(crate) fn describe(error: &toml::de::Error, text: &str) -> MapError {
    let span = error.span().unwrap_or_default();
    misplaced(text, span.start).unwrap_or_else(|| reword(error.message())).at(span)
}

/// Explains the two slips to which TOML gives another meaning than the one that was meant.
fn misplaced(text: &str, offset: usize) -> Option<MapError> {
    let (before, after) = text.split_at_checked(offset)?;
    let table = before.lines().map(str::trim).rfind(|line| line.starts_with('['))?;
    let key = before.rsplit('\n').next()?;
    let lists_signals =
        ["[inputs]", "[outputs]", "[server.signals]"].iter().any(|name| table.starts_with(name));
    if after.starts_with("unwired") || key.starts_with("unwired") {
        Some(MapError::new("`unwired` belongs to no table", "move it to the top of the file"))
    } else if lists_signals && key.ends_with('.') && !key.contains('=') {
        Some(MapError::bare("a signal's name goes in quotes, as in \"ain.0\""))
    } else {
        None
    }
}

/// Puts serde's message, which is all that it offers, in TOML's terms.
fn reword(message: &str) -> MapError {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(key) if message.starts_with("unknown field") => {
            let known: Vec<&str> = quoted.collect();
            let remedy = match text::nearest(key, &known) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the keys here are `{}`", known.join("`, `")),
            };
            MapError::new(format!("unknown key `{key}`"), remedy)
        }
        Some(key) if message.starts_with("missing field") => {
            MapError::new(format!("this table needs `{key}`"), "add it")
        }
        _ => MapError::bare(
            TYPES
                .iter()
                .fold(message.trim_end().into(), |text: String, (rust, plain)| text.replace(rust, plain)),
        ),
    }
}
