//! The lines that a host sends, each with the place in the source that it comes from.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Source, Span};

#[derive(Default)]
pub struct Stream<'a> {
    /// The source itself, or what was generated from it.
    text: Cow<'a, str>,
    /// Each line's range in `text` and in the source. There may be millions, hence 32 bits.
    lines: Vec<[Range<u32>; 2]>,
    /// The scale by which the steps were worked out, where the source states one.
    pub(crate) steps_per_mm: [Option<f64>; 3],
}

impl<'a> Stream<'a> {
    /// The lines of an isel file, without blank ones and the remarks that `;` starts.
    pub(super) fn of(source: &'a Source) -> Stream<'a> {
        let lines = source.lines().map(|line| command_in(source, line)).filter(|span| span.start < span.end);
        let lines = lines.map(|span| [narrow(span), narrow(span)]).collect();
        Stream { text: source.text().into(), lines, steps_per_mm: [None; 3] }
    }

    pub(crate) fn push(&mut self, line: &str, origin: Span) {
        let start = self.text.len();
        self.text.to_mut().push_str(line);
        self.lines.push([narrow(Span::new(start, self.text.len())), narrow(origin)]);
    }

    /// Each line without its end.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = (&str, Span)> {
        self.lines.iter().map(|[text, origin]| (&self.text[widen(text).range()], widen(origin)))
    }

    /// As a file to copy to a card, which needs the CRs and passes over the LFs.
    pub fn to_file(&self) -> String {
        self.lines().flat_map(|(line, _)| [line, "\r\n"]).collect()
    }

    /// The place of a line's parameter. Generated lines have only the place of their statement.
    pub(super) fn field(&self, line: Span, field: Option<usize>) -> Span {
        let (Cow::Borrowed(source), Some(field)) = (&self.text, field) else { return line };
        let text = &source[line.range()];
        let mut letters = text.char_indices().filter(|(_, character)| !character.is_whitespace());
        let parameters = letters.nth(if text.starts_with('@') { 3 } else { 1 });
        let mut start = parameters.map_or(0, |(offset, _)| offset);
        let mut fields = text[start..].split(',');
        start += fields.by_ref().take(field).map(|field| field.len() + 1).sum::<usize>();
        fields.next().map_or(line, |field| trimmed(field, line.start + start))
    }
}

pub(crate) fn recognises(source: &Source) -> bool {
    let mut commands = source.lines().map(|line| source.slice(command_in(source, line)));
    matches!(commands.find(|line| !line.is_empty()).map(str::as_bytes), Some([b'@', b'0'..=b'9', _, ..]))
}

fn command_in(source: &Source, line: Span) -> Span {
    trimmed(source.slice(line).split(';').next().unwrap_or_default(), line.start)
}

/// The span of `text`, which is at `start`, without the blanks around it.
fn trimmed(text: &str, start: usize) -> Span {
    let start = start + text.len() - text.trim_start().len();
    Span::new(start, start + text.trim().len())
}

fn narrow(span: Span) -> Range<u32> {
    span.start as u32..span.end as u32
}

fn widen(range: &Range<u32>) -> Span {
    Span::new(range.start as usize, range.end as usize)
}
