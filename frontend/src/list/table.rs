//! One part of a cross-reference: names, and what is known of each.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use rustc_hash::FxHashSet;

/// The rows are in the order of their keys.
pub(crate) struct Table<K> {
    title: &'static str,
    rows: BTreeMap<K, Row>,
}

pub(crate) struct Row {
    name: String,
    /// Each label with its items, in the order in which they came.
    facts: Vec<(String, Vec<String>)>,
}

impl<K: Ord> Table<K> {
    pub(crate) fn new(title: &'static str) -> Table<K> {
        Table { title, rows: BTreeMap::new() }
    }

    pub(crate) fn row(&mut self, key: K, name: impl Display) -> &mut Row {
        self.rows.entry(key).or_insert_with(|| Row { name: name.to_string(), facts: Vec::new() })
    }
}

impl Row {
    /// A label without items is left out.
    pub(crate) fn add(&mut self, label: &str, items: impl IntoIterator<Item: Display>) -> &mut Row {
        let index = self.facts.iter().position(|(known, _)| known == label).unwrap_or_else(|| {
            self.facts.push((label.into(), Vec::new()));
            self.facts.len() - 1
        });
        self.facts[index].1.extend(items.into_iter().map(|item| item.to_string()));
        self
    }
}

impl<K> Display for Table<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}{}", self.title, if self.rows.is_empty() { ": none" } else { "" })?;
        let width = self.rows.values().map(|row| row.name.chars().count()).max().unwrap_or(0);
        for Row { name, facts } in self.rows.values() {
            let describe = |(label, items): &(String, Vec<String>)| {
                let mut seen = FxHashSet::default();
                let items: Vec<&str> =
                    items.iter().map(String::as_str).filter(|&item| seen.insert(item)).collect();
                (!items.is_empty()).then(|| format!("{label} {}", items.join(" ")))
            };
            let facts: Vec<String> = facts.iter().filter_map(describe).collect();
            writeln!(f, "  {name:width$}  {}", facts.join("; "))?;
        }
        Ok(())
    }
}
