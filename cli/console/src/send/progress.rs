//! How far the loading has come, on standard error.

use std::io::{self, IsTerminal, Write};

use rcc_host::say;

pub(super) struct Progress {
    done: usize,
    total: usize,
    /// What is counted, in the plural.
    unit: &'static str,
    is_drawn: bool,
}

impl Progress {
    pub(super) fn new(total: usize, unit: &'static str) -> Progress {
        Progress { done: 0, total, unit, is_drawn: false }
    }

    pub(super) fn step(&mut self) {
        self.done += 1;
        if io::stderr().is_terminal() {
            self.is_drawn = true;
            let _ = write!(io::stderr(), "\rsent {} of {} {}", self.done, self.total, self.unit);
        }
    }

    /// Makes way for another message.
    pub(super) fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            let _ = write!(io::stderr(), "\r\x1B[K");
        }
    }

    pub(super) fn finish(mut self, sequel: &str) {
        self.erase();
        say(format_args!("sent {} of {} {}; {sequel}", self.done, self.total, self.unit));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.erase();
    }
}
