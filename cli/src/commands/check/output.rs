//! Writes the findings in the chosen format, and counts them.

use rcc_core::{Error, Status};
use rcc_driver::report;
use rcc_frontend::{Diagnostic, Source};
use rcc_host::{print, say};
use serde_json::Value;

use super::{json, sarif};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// Labelled source with a remedy, on standard error
    Human,
    /// One array, on standard output
    Json,
    /// A SARIF 2.1.0 log, on standard output
    Sarif,
}

pub(super) struct Output {
    format: Format,
    /// How many more findings may be written.
    room: usize,
    hidden: usize,
    /// JSON is written whole, at the end.
    items: Vec<Value>,
    pub(super) tally: Tally,
}

#[derive(Default)]
pub(super) struct Tally {
    pub(super) files: usize,
    errors: usize,
    warnings: usize,
    /// Why some paths were not checked.
    pub(super) failures: Vec<Error>,
}

impl Output {
    pub(super) fn new(format: Format, room: usize) -> Output {
        Output { format, room, hidden: 0, items: Vec::new(), tally: Tally::default() }
    }

    pub(super) fn add(&mut self, source: &Source, findings: &[Diagnostic]) {
        let shown = report::most_severe(findings, self.room);
        self.tally.add(findings);
        self.room -= shown.len();
        self.hidden += findings.len() - shown.len();
        match self.format {
            Format::Human => report::show(source, &shown),
            Format::Json => self.items.extend(shown.iter().map(|finding| json::item(source, finding))),
            Format::Sarif => self.items.extend(shown.iter().map(|finding| sarif::result(source, finding))),
        }
    }

    pub(super) fn finish(self, deny_warnings: bool) -> Result<Status, Error> {
        report::mention_hidden(self.hidden);
        match self.format {
            Format::Human => self.tally.summarise(),
            Format::Json => print(format!("{:#}\n", Value::Array(self.items)))?,
            Format::Sarif => print(format!("{:#}\n", sarif::log(self.items, &self.tally.failures)))?,
        }
        Ok(self.tally.status(deny_warnings))
    }
}

impl Tally {
    fn add(&mut self, findings: &[Diagnostic]) {
        let errors = findings.iter().filter(|finding| finding.is_error()).count();
        self.errors += errors;
        self.warnings += findings.len() - errors;
    }

    fn summarise(&self) {
        let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        match (count(self.files, "file"), self.errors, self.warnings) {
            _ if self.files == 0 => {}
            (files, 0, 0) => say(format_args!("Checked {files}: no findings.")),
            (files, errors, warnings) => say(format_args!(
                "Checked {files}: {}, {}. `rcc explain RULE` describes a rule.",
                count(errors, "error"),
                count(warnings, "warning")
            )),
        }
    }

    fn status(&self, deny_warnings: bool) -> Status {
        if !self.failures.is_empty() {
            Status::Unable
        } else if self.errors > 0 || (deny_warnings && self.warnings > 0) {
            Status::Findings
        } else {
            Status::Done
        }
    }
}
