//! A model of equations, as it runs.

use rcc_core::signal::{Shape, Signal, Signals, Value};
use rcc_core::{Error, Time};

use crate::circuit::{Builder, Circuit, Meaning, Operand, Part, Slot};
use crate::definitions::{Definition, in_order};
use crate::expression::{Expression, Operator};
use crate::integrator::{Integrator, State};
use crate::model::{self, Model};
use crate::own_signal;
use crate::rig::Dynamics;
use crate::table::Key;
use crate::terminals::Terminals;

pub(crate) struct Equations {
    circuit: Circuit,
    states: Vec<State>,
    /// What the rates need within a step.
    rates: Part,
    /// The states, then the values.
    shown: Vec<Shown>,
    /// With the index of each terminal.
    drives: Vec<(usize, Operand)>,
    /// The board's index for each of the circuit's inputs.
    followed: Vec<usize>,
    step: Time,
    seed: u64,
    steps_taken: u64,
    now: Time,
    /// Pulses are driven once a moment, or a drive that reads its own signal could flip for ever.
    is_new_moment: bool,
}

/// A state or a value, as the signal `plant.NAME`.
struct Shown {
    name: String,
    signal: Signal,
    /// On the board.
    index: usize,
    operand: Operand,
    hold: Hold,
}

/// How an event takes it over.
enum Hold {
    State(usize),
    Value { is_held: Slot, held_at: Slot },
}

impl Equations {
    /// The builder has the constants already.
    pub(crate) fn new(
        model: &Model,
        mut builder: Builder<'_>,
        terminals: &mut Terminals,
    ) -> Result<Equations, Error> {
        let (mut shown, mut limits) = (Vec::new(), Vec::new());
        for (index, state) in model.states.iter().enumerate() {
            let (start, low, high) = bounds(state, &mut builder)?;
            let operand = builder.state(start);
            shown.push(Shown::new(&state.name, operand, Hold::State(index), &mut builder));
            limits.push((low, high));
        }
        for value in in_order(&model.values)? {
            shown.push(Shown::of_value(value, &mut builder)?);
        }
        let mut states = Vec::new();
        for (index, state) in model.states.iter().enumerate() {
            let rate = builder.compile_number(&state.rate)?;
            states.push(State::new(state.name.clone(), shown[index].operand.slot, rate.slot, limits[index]));
        }
        let drives = model.drives.iter().map(|drive| compile_drive(drive, &mut builder, terminals));
        let drives = drives.collect::<Result<_, _>>()?;
        let circuit = builder.finish();
        Ok(Equations {
            drives,
            rates: circuit.part_for(states.iter().map(|state| state.rate)),
            circuit,
            states,
            shown,
            followed: Vec::new(),
            step: model.step,
            seed: model.seed,
            steps_taken: 0,
            now: Time::ZERO,
            is_new_moment: false,
        })
    }

    pub(crate) fn signals(&self) -> Vec<(String, Signal)> {
        self.shown.iter().map(|shown| (shown.name.clone(), shown.signal)).collect()
    }

    pub(crate) fn reads(&self) -> impl Iterator<Item = Signal> {
        self.circuit.inputs.iter().map(|&(signal, _)| signal)
    }

    pub(crate) fn curves(&self, terminals: &Terminals) -> Vec<(Signal, Time)> {
        let shown = self.shown.iter().map(|shown| (shown.signal, shown.operand));
        let driven = self.drives.iter().map(|&(terminal, operand)| (terminals.signals()[terminal], operand));
        shown
            .chain(driven)
            .filter(|(_, operand)| operand.is_smooth)
            .map(|(signal, _)| (signal, self.step))
            .collect()
    }

    fn next_step(&self) -> Time {
        self.step * self.steps_taken
    }
}

impl Dynamics for Equations {
    fn connect(&mut self, signals: &mut Signals) {
        self.followed = self.circuit.inputs.iter().map(|&(signal, _)| signals.follow(signal)).collect();
        for shown in &mut self.shown {
            shown.index = signals.touch(shown.signal);
        }
    }

    fn next_action(&self) -> Time {
        self.next_step().min(self.circuit.next_jump())
    }

    fn arrive(&mut self, now: Time) -> Result<(), Error> {
        let from = std::mem::replace(&mut self.now, now);
        if from == now {
            return Ok(());
        }
        self.is_new_moment = true;
        if !self.states.is_empty() {
            let (circuit, states, rates) = (&mut self.circuit, &mut self.states[..], &self.rates);
            Integrator { circuit, states, rates }.integrate(from, now, 0)?;
        }
        self.circuit.arrive(now)
    }

    fn hold(&mut self, signal: Signal, value: Option<&Value>) -> bool {
        let Some(shown) = self.shown.iter().find(|shown| shown.signal == signal) else { return false };
        let slot = match shown.hold {
            Hold::State(index) => {
                self.states[index].is_held = value.is_some();
                shown.operand.slot
            }
            Hold::Value { is_held, held_at } => {
                self.circuit.numbers[is_held] = value.is_some().into();
                held_at
            }
        };
        if let Some(value) = value {
            self.circuit.load(slot, value);
        }
        true
    }

    fn act(&mut self, signals: &mut Signals, terminals: &mut Terminals) -> Result<(), Error> {
        for (input, &index) in self.followed.iter().enumerate() {
            let (signal, slot) = self.circuit.inputs[input];
            self.circuit.load(slot, signals.at(index));
            if signal.family.is_serial {
                self.circuit.leads[slot].copy(signals.lead_at(index));
            }
        }
        let is_step = self.now >= self.next_step();
        if is_step {
            self.circuit.draw_noise(self.seed, self.steps_taken);
            self.steps_taken += 1;
        }
        self.circuit.commit(self.now)?;
        for shown in &self.shown {
            signals.set_at(shown.index, self.circuit.value(shown.operand)?);
        }
        let is_new_moment = std::mem::take(&mut self.is_new_moment);
        for &(terminal, operand) in &self.drives {
            if is_step || operand.is_pulsed && is_new_moment {
                terminals.drive(terminal, self.circuit.value(operand)?);
            }
        }
        Ok(())
    }
}

impl Shown {
    fn new(name: &Key, operand: Operand, hold: Hold, builder: &mut Builder<'_>) -> Shown {
        builder.define(&name.value, Meaning::Operand(operand));
        let signal = own_signal(&name.value, if operand.is_text { Shape::Text } else { Shape::Real });
        Shown { name: name.value.clone(), signal, index: 0, operand, hold }
    }

    fn of_value(value: &Definition, builder: &mut Builder<'_>) -> Result<Shown, Error> {
        let free = builder.compile(&value.expression)?;
        let (is_held, held_at) = (builder.variable(false), builder.variable(free.is_text));
        let operand = builder.apply(Operator::If, &[is_held, held_at, free], &value.expression.span)?;
        Ok(Shown::new(
            &value.name,
            operand,
            Hold::Value { is_held: is_held.slot, held_at: held_at.slot },
            builder,
        ))
    }
}

/// A state's start, and its two limits.
fn bounds(state: &model::State, builder: &mut Builder<'_>) -> Result<(f64, f64, f64), Error> {
    let mut work_out = |bound: &Option<Expression>, default| {
        bound.as_ref().map_or(Ok(default), |bound| builder.compile_constant(bound))
    };
    let (low, high) = (work_out(&state.min, f64::NEG_INFINITY)?, work_out(&state.max, f64::INFINITY)?);
    let start = work_out(&state.start, 0.0)?;
    if !(low..=high).contains(&start) {
        let cause = format!("`{}` starts at {start}, which is outside its limits", state.name.value);
        return Err(state.name.span.error(cause, "keep `start` between `min` and `max`"));
    }
    Ok((start, low, high))
}

fn compile_drive(
    drive: &Definition,
    builder: &mut Builder<'_>,
    terminals: &mut Terminals,
) -> Result<(usize, Operand), Error> {
    let Key { value: name, span } = &drive.name;
    let signal = (builder.find)(name).map_err(|unknown| span.error(unknown.cause, unknown.remedy))?;
    if terminals.is_modelled(signal) {
        return Err(span.error(format!("the model drives {signal} twice"), "remove one of the two"));
    }
    let terminal = terminals.claim(signal).map_err(|refusal| span.error(refusal.cause, refusal.remedy))?;
    if signal.family.shape != Shape::Text {
        return Ok((terminal, builder.compile_number(&drive.expression)?));
    }
    match builder.compile(&drive.expression)? {
        operand if operand.is_text => Ok((terminal, operand)),
        _ => Err(drive.expression.span.error(format!("{signal} takes text"), "write it as in \"'OK'\"")),
    }
}
