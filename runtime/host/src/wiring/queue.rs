//! What the controller's thread and a bus's thread share. Nobody holds its lock during a request, and
//! it has a fixed size, so the controller never waits for a device.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rcc_core::Error;
use rcc_core::signal::Value;

use super::bus::UnitConfig;
use crate::threads::lock;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Change {
    pub(super) output: usize,
    pub(super) raw: Value,
    /// Every edge of a bit is delivered, but only the latest of other values.
    pub(super) is_edge: bool,
}

/// The changes that wait for one unit, in the program's order.
#[derive(Default)]
pub(super) struct Backlog {
    /// Those whose turn has begun. Later ones do not supersede them, or an output that keeps changing
    /// would never reach the front.
    batch: VecDeque<Change>,
    changes: VecDeque<Change>,
    capacity: usize,
    /// The edges that an overflow has dropped.
    pub(super) skipped: usize,
}

impl Backlog {
    pub(super) fn pop(&mut self) -> Option<Change> {
        if self.batch.is_empty() {
            std::mem::swap(&mut self.batch, &mut self.changes);
        }
        self.batch.pop_front()
    }

    pub(super) fn len(&self) -> usize {
        self.batch.len() + self.changes.len()
    }

    fn push(&mut self, change: Change) {
        if change.is_edge {
            self.changes.push_back(change);
        } else {
            self.supersede(change);
        }
        let length = self.changes.len();
        if length > self.capacity {
            // Keeping each output's last change, in order, still opens one contactor before closing another.
            for change in std::mem::take(&mut self.changes) {
                self.supersede(change);
            }
            self.skipped += length - self.changes.len();
        }
    }

    fn supersede(&mut self, change: Change) {
        self.changes.retain(|earlier| earlier.output != change.output);
        self.changes.push_back(change);
    }
}

/// A bus only ever moves down this list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// Outputs have their safe values, and no program has run.
    #[default]
    Starting,
    /// The run will not begin, so there is nothing to undo.
    Cancelled,
    Running,
    /// The program has ended by itself, and its last changes may still be delivered.
    Ending,
    /// Nothing but the safe values is sent.
    Stopping,
}

#[derive(Default)]
pub(super) struct Orders {
    pub(super) phase: Phase,
    /// One for each unit.
    pub(super) backlogs: Vec<Backlog>,
    has_news: bool,
    /// Whether the outputs took their safe values, once the bus has stopped.
    outcome: Option<Result<(), Error>>,
}

#[derive(Clone)]
pub(super) struct Queue(Arc<(Mutex<Orders>, Condvar)>);

impl Queue {
    pub(super) fn new(units: &[UnitConfig]) -> Queue {
        let backlog = |unit: &UnitConfig| Backlog {
            capacity: unit.connections.len() + unit.backlog,
            ..Backlog::default()
        };
        let orders = Orders { backlogs: units.iter().map(backlog).collect(), ..Orders::default() };
        Queue(Arc::new((Mutex::new(orders), Condvar::new())))
    }

    pub(super) fn push(&self, unit: usize, change: Change) {
        self.update(|orders| {
            if orders.phase <= Phase::Running {
                orders.backlogs[unit].push(change);
            }
        });
    }

    pub(super) fn enter(&self, phase: Phase) {
        self.update(|orders| orders.phase = orders.phase.max(phase));
    }

    pub(super) fn finish(&self, outcome: Result<(), Error>) {
        lock(&self.0.0).outcome = Some(outcome);
        self.0.1.notify_all();
    }

    fn update(&self, change: impl FnOnce(&mut Orders)) {
        let mut orders = lock(&self.0.0);
        change(&mut orders);
        let was_told = std::mem::replace(&mut orders.has_news, true);
        drop(orders);
        if !was_told {
            self.0.1.notify_all();
        }
    }

    /// For the bus's thread, which has then had all the news.
    pub(super) fn orders(&self) -> MutexGuard<'_, Orders> {
        let mut orders = lock(&self.0.0);
        orders.has_news = false;
        orders
    }

    pub(super) fn await_news(&self, until: Instant) {
        let timeout = until.saturating_duration_since(Instant::now());
        drop(self.0.1.wait_timeout_while(lock(&self.0.0), timeout, |orders| !orders.has_news));
    }

    /// Returns `None` if the bus has not stopped in time.
    pub(super) fn await_outcome(&self, timeout: Duration) -> Option<Result<(), Error>> {
        let woken = self.0.1.wait_timeout_while(lock(&self.0.0), timeout, |orders| orders.outcome.is_none());
        woken.unwrap_or_else(PoisonError::into_inner).0.outcome.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(capacity: usize, edges: &[(usize, u8)]) -> (Vec<(usize, u8)>, usize) {
        let mut backlog = Backlog { capacity, ..Backlog::default() };
        for &(output, level) in edges {
            backlog.push(Change { output, raw: level.into(), is_edge: true });
        }
        let edges = backlog.changes.iter().map(|change| (change.output, change.raw.number() as u8));
        (edges.collect(), backlog.skipped)
    }

    #[test]
    fn a_pulse_survives() {
        assert_eq!(after(4, &[(0, 1), (0, 0)]), (vec![(0, 1), (0, 0)], 0));
    }

    #[test]
    fn values_that_change_faster_than_they_are_sent_take_turns() {
        let (mut backlog, mut sent) = (Backlog { capacity: 4, ..Backlog::default() }, Vec::new());
        for value in 0..6 {
            for output in [0, 1] {
                backlog.push(Change { output, raw: value.into(), is_edge: false });
            }
            sent.extend(backlog.pop().map(|change| (change.output, change.raw.number())));
        }
        assert_eq!(sent, [(0, 0.0), (1, 0.0), (0, 2.0), (1, 2.0), (0, 4.0), (1, 4.0)]);
    }

    #[test]
    fn an_overflow_keeps_an_interlock_and_counts_what_it_drops() {
        assert_eq!(after(4, &[(1, 0), (0, 1), (0, 0), (1, 1), (2, 1)]), (vec![(0, 0), (1, 1), (2, 1)], 2));
    }
}
