//! Finds a header, and works out from it which columns belong together.

use rcc_core::signal::Signal;

use super::Context;
use super::heading::{Heading, Role};
use super::record::{Record, Records, Remark};
use super::time::TimeColumn;
use super::value::Notation;

/// A logger's preamble is shorter. Beyond this, the file is taken to have no header.
const MAX_TITLE_ROWS: usize = 49;
/// Each row costs a look at each series, however short the row is.
const MAX_SERIES: usize = 1000;

const HOW_TO_SKIP: &str = "to pass a column over, begin its heading with #";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    Header,
    /// It heads a column of times and others, but none of those is a signal.
    TimesOnly,
}

/// Takes records up to the header. Without one, it returns the best that there was, for its refusal.
pub(super) fn find_header<'a>(
    records: Records<'a, '_>,
    cx: Context<'_>,
    warnings: &mut Vec<Remark>,
) -> Result<Option<(Likeness, Record<'a>)>, Remark> {
    let (mut best, mut first_lost) = (None, None);
    for record in records.take(MAX_TITLE_ROWS + 1) {
        let record = record?;
        match likeness(&record, cx) {
            Some(Likeness::Header) => {
                let doubt = "it looks like data, but is passed over as a title; put a sound header above it";
                warnings.extend(first_lost.map(|row| Remark::on_row(row, doubt)));
                return Ok(Some((Likeness::Header, record)));
            }
            Some(Likeness::TimesOnly) => best = Some((Likeness::TimesOnly, record)),
            None => {
                let mut words = record.filled().map(|(_, cell)| cell.word());
                let has_time =
                    words.next().is_some_and(|word| word.starts_with(|first: char| first.is_ascii_digit()));
                if has_time && (best.is_some() || words.any(|word| cx.knows(word))) {
                    first_lost.get_or_insert(record.row);
                }
            }
        }
    }
    Ok(best)
}

pub(super) fn likeness(record: &Record<'_>, cx: Context<'_>) -> Option<Likeness> {
    let header = Header::new(record);
    if header.has(Role::Time) && header.has_blocks() {
        return Some(Likeness::Header);
    }
    if !header.has(Role::Time) && !header.has(Role::Date) || header.has(Role::Signal) {
        return None;
    }
    // A title may have a label and its value side by side, as in `Date,2024-12-31,Program,plant.bas`.
    let is_label = |pair: &[Heading<'_>]| {
        matches!(pair[0].role, Role::Time | Role::Date)
            && pair[1].text.starts_with(|first: char| first.is_ascii_digit())
            && !cx.knows(pair[1].name)
    };
    if header.headings.windows(2).any(is_label) {
        return None;
    }
    if header.with(Role::Other).iter().any(|heading| cx.knows(heading.name)) {
        return Some(Likeness::Header);
    }
    (header.has(Role::Time) && header.has(Role::Other)).then_some(Likeness::TimesOnly)
}

pub(super) struct Layout {
    pub(super) series: Vec<Series>,
    /// For each cell of the header, whether a value below it would be lost for want of a name.
    pub(super) is_unheaded: Vec<bool>,
    /// Likewise, whether a signal's name below it would be that of a block that is lost.
    pub(super) is_spare: Vec<bool>,
}

/// The columns from which each record gives one row.
pub(super) struct Series {
    pub(super) time: TimeColumn,
    pub(super) subject: Subject,
    pub(super) value: usize,
    pub(super) tolerance: Option<usize>,
    /// Whether a blank follows each delimiter, and so is no part of a text.
    pub(super) is_padded: bool,
}

pub(super) enum Subject {
    /// A block of time, signal and value, whose values have this unit.
    Named { column: usize, unit: String },
    /// A column for one signal.
    Headed(Signal, Notation),
}

impl Layout {
    pub(super) fn new(
        record: &Record<'_>,
        cx: Context<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Layout, String> {
        let header = Header::new(record);
        let has_blocks = header.has_blocks();
        let count = header.with(if has_blocks { Role::Signal } else { Role::Other }).len();
        if count > MAX_SERIES {
            return Err(format!(
                "it has more than {MAX_SERIES} columns of signals; use rows of time,signal,value"
            ));
        }
        let series = if has_blocks { header.blocks(cx, warnings)? } else { header.columns(cx, warnings)? };
        // A first column without a heading only numbers the rows.
        let is_unheaded = |column| !has_blocks && column > 0 && record.cell(column).is_empty();
        let mut is_spare = vec![has_blocks; record.cells.len()];
        for heading in header.headings.iter().filter(|heading| heading.role != Role::Other) {
            is_spare[heading.column] = false;
        }
        Ok(Layout { series, is_unheaded: (0..record.cells.len()).map(is_unheaded).collect(), is_spare })
    }
}

struct Header<'a> {
    record: &'a Record<'a>,
    headings: Vec<Heading<'a>>,
}

impl<'a> Header<'a> {
    fn new(record: &'a Record<'a>) -> Header<'a> {
        let headings = record.filled().map(|(column, cell)| Heading::new(column, cell.word()));
        Header { record, headings: headings.collect() }
    }

    fn with(&self, role: Role) -> Vec<&Heading<'a>> {
        self.headings.iter().filter(|heading| heading.role == role).collect()
    }

    fn has(&self, role: Role) -> bool {
        self.headings.iter().any(|heading| heading.role == role)
    }

    fn has_blocks(&self) -> bool {
        self.has(Role::Signal) && self.has(Role::Value)
    }

    /// One or more of `time,signal,value` side by side. They may share their times.
    fn blocks(&self, cx: Context<'_>, warnings: &mut Vec<String>) -> Result<Vec<Series>, String> {
        let count = self.with(Role::Signal).len().min(self.with(Role::Value).len());
        let signals = self.choose(Role::Signal, count)?;
        let (times, values) = (self.choose(Role::Time, count)?, self.choose(Role::Value, count)?);
        if let Some(short) = [&signals, &values].into_iter().find(|chosen| chosen.len() < count) {
            return Err(mismatch(short));
        }
        let mut series = Vec::new();
        for (index, (signal, value)) in signals.iter().zip(values).enumerate() {
            let subject = Subject::Named { column: signal.column, unit: value.unit.clone() };
            series.push(self.series(times.get(index).unwrap_or(&times[0]), subject, value)?);
        }
        let tolerances = self.with(Role::Tolerance);
        for (index, tolerance) in tolerances.iter().enumerate() {
            let leftward = series.iter().rposition(|series| series.value < tolerance.column).unwrap_or(0);
            let owner = &mut series[if tolerances.len() == count { index } else { leftward }];
            if Notation::is_neutral(&tolerance.unit) {
                owner.tolerance.get_or_insert(tolerance.column);
            }
        }
        for heading in &self.headings {
            let is_data = match heading.role {
                Role::Note | Role::Date => false,
                Role::Other => cx.knows(heading.name),
                _ => true,
            };
            if is_data && !series.iter().any(|series| series.reads(heading.column)) {
                warnings.push(format!(
                    "column {}, `{}`, is passed over, as it is no part of a block of time,signal,value; \
                     if that is meant, begin its heading with #",
                    heading.column + 1,
                    heading.text,
                ));
            }
        }
        Ok(series)
    }

    /// The columns of a role for so many blocks: one for each, or one for all.
    fn choose(&self, role: Role, count: usize) -> Result<Vec<&Heading<'a>>, String> {
        let all = self.with(role);
        let plain: Vec<_> = all.iter().copied().filter(|heading| heading.is_plain).collect();
        match plain.len() {
            _ if all.len() == count || all.len() == 1 => Ok(all),
            length if length == count => Ok(plain),
            1.. if count == 1 => Ok(vec![plain[0]]),
            _ => Err(mismatch(&all)),
        }
    }

    /// A column for each signal, whose times are in the nearest column of them to its left.
    fn columns(&self, cx: Context<'_>, warnings: &mut Vec<String>) -> Result<Vec<Series>, String> {
        let times = self.with(if self.has(Role::Time) { Role::Time } else { Role::Date });
        if times.iter().any(|time| time.is_vague()) && !times.iter().all(|time| time.is_vague()) {
            return Err(mismatch(&times));
        }
        let mut series: Vec<Series> = Vec::new();
        for heading in &self.headings {
            let Heading { column, text, .. } = *heading;
            match heading.role {
                Role::Time | Role::Date | Role::Note => {}
                _ if cx.passes_over(heading.name) => {}
                Role::Tolerance => match series.last_mut().filter(|last| last.value + 1 == column) {
                    Some(last) if Notation::is_neutral(&heading.unit) => last.tolerance = Some(column),
                    _ => return Err(format!("put `{text}` just right of the signal that it is for, with no unit")),
                },
                _ if let Some(signal) = signal_of(heading, cx)? => {
                    let time = times.iter().rfind(|time| time.column < column).unwrap_or(&times[0]);
                    let repeats = |other: &Series| {
                        other.time.column == time.column
                            && matches!(other.subject, Subject::Headed(earlier, _) if earlier == signal)
                    };
                    if series.iter().any(repeats) {
                        return Err(format!("two columns are headed {signal}; {HOW_TO_SKIP}"));
                    }
                    let notation = Notation::of_unit(&heading.unit, signal, cx.names, warnings)?;
                    series.push(self.series(time, Subject::Headed(signal, notation), heading)?);
                }
                _ => warnings.push(format!(
                    "the column `{text}` is passed over, as it names no signal; if that is meant, begin its heading with #"
                )),
            }
        }
        let is_idle = |time: &&Heading<'_>| series.iter().all(|series| series.time.column != time.column);
        if !series.is_empty() && times.iter().any(is_idle) {
            return Err(mismatch(&times));
        }
        Ok(series)
    }

    fn series(&self, time: &Heading<'_>, subject: Subject, value: &Heading<'_>) -> Result<Series, String> {
        let format = |heading: &Heading<'_>| {
            heading.time_format().ok_or_else(|| {
                let known = "ms, s, min, h, h:mm:ss, h:mm, mm:ss, dd/mm/yyyy or mm/dd/yyyy";
                format!("the heading `{}` has no unit of time that rcc knows; write {known}", heading.text)
            })
        };
        let dates = self.with(Role::Date).into_iter().filter(|date| date.column != time.column);
        let date = dates.min_by_key(|date| date.column.abs_diff(time.column));
        let order = date.and_then(|date| format(date).ok()?.order());
        Ok(Series {
            time: TimeColumn {
                column: time.column,
                format: format(time)?,
                date: date.map(|date| (date.column, order)),
            },
            subject,
            value: value.column,
            tolerance: None,
            is_padded: self.record.cell(value.column).text.starts_with(' '),
        })
    }
}

impl Series {
    fn reads(&self, column: usize) -> bool {
        [Some(self.time.column), Some(self.value), self.tolerance].contains(&Some(column))
            || matches!(self.subject, Subject::Named { column: own, .. } if own == column)
    }
}

fn mismatch(rivals: &[&Heading<'_>]) -> String {
    let names: Vec<_> = rivals.iter().take(4).map(|heading| heading.text).collect();
    format!(
        "it is unclear which signals go with which of the columns `{}`; {HOW_TO_SKIP}",
        names.join("`, `")
    )
}

/// `None` for a heading that is plainly no signal. One that comes close is refused, or a slip of the
/// pen would drop a column of expectations.
fn signal_of(heading: &Heading<'_>, cx: Context<'_>) -> Result<Option<Signal>, String> {
    let unknown = match cx.names.find(heading.name) {
        Ok(signal) => return Ok(Some(signal)),
        Err(unknown) => unknown,
    };
    // `AIN0` and `ain (0)` stand for `ain.0`, and `Port 1` for `port1`.
    let squeezed = heading.text.replace(|character: char| !character.is_alphanumeric(), "");
    let (letters, number) = squeezed.split_at(squeezed.find(char::is_numeric).unwrap_or(0));
    let dotted = format!("{letters}.{number}");
    let words = heading.text.split(|character: char| !character.is_alphanumeric() && character != '.');
    let mut guesses = words.chain([dotted.as_str(), &squeezed]);
    if let Some(signal) = guesses.find_map(|guess| cx.names.find(guess).ok()) {
        return Err(format!(
            "the heading `{}` is not just a signal; write `{signal}`, or {HOW_TO_SKIP}",
            heading.text
        ));
    }
    let is_dotted =
        heading.name.split_once('.').is_some_and(|(_, rest)| rest.starts_with(char::is_alphanumeric));
    if is_dotted { Err(unknown.to_string()) } else { Ok(None) }
}

/// Why a record that is [`Likeness::TimesOnly`] is no header.
pub(super) fn lack_of_signals(record: &Record<'_>, cx: Context<'_>) -> String {
    let header = Header::new(record);
    let closest = header.with(Role::Other).into_iter().find_map(|heading| signal_of(heading, cx).err());
    closest.unwrap_or(format!("no heading is `signal`, or a signal's name; {HOW_TO_HEAD}"))
}

pub(super) const HOW_TO_HEAD: &str =
    "head the columns time,signal,value, or with time and the name of each signal";
