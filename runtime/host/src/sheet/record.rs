//! A line of cells, whatever kind of file it came from, and what there is to say of one.

use std::borrow::Cow;
use std::fmt;

/// Of a cell that a message quotes.
const MAX_QUOTED: usize = 60;

#[derive(Clone, Debug)]
pub(super) struct Cell<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) origin: Origin,
}

/// It decides how far a cell's spelling can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Csv {
        delimiter: u8,
    },
    /// Text in a workbook, typed in any locale.
    Typed,
    /// A workbook's number or time, which rcc has spelt itself.
    Stored,
    /// A workbook's formula that has no result, or an error for one.
    Failed,
}

impl Cell<'_> {
    pub(super) const EMPTY: Cell<'static> = Cell { text: Cow::Borrowed(""), origin: Origin::Typed };

    pub(super) fn word(&self) -> &str {
        self.text.trim()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.word().is_empty()
    }

    /// What a spreadsheet shows, and may save, in a column that is too narrow for a number.
    pub(super) fn is_overflow(&self) -> bool {
        self.word().len() >= 3 && self.word().bytes().all(|byte| byte == b'#')
    }
}

/// In backticks, for a message.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.word().char_indices().nth(MAX_QUOTED) {
            Some((end, _)) => write!(f, "`{}...`", &self.word()[..end]),
            None => write!(f, "`{}`", self.word()),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Record<'a> {
    /// From 1. In a CSV file it is the line on which the record begins.
    pub(super) row: u64,
    pub(super) cells: Vec<Cell<'a>>,
}

impl<'a> Record<'a> {
    pub(super) fn cell(&self, column: usize) -> &Cell<'a> {
        self.cells.get(column).unwrap_or(&Cell::EMPTY)
    }

    /// Whether a line of text ends before this column. A workbook just leaves empty cells out.
    pub(super) fn lacks(&self, column: usize) -> bool {
        column >= self.cells.len() && matches!(self.cell(0).origin, Origin::Csv { .. })
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &Cell<'a>)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// A spreadsheet's errors, such as `#REF!` and `#N/A`, begin with the same mark.
    pub(super) fn is_comment(&self) -> bool {
        let is_error = |code: &str| {
            !code.contains(' ')
                && (code.ends_with(['!', '?']) || matches!(code, "N/A" | "NV" | "N/D" | "N/B"))
        };
        let first = self.cell(0);
        first.origin != Origin::Failed && first.text.strip_prefix('#').is_some_and(|rest| !is_error(rest))
    }
}

/// The records of a file in order, up to the first that cannot be read.
pub(super) type Records<'a, 'b> = &'b mut dyn Iterator<Item = Result<Record<'a>, Remark>>;

/// A refusal or a warning. It is written after the file's name.
#[derive(Clone, Debug)]
pub(super) struct Remark {
    pub(super) worksheet: Option<String>,
    pub(super) row: Option<u64>,
    pub(super) text: String,
}

impl Remark {
    pub(super) fn on_file(text: impl Into<String>) -> Remark {
        Remark { worksheet: None, row: None, text: text.into() }
    }

    pub(super) fn on_row(row: u64, text: impl Into<String>) -> Remark {
        Remark { row: Some(row), ..Remark::on_file(text) }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.worksheet.iter().try_for_each(|name| write!(f, "#{name}"))?;
        self.row.iter().try_for_each(|row| write!(f, ", row {row}"))?;
        write!(f, ": {}", self.text)
    }
}

/// Spells out what a terminal would obey or hide.
pub(super) fn printable(message: &str) -> String {
    let mut printable = String::with_capacity(message.len());
    for character in message.chars() {
        match character {
            ' '..='~' => printable.push(character),
            _ => printable.extend(character.escape_debug()),
        }
    }
    printable
}
