//! A simulated plant, which answers the controller's outputs in controller time.

use super::Board;
use crate::signal::{Signal, Signals, Value};
use crate::{Error, Outcome, Time};

pub trait Plant {
    /// Called once, before time 0. It is the place to [follow](Signals::follow) signals.
    fn connect(&mut self, signals: &mut Signals);

    /// When it next acts by itself. It also acts at once when a signal that it follows changes.
    fn next_action(&self) -> Time;

    /// Catches up with the present, and adds what it drives now to `inputs`.
    fn act(&mut self, signals: &mut Signals, inputs: &mut Vec<(Signal, Value)>) -> Result<(), Error>;

    /// The signals that it is known to drive.
    fn drives(&self) -> &[Signal];

    /// Whether it may drive others too.
    fn is_open_ended(&self) -> bool;
}

/// The board's side of a plant.
pub(super) struct Attachment {
    pub(super) plant: Box<dyn Plant>,
    next_action: Time,
}

impl Board {
    pub fn attach_plant(&mut self, mut plant: Box<dyn Plant>) {
        plant.connect(&mut self.signals);
        self.signals.stir();
        self.plant = Some(Attachment { plant, next_action: self.now() });
    }

    pub(crate) fn has_plant(&self) -> bool {
        self.plant.is_some()
    }

    /// When the plant or the monitor next has a turn. Neither wakes the program by that alone.
    #[inline]
    pub(crate) fn next_quiet_event(&self) -> Time {
        self.next_plant_action().min(self.signals.next_review())
    }

    #[inline]
    pub(super) fn next_plant_action(&self) -> Time {
        match &self.plant {
            Some(_) if self.signals.is_stirred() => self.now(),
            Some(attachment) => attachment.next_action,
            None => Time::NEVER,
        }
    }

    /// Leaves what the plant drives in `plant_inputs`.
    pub(super) fn let_plant_act(&mut self) {
        let Some(attachment) = &mut self.plant else { return };
        self.signals.calm();
        let result = attachment.plant.act(&mut self.signals, &mut self.plant_inputs);
        attachment.next_action = attachment.plant.next_action();
        // A plant that is slower than the wall clock would otherwise never let the run stop.
        if let Some(outcome) = self.inbox.stop_request().or(result.err().map(Outcome::Failed)) {
            self.plant = None;
            self.finish(outcome);
        }
    }
}
