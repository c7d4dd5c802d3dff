//! Text files as people really saved them.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::str::Utf8Chunk;

use yore::code_pages::{CP437, CP1252};

/// How many bytes, from the first line that is not ASCII, decide the code page.
const SAMPLE: usize = 1 << 20;
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    Unicode,
    Cp437,
    Cp1252,
}

impl Encoding {
    /// The byte for a character: the file's own if it had a code page, else the one that a DOS
    /// terminal would show it for.
    pub fn byte_for(self, character: char) -> Option<u8> {
        let text = character.encode_utf8(&mut [0; 4]).to_owned();
        let bytes = if self == Encoding::Cp1252 { CP1252.encode(&text) } else { CP437.encode(&text) };
        bytes.ok()?.first().copied()
    }

    /// The text that a terminal means by these bytes, which is the inverse of [`Self::byte_for`].
    pub fn text_for(self, bytes: &[u8]) -> String {
        if self == Encoding::Cp1252 { CP1252.decode(bytes) } else { CP437.decode(bytes) }.into_owned()
    }

    /// What a controller holds for a text. A character that the code page lacks becomes `?`.
    pub fn bytes_for(self, text: &str) -> Vec<u8> {
        text.chars().map(|character| self.byte_for(character).unwrap_or(b'?')).collect()
    }
}

/// Decodes UTF-8 or UTF-16, with or without a mark, and otherwise the likelier of two code pages.
pub fn decode(bytes: &[u8]) -> (String, Encoding) {
    if let Some(text) = decode_utf16(bytes) {
        return (text, Encoding::Unicode);
    }
    let unmarked = bytes.strip_prefix(UTF8_MARK);
    // DOS editors left stray bytes after the Ctrl-Z, which say nothing of the encoding.
    let text = bytes.split(|&byte| byte == 0x1A).next().unwrap_or_default();
    if unmarked.is_some() || is_mostly_utf8(text) {
        // A stray byte is a letter that a Windows editor added.
        let mut decoded = String::with_capacity(bytes.len());
        for chunk in unmarked.unwrap_or(bytes).utf8_chunks() {
            decoded.extend([chunk.valid(), &CP1252.decode(chunk.invalid())]);
        }
        return (decoded, Encoding::Unicode);
    }
    let first = text.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let start = first
        - text[..first].iter().rev().take(SAMPLE / 2).take_while(|byte| !b"\r\n".contains(byte)).count();
    let sample = &text[start..text.len().min(start + SAMPLE)];
    if plausibility(&CP437.decode(sample)) > plausibility(&CP1252.decode(sample)) {
        (CP437.decode(bytes).into_owned(), Encoding::Cp437)
    } else {
        (CP1252.decode(bytes).into_owned(), Encoding::Cp1252)
    }
}

/// Returns where each character of [`decode`]'s text starts in the bytes, and then where the last ends.
pub fn character_offsets(bytes: &[u8]) -> Vec<usize> {
    let (end, widths): (_, Vec<usize>) = match decode_utf16(bytes) {
        Some(text) => (bytes.len() & !1, text.chars().map(|character| 2 * character.len_utf16()).collect()),
        None if decode(bytes).1 == Encoding::Unicode => {
            let chunks = bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes).utf8_chunks();
            let widths = chunks.flat_map(|chunk| {
                chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1))
            });
            (bytes.len(), widths.collect())
        }
        None => (bytes.len(), vec![1; bytes.len()]),
    };
    // Whatever is left over is the mark at the start.
    let mut offsets = vec![end - widths.iter().sum::<usize>()];
    for (index, width) in widths.into_iter().enumerate() {
        offsets.push(offsets[index] + width);
    }
    offsets
}

/// Text in a code page has a sequence that is also UTF-8 only by rare chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let count = |(sequences, strays), chunk: Utf8Chunk<'_>| {
        (
            sequences + chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count(),
            strays + chunk.invalid().len(),
        )
    };
    str::from_utf8(bytes).is_ok()
        || matches!(bytes.utf8_chunks().fold((0, 0), count), (sequences, strays) if sequences > 2 * strays)
}

fn decode_utf16(bytes: &[u8]) -> Option<String> {
    let (pairs, _) = bytes.as_chunks::<2>();
    let sample = &pairs[..pairs.len().min(64)];
    let mostly = |ascii: usize| {
        2 * sample.iter().filter(|pair| pair[ascii] != 0 && pair[1 - ascii] == 0).count() > sample.len()
    };
    let unit = match bytes {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ if sample.len() > 1 && mostly(0) => u16::from_le_bytes,
        _ if sample.len() > 1 && mostly(1) => u16::from_be_bytes,
        _ => return None,
    };
    let units = pairs.iter().copied().map(unit).skip_while(|&unit| unit == 0xFEFF);
    Some(char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

/// How much a decoding looks like text from a plant: European words, units, ruled boxes, and the
/// punctuation of a word processor. The code pages put that where the other has letters, so each
/// character is judged by its neighbours.
fn plausibility(text: &str) -> usize {
    text.split(['\r', '\n']).filter(|line| !line.is_ascii()).map(line_plausibility).sum()
}

fn line_plausibility(line: &str) -> usize {
    let characters: Vec<char> = [' '].into_iter().chain(line.chars()).chain([' ']).collect();
    let is_rule = |character: char| ('\u{2500}'..='\u{259F}').contains(&character);
    let (mut total, mut is_string, mut is_quotation) = (0, false, false);
    for window in characters.windows(3) {
        let (before, character, after) = (window[0], window[1], window[2]);
        let in_word = |score| if before.is_alphabetic() || after.is_alphabetic() { score } else { 1 };
        total += match character {
            '"' if is_quotation => {
                is_quotation = false;
                4
            }
            '"' => {
                is_string = !is_string;
                0
            }
            '“' | '”' if is_quotation && !after.is_lowercase() => {
                is_quotation = false;
                if after.is_alphabetic() { 0 } else { 8 }
            }
            '“' | '”' | '„' => {
                is_quotation |= !is_string && !before.is_lowercase();
                0
            }
            '\u{A0}' if before.is_ascii_digit() || after.is_ascii_digit() || after == '\u{A0}' => 4,
            '\u{A0}' if !is_string && !before.is_lowercase() && !after.is_lowercase() => 3,
            '°' | 'µ' | '±' | '²' | '€' => 3,
            'ä' | 'ö' | 'ü' | 'é' | 'è' | 'à' | 'ñ' | 'å' | 'ß' => in_word(3),
            'Ä' | 'Ö' | 'Ü' | 'É' | 'Å' | 'ç' | 'á' | 'í' | 'ó' | 'ú' | 'ê' | 'â' | 'ô' => {
                in_word(2)
            }
            '–' | '—' | '’' | '×' | '©' | '£' | 'ø' | 'æ' | 'Ω' => 1,
            _ if is_rule(character) && (is_rule(before) || is_rule(after)) => 3,
            _ => 0,
        };
    }
    total
}

/// Replaces each character that a terminal would obey by one that it shows. Every offset stays the same.
pub fn printable(text: &str) -> Cow<'_, str> {
    let stand_in = |character: char| match character {
        '\t' | '\n' => None,
        '\x0B'..='\r' => Some(' '),
        '\0'..' ' | '\x7F' => Some('?'),
        '\u{80}'..='\u{9F}' => Some('¿'),
        // These reverse the text that follows.
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => Some(char::REPLACEMENT_CHARACTER),
        _ => None,
    };
    if text.chars().all(|character| stand_in(character).is_none()) {
        return text.into();
    }
    text.chars().map(|character| stand_in(character).unwrap_or(character)).collect()
}

/// Displays a user's text so that it stays text in HTML, SVG or XML, even in an attribute.
pub struct Markup<'a>(pub &'a str);

impl fmt::Display for Markup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' => f.write_char(character),
            // XML has no way to write these.
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(character),
        })
    }
}

/// The candidate nearest in spelling, if any is near enough to be what was meant.
pub fn nearest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let word = word.to_lowercase();
    let rated = candidates.into_iter().map(|candidate| {
        let spelling = candidate.as_ref().to_lowercase();
        let shared_prefix = word.bytes().zip(spelling.bytes()).take_while(|(a, b)| a == b).count();
        ((strsim::damerau_levenshtein(&word, &spelling), std::cmp::Reverse(shared_prefix)), candidate)
    });
    let ((distance, _), best) = rated.min_by_key(|(rating, _)| *rating)?;
    (distance <= word.len().div_ceil(2)).then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_and_letters_are_told_apart_by_their_neighbours() {
        let windows = [
            "10\u{A0}END",
            "PRINT\u{A0}A",
            "10 PRINT “hot”",
            "A$=„AUS“",
            "PRINT “A\"",
            "move\u{A0}5",
            "A=B–1",
        ];
        let dos = [
            "PRINT \"MáQUINA\"",
            "PRINT \"está\"",
            "REM GRöSSE UND HöHE",
            "PRINT \"ö\"",
            "REM ähnlich bientôt",
        ];
        for (encoding, texts) in [(Encoding::Cp1252, &windows[..]), (Encoding::Cp437, &dos)] {
            for text in texts {
                assert_eq!(decode(&encoding.bytes_for(text)), (text.to_string(), encoding));
            }
        }
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "10 PRINT \"Kühler 20°C\"";
        let utf16 = |unit: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
            mark.encode_utf16().chain(text.encode_utf16()).flat_map(unit).collect()
        };
        let files = [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            b"10 PRINT \"K\x81hler 20\xF8C\"".to_vec(),
            b"10 PRINT \"K\xFChler 20\xB0C\"".to_vec(),
            utf16(u16::to_le_bytes, "\u{FEFF}"),
            utf16(u16::to_be_bytes, "\u{FEFF}"),
            utf16(u16::to_le_bytes, ""),
            utf16(u16::to_be_bytes, ""),
        ];
        assert_eq!(decode(&["Größe °".as_bytes(), b"K\xFChler"].concat()).0, "Größe °Kühler");
        assert_eq!(decode(b"\xDA\xC4\xC4\xC4\xBF").0, "┌───┐");
        for file in files {
            assert_eq!(decode(&file).0, text, "{file:?}");
        }
    }
}
