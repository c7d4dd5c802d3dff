//! What one signal did, in as much detail as a chart can show and no more.

use rcc_core::signal::Value;
use rcc_core::time::Time;

/// About how many steps a history keeps, which is more than a chart has pixels across.
const DETAIL: usize = 1024;
/// No label on a chart is longer.
const MAX_TEXT_LENGTH: usize = 160;

/// One change, or several that came too close together to tell apart.
pub(super) struct Step {
    pub(super) time: Time,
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
        Step { time, low: value.number(), high: value.number(), value }
    }
}

pub(super) struct History {
    /// The first is the value at time 0.
    steps: Vec<Step>,
    /// Changes within one such period share a step.
    grain: Time,
}

impl History {
    pub(super) fn starting_at(initial: &Value) -> History {
        History { steps: vec![Step::new(Time::ZERO, initial)], grain: Time::from_nanos(1) }
    }

    pub(super) fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(super) fn record(&mut self, time: Time, value: &Value) {
        if time == Time::ZERO {
            self.steps.clear();
        }
        self.push(Step::new(time, value));
        if self.steps.len() > 2 * DETAIL {
            self.grain = Time::from_nanos((time.nanos() / DETAIL as u64).next_power_of_two());
            for step in std::mem::take(&mut self.steps) {
                self.push(step);
            }
        }
    }

    fn push(&mut self, step: Step) {
        match &mut self.steps[..] {
            [_, .., last] if last.time.floor(self.grain) == step.time.floor(self.grain) => {
                let (low, high) = (last.low.min(step.low), last.high.max(step.high));
                *last = Step { time: last.time, value: step.value, low, high };
            }
            _ => self.steps.push(step),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_stays_small_and_keeps_a_single_spike() {
        let mut history = History::starting_at(&0u8.into());
        for millis in 1..=100_000 {
            let value = if millis == 31_416 { 200 } else { (millis % 2) as u8 };
            history.record(Time::from_millis(millis), &value.into());
            assert!(history.steps().len() <= 2 * DETAIL);
        }
        let spike = history.steps().iter().find(|step| step.high == 200.0).expect("the spike is kept");
        assert!((31.2..=31.416).contains(&spike.time.seconds()));
    }
}
