//! Expressions, compiled to one straight list of gates over numbered slots.
//!
//! Evaluating allocates nothing and looks up no name. Time moves in two halves: [`Circuit::arrive`]
//! with the inputs as they were, then [`Circuit::commit`] with the inputs as they are.

mod builder;
mod delay;
mod noise;
mod pulses;

use std::rc::Rc;

pub(crate) use builder::{Builder, Meaning, Operand};
use delay::DelayLine;
use pulses::Oscillator;
use rcc_core::signal::{Lead, Signal, Value};
use rcc_core::{Error, Time, figure};

use crate::expression::Operator;
use crate::file::Span;

pub(crate) type Slot = usize;

/// The slot of `time`.
const TIME: Slot = 0;

/// Which value counts at the moment of a jump.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Before,
    After,
}

#[derive(Clone, Copy)]
struct Gate {
    kind: Kind,
    operator: Operator,
    to: Slot,
    from: [Slot; 3],
}

#[derive(Clone, Copy)]
enum Kind {
    Numeric,
    Textual,
    /// With the index of its line.
    Delay(usize),
}

/// Some of a circuit's gates, in their order.
#[derive(Clone, Default)]
pub(crate) struct Part(Rc<[Gate]>);

#[derive(Default)]
pub(crate) struct Circuit {
    gates: Part,
    /// What `delay` and `pulses` must work out again on arriving.
    remembered: Part,
    /// The slots that move between two commits: the states and the time.
    moving: Vec<Slot>,
    /// Where each gate is written.
    spans: Vec<Span>,
    /// A slot of text has 0 here, or NaN if it could not be worked out.
    pub(crate) numbers: Vec<f64>,
    texts: Vec<Vec<u8>>,
    /// What came before each text on its line, if it is a piece of a serial signal.
    pub(crate) leads: Vec<Lead>,
    /// The signals that it reads.
    pub(crate) inputs: Vec<(Signal, Slot)>,
    delays: Vec<DelayLine>,
    oscillators: Vec<Oscillator>,
    /// A slot for each `noise`, with a sample whose deviation is 1.
    noises: Vec<Slot>,
    now: Time,
}

impl Circuit {
    pub(crate) fn load(&mut self, slot: Slot, value: &Value) {
        self.numbers[slot] = value.number();
        if let Value::Text(text) = value {
            self.texts[slot].clone_from(text);
        }
    }

    /// Makes a slot's text part of its line, before the next piece is loaded.
    pub(crate) fn extend_lead(&mut self, slot: Slot) {
        self.leads[slot].push(&self.texts[slot]);
    }

    #[inline]
    pub(crate) fn number(&self, slot: Slot) -> Result<f64, Error> {
        let number = self.numbers[slot];
        if number.is_nan() { Err(self.blame(slot)) } else { Ok(number) }
    }

    #[inline]
    pub(crate) fn value(&self, operand: Operand) -> Result<Value, Error> {
        let number = self.number(operand.slot)?;
        // Adding 0 keeps -0 out of traces.
        Ok(if operand.is_text {
            Value::Text(self.texts[operand.slot].clone())
        } else {
            (number + 0.0).into()
        })
    }

    /// The gates that these slots need, less those that cannot change between two commits.
    pub(crate) fn part_for(&self, slots: impl Iterator<Item = Slot>) -> Part {
        let (mut moves, mut is_needed) = (vec![false; self.numbers.len()], vec![false; self.numbers.len()]);
        self.moving.iter().for_each(|&slot| moves[slot] = true);
        for gate in self.gates.0.iter() {
            moves[gate.to] = matches!(gate.kind, Kind::Delay(_)) || gate.from.iter().any(|&slot| moves[slot]);
        }
        slots.for_each(|slot| is_needed[slot] = true);
        for gate in self.gates.0.iter().rev() {
            for slot in gate.from {
                is_needed[slot] |= is_needed[gate.to];
            }
        }
        Part(self.gates.0.iter().filter(|gate| moves[gate.to] && is_needed[gate.to]).copied().collect())
    }

    /// Works out a part at a time not before the last commit. It remembers nothing.
    pub(crate) fn evaluate(&mut self, part: &Part, time: Time, side: Side) {
        self.now = time;
        // So that `time < 10` holds all through a step that ends at 10.
        self.numbers[TIME] = if side == Side::Before { time.seconds().next_down() } else { time.seconds() };
        self.run(part, side);
    }

    pub(crate) fn evaluate_all(&mut self, time: Time) {
        self.evaluate(&self.gates.clone(), time, Side::After);
    }

    fn run(&mut self, part: &Part, side: Side) {
        let numbers = &mut self.numbers[..];
        for gate in part.0.iter() {
            let (a, b, c) = (numbers[gate.from[0]], numbers[gate.from[1]], numbers[gate.from[2]]);
            numbers[gate.to] = match gate.kind {
                Kind::Numeric => gate.operator.apply(a, b, c),
                Kind::Textual => gate.apply_to_text(&mut self.texts, &mut self.leads, [a, b, c]),
                Kind::Delay(line) => self.delays[line].read(self.now, side, a, b),
            };
        }
    }

    /// Brings what has a memory up to a later time.
    pub(crate) fn arrive(&mut self, now: Time) -> Result<(), Error> {
        if self.delays.is_empty() && self.oscillators.is_empty() {
            return Ok(());
        }
        (self.now, self.numbers[TIME]) = (now, now.seconds());
        self.run(&self.remembered.clone(), Side::Before);
        for line in &mut self.delays {
            line.arrive(now, &self.numbers);
        }
        self.check_frequencies()?;
        for oscillator in &mut self.oscillators {
            oscillator.arrive(now, &mut self.numbers);
        }
        Ok(())
    }

    /// Works everything out, and remembers it.
    pub(crate) fn commit(&mut self, now: Time) -> Result<(), Error> {
        self.evaluate_all(now);
        for line in &mut self.delays {
            line.commit(now, &self.numbers);
        }
        self.check_frequencies()?;
        for oscillator in &mut self.oscillators {
            oscillator.commit(&self.numbers);
        }
        Ok(())
    }

    /// When a `delay` or a `pulses` next jumps, as the last commit foresaw it.
    pub(crate) fn next_jump(&self) -> Time {
        let delayed = self.delays.iter().map(DelayLine::next_jump);
        delayed.chain(self.oscillators.iter().map(Oscillator::next_edge)).min().unwrap_or(Time::NEVER)
    }

    /// Gives each `noise` its sample for a step.
    pub(crate) fn draw_noise(&mut self, seed: u64, step: u64) {
        for (source, &slot) in (0..).zip(&self.noises) {
            self.numbers[slot] = noise::gaussian(seed, source, step);
        }
    }

    fn check_frequencies(&self) -> Result<(), Error> {
        self.oscillators
            .iter()
            .try_for_each(|oscillator| oscillator.check(self.now, self.number(oscillator.hertz)?))
    }

    /// Points at the first gate on the way to `slot` that made no number of numbers.
    #[cold]
    fn blame(&self, mut slot: Slot) -> Error {
        let mut culprit = None;
        for (gate, span) in self.gates.0.iter().zip(&self.spans).rev() {
            if gate.to == slot {
                culprit = Some((gate, span));
                let [a, b, c] = gate.from;
                let operands = match gate.operator {
                    Operator::If => &[a, if self.numbers[a] != 0.0 { b } else { c }],
                    operator => &gate.from[..operator.arity()],
                };
                slot =
                    operands.iter().copied().find(|&operand| self.numbers[operand].is_nan()).unwrap_or(TIME);
            }
        }
        let Some((gate, span)) = culprit else { return Error::internal("no gate made this NaN") };
        let operands: Vec<_> =
            gate.from[..gate.operator.arity()].iter().map(|&slot| figure(self.numbers[slot])).collect();
        let spelling = gate.operator.spelling();
        let sum = if gate.operator.is_function() {
            format!("{spelling}({})", operands.join(", "))
        } else {
            operands.join(&format!(" {spelling} "))
        };
        let remedy = match gate.kind {
            Kind::Delay(_) => delay::LIMITS,
            _ => "keep its operands in range, with `if`, `max` or a state's `min` and `max`",
        };
        span.error(format!("at {} s, {sum} is not a number", self.now), remedy)
    }
}

impl Gate {
    fn apply_to_text(&self, texts: &mut [Vec<u8>], leads: &mut [Lead], [a, b, c]: [f64; 3]) -> f64 {
        let (first, second) = (&texts[self.from[0]], &texts[self.from[1]]);
        let holds = match self.operator {
            Operator::If => {
                let chosen = self.from[if a != 0.0 { 1 } else { 2 }];
                // A gate's slot comes after those of its operands.
                let (earlier, own) = texts.split_at_mut(self.to);
                own[0].clone_from(&earlier[chosen]);
                let (earlier, own) = leads.split_at_mut(self.to);
                own[0].copy(&earlier[chosen]);
                return Operator::If.apply(a, b, c);
            }
            Operator::Contains => {
                second.is_empty()
                    || first.windows(second.len()).any(|part| part == second)
                    || leads[self.from[0]].joins(first, second)
            }
            Operator::Unequal => first != second,
            _ => first == second,
        };
        f64::from(holds) + a + b
    }
}

#[cfg(test)]
mod tests;
