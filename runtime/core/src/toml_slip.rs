//! Explains why a line of a map, a model or a test is not TOML, where the parser's own words mislead.

use std::ops::Range;

use crate::Time;
use crate::signal::hexadecimal;

#[derive(Debug)]
pub struct TomlSlip {
    pub range: Range<usize>,
    pub cause: String,
    pub remedy: String,
}

impl TomlSlip {
    /// Looks at the line on which the parser gave up at `offset`.
    pub fn at(text: &str, offset: usize) -> Option<TomlSlip> {
        let start = text.get(..offset)?.rfind('\n').map_or(0, |end| end + 1);
        let line = text[start..].lines().next()?;
        let slip = foreign_mark(line).or_else(|| bare_value(line, offset - start))?;
        Some(TomlSlip { range: start + slip.range.start..start + slip.range.end, ..slip })
    }
}

/// The characters of a line that are in neither a string nor a comment.
fn syntax(line: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut quote, mut is_escaped) = (None, false);
    let unquoted = line.char_indices().filter(move |&(_, character)| {
        let was_outside = quote.is_none();
        match (quote, character) {
            _ if is_escaped => is_escaped = false,
            (Some('"'), '\\') => is_escaped = true,
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            _ => {}
        }
        was_outside && quote.is_none()
    });
    unquoted.take_while(|&(_, character)| character != '#')
}

/// What a word processor or a web page puts in place of a plain character.
fn foreign_mark(line: &str) -> Option<TomlSlip> {
    syntax(line).find_map(|(index, mark)| {
        let (name, remedy) = match mark {
            '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                ("a curly quote", "write a straight one: \"")
            }
            '‐'..='—' | '−' => ("a dash", "write a plain minus: -"),
            '\u{A0}' | '\u{202F}' => ("a no-break space", "write a plain space"),
            '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
                ("an invisible mark", "delete it")
            }
            _ if mark.is_whitespace() && !mark.is_ascii() => ("a typesetter's space", "write a plain space"),
            _ => return None,
        };
        let cause = format!("this is {name} (U+{:04X}), which TOML does not take", u32::from(mark));
        Some(TomlSlip { range: index..index + mark.len_utf8(), cause, remedy: remedy.into() })
    })
}

/// A value without quotes or brackets that is neither a number nor a truth value.
fn bare_value(line: &str, offset: usize) -> Option<TomlSlip> {
    let (equals, _) = syntax(line).filter(|&(index, mark)| mark == '=' && index < offset).last()?;
    let key = line[..equals].rsplit(['{', ',']).next()?.trim();
    let rest = line[equals + 1..].trim_start();
    let is_inline = syntax(&line[..equals]).any(|(_, mark)| mark == '{');
    let ends_value = |&(index, mark): &(usize, char)| match mark {
        ',' => is_inline && !rest[index + 1..].starts_with(|next: char| next.is_ascii_digit()),
        _ => mark == '}' || mark == '#',
    };
    let value = rest[..rest.char_indices().find(ends_value).map_or(rest.len(), |(end, _)| end)].trim_end();
    // A range may have its brackets, and lack only the comma.
    let inner = value
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .filter(|inner| range(inner).is_some());
    let bare = inner.unwrap_or(value);
    if bare.is_empty() || bare.contains(['"', '\'', '[', '{', '=']) {
        return None;
    }
    let (cause, remedy) = respell(key, bare)?;
    let start = line.len() - rest.len();
    Some(TomlSlip { range: start..start + value.len(), cause: format!("`{value}` {cause}"), remedy })
}

fn is_number(text: &str) -> bool {
    text.trim().parse::<f64>().is_ok()
}

/// The ends of `4000-20000` or the like.
fn range(value: &str) -> Option<(&str, &str)> {
    ["..", " to ", "-"].iter().find_map(|mark| {
        let (index, _) = value.match_indices(mark).find(|&(index, _)| index > 0)?;
        Some((&value[..index], &value[index + mark.len()..]))
            .filter(|(low, high)| is_number(low) && is_number(high))
    })
}

fn respell(key: &str, value: &str) -> Option<(&'static str, String)> {
    let write = |cause, spelling: &str| Some((cause, format!("write `{key} = {spelling}`")));
    match value.to_ascii_lowercase().as_str() {
        _ if matches!(value, "true" | "false") => None,
        "yes" | "true" => write("is not how TOML says yes", "true"),
        "no" | "false" => write("is not how TOML says no", "false"),
        // Some signals are on at 0, so no spelling is offered.
        "on" | "off" => Some((
            "is no value in TOML",
            "write true or false for a setting, and a signal's level as 0 or 1".into(),
        )),
        _ if let Ok(number) = value.parse::<f64>() => {
            let digits = value.trim_start_matches(['+', '-']).as_bytes();
            let is_misspelt = matches!(digits, [b'0', b'0'..=b'9', ..] | [b'.', ..] | [.., b'.']);
            write("is not how TOML writes a number", &number.to_string()).filter(|_| is_misspelt)
        }
        _ if let Some((low, high)) = range(value) => {
            write("is not how TOML writes a range", &format!("[{}, {}]", low.trim(), high.trim()))
        }
        _ if is_number(&value.replacen(',', ".", 1)) => Some((
            "has a comma",
            "write decimals with a point, no thousands marks, and a pair as [1, 2]".into(),
        )),
        _ if !value.ends_with('H') && value.parse::<Time>().is_ok() => {
            write("is a duration, which needs quotes", &format!("\"{value}\""))
        }
        _ if let Some(number) = hexadecimal(value) => {
            write("is not how TOML writes hexadecimal", &format!("{number:#X}"))
                .filter(|_| !value.starts_with("0x"))
        }
        _ if is_number(
            value.trim_end_matches(|last: char| last.is_alphabetic() || matches!(last, '%' | '°')),
        ) =>
        {
            Some((
                "has a unit, which a number cannot",
                "write the number alone, in the key's own unit".into(),
            ))
        }
        _ => write("is text, which needs quotes", &format!("\"{value}\"")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The parser gives up where `^` is.
    fn remedy(marked: &str) -> Option<String> {
        TomlSlip::at(&marked.replace('^', ""), marked.find('^').unwrap()).map(|slip| slip.remedy)
    }

    #[test]
    fn the_remedy_is_the_line_as_it_was_meant() {
        for (line, meant) in [
            ("a = { raw = ^4000-20000, safe = 0 }", "raw = [4000, 20000]"),
            ("a = { raw = [^0-10] }", "raw = [0, 10]"),
            ("raw = ^-10..-5 # volts", "raw = [-10, -5]"),
            ("[a]\n'x=y' = { line = 1, invert = ^Yes }", "invert = true"),
            ("poll = 20^ms", "poll = \"20ms\""),
            ("for = ^8h", "for = \"8h\""),
            ("a = { coil = ^00017 }", "coil = 17"),
            ("safe = ^0FFH", "safe = 0xFF"),
            ("level = ^min(a, b)", "level = \"min(a, b)\""),
        ] {
            assert_eq!(remedy(line), Some(format!("write `{meant}`")));
        }
    }

    #[test]
    fn a_sound_value_is_not_blamed() {
        for line in ["a = 1e-3^", "a = 0xFF^", "a = { b = true, ^b = 1 }", "a = \"“\" ^b # “", "a = ^"] {
            assert_eq!(remedy(line), None, "{line}");
        }
    }
}
