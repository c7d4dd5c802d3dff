//! From spans back to a file's bytes, for a tool that edits it and must leave the rest as it is.

use std::ops::Range;

use rcc_core::text;

use super::{Source, Span, normalise};

/// Where each part of a [`Source`] lies in the file as it was saved.
pub struct SavedBytes {
    base: usize,
    /// For each byte of the text.
    origins: Vec<Range<usize>>,
}

impl Source {
    /// `bytes` are those that this file was decoded from. A source does not keep them, since a
    /// stream may have hundreds of megabytes. Returns `None` for a dump, or if they give a text of
    /// another length.
    pub fn saved_bytes(&self, bytes: &[u8]) -> Option<SavedBytes> {
        let offsets = text::character_offsets(bytes);
        let decoded = text::decode(bytes).0;
        let origins = normalise::origins(&decoded).into_iter();
        let mut origins =
            origins.map(|characters| offsets[characters.start]..offsets[characters.end]).collect();
        Source::of_text(&self.name, normalise::normalise(decoded), self.encoding).mend(Some(&mut origins));
        (origins.len() == self.text.len() && self.dump.is_none())
            .then_some(SavedBytes { base: self.base, origins })
    }
}

impl SavedBytes {
    /// Returns `None` for a span of another file.
    pub fn range(&self, span: Span) -> Option<Range<usize>> {
        let (start, end) = (span.start.checked_sub(self.base)?, span.end.checked_sub(self.base)?);
        match (self.origins.get(start..end)?, self.origins.get(start).or(self.origins.last())) {
            (all @ [first, ..], _) => Some(first.start..all[all.len() - 1].end),
            ([], Some(next)) if start < self.origins.len() => Some(next.start..next.start),
            ([], Some(last)) => Some(last.end..last.end),
            ([], None) => Some(0..0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the saved bytes behind the first `word` of the text.
    fn saved<'a>(bytes: &'a [u8], word: &str) -> &'a [u8] {
        let source = Source::decode("a.bas", bytes).unwrap();
        let start = source.text().find(word).unwrap();
        &bytes[source.saved_bytes(bytes).unwrap().range(Span::new(start, start + word.len())).unwrap()]
    }

    #[test]
    fn a_span_finds_its_bytes_past_all_that_was_dropped() {
        let capture = b"10 REM\r\n\0\0\0\x1B[1m20 PRINY\x08T \"K\x81hler 20\xF8C\"\r\r\n30 END\x1Ajunk";
        assert_eq!(saved(capture, "20"), b"20");
        assert_eq!(saved(capture, "PRINT"), b"PRINY\x08T");
        assert_eq!(saved(capture, "Kühler"), b"K\x81hler");
        assert_eq!(saved(capture, "\"\n"), b"\"\r\r\n");
        assert_eq!(saved(capture, "END"), b"END");
    }

    #[test]
    fn so_it_does_in_each_encoding_of_unicode() {
        let text = "\u{FEFF}10 REM 𝄞 °\r\n20 PRINT \"é\"\r\n";
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        for word in ["10", "𝄞 °", "\"é\""] {
            assert_eq!(saved(text.as_bytes(), word), word.as_bytes());
            assert_eq!(saved(&utf16(text), word), utf16(word));
        }
    }

    #[test]
    fn so_it_does_past_what_a_logger_or_a_word_processor_added() {
        let log =
            "[10:00:01] >LLIISSTT\r\n[10:00:02] 10\u{200B} A=\u{FB01}x\u{2013}1:PRINT \u{201C}A\u{201D}\r\n";
        for (word, bytes) in
            [("LIST", "LLIISST"), ("10 A", "10\u{200B} A"), ("fix", "ﬁx"), ("-1", "–1"), ("\"A\"", "“A”")]
        {
            assert_eq!(saved(log.as_bytes(), word), bytes.as_bytes());
        }
    }

    #[test]
    fn an_empty_span_is_a_place_between_bytes() {
        let bytes = b"1 REM\r\n2 END\r\n";
        let map = Source::decode("a.bas", bytes).unwrap().saved_bytes(bytes).unwrap();
        assert_eq!([6, 12, 13].map(|at| map.range(Span::new(at, at))), [Some(7..7), Some(14..14), None]);
    }
}
