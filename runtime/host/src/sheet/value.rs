//! Reads a cell as a number, or as the value of a signal.

use rcc_core::signal::{Direction, Quantity, Shape, Signal, Value, hexadecimal};

use super::record::{Cell, Origin};
use crate::names::Names;

pub(super) const OVERFLOW: &str =
    "is what a spreadsheet shows in a column that is too narrow; widen it and save again";
const FAILED: &str = "has no result; mend or calculate the formula in a spreadsheet, and save again";

/// Units that say no more than that a number is the signal's own.
const NEUTRAL_UNITS: [&str; 18] = [
    "", "-", "count", "counts", "cts", "raw", "lsb", "steps", "pulses", "dec", "decimal", "level", "bit",
    "byte", "0/1", "1/0", "on/off", "text",
];
/// Units of the wire or of a range, which are never those of a program's own numbers.
const WIRE_UNITS: [&str; 7] = ["v", "volt", "volts", "mv", "ma", "%", "percent"];

/// How a column writes its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// Decimal, unless a number is marked.
    Usual,
    Hexadecimal,
}

impl Notation {
    pub(super) fn is_neutral(unit: &str) -> bool {
        NEUTRAL_UNITS.iter().any(|neutral| neutral.eq_ignore_ascii_case(unit))
    }

    /// Refuses a unit that would need a scale, which only the wiring has.
    pub(super) fn of_unit(
        unit: &str,
        signal: Signal,
        names: &Names<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Notation, String> {
        if Notation::is_neutral(unit) {
            return Ok(Notation::Usual);
        }
        let lower = unit.to_lowercase();
        let declared = names.plant.units.iter().find(|(other, _)| *other == signal).map(|(_, unit)| unit);
        let own = match (signal.family.shape, signal.family.quantity) {
            (Shape::Text, _) => "text".into(),
            _ if matches!(lower.as_str(), "hex" | "hexadecimal") => return Ok(Notation::Hexadecimal),
            _ if declared.is_some_and(|declared| declared == unit) => return Ok(Notation::Usual),
            _ if let Some(declared) = declared => format!("in {declared}"),
            (Shape::Whole(low, high), _) if unit == format!("{low}-{high}") => return Ok(Notation::Usual),
            (_, Quantity::Position) => "in steps".into(),
            (Shape::Whole(low, high), Quantity::Analogue) => format!("in counts from {low} to {high}"),
            (Shape::Whole(low, high), Quantity::Plain) => format!("a number from {low} to {high}"),
            (Shape::Real, _) if signal.has_terminal() && WIRE_UNITS.contains(&lower.as_str()) => {
                "in the units of its range".into()
            }
            (Shape::Real, _) => {
                warnings.push(format!(
                    "rcc does not know the unit of {signal}, and takes it to be `{unit}`; if it is, drop that from the heading"
                ));
                return Ok(Notation::Usual);
            }
        };
        Err(format!(
            "{signal} is {own}, and rcc has no scale for `{unit}`; convert the column, and drop the unit"
        ))
    }

    /// The error goes after the name of what was wanted.
    pub(super) fn number(self, cell: &Cell<'_>) -> Result<f64, String> {
        match (hexadecimal(cell.word()), self) {
            (Some(number), _) => Ok(number.into()),
            (None, Notation::Usual) => decimal(cell),
            (None, Notation::Hexadecimal) => {
                u32::from_str_radix(cell.word(), 16).map(f64::from).map_err(|_| {
                    format!("{cell} is not hexadecimal, as its heading says; write digits from 0 to F")
                })
            }
        }
    }
}

pub(super) fn read(
    cell: &Cell<'_>,
    signal: Signal,
    notation: Notation,
    is_padded: bool,
) -> Result<Value, String> {
    let number = || notation.number(cell).map_err(|cause| format!("the value {cause}"));
    match signal.family.shape {
        _ if cell.origin == Origin::Failed => Err(format!("the value {cell} {FAILED}")),
        Shape::Text if cell.text.contains('\n') => {
            Err(r"the text runs over the end of its line; close the quote, and write line ends as \r or \n"
                .into())
        }
        Shape::Text => {
            Value::unescape(cell.text.strip_prefix(' ').filter(|_| is_padded).unwrap_or(&cell.text))
        }
        _ if cell.is_empty() && signal.family.is_event => Ok(signal.initial()),
        _ if let Some(level) = level(cell, signal) => level.map(Value::from),
        Shape::Real => match number()? {
            number if (number as f32).is_finite() => Ok(number.into()),
            _ => Err(format!("the value {cell} is too large; the limit is 3.4E38")),
        },
        Shape::Whole(low, high) => {
            let number = number()?;
            // The reader rounds it, unless a tolerance gives the fraction a meaning.
            let whole = if signal.family.quantity == Quantity::Analogue { number.round() } else { number };
            if whole.fract() != 0.0 || !(low as f64..=high as f64).contains(&whole) {
                return Err(format!("the value {cell} is not a whole number from {low} to {high}"));
            }
            // `2.000` and `2,000` are two thousand to some spreadsheets.
            let thousands = (number * 1000.0).round();
            if is_grouped(cell) && thousands <= high as f64 {
                return Err(format!(
                    "the value {cell} could be {number} or {thousands}; write it with digits only"
                ));
            }
            Ok(number.into())
        }
    }
}

/// Reads a word for the state of a bit. Returns `None` if the cell has no such word.
fn level(cell: &Cell<'_>, signal: Signal) -> Option<Result<bool, String>> {
    if !cell.word().starts_with(char::is_alphabetic) {
        return None;
    }
    // An input that rests at 1 does something when it falls, and either state could be called on.
    let terminal = signal.terminal();
    let rests_high = terminal.family.direction == Direction::Input
        && terminal.has_terminal()
        && terminal.initial() == true.into();
    let level = match cell.word().to_lowercase().as_str() {
        "true" | "wahr" | "vrai" | "high" => Some(true),
        "false" | "falsch" | "faux" | "low" => Some(false),
        "on" => (!rests_high).then_some(!signal.is_active_low()),
        "off" => (!rests_high).then_some(signal.is_active_low()),
        "yes" | "no" | "open" | "closed" => None,
        _ => return None,
    };
    Some(match level {
        _ if signal.family.shape != Shape::BIT => {
            Err(format!("the value {cell} suits only a bit; write a number"))
        }
        Some(level) => Ok(level),
        None => Err(format!("the value {cell} could be either level, depending on the wiring; write 0 or 1")),
    })
}

/// The error goes after the name of what was wanted.
pub(super) fn decimal(cell: &Cell<'_>) -> Result<f64, String> {
    let doubtful_marks: &[_] = match cell.origin {
        Origin::Failed => return Err(format!("{cell} {FAILED}")),
        // A sheet that is separated by semicolons is one whose decimal mark is the comma.
        Origin::Csv { delimiter: b';' } => &[('.', "point")],
        Origin::Csv { .. } => &[(',', "comma")],
        Origin::Typed | Origin::Stored => &[('.', "point"), (',', "comma")],
    };
    let word = cell.word();
    match doubtful_marks.iter().find(|&&(mark, _)| word.contains(mark)) {
        Some((_, name)) if is_grouped(cell) => Err(format!(
            "{cell} has a {name} that could mark decimals or thousands; add a 0 to decimals, or drop the {name}"
        )),
        _ if word.is_empty() => Err("is empty; fill it in, or remove the row".into()),
        _ if cell.is_overflow() => Err(format!("{cell} {OVERFLOW}")),
        _ => {
            let number = word.replacen(',', ".", 1).replace('−', "-").parse::<f64>().ok();
            number.filter(|number| number.is_finite()).ok_or_else(|| {
                format!("{cell} is not a plain number; write it without units or thousands marks")
            })
        }
    }
}

/// Whether the cell could be a whole number with a mark before its last three digits.
fn is_grouped(cell: &Cell<'_>) -> bool {
    let groups = cell.word().trim_start_matches('-').split_once([',', '.']);
    cell.origin != Origin::Stored
        && groups.is_some_and(|(high, low)| {
            (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3
        })
}
