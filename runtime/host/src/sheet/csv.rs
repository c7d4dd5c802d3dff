//! Cuts text into records. The usual libraries forgive a quote that is never closed, and lose every row after it.

use std::borrow::Cow;

use rcc_core::text;

use super::Context;
use super::layout::{self, Likeness};
use super::reader::{self, Reading};
use super::record::{Cell, Origin, Record, Remark};

const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) const UNCLOSED_QUOTE: &str =
    "a quote opens here and takes in what follows; close the quote, or remove it";

pub(super) fn read(bytes: &[u8], cx: Context<'_>) -> Result<Reading, Remark> {
    let text = text::decode(bytes).0;
    let text = text.split('\x1A').next().unwrap_or_default().trim_end_matches('\0');
    let text = if text.contains('\n') { text.replace('\r', "") } else { text.replace('\r', "\n") };
    // The delimiter is the one that brings out a header. Failing that, the reader says what is wrong.
    let rank = |&delimiter: &u8| match layout::find_header(
        &mut Splitter::new(&text, delimiter),
        cx,
        &mut Vec::new(),
    ) {
        Ok(Some((Likeness::Header, header))) => (0, header.row),
        Ok(Some((Likeness::TimesOnly, header))) => (1, header.row),
        Err(_) => (2, 0),
        Ok(None) => (3, 0),
    };
    let delimiter = DELIMITERS.into_iter().min_by_key(rank).unwrap_or(b',');
    reader::read(&mut Splitter::new(&text, delimiter), cx)
}

/// RFC 4180, for text whose lines end in LF. As in spreadsheets, a quote counts only at the start of a cell.
struct Splitter<'a> {
    rest: &'a str,
    line: u64,
    delimiter: u8,
}

impl<'a> Splitter<'a> {
    fn new(text: &'a str, delimiter: u8) -> Splitter<'a> {
        Splitter { rest: text, line: 1, delimiter }
    }

    fn record(&mut self) -> Result<Record<'a>, Remark> {
        let mut record = Record { row: self.line, cells: Vec::new() };
        loop {
            let text = if self.take(b'"') { self.quoted()?.into() } else { Cow::from(self.plain()) };
            record.cells.push(Cell { text, origin: Origin::Csv { delimiter: self.delimiter } });
            if !self.take(self.delimiter) {
                return Ok(record);
            }
        }
    }

    fn plain(&mut self) -> &'a str {
        let length = self.rest.bytes().position(|byte| byte == self.delimiter || byte == b'\n');
        let text;
        (text, self.rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        text
    }

    fn quoted(&mut self) -> Result<String, Remark> {
        let line = self.line;
        let unclosed = || Remark::on_row(line, UNCLOSED_QUOTE);
        let mut text = String::new();
        loop {
            let piece;
            (piece, self.rest) = self.rest.split_once('"').ok_or_else(unclosed)?;
            text += piece;
            if !self.take(b'"') {
                break;
            }
            text.push('"');
        }
        self.line += text.matches('\n').count() as u64;
        let tail = self.plain();
        // What seemed to close it is a quote in the middle of a later row.
        if self.line > line && !tail.trim().is_empty() {
            return Err(unclosed());
        }
        Ok(text + tail)
    }

    fn take(&mut self, mark: u8) -> bool {
        self.rest.strip_prefix(char::from(mark)).inspect(|rest| self.rest = rest).is_some()
    }
}

impl<'a> Iterator for Splitter<'a> {
    type Item = Result<Record<'a>, Remark>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.take(b'\n') {
            self.line += 1;
        }
        (!self.rest.is_empty()).then(|| self.record().inspect_err(|_| self.rest = ""))
    }
}

/// The later lines of a record's quoted cells, as the rows that they would be without the quotes.
pub(super) fn quoted_lines<'a>(record: &'a Record<'_>) -> impl Iterator<Item = Record<'a>> {
    let lines_of = move |cell: &'a Cell<'_>| {
        let origin @ Origin::Csv { delimiter } = cell.origin else { return None };
        Some(cell.text.split('\n').skip(1).map(move |line| {
            let cells = line.split(char::from(delimiter)).map(|text| Cell { text: text.into(), origin });
            Record { row: record.row, cells: cells.collect() }
        }))
    };
    record.cells.iter().filter_map(lines_of).flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_not_refused_is_split_as_the_csv_crate_does() {
        let (mut random, mut compared) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..3000 {
            let text: String =
                (0..12).map(|_| ['a', 'é', ' ', ',', ',', '"', '\n'][random.usize(..7)]).collect();
            let Ok(ours) = Splitter::new(&text, b',').collect::<Result<Vec<_>, _>>() else { continue };
            let ours: Vec<Vec<_>> =
                ours.iter().map(|record| record.cells.iter().map(|cell| &*cell.text).collect()).collect();
            let theirs =
                ::csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
            assert_eq!(theirs.into_records().map(Result::unwrap).collect::<Vec<_>>(), ours, "{text:?}");
            compared += 1;
        }
        assert!(compared > 1500, "{compared}");
    }
}
