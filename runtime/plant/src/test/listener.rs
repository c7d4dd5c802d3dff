//! What one expression has heard of an event, which may be less than the run has.

use rcc_core::Time;
use rcc_core::signal::{Signal, Value};

use crate::circuit::{Builder, Circuit, Slot};

pub(super) struct Listener {
    signal: Signal,
    slot: Slot,
    /// An earlier event does not count.
    from: Time,
    latest: Option<(Time, Value)>,
    /// Whether no review has seen the latest.
    is_new: bool,
}

impl Listener {
    /// One for each event in the expression that was compiled last.
    pub(super) fn all(builder: &mut Builder<'_>, from: Time) -> Vec<Listener> {
        let listener = |(signal, slot)| Listener { signal, slot, from, latest: None, is_new: false };
        builder.take_events().into_iter().map(listener).collect()
    }

    pub(super) fn hear(&mut self, time: Time, signal: Signal, value: &Value, circuit: &mut Circuit) {
        if signal == self.signal && time >= self.from {
            if signal.family.is_serial {
                circuit.extend_lead(self.slot);
            }
            circuit.load(self.slot, value);
            (self.latest, self.is_new) = (Some((time, value.clone())), true);
        }
    }

    /// Keeps only an event of this very moment.
    pub(super) fn forget_before(&mut self, now: Time, circuit: &mut Circuit) {
        circuit.leads[self.slot].clear();
        if self.latest.take_if(|(time, _)| *time < now).is_some() {
            circuit.load(self.slot, &self.signal.initial());
        }
    }

    /// Takes a new event out of the circuit, until [`Self::restore`].
    pub(super) fn withhold(&self, circuit: &mut Circuit) {
        if self.is_new {
            circuit.load(self.slot, &self.signal.initial());
        }
    }

    pub(super) fn restore(&mut self, circuit: &mut Circuit) {
        if let (true, Some((_, value))) = (std::mem::take(&mut self.is_new), &self.latest) {
            circuit.load(self.slot, value);
        }
    }
}
