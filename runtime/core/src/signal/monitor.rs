//! Judging the signals as a run goes, with the power to end it.

use std::ops::ControlFlow;

use super::{Signal, Signals, Value};
use crate::Time;

/// Hears of changes as a [`Trace`](super::Trace) does, and of which belong together: those that one
/// service, one statement or one step of the plant makes. A break ends the run.
pub trait Monitor {
    fn declare(&mut self, signal: Signal, initial: &Value);

    /// Returns whether the change matters to it.
    fn change(&mut self, time: Time, signal: usize, value: &Value) -> bool;

    /// A group of changes is complete, or the time that it asked for has come. It returns the next
    /// such time, which must be later.
    fn review(&mut self, now: Time) -> ControlFlow<(), Time>;

    /// A moment that it has reviewed is over.
    fn leave(&mut self, now: Time) -> ControlFlow<()>;
}

pub(super) struct Monitoring {
    pub(super) monitor: Box<dyn Monitor>,
    pub(super) has_news: bool,
    next_review: Time,
    has_reviewed_now: bool,
}

impl Signals {
    /// Call it before time 0.
    pub fn monitor(&mut self, mut monitor: Box<dyn Monitor>) {
        for (signal, value) in self.used() {
            monitor.declare(signal, value);
        }
        self.monitoring =
            Some(Monitoring { monitor, has_news: true, next_review: self.now, has_reviewed_now: false });
        self.stir();
    }

    /// The next moment after this one that the monitor must see.
    #[inline]
    pub(crate) fn next_review(&self) -> Time {
        match &self.monitoring {
            Some(monitoring) if monitoring.next_review > self.now => monitoring.next_review,
            _ => Time::NEVER,
        }
    }

    /// Ends a group of changes.
    #[inline]
    pub(crate) fn review(&mut self) {
        let Some(monitoring) = &mut self.monitoring else { return };
        if std::mem::take(&mut monitoring.has_news) || monitoring.next_review <= self.now {
            monitoring.has_reviewed_now = true;
            self.memos.forget_all();
            match monitoring.monitor.review(self.now) {
                ControlFlow::Continue(next) => monitoring.next_review = next,
                ControlFlow::Break(()) => self.dismiss_monitor(),
            }
        }
    }

    /// Time is about to move on. A review may ask for a moment on the way, which must not be passed over.
    pub(super) fn review_before(&mut self, time: Time) {
        self.leave_moment();
        while self.next_review() < time {
            self.now = self.next_review();
            self.leave_moment();
        }
    }

    #[inline]
    pub(super) fn leave_moment(&mut self) {
        self.review();
        if let Some(monitoring) = &mut self.monitoring
            && std::mem::take(&mut monitoring.has_reviewed_now)
            && monitoring.monitor.leave(self.now).is_break()
        {
            self.dismiss_monitor();
        }
    }

    /// Whether the monitor may end the run as soon as time moves on. Nothing that saves work may then
    /// change where the program is when that happens.
    #[inline]
    pub(crate) fn is_moment_open(&self) -> bool {
        self.monitoring.as_ref().is_some_and(|monitoring| monitoring.has_reviewed_now)
    }

    /// Whether the monitor has ended the run.
    #[inline]
    pub(crate) fn has_verdict(&self) -> bool {
        self.has_verdict
    }

    fn dismiss_monitor(&mut self) {
        (self.monitoring, self.has_verdict) = (None, true);
    }
}
