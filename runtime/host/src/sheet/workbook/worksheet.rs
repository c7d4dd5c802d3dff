//! The records of a worksheet, one at a time.

use std::borrow::Cow;

use super::Workbook;
use super::package::{DAMAGED, MAX_PART_BYTES};
use super::xml::{Element, Xml};
use crate::sheet::record::{Cell, Origin, Record, Remark};

/// Each row counts up to its last value, so a sparse sheet costs no more than this either.
pub(super) const MAX_CELLS: usize = 2_000_000;
/// Many cells can share one long text, which the rows then each copy.
const MAX_TEXT_BYTES: usize = MAX_PART_BYTES;

pub(super) fn too_large() -> String {
    format!("it has over {MAX_CELLS} cells or {} MB of text; save it as CSV", MAX_TEXT_BYTES >> 20)
}

pub(super) struct Worksheet<'a> {
    xml: Xml<'a>,
    book: &'a Workbook,
    row: u64,
    /// What the records so far have held.
    cells: usize,
    text_bytes: usize,
}

impl<'a> Worksheet<'a> {
    pub(super) fn new(text: &'a str, book: &'a Workbook) -> Worksheet<'a> {
        Worksheet { xml: Xml::new(text), book, row: 0, cells: 0, text_bytes: 0 }
    }

    fn record(&mut self) -> Result<Option<Record<'a>>, String> {
        while let Some(element) = self.xml.next()? {
            if element.name() == "row" {
                self.row = element.attribute("r").parse().unwrap_or(self.row.saturating_add(1));
                let cells = self.cells_of(&element)?;
                if !cells.is_empty() {
                    return Ok(Some(Record { row: self.row, cells }));
                }
            }
        }
        Ok(None)
    }

    fn cells_of(&mut self, row: &Element<'_>) -> Result<Vec<Cell<'a>>, String> {
        let (mut cells, mut next_column) = (Vec::new(), 0);
        while let Some(element) = self.xml.next_in(row)? {
            if element.name() != "c" {
                continue;
            }
            let column = column_of(&element.attribute("r")).unwrap_or(next_column);
            if column < next_column {
                return Err(DAMAGED.into());
            }
            next_column = column + 1;
            let cell = self.cell(&element)?;
            if !cell.text.is_empty() {
                self.cells += next_column - cells.len();
                self.text_bytes += cell.text.len();
                if self.cells > MAX_CELLS || self.text_bytes > MAX_TEXT_BYTES {
                    return Err(too_large());
                }
                cells.resize(column, Cell::EMPTY);
                cells.push(cell);
            }
        }
        Ok(cells)
    }

    fn cell(&mut self, cell: &Element<'_>) -> Result<Cell<'a>, String> {
        let (mut value, mut formula) = (String::new(), None);
        while let Some(element) = self.xml.next_in(cell)? {
            match element.name() {
                "v" => value = self.xml.text(&element)?,
                "is" => value = rich_text(&mut self.xml, &element)?,
                "f" => formula = Some(self.xml.text(&element)?),
                _ => {}
            }
        }
        let (book, kind) = (self.book, cell.attribute("t"));
        // A library that cannot calculate leaves the result out, or puts 0.
        let is_pending = value.is_empty() && kind != "str" || value == "0" && book.awaits_calculation;
        let (text, origin): (Cow<'_, str>, _) = match kind.as_str() {
            _ if is_pending && let Some(formula) = formula => (format!("={formula}").into(), Origin::Failed),
            _ if value.is_empty() => return Ok(Cell::EMPTY),
            "s" => {
                let shared = value.trim().parse().ok().and_then(|index: usize| book.strings.get(index));
                (shared.ok_or(DAMAGED)?.into(), Origin::Typed)
            }
            "b" => {
                (if matches!(value.trim(), "1" | "true") { "TRUE" } else { "FALSE" }.into(), Origin::Stored)
            }
            "e" => (value.into(), Origin::Failed),
            "" | "n" => {
                let number =
                    value.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or(DAMAGED)?;
                let format = book.formats.get(cell.attribute("s").parse().unwrap_or(0)).copied();
                (format.unwrap_or_default().spell(number, book.counts_from_1904).into(), Origin::Stored)
            }
            _ => (value.into(), Origin::Typed),
        };
        Ok(Cell { text, origin })
    }
}

impl<'a> Iterator for Worksheet<'a> {
    type Item = Result<Record<'a>, Remark>;

    fn next(&mut self) -> Option<Self::Item> {
        self.record().map_err(|cause| Remark::on_row(self.row.max(1), cause)).transpose()
    }
}

/// Only the first of some merged cells holds their value, though it is shown across them all.
pub(super) fn merged_cells(text: &str, first_row: u64) -> Option<Remark> {
    let mut xml = Xml::new(text.contains("mergeCell").then_some(text)?);
    std::iter::from_fn(|| xml.next().ok()?).filter(|element| element.name() == "mergeCell").find_map(
        |element| {
            let range = element.attribute("ref");
            let row = range.split(':').next()?.trim_start_matches(char::is_alphabetic).parse().ok()?;
            let doubt = format!(
                "the cells {range} are merged, and only the first has the value; unmerge them, and fill each"
            );
            (row >= first_row).then(|| Remark::on_row(row, doubt))
        },
    )
}

/// From 0, for a reference such as `AB12`. No column has more than three letters.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0usize, |column, letter| column * 26 + usize::from(letter - b'A') + 1).checked_sub(1)
}

/// Joins the runs of a text that has several fonts, and leaves out its phonetic guide.
pub(super) fn rich_text(xml: &mut Xml<'_>, parent: &Element<'_>) -> Result<String, String> {
    let mut text = String::new();
    while let Some(element) = xml.next_in(parent)? {
        match element.name() {
            "t" => text += &xml.text(&element)?,
            "rPh" => drop(xml.text(&element)?),
            _ => {}
        }
    }
    Ok(unescape(&text))
}

/// What XML cannot hold is stored as `_x001B_`.
fn unescape(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("_x") {
        plain += before;
        let code = after.get(..5).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
        rest = match code.and_then(char::from_u32) {
            Some(character) => {
                plain.push(character);
                &after[5..]
            }
            None => {
                plain += "_x";
                after
            }
        };
    }
    plain + rest
}
