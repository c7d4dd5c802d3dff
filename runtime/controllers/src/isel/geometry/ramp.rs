//! Speed over time: up from rest, steady, and down to rest.

use rcc_core::time::Time;

/// Makes up for times being whole nanoseconds, so that a step is taken when its time has come.
const SLACK: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp {
    pub(crate) steps: i64,
    /// A short move never reaches the speed that was asked for.
    peak: f64,
    /// Infinite where nothing is known of the machine.
    acceleration: f64,
}

impl Ramp {
    pub(crate) fn new(steps: i64, speed: f64, acceleration: f64) -> Ramp {
        Ramp { steps, peak: speed.min((steps.max(1) as f64 * acceleration).sqrt()), acceleration }
    }

    /// When a step is taken.
    pub(crate) fn time_of(&self, step: i64) -> Time {
        let (done, left) = (step as f64, (self.steps - step) as f64);
        let from_rest = |steps: f64| (2.0 * steps / self.acceleration).sqrt();
        Time::from_seconds(match self.peak * self.rise() / 2.0 {
            slope if done < slope => from_rest(done),
            slope if left < slope => self.duration() - from_rest(left),
            _ => done / self.peak + self.rise() / 2.0,
        })
    }

    pub(crate) fn steps_at(&self, time: Time) -> i64 {
        (self.state_at(time).0 + SLACK) as i64
    }

    /// The same move, brought to rest as soon as it can be after `time`.
    pub(crate) fn braked_at(&self, time: Time) -> Ramp {
        let (done, speed) = self.state_at(time);
        let steps = (done + speed.powi(2) / (2.0 * self.acceleration) + SLACK) as i64;
        Ramp::new(steps.min(self.steps), self.peak, self.acceleration)
    }

    fn rise(&self) -> f64 {
        self.peak / self.acceleration
    }

    fn duration(&self) -> f64 {
        self.steps as f64 / self.peak + self.rise()
    }

    /// The distance and the speed.
    fn state_at(&self, time: Time) -> (f64, f64) {
        let gone = time.seconds().min(self.duration());
        let (left, acceleration) = (self.duration() - gone, self.acceleration);
        if gone < self.rise() {
            (acceleration * gone * gone / 2.0, acceleration * gone)
        } else if left < self.rise() {
            (self.steps as f64 - acceleration * left * left / 2.0, acceleration * left)
        } else {
            (self.peak * (gone - self.rise() / 2.0), self.peak)
        }
    }
}
