//! What one signal did in a window, in as much detail as a chart can show and no more.

use rcc_core::signal::Value;
use rcc_core::time::Time;

use super::Window;

/// About how many steps a history keeps, which is more than a chart has pixels across.
const DETAIL: usize = 1024;
/// No label on a chart is longer.
const MAX_TEXT_LENGTH: usize = 160;

/// One change, or several that came too close together to tell apart.
#[derive(Clone)]
pub(super) struct Step {
    pub(super) time: Time,
    /// The time of the last of its changes.
    pub(super) settled: Time,
    /// The value afterwards.
    pub(super) value: Value,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Step {
    fn new(time: Time, value: &Value) -> Step {
        let value = match value {
            Value::Text(text) => Value::Text(text[..text.len().min(MAX_TEXT_LENGTH)].to_vec()),
            number => number.clone(),
        };
        Step { time, settled: time, low: value.number(), high: value.number(), value }
    }
}

pub(super) struct History {
    window: Window,
    /// The first is the value at the window's start.
    steps: Vec<Step>,
    /// Changes within one such period share a step.
    grain: Time,
}

impl History {
    pub(super) fn new(initial: &Value, window: Window) -> History {
        History { window, steps: vec![Step::new(Time::ZERO, initial)], grain: Time::from_nanos(1) }
    }

    pub(super) fn has_moved(&self) -> bool {
        self.steps.len() > 1
    }

    /// The value at `from`, and the steps after it.
    pub(super) fn between(&self, from: Time, until: Time) -> Vec<Step> {
        let mut steps = self.steps[self.last_before(from)..].iter();
        let first = steps.next().map(|first| Step::new(first.settled, &first.value));
        first.into_iter().chain(steps.take_while(|step| step.time <= until).cloned()).collect()
    }

    pub(super) fn record(&mut self, time: Time, value: &Value) {
        let (from, until) = self.window.at(time);
        if time > until {
            return;
        }
        if time <= from {
            self.steps.clear();
        }
        self.push(Step::new(time, value));
        if self.steps.len() > 2 * DETAIL {
            self.grain = Time::from_nanos(((time - from).nanos() / DETAIL as u64).next_power_of_two());
            let first = self.last_before(from);
            for step in std::mem::take(&mut self.steps).into_iter().skip(first) {
                self.push(step);
            }
        }
    }

    /// The last step that is over by this time.
    fn last_before(&self, time: Time) -> usize {
        self.steps.partition_point(|step| step.settled <= time).saturating_sub(1)
    }

    fn push(&mut self, step: Step) {
        match &mut self.steps[..] {
            [_, .., last] if last.time.floor(self.grain) == step.time.floor(self.grain) => {
                let (low, high) = (last.low.min(step.low), last.high.max(step.high));
                *last = Step { time: last.time, low, high, ..step };
            }
            _ => self.steps.push(step),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 100 seconds of a bit that changes each millisecond, with one spike.
    fn history(window: Window, spike: u64) -> Vec<Step> {
        let mut history = History::new(&0u8.into(), window);
        for millis in 1..=100_000 {
            let value = if millis == spike { 200 } else { (millis % 2) as u8 };
            history.record(Time::from_millis(millis), &value.into());
            assert!(history.steps.len() <= 2 * DETAIL);
        }
        let (from, until) = window.at(Time::SECOND * 100);
        history.between(from, until)
    }

    fn spike_in(steps: &[Step]) -> Option<f64> {
        steps.iter().find(|step| step.high == 200.0).map(|step| step.time.seconds())
    }

    #[test]
    fn a_long_history_stays_small_and_keeps_a_single_spike() {
        let spike = spike_in(&history(Window::Between(Time::ZERO, Time::NEVER), 31_416));
        assert!(spike.is_some_and(|time| (31.2..=31.416).contains(&time)));
    }

    #[test]
    fn a_short_window_of_a_long_run_has_every_change_in_it_and_no_other() {
        let half = Time::from_millis(500);
        for window in [Window::Between(Time::SECOND * 99 + half, Time::SECOND * 100), Window::Last(half)] {
            let steps = history(window, 99_750);
            assert_eq!((steps.len(), spike_in(&steps)), (501, Some(99.75)), "{window:?}");
            assert_eq!(spike_in(&history(window, 99_499)), None);
        }
    }
}
