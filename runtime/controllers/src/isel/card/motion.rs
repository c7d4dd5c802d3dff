//! Moving the axes in time.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::scheduler;
use rcc_core::time::Time;

use super::{BRAKE, Card, POSITION, SPINDLE};
use crate::isel::geometry::{Extents, Overrun, Ramp, Scale, Segment};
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
            _ => {}
        }
        self.admit(action)?;
        for segment in self.kinematics.plan(action, self.decoder.axes()) {
            let mut done = self.travel(&segment, 0, false)?;
            while self.stop.take() {
                self.hold()?;
                done = self.travel(&segment, done, false)?;
            }
        }
        if let Action::Reference(axes) = *action {
            self.limits.locate(axes);
        }
        Ok(())
    }

    /// A move that a pulse or a stop ends, with no error.
    pub(super) fn move_to_pulse(&mut self, legs: [Leg; 4]) -> Fallible<()> {
        self.admit(&Action::Move(legs))?;
        self.pulse_in.lapse();
        for segment in self.kinematics.plan(&Action::Move(legs), self.decoder.axes()) {
            self.travel(&segment, 0, true)?;
            if self.stop.take() | self.pulse_in.take() {
                break;
            }
        }
        Ok(())
    }

    /// A file's hazards have been reported from its source.
    fn admit(&mut self, action: &Action) -> Fallible<()> {
        if let Some(refusal) = self.kinematics.modes().refusal(action, self.decoder.axes()) {
            return Err(self.complain(refusal));
        }
        if self.host.is_none() {
            self.remark_on_action(action);
        }
        Ok(())
    }

    /// Goes on from step `from` to the end, or until a stop. Returns the step that it came to.
    pub(super) fn travel(&mut self, segment: &Segment, from: i64, stops_at_pulse: bool) -> Fallible<i64> {
        let acceleration = segment.acceleration(&self.machine);
        let mut ramp = Ramp::new(segment.steps - from, segment.speed.into(), acceleration);
        let switch = self.limits.overrun(segment);
        let (started, mut is_braking, mut waited) = (self.board.now(), false, Ok(()));
        loop {
            let elapsed = self.board.now() - started;
            if !is_braking && (self.stop.was_pressed || stops_at_pulse && self.pulse_in.was_pressed) {
                (ramp, is_braking) = (ramp.braked_at(elapsed), true);
            }
            let goal = switch.map_or(ramp.steps, |switch| ramp.steps.min(switch.step - 1 - from));
            let arrival = ramp.time_of(goal);
            let done = from + if elapsed < arrival { ramp.steps_at(elapsed).min(goal) } else { goal };
            self.arrive(segment, done);
            waited.and(self.check_cancellation())?;
            if elapsed >= arrival {
                return match switch {
                    Some(switch) if goal < ramp.steps => Err(self.hit_switch(switch)),
                    _ => Ok(done),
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
            self.limits.visit(point);
            let unless_located = |axis| if self.limits.is_located(axis) { 0 } else { point[axis] };
            self.unreferenced.include(std::array::from_fn(unless_located));
        }
        for axis in (0..3).filter(|&axis| point[axis] != self.kinematics.position[axis]) {
            self.board.signals.set(POSITION[axis].only(), point[axis] as f64);
        }
        self.kinematics.position = point;
    }

    fn hit_switch(&mut self, Overrun { axis, .. }: Overrun) -> Fault {
        let place = Scale::of(&self.machine).describe(axis, &[self.kinematics.position[axis]]);
        let cause = format!("{} meets its limit switch at {place}", ["x", "y", "z"][axis]);
        // No start would have helped, so none is to be suggested.
        self.unreferenced = Extents::default();
        let remedy = match self.limits.is_located(axis) {
            true => "shorten the move",
            false => "the job is longer than the axis, so it would from any start",
        };
        self.complain(Complaint::LimitSwitch.because(cause, remedy))
    }
}

fn sample_interval(segment: &Segment) -> Time {
    let time_for = |steps: f64| Time::from_seconds(steps / f64::from(segment.speed));
    let chord = segment.circle().map(|circle| time_for((circle.radius() / SAMPLES_PER_RADIUS).max(1) as f64));
    SAMPLE.min(chord.unwrap_or(SAMPLE)).max(time_for(segment.steps as f64 / MAX_SAMPLES))
}
