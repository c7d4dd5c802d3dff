//! Resolves the names of expressions, checks their types, and adds their gates to a circuit.

use rcc_core::signal::{Lead, Shape, Signal};
use rcc_core::{Error, text};

use super::{Circuit, DelayLine, Gate, Kind, Oscillator, Part, Slot, TIME};
use crate::definitions::position_of;
use crate::expression::{Expression, Operator, Term};
use crate::file::Span;
use crate::{Finder, own_name};

/// A slot, and what is known of it beforehand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Operand {
    pub(crate) slot: Slot,
    pub(crate) is_text: bool,
    pub(crate) is_constant: bool,
    /// Whether it moves between steps, and does not merely jump.
    pub(crate) is_smooth: bool,
    /// Whether it follows a `pulses`, whose edges cannot wait for a step.
    pub(crate) is_pulsed: bool,
}

/// What one of a model's own names stands for.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Operand(Operand),
    Signal(Signal),
    /// A state or a value, while the constants are worked out.
    NotConstant,
}

pub(crate) struct Builder<'a> {
    circuit: Circuit,
    gates: Vec<Gate>,
    names: Vec<(String, Meaning)>,
    pub(crate) find: Finder<'a>,
    /// Whether anything reads `time` or `noise`, which change unprompted.
    pub(crate) is_restless: bool,
    /// The first of the inputs whose slots an event may share.
    first_shared: usize,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(find: Finder<'a>) -> Builder<'a> {
        let mut builder = Builder {
            circuit: Circuit::default(),
            gates: Vec::new(),
            names: Vec::new(),
            find,
            is_restless: false,
            first_shared: 0,
        };
        assert_eq!(builder.state(0.0).slot, TIME);
        builder
    }

    pub(crate) fn define(&mut self, name: &str, meaning: Meaning) {
        match self.names.iter_mut().find(|(known, _)| known == name) {
            Some((_, earlier)) => *earlier = meaning,
            None => self.names.push((name.into(), meaning)),
        }
    }

    pub(crate) fn finish(self) -> Circuit {
        let mut circuit = Circuit { gates: Part(self.gates.into()), ..self.circuit };
        let delayed = circuit.delays.iter().map(DelayLine::input);
        circuit.remembered =
            circuit.part_for(delayed.chain(circuit.oscillators.iter().map(|source| source.hertz)));
        circuit
    }

    /// A slot that its owner moves smoothly.
    pub(crate) fn state(&mut self, start: f64) -> Operand {
        let slot = self.slot(start);
        self.circuit.moving.push(slot);
        Operand { slot, is_smooth: true, ..Operand::default() }
    }

    fn slot(&mut self, number: f64) -> Slot {
        self.circuit.numbers.push(number);
        self.circuit.texts.push(Vec::new());
        self.circuit.leads.push(Lead::default());
        self.circuit.numbers.len() - 1
    }

    pub(crate) fn constant(&mut self, number: f64) -> Operand {
        Operand { slot: self.slot(number), is_constant: true, ..Operand::default() }
    }

    /// A slot that its owner fills.
    pub(crate) fn variable(&mut self, is_text: bool) -> Operand {
        Operand { slot: self.slot(0.0), is_text, ..Operand::default() }
    }

    pub(crate) fn compile(&mut self, expression: &Expression) -> Result<Operand, Error> {
        let mut stack = Vec::new();
        for term in &expression.terms {
            let operand = match &term.value {
                Term::Number(number) => self.constant(*number),
                Term::Text(bytes) => {
                    let operand = self.variable(true);
                    self.circuit.texts[operand.slot].clone_from(bytes);
                    operand
                }
                Term::Name(name) => self.resolve(name, &term.span)?,
                Term::Apply(operator) => {
                    let operands = stack.split_off(stack.len() - operator.arity());
                    self.apply(*operator, &operands, &term.span)?
                }
            };
            stack.push(operand);
        }
        stack.pop().ok_or_else(|| Error::internal("an expression has no terms"))
    }

    pub(crate) fn compile_number(&mut self, expression: &Expression) -> Result<Operand, Error> {
        match self.compile(expression)? {
            Operand { is_text: true, .. } => Err(expression
                .span
                .error("this is text, where a number is needed", "compare it with `==` or `contains`")),
            operand => Ok(operand),
        }
    }

    pub(crate) fn compile_constant(&mut self, expression: &Expression) -> Result<f64, Error> {
        let operand = self.compile_number(expression)?;
        if !operand.is_constant {
            return Err(not_constant(&expression.span));
        }
        if self.circuit.numbers[operand.slot].is_nan() {
            // Only a circuit that has its gates can say why.
            self.circuit.gates = Part(self.gates.clone().into());
        }
        self.circuit.number(operand.slot)
    }

    pub(crate) fn resolve(&mut self, name: &str, span: &Span) -> Result<Operand, Error> {
        let own = own_name(name).unwrap_or(name);
        let index = position_of(name, self.names.iter().map(|(known, _)| known.as_str()));
        match (index.map(|index| self.names[index].1), name) {
            (Some(Meaning::NotConstant), _) => Err(not_constant(span)),
            (Some(Meaning::Operand(operand)), _) => Ok(operand),
            (Some(Meaning::Signal(signal)), _) => Ok(self.input(signal)),
            (None, "time") => {
                self.is_restless = true;
                Ok(Operand { slot: TIME, is_smooth: true, ..Operand::default() })
            }
            (None, "true" | "false") => Ok(self.constant((name == "true").into())),
            (None, "pi") => Ok(self.constant(std::f64::consts::PI)),
            (None, _) => match (self.find)(name) {
                Ok(signal) => Ok(self.input(signal)),
                Err(unknown) if name.contains('.') && own == name => {
                    Err(span.error(unknown.cause, unknown.remedy))
                }
                Err(unknown) => {
                    let known = self
                        .names
                        .iter()
                        .map(|(known, _)| known.as_str())
                        .chain((own == name).then_some("time"));
                    let prefix = &name[..name.len() - own.len()];
                    let remedy = match text::nearest(own, known) {
                        Some(nearest) => format!("did you mean `{prefix}{nearest}`?"),
                        None if name.starts_with(|first: char| first.is_ascii_digit()) => {
                            "a number has no unit here, and time is in seconds".into()
                        }
                        None => unknown.remedy,
                    };
                    Err(span.error(format!("nothing is named `{name}`"), remedy))
                }
            },
        }
    }

    /// Returns the events that have been read since the last call. Later expressions get other slots for them.
    pub(crate) fn take_events(&mut self) -> Vec<(Signal, Slot)> {
        let first = std::mem::replace(&mut self.first_shared, self.circuit.inputs.len());
        self.circuit.inputs[first..].iter().copied().filter(|(signal, _)| signal.family.is_event).collect()
    }

    fn input(&mut self, signal: Signal) -> Operand {
        let is_text = signal.family.shape == Shape::Text;
        let shared = &self.circuit.inputs[if signal.family.is_event { self.first_shared } else { 0 }..];
        if let Some(&(_, slot)) = shared.iter().find(|(known, _)| *known == signal) {
            return Operand { slot, is_text, ..Operand::default() };
        }
        let operand = self.variable(is_text);
        self.circuit.load(operand.slot, &signal.initial());
        self.circuit.inputs.push((signal, operand.slot));
        operand
    }

    pub(crate) fn apply(
        &mut self,
        operator: Operator,
        operands: &[Operand],
        span: &Span,
    ) -> Result<Operand, Error> {
        let mut kind = kind_of(operator, operands, span)?;
        let moving = &operands[usize::from(operator == Operator::If)..];
        let mut result = Operand {
            slot: self.slot(0.0),
            is_text: operator == Operator::If && operands[1].is_text,
            is_constant: operands.iter().all(|operand| operand.is_constant),
            is_smooth: !operator.is_stepped() && moving.iter().any(|operand| operand.is_smooth),
            is_pulsed: operands.iter().any(|operand| operand.is_pulsed),
        };
        match operator {
            Operator::Noise => {
                let sample = self.variable(false);
                self.circuit.noises.push(sample.slot);
                self.is_restless = true;
                return self.apply(Operator::Multiply, &[operands[0], sample], span);
            }
            Operator::Pulses => {
                self.circuit.oscillators.push(Oscillator::new(operands[0].slot, result.slot, span.clone()));
                return Ok(Operand { slot: result.slot, is_pulsed: true, ..Operand::default() });
            }
            Operator::Delay => {
                kind = Kind::Delay(self.circuit.delays.len());
                self.circuit.delays.push(DelayLine::new(operands[0], operands[1]));
                (result.is_constant, result.is_smooth) = (false, operands[0].is_smooth);
            }
            _ => {}
        }
        let from = std::array::from_fn(|index| operands.get(index).unwrap_or(&operands[0]).slot);
        if result.is_constant {
            let [a, b, c] = from.map(|slot| self.circuit.numbers[slot]);
            self.circuit.numbers[result.slot] = operator.apply(a, b, c);
        }
        // A constant needs no gate, unless it is no number and may have to be explained.
        if !result.is_constant || self.circuit.numbers[result.slot].is_nan() {
            self.gates.push(Gate { kind, operator, to: result.slot, from });
            self.circuit.spans.push(span.clone());
        }
        Ok(result)
    }
}

fn not_constant(span: &Span) -> Error {
    span.error("this is no constant", "use only numbers and constants here")
}

fn kind_of(operator: Operator, operands: &[Operand], span: &Span) -> Result<Kind, Error> {
    let texts: Vec<bool> = operands.iter().map(|operand| operand.is_text).collect();
    let spelling = operator.spelling();
    match (operator, &texts[..]) {
        (Operator::Equal | Operator::Unequal | Operator::Contains, [true, true]) => Ok(Kind::Textual),
        (Operator::If, [false, true, true]) => Ok(Kind::Textual),
        (Operator::Contains, _) => {
            Err(span.error("`contains` takes two texts", "write `contains(tx.0, 'OK')`"))
        }
        _ if !texts.contains(&true) => Ok(Kind::Numeric),
        (Operator::Equal | Operator::Unequal | Operator::If, _) => {
            Err(span
                .error(format!("this `{spelling}` mixes text with a number"), "put quotes round text only"))
        }
        _ => {
            Err(span
                .error(format!("`{spelling}` takes no text"), "compare text with `==`, `!=` or `contains`"))
        }
    }
}
