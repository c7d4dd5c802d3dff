//! The `rcc run` command that repeats a test as far as its failure.

use std::path::Path;

use rcc_core::Time;
use rcc_host::{Record, RunOptions};

use super::job::Job;

const MILLISECOND: Time = Time::from_millis(1);

pub(super) fn command(job: &Job, record: &Record) -> String {
    let (sources, options, plant) = (&job.build.sources, &job.options, &job.options.simulation);
    // `--for` stops a run before the statement that ends at that very moment.
    let just_after = record.verdict.time.floor(MILLISECOND) + MILLISECOND;
    let duration = job.test.setup.duration.map_or(just_after, |duration| duration.min(just_after));
    let mut line = Line("rcc run".into());
    for file in &sources.files {
        line.word(&path(file));
    }
    line.option("--dialect", sources.dialect);
    line.flag("--lenient", sources.lenient);
    line.option("--program", sources.chips.program);
    line.option("--code", &sources.chips.code);
    line.option("--join-memory", sources.chips.join_memory);
    line.option("--tcs-version", sources.forth.tcs_version);
    line.option("--l1", &sources.forth.l1);
    line.option("--l2", &sources.forth.l2);
    line.option("--bg", &sources.forth.bg);
    line.option("--plant", plant.plant.as_deref().map(path));
    line.option("--constant", &plant.constants);
    line.option("--event", &plant.events);
    line.option("--inputs", options.inputs.as_deref().map(path));
    line.option("--io", options.io.as_deref().map(path));
    line.flag("--no-devices", options.io.is_some());
    line.option("--statement-time", options.statement_time.map(statement_time));
    line.option("--clock", ["virtual"]);
    line.option("--for", [duration.with_unit()]);
    line.flag("--run-on", record.early_end.is_some());
    line.option("--watch", (!record.watched.is_empty()).then(|| record.watched.join(",")));
    line.flag("--where", true);
    line.option("--trace", ["failure.svg"]);
    // In a test, nobody types.
    line.0 + " </dev/null"
}

fn statement_time(time: Time) -> String {
    if time == RunOptions::ORIGINAL { "original".into() } else { time.with_unit() }
}

/// One that begins with a dash would be taken for an option.
fn path(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') { format!("./{text}") } else { text.into_owned() }
}

/// A line for a POSIX shell.
struct Line(String);

impl Line {
    fn word(&mut self, word: &str) {
        let is_plain =
            |character: char| character.is_ascii_alphanumeric() || "-_./=,+:@%".contains(character);
        if !word.is_empty() && word.chars().all(is_plain) {
            self.0 += &format!(" {word}");
        } else {
            self.0 += &format!(" '{}'", word.replace('\'', r"'\''"));
        }
    }

    fn flag(&mut self, name: &str, is_set: bool) {
        if is_set {
            self.word(name);
        }
    }

    fn option(&mut self, name: &str, values: impl IntoIterator<Item = impl ToString>) {
        for value in values {
            self.word(name);
            self.word(&value.to_string());
        }
    }
}
