//! The signals that a model drives or an event holds, and which of the two has its way.

use rcc_core::signal::{Direction, Shape, Signal, Signals, Value};

#[derive(Default)]
pub struct Terminals {
    signals: Vec<Signal>,
    terminals: Vec<Terminal>,
    /// Those that `--inputs` drives.
    scripted: Vec<Signal>,
}

#[derive(Default)]
struct Terminal {
    is_modelled: bool,
    /// What it has while no event holds it.
    free: Option<Value>,
    held: Option<Value>,
    /// What the controller was last given.
    sent: Option<Value>,
    is_due: bool,
}

/// Why a model cannot drive a signal.
pub struct Refusal {
    pub cause: String,
    pub remedy: &'static str,
}

impl Terminals {
    pub(crate) fn beside(scripted: Vec<Signal>) -> Terminals {
        Terminals { scripted, ..Terminals::default() }
    }

    pub(crate) fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// Makes one of the controller's signals the model's. Returns its index.
    pub fn claim(&mut self, signal: Signal) -> Result<usize, Refusal> {
        if signal.family.direction == Direction::Output {
            let cause = format!("{signal} is the program's to set");
            return Err(Refusal { cause, remedy: "a model reads outputs, and drives inputs" });
        }
        if self.scripted.iter().any(|scripted| scripted.terminal() == signal.terminal()) {
            let cause = format!("both the model and the sheet of inputs drive {signal}");
            return Err(Refusal {
                cause,
                remedy: "remove it from one of them; an event can override a model",
            });
        }
        Ok(self.claim_own(signal))
    }

    /// Likewise for a signal `plant.NAME` that a user's program gives.
    pub fn claim_own(&mut self, signal: Signal) -> usize {
        let index = self.index_of(signal);
        self.terminals[index].is_modelled = true;
        index
    }

    pub(crate) fn is_modelled(&self, signal: Signal) -> bool {
        self.position(signal).is_some_and(|index| self.terminals[index].is_modelled)
    }

    /// A number is rounded and held within the signal's range, as a converter would.
    #[inline]
    pub fn drive(&mut self, index: usize, value: Value) {
        let value = match (value, self.signals[index].family.shape) {
            (Value::Number(number), Shape::Whole(low, high)) => {
                Value::Number(number.round().clamp(low as f64, high as f64) + 0.0)
            }
            (Value::Number(number), Shape::Real) => number.clamp(f32::MIN.into(), f32::MAX.into()).into(),
            (value, _) => value,
        };
        (self.terminals[index].free, self.terminals[index].is_due) = (Some(value), true);
    }

    pub(crate) fn index_of(&mut self, signal: Signal) -> usize {
        self.position(signal).unwrap_or_else(|| {
            self.signals.push(signal);
            self.terminals.push(Terminal::default());
            self.signals.len() - 1
        })
    }

    /// A row of `--inputs`. Unlike a model's value, it counts again when it is repeated.
    pub(crate) fn feed(&mut self, signal: Signal, value: Value, inputs: &mut Vec<(Signal, Value)>) {
        let index = self.index_of(signal);
        let terminal = &mut self.terminals[index];
        if terminal.held.is_none() {
            inputs.push((signal, value.clone()));
            terminal.sent = Some(value.clone());
        }
        terminal.free = (!signal.family.is_event).then_some(value);
    }

    /// `None` releases it.
    pub(crate) fn hold(
        &mut self,
        signal: Signal,
        value: Option<Value>,
        signals: &Signals,
        inputs: &mut Vec<(Signal, Value)>,
    ) {
        let index = self.index_of(signal);
        let terminal = &mut self.terminals[index];
        if !signal.family.is_event {
            terminal.free.get_or_insert_with(|| signals.peek(signal));
        } else if let Some(value) = &value {
            inputs.push((signal, value.clone()));
        }
        (terminal.held, terminal.is_due) = (value, true);
    }

    /// Adds what the controller has yet to hear of.
    pub(crate) fn send(&mut self, signals: &mut Signals, inputs: &mut Vec<(Signal, Value)>) {
        for (&signal, terminal) in self.signals.iter().zip(&mut self.terminals) {
            let (family, is_held) = (signal.family, terminal.held.is_some());
            if !std::mem::take(&mut terminal.is_due) && !is_held || is_held && family.is_event {
                continue;
            }
            let Some(value) = terminal.held.as_ref().or(terminal.free.as_ref()) else { continue };
            // The program may have written over a signal that goes both ways.
            let is_new = terminal.sent.as_ref() != Some(value)
                || family.direction == Direction::Either
                    && !family.is_duplex
                    && signals.peek(signal) != *value;
            if !is_new {
                continue;
            }
            terminal.sent = Some(value.clone());
            if family.direction == Direction::Output {
                signals.set(signal, value.clone());
            } else if !(family.is_event && *value == signal.initial()) {
                inputs.push((signal, value.clone()));
            }
        }
    }

    fn position(&self, signal: Signal) -> Option<usize> {
        self.signals.iter().position(|known| known.terminal() == signal.terminal())
    }
}
