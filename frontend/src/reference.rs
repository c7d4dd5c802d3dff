//! The reference page of every builtin, made from the rows that declare them.

use std::fmt::Write;

use rcc_core::abi::Service;
use rcc_core::signal::TouchKind;

use crate::{basic, forth};

/// One dialect's own words, or those that all of a language's dialects have.
pub(crate) struct Section {
    pub(crate) title: String,
    pub(crate) entries: Vec<Entry>,
}

pub(crate) struct Entry {
    /// How it is written.
    pub(crate) form: String,
    /// What each limited argument takes.
    pub(crate) ranges: Vec<String>,
    pub(crate) service: Option<&'static Service>,
    pub(crate) help: String,
}

/// Returns the page as Markdown.
pub fn word_reference() -> String {
    let mut page = String::from(
        "# Words\n\nEvery builtin of [BASIC](basic.md) and [FORTH](forth.md), with what its arguments take and the \
         signals that it\nuses. This page is the output of `rcc explain --words`.\n",
    );
    for section in basic::reference::sections().into_iter().chain(forth::reference::sections()) {
        let _ = write!(
            page,
            "\n## {}\n\n| Form | Meaning | Ranges | Signals |\n| --- | --- | --- | --- |\n",
            section.title
        );
        let rows: Vec<_> = section.entries.iter().map(|entry| (&entry.form, entry.cells())).collect();
        for alike in rows.chunk_by(|one, next| one.1 == next.1) {
            let forms: Vec<_> = alike.iter().map(|(form, _)| format!("`{form}`")).collect();
            let _ = writeln!(page, "| {} | {} |", forms.join(", "), alike[0].1.join(" | "));
        }
    }
    page
}

impl Entry {
    fn cells(&self) -> [String; 3] {
        let touches = self.service.iter().flat_map(|service| service.touches);
        let families =
            touches.filter(|touch| touch.kind != TouchKind::Scans).flat_map(|touch| touch.families);
        let names = families.map(ToString::to_string).filter(|name| !name.is_empty());
        let signals: Vec<_> = names.map(|name| format!("`{}`", name.replace('|', "\\|"))).collect();
        [self.help.clone(), self.ranges.join("; "), signals.join(", ")]
    }
}

/// Returns a row's own help, or else its service's.
pub(crate) fn help(own: &str, service: Option<&Service>) -> String {
    if own.is_empty() { service.map_or("", |service| service.help) } else { own }.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_builtin_has_help() {
        for section in basic::reference::sections().into_iter().chain(forth::reference::sections()) {
            for entry in section.entries {
                assert!(entry.help.ends_with('.'), "{} has no sentence of help", entry.form);
            }
        }
    }
}
