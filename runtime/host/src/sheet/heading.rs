//! What a column's heading says that it holds.

use super::time::TimeFormat;

/// Longer ones come first, since a unit may follow.
const TIME_NAMES: [&str; 12] = [
    "date and time",
    "elapsed time",
    "elapsed_time",
    "time stamp",
    "timestamp",
    "date/time",
    "date time",
    "datetime",
    "elapsed",
    "time",
    "zeit",
    "t",
];
const NOTE_NAMES: [&str; 9] =
    ["note", "notes", "comment", "comments", "remark", "remarks", "description", "step", "index"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Time,
    Date,
    Signal,
    Value,
    Tolerance,
    Note,
    /// A signal's name, or anything else.
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Heading<'a> {
    pub(super) column: usize,
    pub(super) text: &'a str,
    pub(super) role: Role,
    /// The text without a unit in brackets.
    pub(super) name: &'a str,
    /// Empty if there is none.
    pub(super) unit: String,
    /// Whether it is the role's own word, in seconds if in anything. Such a column goes before any rival.
    pub(super) is_plain: bool,
}

impl Heading<'_> {
    pub(super) fn new(column: usize, text: &str) -> Heading<'_> {
        let (name, unit) = split_unit(text);
        let heading = Heading { column, text, role: Role::Other, name, unit: unit.into(), is_plain: false };
        let (whole, lower) = (text.to_lowercase(), name.to_lowercase());
        let seconds = ["(s)", "[s]", "(sec)", "(seconds)", "_s"];
        let bare = seconds.iter().find_map(|unit| whole.strip_suffix(unit)).unwrap_or(&whole).trim();
        match own_word(bare) {
            Some(Role::Time) if bare != whole => {
                Heading { role: Role::Time, unit: "s".into(), is_plain: true, ..heading }
            }
            Some(role) => Heading { role, unit: String::new(), is_plain: true, ..heading },
            None if let Some(role) = own_word(&lower) => Heading { role, ..heading },
            None if let Some(role) = own_word(without_number(&lower)) => Heading { role, ..heading },
            None if TIME_NAMES.contains(&lower.as_str()) => Heading { role: Role::Time, ..heading },
            None if let Some(unit) = unit_of_time(&whole) => {
                Heading { role: Role::Time, unit: unit.into(), ..heading }
            }
            None if matches!(lower.as_str(), "date" | "datum") => Heading { role: Role::Date, ..heading },
            None if text.starts_with('#') || NOTE_NAMES.contains(&lower.as_str()) => {
                Heading { role: Role::Note, ..heading }
            }
            None => heading,
        }
    }

    /// Whether it might as well head a temperature or an hour meter as the times.
    pub(super) fn is_vague(&self) -> bool {
        self.name.eq_ignore_ascii_case("t") || self.text.eq_ignore_ascii_case(&self.unit)
    }

    pub(super) fn time_format(&self) -> Option<TimeFormat> {
        // A bare number there may be days since 1900, or seconds or milliseconds since anything.
        let is_stamp = ["dat", "stamp"].iter().any(|word| self.name.to_lowercase().contains(word));
        if is_stamp && self.unit.is_empty() {
            Some(TimeFormat::Date(None))
        } else {
            TimeFormat::of_unit(&self.unit)
        }
    }
}

fn own_word(word: &str) -> Option<Role> {
    match word {
        "time" => Some(Role::Time),
        "signal" => Some(Role::Signal),
        "value" => Some(Role::Value),
        "tolerance" => Some(Role::Tolerance),
        _ => None,
    }
}

/// Programs number a repeated heading, as in `Time 2`, `time_2` and `time.1`.
fn without_number(name: &str) -> &str {
    name.trim_end_matches(|character: char| character.is_ascii_digit()).trim_end_matches([' ', '_', '.'])
}

/// Takes `Time (min)` or `ain.0 [counts]` apart.
fn split_unit(text: &str) -> (&str, &str) {
    let within = |open, close| text.strip_suffix(close)?.rsplit_once(open);
    match within('(', ')').or_else(|| within('[', ']')) {
        // That is a subscript, as in `var.T(3)`.
        Some((name, unit)) if !name.ends_with(' ') && unit.starts_with(|c: char| c.is_ascii_digit()) => {
            (text, "")
        }
        Some((name, unit)) => (name.trim(), unit.trim()),
        None => (text, ""),
    }
}

/// The unit of `time_ms`, `t/s`, `time in min` or just `minutes`.
fn unit_of_time(heading: &str) -> Option<&str> {
    const SEPARATORS: [char; 4] = [' ', '_', '/', ','];
    if matches!(heading, "milliseconds" | "millis" | "seconds" | "minutes" | "hours") {
        return Some(heading);
    }
    let rest = TIME_NAMES.iter().find_map(|name| heading.strip_prefix(name)?.strip_prefix(SEPARATORS))?;
    let unit = rest.trim_start_matches(SEPARATORS).trim_start_matches("in ");
    TimeFormat::of_unit(unit).map(|_| unit)
}
