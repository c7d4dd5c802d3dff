//! Turns the records below a header into rows.

use rcc_core::Time;
use rcc_core::signal::{Quantity, Row, Signal, Value};

use super::date::{Calendar, Stamp};
use super::heading::{Heading, Role};
use super::layout::{self, Layout, Likeness, Series, Subject};
use super::record::{Cell, Record, Records, Remark};
use super::time::{HOUR, Moment};
use super::value::{self, Notation};
use super::{Context, Purpose, csv};

/// More would bury what the run itself says.
const MAX_WARNINGS: usize = 20;
/// The year 2001 in Unix time.
const EPOCH_SECONDS: Time = Time::from_millis(1_000_000_000_000);

#[derive(Default)]
pub(super) struct Reading {
    /// In the order of the file.
    pub(super) rows: Vec<Row>,
    pub(super) warnings: Vec<Remark>,
    pub(super) start: Option<Stamp>,
}

pub(super) fn read(records: Records<'_, '_>, cx: Context<'_>) -> Result<Reading, Remark> {
    let mut reader = Reader::new(cx);
    let header = match layout::find_header(records, cx, &mut reader.reading.warnings)? {
        Some((Likeness::Header, header)) => header,
        Some((Likeness::TimesOnly, near)) => {
            return Err(Remark::on_row(near.row, layout::lack_of_signals(&near, cx)));
        }
        None => return Err(Remark::on_row(1, format!("there is no header; {}", layout::HOW_TO_HEAD))),
    };
    let mut layout = reader.lay_out(&header)?;
    let is_blank = |record: &Record<'_>| record.filled().next().is_none();
    let mut records = records.filter(|record| !record.as_ref().is_ok_and(is_blank)).peekable();
    while let Some(record) = records.next().transpose()? {
        let refusal = |cause| Remark::on_row(record.row, cause);
        if reader.is_remark(&record, &layout).map_err(refusal)? {
            continue;
        }
        if !layout.has_time(&record) {
            let is_header = |record: &Record<'_>| layout::likeness(record, cx) == Some(Likeness::Header);
            if is_header(&record) {
                layout = reader.lay_out(&record)?;
                continue;
            }
            let is_title =
                record.filled().count() == 1 && matches!(records.peek(), Some(Ok(next)) if is_header(next));
            if is_title {
                continue;
            }
        }
        reader.take(&record, &layout).map_err(refusal)?;
    }
    reader.finish()
}

impl Layout {
    /// Whether a record has something like a time where one belongs, as no title or header does.
    fn has_time(&self, record: &Record<'_>) -> bool {
        self.series.iter().any(|series| {
            let time = record.cell(series.time.column).word();
            time.starts_with(|first: char| first.is_ascii_digit() || first == '.')
                || time.eq_ignore_ascii_case("end")
        })
    }

    /// Whether a record has a signal, or a value for one, where that belongs.
    fn has_data(&self, record: &Record<'_>, cx: Context<'_>) -> bool {
        self.series.iter().any(|series| match series.subject {
            Subject::Named { column, .. } => cx.knows(record.cell(column).word()),
            Subject::Headed(..) => !record.cell(series.value).word().trim_matches('#').is_empty(),
        })
    }
}

struct Reader<'a> {
    cx: Context<'a>,
    reading: Reading,
    calendar: Calendar,
    /// The first row whose time is no date.
    first_undated: Option<u64>,
    /// Warnings about the record in hand.
    doubts: Vec<String>,
    has_rounded: bool,
}

impl<'a> Reader<'a> {
    fn new(cx: Context<'a>) -> Reader<'a> {
        let (reading, calendar) = Default::default();
        Reader { cx, reading, calendar, first_undated: None, doubts: Vec::new(), has_rounded: false }
    }

    fn lay_out(&mut self, header: &Record<'_>) -> Result<Layout, Remark> {
        let layout = Layout::new(header, self.cx, &mut self.doubts);
        self.note_doubts(header.row);
        layout.map_err(|cause| Remark::on_row(header.row, cause))
    }

    fn note_doubts(&mut self, row: u64) {
        let warnings = &mut self.reading.warnings;
        for doubt in self.doubts.drain(..) {
            if warnings.len() < MAX_WARNINGS && warnings.iter().all(|earlier| earlier.text != doubt) {
                warnings.push(Remark::on_row(row, doubt));
            }
        }
    }

    /// It refuses what only looks like a remark, and a note that has taken in other rows.
    fn is_remark(&mut self, record: &Record<'_>, layout: &Layout) -> Result<bool, String> {
        if csv::quoted_lines(record).any(|line| layout.has_time(&line) && layout.has_data(&line, self.cx)) {
            return Err(csv::UNCLOSED_QUOTE.into());
        }
        if record.cell(0).is_overflow() && layout.has_data(record, self.cx) {
            return Err(format!("{} {}", record.cell(0), value::OVERFLOW));
        }
        if record.is_comment() && layout.has_time(record) && layout.has_data(record, self.cx) {
            self.doubts.push(
                "a row that begins with # is passed over; if this one is meant, reword its first cell".into(),
            );
            self.note_doubts(record.row);
        }
        Ok(record.is_comment())
    }

    fn take(&mut self, record: &Record<'_>, layout: &Layout) -> Result<(), String> {
        let mut last_time = None;
        for series in &layout.series {
            if let Subject::Named { column, .. } = series.subject
                && self.passes_over(record.cell(column).word())
            {
                continue;
            }
            if record.cells.iter().skip(layout.is_unheaded.len()).any(|cell| !cell.is_empty()) {
                return Err(
                    "it has more cells than the header; write decimals with a point, and quote text".into()
                );
            }
            let is_time_known = last_time.replace(series.time.column) == Some(series.time.column);
            match self.subject(record, series, layout)? {
                Some((signal, notation)) => {
                    let row = self.row(record, series, signal, notation)?;
                    self.reading.rows.push(row);
                }
                None if is_time_known || record.cell(series.time.column).is_empty() => {}
                // A wrong delimiter leaves a whole row in this cell. And a log begins at its first date,
                // with or without a value.
                None => {
                    if let Moment::Dated(stamp) = series.time.read(record)? {
                        self.calendar.note(record.row, stamp, None);
                    }
                }
            }
        }
        if let Some((column, _)) =
            record.filled().find(|&(column, _)| layout.is_unheaded.get(column) == Some(&true))
        {
            self.doubts
                .push(format!("column {} is passed over, as it has no heading; give it one", column + 1));
        }
        let is_lost = |(column, cell): &(usize, &Cell<'_>)| {
            layout.is_spare.get(*column) == Some(&true) && self.cx.knows(cell.word())
        };
        if let Some((column, _)) = record.filled().find(is_lost) {
            self.doubts.push(format!(
                "column {} names signals, and is passed over; head a further block time,signal,value too, or begin \
                 the heading with #",
                column + 1
            ));
        }
        self.note_doubts(record.row);
        Ok(())
    }

    /// For a name in a column of signals, which may also be its heading again.
    fn passes_over(&self, name: &str) -> bool {
        self.cx.passes_over(name)
            || name.starts_with(['s', 'S']) && Heading::new(0, name).role == Role::Signal
    }

    /// The signal for which a series has a value in this record, if it has one.
    fn subject(
        &mut self,
        record: &Record<'_>,
        series: &Series,
        layout: &Layout,
    ) -> Result<Option<(Signal, Notation)>, String> {
        let has_value = !record.cell(series.value).is_empty();
        let (column, unit) = match &series.subject {
            &Subject::Headed(signal, notation) => return Ok(has_value.then_some((signal, notation))),
            Subject::Named { column, unit } => (*column, unit),
        };
        // Its time may be that of another block.
        let is_time_spare = layout.series.len() > 1 || record.cell(series.time.column).is_empty();
        match record.cell(column).word() {
            "" if !has_value && is_time_spare => Ok(None),
            _ if record.lacks(series.value.max(column)) => {
                Err("it has too few cells; give a time, a signal and a value".into())
            }
            "" => Err("the signal is empty; fill it in, or remove the row".into()),
            name => {
                let signal = self.cx.names.find(name).map_err(|unknown| unknown.to_string())?;
                Ok(Some((signal, Notation::of_unit(unit, signal, self.cx.names, &mut self.doubts)?)))
            }
        }
    }

    fn row(
        &mut self,
        record: &Record<'_>,
        series: &Series,
        signal: Signal,
        notation: Notation,
    ) -> Result<Row, String> {
        let time = self.time(record, series)?;
        let mut value = value::read(record.cell(series.value), signal, notation, series.is_padded)
            .map_err(|cause| format!("{signal}: {cause}"))?;
        let tolerance =
            match series.tolerance.map(|column| record.cell(column)).filter(|cell| !cell.is_empty()) {
                Some(cell) => notation.number(cell).map_err(|cause| format!("the tolerance {cause}"))?.abs(),
                None => 0.0,
            };
        let is_exact = self.cx.purpose == Purpose::Inputs || tolerance == 0.0;
        if signal.family.quantity == Quantity::Analogue && is_exact && value.number().fract() != 0.0 {
            // Adding zero turns a negative zero into the one that traces show as 0.
            let counts = value.number().round() + 0.0;
            if !std::mem::replace(&mut self.has_rounded, true) {
                self.doubts.push(format!(
                    "{signal} is in whole counts, so {value} is read as {counts}, and other fractions likewise; \
                     if they are volts or milliamps, scale them to counts"
                ));
            }
            value = Value::Number(counts);
        }
        if !self.cx.names.model().is_fitted(signal) {
            self.doubts.push(format!("this controller has no serial line for {signal}; check its number"));
        }
        Ok(Row { line: record.row, time, signal, value, tolerance })
    }

    /// The time of the row that is added next. That of a date is filled in at the end.
    fn time(&mut self, record: &Record<'_>, series: &Series) -> Result<Time, String> {
        let cell = record.cell(series.time.column);
        let (time, doubt) = match series.time.read(record)? {
            Moment::End if self.cx.purpose == Purpose::Inputs => {
                return Err(
                    "only an expectation can have the time `end`; give an input a time in seconds".into()
                );
            }
            Moment::End => return Ok(Time::NEVER),
            Moment::Dated(stamp) => {
                self.calendar.note(record.row, stamp, Some(self.reading.rows.len()));
                return Ok(Time::ZERO);
            }
            Moment::Clock(time) => (time, (time >= HOUR).then_some("a time of day, add a column of dates")),
            Moment::Counted(time) => {
                (time, (time >= EPOCH_SECONDS).then_some("Unix time, subtract the first"))
            }
        };
        if let Some(doubt) =
            doubt.filter(|_| self.first_undated.is_none() && self.cx.purpose == Purpose::Inputs)
        {
            self.doubts.push(format!(
                "the first time, {cell}, is {} after power-up; if it is {doubt}",
                time.with_unit()
            ));
        }
        self.first_undated.get_or_insert(record.row);
        Ok(time)
    }

    fn finish(mut self) -> Result<Reading, Remark> {
        if let Some((dated, undated)) = self.calendar.first_row().zip(self.first_undated) {
            let cause =
                format!("row {dated} has a date and row {undated} has none; write all the times in one way");
            return Err(Remark::on_row(dated.max(undated), cause));
        }
        self.reading.start = self.calendar.settle(self.cx.start, &mut self.reading.rows)?;
        Ok(self.reading)
    }
}
