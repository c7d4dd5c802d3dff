//! Moves a model's states on in time.
//!
//! It is the classical Runge-Kutta method. A stretch is halved where its slopes disagree, which
//! copes with a lag shorter than the step and with a rate that switches within one.

use rcc_core::{Error, Time};

use crate::circuit::{Circuit, Part, Side, Slot};
use crate::table::Key;

/// A rate that switches back and forth never agrees with itself, and must not stop the run.
const MAX_HALVINGS: u32 = 8;
/// Of the largest value that the state has had. It bounds the error of a second-order method, and
/// that of the result is far smaller.
const TOLERANCE: f64 = 1e-4;
/// The method diverges on a lag shorter than its stretch by more than 2.78.
const STABILITY: f64 = 2.5;

pub(crate) struct State {
    name: Key,
    slot: Slot,
    pub(crate) rate: Slot,
    limits: (f64, f64),
    pub(crate) is_held: bool,
    peak: f64,
    /// The value at the start of the stretch, and the slopes in it.
    start: f64,
    slopes: [f64; 4],
}

impl State {
    pub(crate) fn new(name: Key, slot: Slot, rate: Slot, limits: (f64, f64)) -> State {
        State { name, slot, rate, limits, is_held: false, peak: 0.0, start: 0.0, slopes: [0.0; 4] }
    }

    fn moved_by(&self, change: f64) -> f64 {
        if self.is_held { self.start } else { (self.start + change).clamp(self.limits.0, self.limits.1) }
    }

    fn runaway(&self, time: Time, cause: &str, remedy: &str) -> Error {
        self.name.span.error(format!("at {time} s, `{}` {cause}", self.name.value), remedy)
    }
}

pub(crate) struct Integrator<'a> {
    pub(crate) circuit: &'a mut Circuit,
    pub(crate) states: &'a mut [State],
    pub(crate) rates: &'a Part,
}

impl Integrator<'_> {
    /// With no halvings, the circuit must have been committed at `from`.
    pub(crate) fn integrate(&mut self, from: Time, to: Time, halvings: u32) -> Result<(), Error> {
        let seconds = (to - from).seconds();
        let middle = from + Time::from_nanos((to - from).nanos() / 2);
        for state in self.states.iter_mut() {
            state.start = self.circuit.numbers[state.slot];
        }
        let is_last_try = halvings == MAX_HALVINGS || middle == from;
        let stages = [(from, 0.0), (middle, seconds / 2.0), (middle, seconds / 2.0), (to, seconds)];
        for (stage, (time, reach)) in stages.into_iter().enumerate() {
            let side = if stage == 3 { Side::Before } else { Side::After };
            if stage > 0 {
                self.probe(stage - 1, reach, time, side);
            } else if halvings > 0 {
                self.circuit.evaluate(self.rates, time, side);
            }
            self.keep_slopes(stage);
            if is_last_try {
                self.check_slopes(stage)?;
            }
        }
        let mut agrees = true;
        for state in self.states.iter_mut() {
            let [first, second, third, fourth] = state.slopes;
            let end = state.moved_by(seconds * ((first + 2.0 * (second + third) + fourth) / 6.0));
            // Either term alone is 0 for some rates that are far from followed.
            let disagreement = seconds * ((first - second - third + fourth).abs() + (third - second).abs());
            agrees &= end.is_finite() && disagreement <= TOLERANCE * state.peak.max(end.abs());
            self.circuit.numbers[state.slot] = end;
        }
        if !agrees && !is_last_try {
            for state in self.states.iter() {
                self.circuit.numbers[state.slot] = state.start;
            }
            self.integrate(from, middle, halvings + 1)?;
            return self.integrate(middle, to, halvings + 1);
        }
        for state in self.states.iter_mut() {
            let end = self.circuit.numbers[state.slot];
            if !end.is_finite() {
                return Err(state.runaway(to, "is too large to be a number", "check the sign of its rate"));
            }
            state.peak = state.peak.max(end.abs());
        }
        if agrees { Ok(()) } else { self.check_stability(from, seconds) }
    }

    /// Works the rates out `reach` seconds along the slopes of a stage.
    #[inline]
    fn probe(&mut self, along: usize, reach: f64, time: Time, side: Side) {
        for state in self.states.iter() {
            self.circuit.numbers[state.slot] = state.moved_by(reach * state.slopes[along]);
        }
        self.circuit.evaluate(self.rates, time, side);
    }

    #[inline]
    fn keep_slopes(&mut self, stage: usize) {
        for state in self.states.iter_mut() {
            state.slopes[stage] = if state.is_held { 0.0 } else { self.circuit.numbers[state.rate] };
        }
    }

    fn check_slopes(&self, stage: usize) -> Result<(), Error> {
        match self.states.iter().find(|state| state.slopes[stage].is_nan()) {
            Some(state) => self.circuit.number(state.rate).map(drop),
            None => Ok(()),
        }
    }

    /// Tells a rate that switches from one that is too steep to follow, which limits could hide.
    /// Only the steep one changes between two points that are very close.
    fn check_stability(&mut self, time: Time, seconds: f64) -> Result<(), Error> {
        const NUDGE: f64 = 1e-6;
        let overshoots = |state: &State| state.slopes[0] * state.slopes[1] < 0.0;
        if !self.states.iter().any(overshoots) {
            return Ok(());
        }
        let ends: Vec<f64> = self.states.iter().map(|state| self.circuit.numbers[state.slot]).collect();
        for (stage, nudges) in [(2, 1.0), (3, 2.0)] {
            self.probe(0, seconds * NUDGE * nudges, time, Side::After);
            self.keep_slopes(stage);
        }
        for (state, end) in self.states.iter().zip(ends) {
            let [first, _, near, far] = state.slopes;
            if overshoots(state) && (far - near).abs() > STABILITY * NUDGE * first.abs() {
                let remedy = "shorten `step`, or make it a value, which follows at once";
                return Err(state.runaway(time, "changes too fast for the model's step", remedy));
            }
            self.circuit.numbers[state.slot] = end;
        }
        Ok(())
    }
}
