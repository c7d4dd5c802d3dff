//! `--expect`: checks signals as the run passes each row's time.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::{Family, Row, Signals, Value, sheet};
use crate::time::Time;
use crate::{Error, Status, say};

pub(crate) struct Expectations {
    path: PathBuf,
    pending: VecDeque<Row>,
    total: usize,
    failures: Vec<String>,
}

impl Expectations {
    pub(crate) fn read(path: &Path, families: &[&'static Family]) -> Result<Expectations, Error> {
        let rows = sheet::read(path, families)?;
        if rows.is_empty() {
            return Err(Error::file("use", path, "it has no rows, so it would check nothing; add some"));
        }
        Ok(Expectations { path: path.into(), total: rows.len(), pending: rows.into(), failures: Vec::new() })
    }

    #[inline]
    pub(super) fn next_time(&self) -> Time {
        self.pending.front().map_or(Time::NEVER, |row| row.time)
    }

    pub(super) fn first_after(&self, time: Time) -> Time {
        self.pending.iter().map(|row| row.time).find(|&due| due > time).unwrap_or(Time::NEVER)
    }

    /// A row is checked only once time moves past it, so it sees every change of its own moment.
    pub(super) fn check_before(&mut self, time: Time, signals: &Signals) {
        while let Some(row) = self.pending.pop_front_if(|row| row.time < time) {
            self.check(&row, signals);
        }
    }

    pub(super) fn finish(mut self, signals: &Signals) -> Status {
        for row in std::mem::take(&mut self.pending) {
            if row.time == Time::NEVER {
                self.check(&row, signals);
            } else {
                self.fail(&row, &format!("the run ended at {} s; give a longer --for", signals.now()));
            }
        }
        self.failures.iter().for_each(say);
        say(format_args!("{} of {} expectations met", self.total - self.failures.len(), self.total));
        if self.failures.is_empty() { Status::Done } else { Status::Findings }
    }

    fn check(&mut self, row: &Row, signals: &Signals) {
        let actual = signals.peek(row.signal);
        let met = match (&row.value, &actual) {
            (Value::Number(expected), Value::Number(actual)) => (expected - actual).abs() <= row.tolerance,
            (expected, actual) => expected == actual,
        };
        if !met {
            self.fail(row, &format!("it was `{actual}`"));
        }
    }

    fn fail(&mut self, row: &Row, cause: &str) {
        let when = if row.time == Time::NEVER { "the end".into() } else { format!("{} s", row.time) };
        let Row { line, signal, value, .. } = row;
        let path = self.path.display();
        self.failures.push(format!(
            "error: {path}, row {line}: expected {signal} to be `{value}` at {when}, but {cause}"
        ));
    }
}
