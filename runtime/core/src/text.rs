//! Text files as people really saved them.

use std::fmt::{self, Write};
use std::str::Utf8Chunk;

use yore::code_pages::{CP437, CP1252};

/// How many bytes, from the first that is not ASCII, decide the code page.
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
    let start = text.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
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

/// How much a decoding looks like text from a plant: European letters, units and ruled boxes.
fn plausibility(text: &str) -> usize {
    let characters: Vec<char> = text.chars().collect();
    let is_rule = |character: char| ('\u{2500}'..='\u{259F}').contains(&character);
    let score = |(index, &character): (usize, &char)| {
        let neighbours =
            || [index.wrapping_sub(1), index + 1].into_iter().filter_map(|at| characters.get(at).copied());
        match character {
            '°' | 'µ' | '±' | '²' | 'ä' | 'ö' | 'ü' | 'é' | 'è' | 'à' | 'ñ' | 'å' | 'ß' | '€' => {
                3
            }
            'Ä' | 'Ö' | 'Ü' | 'É' | 'Å' | 'ç' | 'á' | 'í' | 'ó' | 'ú' | 'ê' | 'â' | 'ô' => 2,
            '–' | '—' | '’' | '“' | '”' | '×' | '©' | '£' | 'ø' | 'æ' | 'Ω' => 1,
            _ if is_rule(character) && neighbours().any(is_rule) => 3,
            _ => 0,
        }
    };
    characters.iter().enumerate().map(score).sum()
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
