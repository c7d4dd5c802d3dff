//! Reads the files of `--inputs` and `--expect`, as rcc, spreadsheets and loggers write them.
//!
//! [`csv`] and [`workbook`] cut a file into records. A header among them gives a [`layout`], by which the
//! [`reader`] turns the records below it into rows.

mod csv;
mod date;
mod heading;
mod layout;
mod reader;
mod record;
mod time;
mod value;
mod workbook;

use std::path::Path;

use rcc_core::Error;
use rcc_core::signal::{Direction, Row, Signal};
use rcc_core::watch::variable_name;
use rcc_iomap::Gauge;
use rustc_hash::FxHashSet;

use self::date::Stamp;
use self::record::{Remark, printable};
pub use self::workbook::file_of_sheet;
use crate::names::Names;

#[derive(Default)]
pub(crate) struct Sheet {
    /// In time order. Rows with the same time keep the file's order.
    pub(crate) rows: Vec<Row>,
    pub(crate) warnings: Vec<String>,
    /// If its times are dates, the one that stands for time 0.
    start: Option<Stamp>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Inputs,
    Expectations,
}

/// What a sheet is read for, and in whose terms.
#[derive(Clone, Copy)]
struct Context<'a> {
    purpose: Purpose,
    names: &'a Names<'a>,
    /// The date that another sheet has made time 0.
    start: Option<Stamp>,
}

impl Context<'_> {
    /// A trace that is replayed may show variables, gauges and a model, which are no inputs.
    fn passes_over(&self, name: &str) -> bool {
        self.purpose == Purpose::Inputs
            && (variable_name(name).or(rcc_plant::own_name(name)).is_some() || Gauge::is_name(name))
    }

    fn knows(&self, name: &str) -> bool {
        self.passes_over(name) || self.names.find(name).is_ok()
    }
}

pub(crate) fn read_inputs(path: &Path, names: &Names<'_>) -> Result<Sheet, Error> {
    let mut sheet = read(path, Context { purpose: Purpose::Inputs, names, start: None })?;
    let rows = &mut sheet.rows;
    // Where the program drives a signal too, a trace has the plant's part apart.
    let named: FxHashSet<Signal> = rows.iter().map(|row| row.signal).collect();
    let superseded: FxHashSet<Signal> = named
        .iter()
        .filter(|signal| signal.family.plant_side_of.is_some())
        .map(|signal| signal.terminal())
        .collect();
    rows.retain(|row| !superseded.contains(&row.signal) && row.signal.family.direction != Direction::Output);
    // A trace begins each event signal with a row that says that nothing has happened yet.
    rows.retain(|row| !(row.signal.family.is_event && row.value == row.signal.initial()));
    Ok(sheet)
}

/// Its dates count from the same moment as those of `inputs`.
pub(crate) fn read_expectations(path: &Path, names: &Names<'_>, inputs: &Sheet) -> Result<Sheet, Error> {
    let sheet = read(path, Context { purpose: Purpose::Expectations, names, start: inputs.start })?;
    if sheet.rows.is_empty() {
        return Err(Error::file("use", path, "it has no rows, so it would check nothing; add some"));
    }
    Ok(sheet)
}

fn read(path: &Path, cx: Context<'_>) -> Result<Sheet, Error> {
    let (file, worksheet) = workbook::split_path(path);
    let bytes = std::fs::read(file).map_err(|cause| Error::file("read", file, cause))?;
    let read = if workbook::is_workbook(&bytes) {
        workbook::read(&bytes, worksheet, cx)
    } else if worksheet.is_some() {
        Err(Remark::on_file("it is no workbook, so it has no worksheets; drop the # and the name"))
    } else {
        csv::read(&bytes, cx)
    };
    let place = |remark: &Remark| printable(&format!("{}{remark}", file.display()));
    let reader::Reading { mut rows, warnings, start } =
        read.map_err(|refusal| Error::new(place(&refusal)))?;
    rows.sort_by_key(|row| row.time);
    Ok(Sheet { rows, warnings: warnings.iter().map(place).collect(), start })
}
