//! Puts a failure into words, once for the terminal, JUnit and the pages.

use std::fmt;

use rcc_core::controller::Wrap;
use rcc_core::signal::Value;
use rcc_core::{Outcome, Time, figure};
use rcc_host::Record;
use rcc_plant::test::{Failure, Verdict};

use super::job::Job;
use super::repeat;

/// How far a chart looks back from a failure that had no wait before it.
const LOOK_BACK: Time = Time::from_millis(600_000);
const MAX_VARIABLES: usize = 24;
const MAX_OUTPUT_LINES: usize = 5;

pub(super) struct Explanation {
    /// All of it in one line.
    pub(super) headline: String,
    /// The expectations that failed, by their place in the test.
    pub(super) broken: Vec<usize>,
    /// Each with its label. A text may have several lines.
    pub(super) facts: Vec<(&'static str, String)>,
    pub(super) strip: String,
    pub(super) command: String,
}

impl Explanation {
    pub(super) fn new(job: &Job, record: &Record, strip: String) -> Explanation {
        let (verdict, mut facts) = (&record.verdict, Vec::new());
        let moment = moment(verdict.time);
        for Failure { expected, span, cause, values, .. } in &verdict.failures {
            facts.push(("expected", format!("{expected}  ({}:{})", span.file(), span.line())));
            facts.push(("failed", format!("at {moment}: {cause}")));
            facts.push(("values", list(values.iter().map(|(name, value)| (name, show(value))))));
        }
        if record.has_faulted {
            facts.push(("failed", "the program stopped on an error that it did not trap".into()));
            facts.push(("error", record.notes.join("\n")));
        } else {
            facts.push(("program", whereabouts(record)));
            // FORTH's scheduled programs go on after an error in the background, which may be the cause.
            facts.push(("notes", record.notes.join("\n")));
        }
        facts.push(("variables", variables(verdict)));
        facts.extend(record.wraps.iter().map(|wrap| ("clock", describe(wrap))));
        let lines: Vec<&str> = record.output.lines().filter(|line| !line.trim().is_empty()).collect();
        facts.push(("output", lines[lines.len().saturating_sub(MAX_OUTPUT_LINES)..].join("\n")));
        facts.extend(record.warnings.iter().map(|warning| ("warning", warning.clone())));
        facts.retain(|(_, text)| !text.is_empty());
        let headline = match verdict.failures.first() {
            Some(failure) => format!("{} failed at {moment}: {}", failure.expected, failure.cause),
            None => "the program stopped on an error that it did not trap".into(),
        };
        let broken = verdict.failures.iter().filter_map(|failure| failure.index).collect();
        Explanation { headline, broken, facts, strip, command: repeat::command(job, record) }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = self.facts.iter().map(|(label, text)| (*label, text));
        for (mut label, text) in facts.chain([("chart", &self.strip), ("repeat", &self.command)]) {
            for line in text.lines() {
                writeln!(f, "  {:<10} {line}", std::mem::take(&mut label))?;
            }
        }
        Ok(())
    }
}

/// Where a chart of the failure begins. It shows as much before a vain wait as of the wait itself.
pub(super) fn first_moment(verdict: &Verdict) -> Time {
    let since = verdict.failures.iter().filter_map(|failure| failure.since).min();
    verdict.time - since.map_or(LOOK_BACK, |since| ((verdict.time - since) * 2).max(Time::SECOND))
}

/// In seconds, as traces have it, and from a minute up also as a person counts.
pub(super) fn moment(time: Time) -> String {
    let seconds = time.periods(Time::SECOND);
    let parts =
        [(seconds / 86_400, 'd'), (seconds / 3600 % 24, 'h'), (seconds / 60 % 60, 'm'), (seconds % 60, 's')];
    let parts: Vec<_> =
        parts.iter().filter(|(count, _)| *count > 0).map(|(count, unit)| format!("{count}{unit}")).collect();
    if seconds < 60 { format!("{time} s") } else { format!("{time} s ({})", parts.join(" ")) }
}

fn ending((outcome, time): &(Outcome, Time)) -> String {
    match outcome {
        Outcome::Starved => format!("has waited since {} for input that cannot come", moment(*time)),
        _ => format!("ended at {}, and its outputs have held since", moment(*time)),
    }
}

/// A pass proves less than it seems to if the program did not run all through it.
pub(super) fn caveat(record: &Record) -> Option<String> {
    let is_early =
        |(outcome, time): &&(Outcome, Time)| *outcome == Outcome::Starved || *time < record.verdict.time;
    record.early_end.as_ref().filter(is_early).map(|end| format!("the program {}", ending(end)))
}

fn whereabouts(record: &Record) -> String {
    let place = record.verdict.location.as_ref().map(ToString::to_string);
    match (record.early_end.as_ref().map(ending), place) {
        (Some(ending), Some(place)) => format!("{ending}\n{place}"),
        (ending, place) => ending.or(place).unwrap_or("was idle, in none of its lines".into()),
    }
}

/// Those that the line reads come first. Of the others, those that are 0 are left out.
fn variables(verdict: &Verdict) -> String {
    let read = verdict.location.as_ref().map_or(&[][..], |location| &location.values);
    let is_of_note =
        |(name, value): &&(String, f64)| *value != 0.0 && read.iter().all(|(known, _)| known != name);
    let all: Vec<_> = read.iter().chain(verdict.variables.iter().filter(is_of_note)).collect();
    let shown = list(all.iter().take(MAX_VARIABLES).map(|(name, value)| (name, figure(*value))));
    match all.len().saturating_sub(MAX_VARIABLES) {
        0 => shown,
        more => format!("{shown}, and {more} more"),
    }
}

fn describe(Wrap { clock, period, last, reading }: &Wrap) -> String {
    format!(
        "{clock} went back to 0 at {}, as it does every {period} s, and now reads {reading}",
        moment(*last)
    )
}

fn list(entries: impl Iterator<Item = (impl fmt::Display, String)>) -> String {
    entries.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// With every digit, since the last may be the one that broke a limit.
fn show(value: &Value) -> String {
    match value {
        Value::Number(number) => figure(*number),
        Value::Text(_) => format!("\"{value}\""),
    }
}
