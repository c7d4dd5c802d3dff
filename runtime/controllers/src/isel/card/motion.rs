//! Moving the axes in time.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::scheduler;
use rcc_core::time::Time;

use super::{BRAKE, Card, POSITION, SPINDLE};
use crate::isel::geometry::{Point, Ramp, Scale, Segment};
use crate::isel::protocol::{Action, Complaint, Leg};

/// How often the position signals change during a move that is being watched.
const SAMPLE: Time = Time::from_millis(10);
const MAX_SAMPLES: f64 = 2000.0;
/// An arc is also sampled this often in each radius of its length, so that it can be drawn.
const SAMPLES_PER_RADIUS: i64 = 16;

impl Card {
    pub(super) fn act(&mut self, action: &Action) -> Fallible<()> {
        match *action {
            Action::Spindle(is_on) => self.board.signals.set(SPINDLE.only(), is_on),
            Action::Brake(is_on) => self.board.signals.set(BRAKE.only(), is_on),
            Action::Arc(_) if !self.decoder.axes().includes(self.kinematics.plane()) => {
                let remedy = "select a plane that it has with `e`";
                return Err(
                    self.complain(Complaint::IllegalAxis.because("the card has no y for this arc", remedy))
                );
            }
            _ => {}
        }
        for segment in self.kinematics.plan(action, self.decoder.axes()) {
            let mut done = self.travel(&segment, 0, false)?;
            while self.stop.take() {
                self.hold()?;
                done = self.travel(&segment, done, false)?;
            }
        }
        Ok(())
    }

    /// A move that a pulse or a stop ends, with no error.
    pub(super) fn move_to_pulse(&mut self, legs: [Leg; 4]) -> Fallible<()> {
        self.pulse_in.lapse();
        for segment in self.kinematics.plan(&Action::Move(legs), self.decoder.axes()) {
            self.travel(&segment, 0, true)?;
            if self.stop.take() | self.pulse_in.take() {
                break;
            }
        }
        Ok(())
    }

    /// Goes on from step `from` to the end, or until a stop. Returns the step that it came to.
    pub(super) fn travel(&mut self, segment: &Segment, from: i64, stops_at_pulse: bool) -> Fallible<i64> {
        let acceleration = segment.acceleration(&self.machine);
        let mut ramp = Ramp::new(segment.steps - from, segment.speed.into(), acceleration);
        let switch = segment.first_step_outside(&self.envelope);
        let (started, mut is_braking, mut waited) = (self.board.now(), false, Ok(()));
        loop {
            let elapsed = self.board.now() - started;
            if !is_braking && (self.stop.was_pressed || stops_at_pulse && self.pulse_in.was_pressed) {
                (ramp, is_braking) = (ramp.braked_at(elapsed), true);
            }
            let goal = switch.map_or(ramp.steps, |switch| ramp.steps.min(switch - 1 - from));
            let arrival = ramp.time_of(goal);
            let done = from + if elapsed < arrival { ramp.steps_at(elapsed).min(goal) } else { goal };
            self.arrive(segment, done);
            waited.and(self.check_cancellation())?;
            if elapsed >= arrival {
                return if goal < ramp.steps {
                    Err(self.hit_switch(segment.point(done + 1)))
                } else {
                    Ok(done)
                };
            }
            let mut wake = started + arrival;
            if self.board.signals.is_observed() {
                let reversal = segment.reversals().find(|&step| done < step && step - from < goal);
                let reversal = reversal.map_or(Time::NEVER, |step| ramp.time_of(step - from));
                let interval = sample_interval(segment);
                let sample = started + reversal.min(elapsed.floor(interval) + interval);
                wake = wake.min(sample).min(self.board.signals.next_check());
            }
            waited = scheduler::wait(self, wake);
        }
    }

    fn arrive(&mut self, segment: &Segment, step: i64) {
        let point = segment.point(step);
        let passed = segment.reversals().filter(|&reversal| reversal < step);
        for point in passed.map(|reversal| segment.point(reversal)).chain([point]) {
            self.extents.include(point);
        }
        for axis in (0..3).filter(|&axis| point[axis] != self.kinematics.position[axis]) {
            self.board.signals.set(POSITION[axis].only(), point[axis] as f64);
        }
        self.kinematics.position = point;
    }

    fn hit_switch(&mut self, beyond: Point) -> Fault {
        let axis = self.envelope.excess(beyond).unwrap_or_default();
        let place = Scale::of(&self.machine).describe(axis, &[self.kinematics.position[axis]]);
        let cause = format!("{} meets its limit switch at {place}", ["x", "y", "z"][axis]);
        self.complain(Complaint::LimitSwitch.because(cause, "shorten the move, or start from elsewhere"))
    }
}

fn sample_interval(segment: &Segment) -> Time {
    let time_for = |steps: f64| Time::from_seconds(steps / f64::from(segment.speed));
    let chord = segment.circle().map(|circle| time_for((circle.radius() / SAMPLES_PER_RADIUS).max(1) as f64));
    SAMPLE.min(chord.unwrap_or(SAMPLE)).max(time_for(segment.steps as f64 / MAX_SAMPLES))
}
