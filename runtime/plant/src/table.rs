//! TOML, read so that every key and value keeps its place.

use rcc_core::toml_slip::TomlSlip;
use rcc_core::{Error, Time};
use toml::de::{DeTable, DeValue};

use crate::expression::Expression;
use crate::file::{Span, Spanned, suggest};

pub(crate) type Item = Spanned<Content>;
pub(crate) type Key = Spanned<String>;

#[derive(Clone)]
pub(crate) enum Content {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Item>),
    Table(Table),
    Date,
}

/// Entries in the order of the file.
#[derive(Clone, Default)]
pub(crate) struct Table(pub(crate) Vec<(Key, Item)>);

impl Table {
    pub(crate) fn parse(file: &Span) -> Result<Table, Error> {
        let error = match DeTable::parse(file.text()) {
            Ok(table) => return Ok(Table::convert(table.get_ref(), file)),
            Err(error) => error,
        };
        let span = error.span().unwrap_or_default();
        Err(match TomlSlip::at(file.text(), span.start) {
            Some(TomlSlip { range, cause, remedy }) => file.at(range).error(cause, remedy),
            None => file.at(span).error(
                error.message().trim_end(),
                "write TOML with plain spaces, and put durations, expressions and paths in straight quotes",
            ),
        })
    }

    /// The TOML reader limits the nesting.
    fn convert(table: &DeTable<'_>, file: &Span) -> Table {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let convert = |(key, value): (&toml::Spanned<std::borrow::Cow<'_, str>>, _)| {
            (Key { value: key.get_ref().to_string(), span: file.at(key.span()) }, Item::convert(value, file))
        };
        Table(entries.into_iter().map(convert).collect())
    }

    pub(crate) fn allow_only(&self, known: &[&str]) -> Result<(), Error> {
        match self.0.iter().find(|(key, _)| !known.contains(&key.value.as_str())) {
            Some((Key { value: key, span }, _)) => {
                Err(span
                    .error(format!("unknown key `{key}`"), suggest(key, "keys here", known.iter().copied())))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Item> {
        self.0.iter().find(|(name, _)| name.value == key).map(|(_, item)| item)
    }

    /// Reads a key that may be missing.
    pub(crate) fn read<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Item) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.get(key).map(read).transpose()
    }

    /// The entries of an inner table that may be missing.
    pub(crate) fn entries(&self, key: &str) -> Result<&[(Key, Item)], Error> {
        Ok(self.read(key, Item::table)?.map_or(&[], |table| &table.0))
    }

    /// The items of a list that may be missing.
    pub(crate) fn items(&self, key: &str) -> Result<&[Item], Error> {
        Ok(self.read(key, Item::list)?.unwrap_or_default())
    }
}

/// Joins keys such as `ain.0` again, which TOML takes apart unless they are quoted.
pub(crate) fn flatten(entries: &[(Key, Item)]) -> Vec<(Key, Item)> {
    let mut flat = Vec::new();
    for (key, item) in entries {
        match &item.value {
            Content::Table(table) if !table.0.is_empty() => {
                for (inner, item) in flatten(&table.0) {
                    flat.push((Key { value: format!("{}.{}", key.value, inner.value), ..inner }, item));
                }
            }
            _ => flat.push((key.clone(), item.clone())),
        }
    }
    flat
}

impl Item {
    fn convert(value: &toml::Spanned<DeValue<'_>>, file: &Span) -> Item {
        let content = match value.get_ref() {
            DeValue::String(text) => Content::Text(text.to_string()),
            DeValue::Integer(number) => Content::Number(
                i128::from_str_radix(number.as_str(), number.radix()).map_or(f64::NAN, |whole| whole as f64),
            ),
            DeValue::Float(number) => Content::Number(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(flag) => Content::Flag(*flag),
            DeValue::Datetime(_) => Content::Date,
            DeValue::Array(items) => {
                Content::List(items.iter().map(|item| Item::convert(item, file)).collect())
            }
            DeValue::Table(table) => Content::Table(Table::convert(table, file)),
        };
        Item { value: content, span: file.at(value.span()) }
    }

    pub(crate) fn mismatch(&self, wanted: &str, example: &str) -> Error {
        self.span.error(format!("this must be {wanted}"), format!("write it as in `{example}`"))
    }

    pub(crate) fn table(&self) -> Result<&Table, Error> {
        match &self.value {
            Content::Table(table) => Ok(table),
            _ => Err(self.mismatch("a table", "{ key = value }")),
        }
    }

    pub(crate) fn list(&self) -> Result<&[Item], Error> {
        match &self.value {
            Content::List(items) => Ok(items),
            _ => Err(self.mismatch("a list", "[first, second]")),
        }
    }

    pub(crate) fn text(&self) -> Result<Spanned<String>, Error> {
        match &self.value {
            Content::Text(text) => Ok(Spanned { value: text.clone(), span: self.span.clone() }),
            _ => Err(self.mismatch("text", "\"text\"")),
        }
    }

    pub(crate) fn flag(&self) -> Result<bool, Error> {
        match self.value {
            Content::Flag(flag) => Ok(flag),
            _ => Err(self.mismatch("true or false", "true")),
        }
    }

    pub(crate) fn number(&self) -> Result<f64, Error> {
        match self.value {
            Content::Number(number) if number.is_finite() => Ok(number),
            Content::Flag(flag) => Ok(flag.into()),
            _ => Err(self.mismatch("a finite number", "2.5")),
        }
    }

    pub(crate) fn duration(&self) -> Result<Time, Error> {
        match &self.value {
            Content::Text(text) => parse_duration(text, &self.span),
            Content::Number(0.0) => Ok(Time::ZERO),
            _ => Err(self.mismatch("a duration with its unit", "\"90s\"")),
        }
    }

    pub(crate) fn positive_duration(&self) -> Result<Time, Error> {
        match self.duration()? {
            Time::ZERO => Err(self.mismatch("longer than 0", "\"100ms\"")),
            time => Ok(time),
        }
    }

    pub(crate) fn expression(&self) -> Result<Expression, Error> {
        match &self.value {
            Content::Text(text) => Expression::parse(text, &self.span),
            Content::Number(_) | Content::Flag(_) => Ok(Expression::number(self.number()?, &self.span)),
            _ => Err(self.mismatch("a number or an expression", "\"aot.0 / 4095\"")),
        }
    }

    /// The entry that this table must have.
    pub(crate) fn require(&self, key: &str, example: &str) -> Result<&Item, Error> {
        let missing = || self.span.error(format!("this needs `{key}`"), format!("add `{key} = {example}`"));
        self.table()?.get(key).ok_or_else(missing)
    }
}

pub(crate) fn parse_duration(text: &str, span: &Span) -> Result<Time, Error> {
    text.trim().parse().map_err(|remedy| span.error(format!("`{text}` is no duration"), remedy))
}
