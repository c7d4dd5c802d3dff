//! Reads `time,signal,value` files, as rcc writes them and as spreadsheets save them.

use std::path::Path;

use rcc_core::signal::{Expectations, Row, Shape, Signal, Value};
use rcc_core::time::Time;
use rcc_core::watch::variable_name;
use rcc_core::{Error, text};
use rcc_iomap::Gauge;
use rustc_hash::FxHashSet;

use crate::names::Names;

const DELIMITERS: [u8; 4] = *b",;\t|";

pub(crate) fn read_inputs(path: &Path, names: &Names<'_>) -> Result<Vec<Row>, Error> {
    // A trace that is replayed may show variables, gauges and a model, which are no inputs.
    let mut rows = read(path, names, |name| {
        variable_name(name).or(rcc_plant::own_name(name)).is_some() || Gauge::is_name(name)
    })?;
    if let Some(row) = rows.last().filter(|row| row.time == Time::NEVER) {
        let cause = "only an expectation can have the time `end`; give an input a time in seconds";
        return Err(Error::new(format!("{}, row {}: {cause}", path.display(), row.line)));
    }
    // Where the program drives a signal too, a trace has the plant's part apart.
    let named: FxHashSet<Signal> = rows.iter().map(|row| row.signal).collect();
    let superseded: FxHashSet<Signal> = named
        .iter()
        .filter(|signal| signal.family.plant_side_of.is_some())
        .map(|signal| signal.terminal())
        .collect();
    rows.retain(|row| !superseded.contains(&row.signal));
    // A trace begins each event signal with a row that says that nothing has happened yet.
    rows.retain(|row| !(row.signal.family.is_event && row.value == row.signal.initial()));
    Ok(rows)
}

pub(crate) fn read_expectations(path: &Path, names: &Names<'_>) -> Result<Expectations, Error> {
    let rows = read(path, names, |_| false)?;
    if rows.is_empty() {
        return Err(Error::file("use", path, "it has no rows, so it would check nothing; add some"));
    }
    Ok(Expectations::new(path.display().to_string(), rows))
}

/// The rows in time order. Rows with the same time keep the file's order.
fn read(path: &Path, names: &Names<'_>, is_skipped: fn(&str) -> bool) -> Result<Vec<Row>, Error> {
    let bytes = std::fs::read(path).map_err(|cause| Error::file("read", path, cause))?;
    let mut rows = parse(&bytes, names, is_skipped)
        .map_err(|cause| Error::new(format!("{}, {cause}", path.display())))?;
    rows.sort_by_key(|row| row.time);
    Ok(rows)
}

fn parse(bytes: &[u8], names: &Names<'_>, is_skipped: fn(&str) -> bool) -> Result<Vec<Row>, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("row 1: this is a workbook; save the sheet as CSV".into());
    }
    let text = text::decode(bytes).0;
    let text = text.split('\x1A').next().unwrap_or_default().trim_end_matches('\0');
    let text = if text.contains('\n') { text.replace('\r', "") } else { text.replace('\r', "\n") };
    let layout = Layout::find(&text)
        .ok_or("row 1: no header names all three columns; begin the file with time,signal,value")?;
    let mut rows = Vec::new();
    for (line, record) in records(&text, layout.delimiter).filter(|(line, _)| *line > layout.header_line) {
        let repeats_header = record.get(layout.signal).is_some_and(|cell| heading(cell) == "signal");
        if record.iter().all(|cell| cell.trim().is_empty()) || is_comment(&record[0]) || repeats_header {
            continue;
        }
        if record.get(layout.signal).is_some_and(|name| is_skipped(name.trim())) {
            continue;
        }
        rows.push(layout.row(line, &record, names).map_err(|cause| format!("row {line}: {cause}"))?);
    }
    Ok(rows)
}

/// A spreadsheet's errors, such as `#REF!` and `#N/A`, begin with the same mark.
fn is_comment(cell: &str) -> bool {
    let is_error = |code: &str| {
        !code.contains(' ') && (code.ends_with(['!', '?']) || matches!(code, "N/A" | "NV" | "N/D" | "N/B"))
    };
    cell.strip_prefix('#').is_some_and(|rest| !is_error(rest))
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (u64, csv::StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(|record| {
        // The reader places a record at the first of the empty lines before it.
        let (line, start) = record.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        (line + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count() as u64, record)
    })
}

/// A column's name without its case, its padding or a unit of seconds.
fn heading(cell: &str) -> String {
    let cell = cell.trim().to_lowercase();
    let units = ["(s)", "[s]", "(sec)", "(seconds)", "_s"];
    units.iter().find_map(|unit| cell.strip_suffix(unit)).unwrap_or(&cell).trim().to_owned()
}

/// Where the columns are.
struct Layout {
    delimiter: u8,
    /// Whether a blank follows each delimiter, and so is no part of a text.
    is_padded: bool,
    header_line: u64,
    columns: usize,
    time: usize,
    signal: usize,
    value: usize,
    tolerance: Option<usize>,
}

impl Layout {
    /// Looks for the header, which may stand below a title.
    fn find(text: &str) -> Option<Layout> {
        let with = |delimiter: u8| {
            records(text, delimiter).take(50).find_map(|(header_line, record)| {
                let column = |name: &str| record.iter().position(|cell| heading(cell) == name);
                Some(Layout {
                    delimiter,
                    is_padded: record[column("value")?].starts_with(' '),
                    header_line,
                    columns: record.len(),
                    time: column("time")?,
                    signal: column("signal")?,
                    value: column("value")?,
                    tolerance: column("tolerance"),
                })
            })
        };
        DELIMITERS.into_iter().find_map(with)
    }

    fn row(&self, line: u64, record: &csv::StringRecord, names: &Names<'_>) -> Result<Row, String> {
        if record.iter().skip(self.columns).any(|cell| !cell.trim().is_empty()) {
            return Err(
                "it has more cells than the header; write decimals with a point, and quote text".into()
            );
        }
        let cell = |column: usize| {
            record.get(column).ok_or("it has too few cells; give a time, a signal and a value")
        };
        let time = match cell(self.time)?.trim() {
            end if end.eq_ignore_ascii_case("end") => Time::NEVER,
            seconds => match self.number(seconds).map_err(|cause| format!("the time {cause}"))? {
                number if (0.0..1e10).contains(&number) => Time::from_seconds(number),
                _ => return Err(format!("the time `{seconds}` is out of range; count seconds from 0")),
            },
        };
        let signal = names.find(cell(self.signal)?.trim()).map_err(|unknown| unknown.to_string())?;
        let value = self.value(signal, cell(self.value)?).map_err(|cause| format!("{signal}: {cause}"))?;
        let tolerance = match self.tolerance.and_then(|column| record.get(column)).map(str::trim) {
            None | Some("") => 0.0,
            Some(cell) => self.number(cell).map_err(|cause| format!("the tolerance {cause}"))?.abs(),
        };
        Ok(Row { line, time, signal, value, tolerance })
    }

    fn value(&self, signal: Signal, cell: &str) -> Result<Value, String> {
        let word = cell.trim();
        match signal.family.shape {
            // Otherwise a stray quote would swallow every later row.
            Shape::Text if cell.contains('\n') => Err(
                r"the text runs over the end of its line; close the quote, and write line ends as \r or \n"
                    .into(),
            ),
            Shape::Text => {
                Value::unescape(if self.is_padded { cell.strip_prefix(' ').unwrap_or(cell) } else { cell })
            }
            _ if word.is_empty() && signal.family.is_event => Ok(signal.initial()),
            Shape::BIT if word.eq_ignore_ascii_case("true") => Ok(true.into()),
            Shape::BIT if word.eq_ignore_ascii_case("false") => Ok(false.into()),
            Shape::Real => match self.number(word).map_err(|cause| format!("the value {cause}"))? {
                number if (number as f32).is_finite() => Ok(number.into()),
                _ => Err(format!("the value `{word}` is too large; the limit is 3.4E38")),
            },
            Shape::Whole(low, high) => {
                match self.number(word).map_err(|cause| format!("the value {cause}"))? {
                    number if number.fract() != 0.0 || !(low as f64..=high as f64).contains(&number) => {
                        Err(format!("the value `{word}` is not a whole number from {low} to {high}"))
                    }
                    // `2.000` and `2,000` are two thousand to some spreadsheets.
                    number if is_grouped(word) && number * 1000.0 <= high as f64 => Err(format!(
                        "the value `{word}` could be {number} or {}; write it with digits only",
                        number * 1000.0
                    )),
                    number => Ok(number.into()),
                }
            }
        }
    }

    fn number(&self, cell: &str) -> Result<f64, String> {
        // A sheet that is separated by semicolons is one whose decimal mark is the comma.
        let (doubtful_mark, name) = if self.delimiter == b';' { ('.', "point") } else { (',', "comma") };
        if cell.contains(doubtful_mark) && is_grouped(cell) {
            return Err(format!(
                "`{cell}` has a {name} that could mark decimals or thousands; add a 0 to decimals, or drop the {name}"
            ));
        }
        if cell.is_empty() {
            return Err("is empty; fill it in, or remove the row".into());
        }
        let number = cell.replacen(',', ".", 1).replace('−', "-").parse::<f64>().ok();
        number.filter(|number| number.is_finite()).ok_or_else(|| {
            format!(
                "`{}` is not a plain number; write it without units or thousands marks",
                cell.escape_debug()
            )
        })
    }
}

/// Whether the cell could be a whole number with a mark before its last three digits.
fn is_grouped(cell: &str) -> bool {
    let groups = cell.trim_start_matches('-').split_once([',', '.']);
    groups
        .is_some_and(|(high, low)| (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3)
}
