//! A workbook stores a time as a number of days, and only its cell's format tells it from any other number.

use rcc_core::Time;
use rustc_hash::FxHashMap;
use tz::UtcDateTime;

use super::xml::Xml;

const SECONDS_PER_DAY: f64 = 86_400.0;
/// Beyond this, a number of days that is shown as a time of day has a date too. It is in 1902.
const MAX_UNDATED_DAYS: f64 = 1000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Format {
    #[default]
    Number,
    Percent,
    /// A number that is shown with this unit of time after it.
    Counted(&'static str),
    /// With no time of day.
    Date,
    Hours,
    /// A time that is shown without its hours.
    Minutes,
}

/// The format of each style, from the text of the styles' part.
pub(super) fn read(text: &str) -> Result<Vec<Format>, String> {
    let (mut xml, mut custom, mut styles) = (Xml::new(text), FxHashMap::default(), Vec::new());
    while let Some(list) = xml.next()? {
        while matches!(list.name(), "numFmts" | "cellXfs")
            && let Some(element) = xml.next_in(&list)?
        {
            let id: u32 = element.attribute("numFmtId").parse().unwrap_or(0);
            match element.name() {
                "numFmt" => drop(custom.insert(id, Format::of_code(&element.attribute("formatCode")))),
                "xf" => styles.push(custom.get(&id).copied().unwrap_or(Format::built_in(id))),
                _ => {}
            }
        }
    }
    Ok(styles)
}

impl Format {
    /// ECMA-376 part 1, 18.8.30.
    fn built_in(id: u32) -> Format {
        match id {
            9 | 10 => Format::Percent,
            14..=17 | 27..=31 | 36 | 50..=58 => Format::Date,
            18..=22 | 32..=35 | 46 => Format::Hours,
            45 | 47 => Format::Minutes,
            _ => Format::Number,
        }
    }

    fn of_code(code: &str) -> Format {
        let code = code.to_ascii_lowercase().replace("general", "");
        let (mut characters, mut fields, mut literal) = (code.chars(), String::new(), String::new());
        while let Some(character) = characters.next() {
            match character {
                '"' => literal.extend(characters.by_ref().take_while(|&next| next != '"')),
                '\\' => literal.extend(characters.next()),
                ';' => literal.push(';'),
                '_' | '*' => drop(characters.next()),
                // Of what brackets hold, such as a colour or a locale, only `[h]` and its like are fields.
                '[' => {
                    let inner: String = characters.by_ref().take_while(|&next| next != ']').collect();
                    fields += if inner.trim_matches(['h', 'm', 's']).is_empty() { &inner } else { "" };
                }
                _ => fields.push(character),
            }
        }
        match () {
            () if fields.contains('h') => Format::Hours,
            () if fields.contains('s') => Format::Minutes,
            () if fields.contains(['y', 'd']) || fields.contains("mmm") => Format::Date,
            () if fields.contains('m') => Format::Minutes,
            () if fields.contains('%') => Format::Percent,
            () => {
                let shown = Time::of_unit(literal.split(';').next().unwrap_or_default().trim());
                let unit = ["ms", "s", "min", "h"].into_iter().find(|&unit| Time::of_unit(unit) == shown);
                unit.map_or(Format::Number, Format::Counted)
            }
        }
    }

    /// Spells a stored number as the readers of cells take it, with nothing left in doubt.
    pub(super) fn spell(self, number: f64, counts_from_1904: bool) -> String {
        match self {
            Format::Number => to_shown_digits(number).to_string(),
            Format::Counted(unit) => format!("{}{unit}", to_shown_digits(number)),
            Format::Percent => format!("{}%", to_shown_digits(number * 100.0)),
            Format::Hours | Format::Minutes if number.abs() < MAX_UNDATED_DAYS => {
                let time = Time::from_micros((number.abs() * SECONDS_PER_DAY * 1e6).round() as u64);
                let (seconds, micros) = (time.periods(Time::SECOND), time.nanos() / 1000 % 1_000_000);
                let (sign, minutes, seconds) =
                    (if number < 0.0 { "-" } else { "" }, seconds / 60, seconds % 60);
                match (self, micros) {
                    (Format::Minutes, _) => format!("{sign}{minutes}:{seconds:02}.{micros:06}"),
                    (_, 0) => format!("{sign}{}:{:02}:{seconds:02}", minutes / 60, minutes % 60),
                    _ => format!("{sign}{}:{:02}:{seconds:02}.{micros:06}", minutes / 60, minutes % 60),
                }
            }
            // A spreadsheet shows the same for a date that it cannot.
            _ => spell_date(number, counts_from_1904).unwrap_or("########".into()),
        }
    }
}

/// A spreadsheet shows 15 digits, so 0.1 + 0.2 is 0.3 to its user.
fn to_shown_digits(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// To the millisecond, which is all that 15 digits of days hold.
fn spell_date(days: f64, counts_from_1904: bool) -> Option<String> {
    let days_to_1970 = if counts_from_1904 { 24_107.0 } else { 25_569.0 };
    let millis = ((days - days_to_1970) * SECONDS_PER_DAY * 1e3).round() as i64;
    let moment = UtcDateTime::from_timespec(millis.div_euclid(1000), 0).ok()?;
    let date = format!("{:04}-{:02}-{:02}", moment.year(), moment.month(), moment.month_day());
    let (hour, minute, second) = (moment.hour(), moment.minute(), moment.second());
    Some(match (hour, minute, second, millis.rem_euclid(1000)) {
        (0, 0, 0, 0) => date,
        (.., millis) => format!("{date} {hour:02}:{minute:02}:{second:02}.{millis:03}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_fields_of_a_code_count() {
        for (code, format) in [
            ("General", Format::Number),
            ("0.0\" ms\"", Format::Counted("ms")),
            ("0\" pieces\"", Format::Number),
            (r"0\s;[Red]-0\s", Format::Counted("s")),
            ("0.00E+00", Format::Number),
            ("0.0%", Format::Percent),
            ("[h]:mm:ss", Format::Hours),
            ("[$-F400]h:mm:ss AM/PM", Format::Hours),
            ("[mm]:ss.0", Format::Minutes),
            (r"DD\.MM\.YYYY", Format::Date),
        ] {
            assert_eq!(Format::of_code(code), format, "{code}");
        }
    }
}
