//! Words the TOML reader's errors for someone who is writing a map.

use rcc_core::text;
use rcc_core::toml_slip::TomlSlip;

use crate::MapError;

/// What serde expects, in a user's words.
const TYPES: [(&str, &str); 9] = [
    ("u8", "a whole number from 0 to 255"),
    ("u16", "a whole number from 0 to 65535"),
    ("u32", "a whole number"),
    ("f64", "a number, without quotes"),
    ("a boolean", "true or false, without quotes"),
    ("a string", "text in quotes"),
    ("path string", "a path in quotes"),
    ("a sequence", "a list in brackets, as in [\"line.1\"]"),
    ("a map", "a table"),
];

/// For text that is not TOML.
pub(crate) fn of_syntax(error: &toml::de::Error, text: &str) -> MapError {
    let span = error.span().unwrap_or_default();
    match TomlSlip::at(text, span.start) {
        Some(TomlSlip { range, cause, remedy }) => MapError::new(cause, remedy).at(range),
        None => misplaced(text, span.start).unwrap_or(MapError::bare(error.message().trim_end())).at(span),
    }
}

/// For TOML that is no map.
pub(crate) fn of_content(error: &toml::de::Error, text: &str) -> MapError {
    let span = error.span().unwrap_or_default();
    let written = text.get(span.clone()).unwrap_or_default();
    misplaced(text, span.start).unwrap_or_else(|| reword(error.message().trim_end(), written)).at(span)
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
fn reword(message: &str, written: &str) -> MapError {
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
        Some(word) if message.starts_with("unknown variant") => {
            let choices: Vec<&str> = quoted.collect();
            MapError::new(
                format!("`{word}` is not a choice here"),
                format!("write \"{}\"", choices.join("\" or \"")),
            )
        }
        _ if let Some((_, wanted)) = message.rsplit_once(", expected ") => {
            let plain = TYPES.iter().find(|(rust, _)| *rust == wanted).map_or(wanted, |(_, plain)| plain);
            let hint = match written.parse::<u32>() {
                Ok(number @ (100_001..=165_536 | 300_001..=365_536 | 400_001..=465_536))
                    if wanted == "u16" =>
                {
                    format!("; a manual's reference number {number} is the address {}", number % 100_000 - 1)
                }
                _ => String::new(),
            };
            let cause = format!("`{}` does not suit this key", written.lines().next().unwrap_or_default());
            MapError::new(cause, format!("write {plain}{hint}"))
        }
        _ => MapError::bare(message),
    }
}
