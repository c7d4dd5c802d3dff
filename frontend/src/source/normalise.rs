//! Undoes what terminals, transfers and editors did to a program's text.

use std::ops::Range;

use rcc_core::ascii::{BACKSPACE, DELETE, ESCAPE};

pub(super) const END_OF_FILE: u8 = 0x1A;
/// Terminals were sent NULs to give them time, and joined files keep a mark for each part.
const PADDING: [char; 2] = ['\0', '\u{FEFF}'];
/// No controller took a longer line, so a string that is still open after this was never closed.
const MAX_STRING_LENGTH: usize = 256;

/// Returns the text up to any Ctrl-Z, with LF at the end of each line, and as the controller's line
/// editor would have taken it.
pub(crate) fn normalise(mut text: String) -> String {
    text.truncate(text.find(char::from(END_OF_FILE)).unwrap_or(text.len()));
    if text.contains(PADDING) {
        text.retain(|character| !PADDING.contains(&character));
    }
    if !text.bytes().any(|byte| matches!(byte, b'\r' | BACKSPACE | DELETE | ESCAPE)) {
        return text;
    }
    edit(&text, None)
}

/// For each byte of the normalised text, returns the characters of `text` that it comes from.
pub(super) fn origins(text: &str) -> Vec<Range<usize>> {
    let characters = text.chars().take_while(|&character| character != END_OF_FILE.into()).enumerate();
    let (mut unpadded, mut indices) = (String::new(), Vec::new());
    for (index, character) in characters.filter(|(_, character)| !PADDING.contains(character)) {
        unpadded.push(character);
        indices.resize(unpadded.len(), index);
    }
    let mut origins = Vec::new();
    edit(&unpadded, Some(&mut origins));
    origins.into_iter().map(|bytes| indices[bytes.start]..indices[bytes.end - 1] + 1).collect()
}

/// Does the line editor's work. `origins` gets, for each byte of the result, its bytes in `text`.
fn edit(text: &str, mut origins: Option<&mut Vec<Range<usize>>>) -> String {
    let (mut edited, mut start, mut is_quoted) = (String::with_capacity(text.len()), 0, false);
    let is_special = |byte| matches!(byte, b'\r' | b'\n' | b'"' | BACKSPACE | DELETE | ESCAPE);
    loop {
        let at = text[start..].bytes().position(is_special).map_or(text.len(), |length| start + length);
        edited.push_str(&text[start..at]);
        if let Some(origins) = &mut origins {
            origins.extend((start..at).map(|offset| offset..offset + 1));
        }
        let (kept, length) = match &text.as_bytes()[at..] {
            [] => return edited,
            [b'"', ..] => {
                is_quoted = !is_quoted;
                (Some('"'), 1)
            }
            // A capture has each slip together with the backspace or the rubout that erased it.
            [BACKSPACE | DELETE, ..] => {
                if !edited.ends_with('\n') {
                    is_quoted ^= edited.pop() == Some('"');
                }
                (None, 1)
            }
            // A terminal's log may have its colour codes. Those in a string are the program's own.
            [ESCAPE, after @ ..] => {
                match after.iter().skip(1).position(|byte| !b"0123456789;?".contains(byte)) {
                    Some(length)
                        if !is_quoted && after[0] == b'[' && after[length + 1].is_ascii_alphabetic() =>
                    {
                        (None, length + 3)
                    }
                    _ => (Some(ESCAPE.into()), 1),
                }
            }
            // Where lines end in CR, the editor dropped an LF, even inside a string.
            [b'\n', after @ ..] if is_quoted && closes_string(after) => (None, 1),
            ending => {
                is_quoted = false;
                match ending {
                    [b'\r', b'\r', b'\n', ..] => (Some('\n'), 3),
                    [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => (Some('\n'), 2),
                    _ => (Some('\n'), 1),
                }
            }
        };
        edited.extend(kept);
        start = at + length;
        if let Some(origins) = &mut origins {
            origins.resize(edited.len(), at..start);
        }
    }
}

/// Whether the text has an odd number of quotes before a CR that is near.
fn closes_string(text: &[u8]) -> bool {
    let end = text.iter().take(MAX_STRING_LENGTH).position(|&byte| byte == b'\r');
    end.is_some_and(|end| text[..end].iter().filter(|&&byte| byte == b'"').count() % 2 == 1)
}
