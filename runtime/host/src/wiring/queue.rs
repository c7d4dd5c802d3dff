//! The changes of a device's outputs, on their way from the controller's thread to the device's.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use rcc_core::signal::Value;

use super::lock;

/// An output's number on its device, and its raw value.
pub(super) type Change = (usize, Value);

#[derive(Default)]
pub(super) struct PendingWrites {
    /// In the program's order.
    pub(super) changes: Vec<Change>,
    /// Whether a pulse was lost because the device is too slow.
    pub(super) has_skipped: bool,
    pub(super) is_closed: bool,
}

#[derive(Clone)]
pub(super) struct WriteQueue {
    shared: Arc<(Mutex<PendingWrites>, Condvar)>,
    backlog: usize,
}

impl WriteQueue {
    /// `backlog` must exceed the number of outputs.
    pub(super) fn new(backlog: usize) -> WriteQueue {
        WriteQueue { shared: Arc::default(), backlog }
    }

    /// Never waits for the device. Every edge of a bit is kept, but only the latest of other values.
    pub(super) fn push(&self, output: usize, raw: Value, is_bit: bool) {
        let mut pending = lock(&self.shared.0);
        let was_idle = pending.changes.is_empty();
        if is_bit {
            pending.changes.push((output, raw));
        } else {
            supersede(&mut pending.changes, (output, raw));
        }
        if pending.changes.len() > self.backlog {
            // Keeping each output's last change, in order, still opens one contactor before closing another.
            for change in std::mem::take(&mut pending.changes) {
                supersede(&mut pending.changes, change);
            }
            pending.has_skipped = true;
        }
        drop(pending);
        if was_idle {
            self.shared.1.notify_one();
        }
    }

    pub(super) fn close(&self) {
        lock(&self.shared.0).is_closed = true;
        self.shared.1.notify_one();
    }

    /// Waits until the queue closes or the time is up, or, if `is_eager`, until there is a change.
    pub(super) fn take(&self, timeout: Duration, is_eager: bool) -> PendingWrites {
        let is_waiting =
            |pending: &mut PendingWrites| !pending.is_closed && (!is_eager || pending.changes.is_empty());
        let woken = self.shared.1.wait_timeout_while(lock(&self.shared.0), timeout, is_waiting);
        let mut pending = woken.unwrap_or_else(PoisonError::into_inner).0;
        let emptied = PendingWrites { is_closed: pending.is_closed, ..PendingWrites::default() };
        std::mem::replace(&mut pending, emptied)
    }
}

/// Appends a change in place of the earlier ones of its output.
pub(super) fn supersede(changes: &mut Vec<Change>, change: Change) {
    changes.retain(|(output, _)| *output != change.0);
    changes.push(change);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(backlog: usize, changes: &[(usize, bool)]) -> PendingWrites {
        let queue = WriteQueue::new(backlog);
        for &(output, level) in changes {
            queue.push(output, level.into(), true);
        }
        queue.take(Duration::ZERO, true)
    }

    #[test]
    fn a_pulse_survives() {
        let pending = after(4, &[(0, true), (0, false)]);
        assert_eq!(pending.changes, [(0, true.into()), (0, false.into())]);
        assert!(!pending.has_skipped);
    }

    #[test]
    fn an_overflow_keeps_an_interlock() {
        let pending = after(4, &[(1, false), (0, true), (0, false), (1, true), (2, true)]);
        assert_eq!(pending.changes, [(0, false.into()), (1, true.into()), (2, true.into())]);
        assert!(pending.has_skipped);
    }
}
