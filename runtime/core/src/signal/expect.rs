//! `--expect`: checks signals as the run passes each row's time.

use std::collections::VecDeque;

use super::{Row, Signals, Value};
use crate::Status;
use crate::board::Operator;
use crate::time::Time;

/// More would only push the first, which is the likeliest cause, off the screen.
const MAX_SHOWN: usize = 100;

pub struct Expectations {
    /// The file, as messages name it.
    file: String,
    pending: VecDeque<Row>,
    total: usize,
    failed: usize,
    /// The messages of the first that failed.
    failures: Vec<String>,
}

impl Expectations {
    /// The rows must be in time order.
    pub fn new(file: String, rows: Vec<Row>) -> Expectations {
        Expectations { file, total: rows.len(), pending: rows.into(), failed: 0, failures: Vec::new() }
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

    pub(super) fn finish(mut self, signals: &Signals, operator: &mut dyn Operator) -> Status {
        for row in std::mem::take(&mut self.pending) {
            if row.time == Time::NEVER {
                self.check(&row, signals);
            } else {
                self.fail(&row, &format!("the run ended at {} s; give a longer --for", signals.now()));
            }
        }
        for failure in &self.failures {
            operator.say(failure);
        }
        if self.failed > MAX_SHOWN {
            let more = self.failed - MAX_SHOWN;
            operator.say(&format!("note: {more} more failed; only the first {MAX_SHOWN} are shown"));
        }
        operator.say(&format!("{} of {} expectations met", self.total - self.failed, self.total));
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
        self.failed += 1;
        if self.failed > MAX_SHOWN {
            return;
        }
        let when = if row.time == Time::NEVER { "the end".into() } else { format!("{} s", row.time) };
        let Row { line, signal, value, .. } = row;
        let file = &self.file;
        self.failures.push(format!(
            "error: {file}, row {line}: expected {signal} to be `{value}` at {when}, but {cause}"
        ));
    }
}
