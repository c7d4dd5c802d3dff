//! A board's serial lines.

use super::{Board, PEER_TIMEOUT};
use crate::abi::{Fallible, Fault};
use crate::serial::SerialLine;
use crate::signal::{Signal, Value};
use crate::{ClockKind, Outcome, Snapshot, Time};

const SILENT_PIPE: &str = "the virtual clock stands still until standard input sends more or ends; for a \
                           dialogue use --clock paced, and for no input add </dev/null";

impl Board {
    #[inline]
    pub fn line(&mut self, index: usize) -> &mut SerialLine {
        &mut self.lines[index]
    }

    /// Checks a program's port number.
    pub fn line_index(&self, port: u8) -> Fallible<usize> {
        Some(port.into()).filter(|&index| index < self.lines.len()).ok_or(Fault::BAD_ARGUMENT)
    }

    /// Starts to read standard input, as if it had been sending since `since`. Returns whether this
    /// is the first time.
    pub fn listen(&mut self, line: usize, since: Time) -> bool {
        self.signals.touch(self.line_signals[line].0);
        let first = self.lines[line].start_listening();
        if first {
            self.request_input(line, since);
        }
        first
    }

    pub fn take_byte(&mut self, line: usize) -> Option<u8> {
        let now = self.now();
        self.lines[line].take(now)
    }

    pub fn may_receive(&self, line: usize) -> bool {
        self.lines[line].may_receive() || self.may_drive(self.line_signals[line].0)
    }

    /// Whether the plant may yet change an input.
    pub fn may_drive(&self, signal: Signal) -> bool {
        self.scripted_signals().any(|scripted| scripted == signal)
            || self.plant.as_ref().is_some_and(|attached| attached.plant.is_open_ended())
    }

    /// The signal of each input that is still to come, or that the plant may set at any time.
    pub fn scripted_signals(&self) -> impl Iterator<Item = Signal> {
        let modelled = self.plant.iter().flat_map(|attached| attached.plant.drives());
        self.wired_inputs
            .iter()
            .flatten()
            .chain(modelled)
            .copied()
            .chain(self.script.iter().map(|row| row.signal))
    }

    /// Sends what the program has written since time last moved, and traces it as one event.
    pub(crate) fn record_transmissions(&mut self) {
        for (index, line) in self.lines.iter_mut().enumerate() {
            if line.unsent().is_empty() {
                continue;
            }
            self.signals.note_news();
            if self.signals.is_observed() {
                self.signals.set(self.line_signals[index].1, Value::Text(line.unsent().to_vec()));
                self.locator.note_sent();
            }
            line.send();
        }
    }

    /// Only an event adds to a line's buffer, so its length tells whether anything was taken.
    pub(crate) fn snapshot_lines(&self, snapshot: &mut Snapshot) {
        self.lines.iter().for_each(|line| snapshot.add(&line.available()));
    }

    #[inline]
    pub(crate) fn has_unsent_text(&self) -> bool {
        self.lines.iter().any(|line| !line.unsent().is_empty())
    }

    pub fn flush_lines(&mut self) {
        self.record_transmissions();
        if let Err(error) = self.lines.iter_mut().try_for_each(SerialLine::flush) {
            self.finish(Outcome::Failed(error));
        }
    }

    pub(super) fn enqueue(&mut self, line: usize, bytes: Vec<u8>, piped: bool, time: Time) {
        self.lines[line].enqueue(&bytes, piped, time);
        if !bytes.is_empty() {
            self.signals.set(self.line_signals[line].0, Value::Text(bytes));
        }
        self.request_input(line, time);
    }

    /// Asks a line's source for more once its queue is empty. A simulation waits for the answer
    /// from a pipe, so that it does not depend on how fast the writer is.
    pub(super) fn request_input(&mut self, line: usize, time: Time) {
        if !self.lines[line].request_input() {
            return;
        }
        let simulated = self.clock.kind == ClockKind::Virtual && !self.lines[line].is_interactive();
        if !simulated && !self.lines[line].is_input_ready() {
            return;
        }
        let asked = self.clock.wall().elapsed();
        while self.lines[line].is_awaiting_input() && self.inbox.stop_request().is_none() {
            if self.inbox.wait(PEER_TIMEOUT) {
                if let Some(message) = self.inbox.take() {
                    self.accept(message, time);
                }
                if !self.lines[line].is_drained() {
                    break;
                }
            } else {
                // The writer may be waiting for our output.
                self.flush_lines();
                if self.clock.wall().elapsed() - asked > Time::SECOND * 2 {
                    self.warn_once(SILENT_PIPE.into());
                }
            }
        }
    }

    /// A piped break key must reach even a program that never reads its line.
    pub fn watch_for_break(&mut self) {
        // Time for the program's first lines, which may turn the break key off.
        const GRACE: Time = Time::from_millis(100);
        if self.lines[0].has_unread_break() {
            self.listen(0, self.now() + GRACE);
        }
    }
}
