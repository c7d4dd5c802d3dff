//! The names that a model adds to those of the controller.

use rcc_core::signal::{Shape, Signal, UnknownSignal};
use rcc_core::{Error, Time, text};

use crate::definitions::position_of;
use crate::table::Key;
use crate::{Finder, PREFIX, is_name, own_name, own_signal};

#[derive(Clone, Default)]
pub struct Vocabulary {
    pub constants: Vec<(String, f64)>,
    pub units: Vec<(Signal, String)>,
    /// The signals that are samples of something smooth, each with the model's step.
    pub curves: Vec<(Signal, Time)>,
    pub(crate) signals: Vec<(String, Signal)>,
    /// The signals of the controller that its equations read or drive.
    pub uses: Vec<Signal>,
    /// A user's program makes its names known only by giving them.
    pub(crate) is_open_ended: bool,
}

impl Vocabulary {
    /// Returns `None` unless the name is of the form `plant.NAME`.
    pub fn find(&self, name: &str) -> Option<Result<Signal, UnknownSignal>> {
        let (own, known) = (own_name(name)?, self.signals.iter().map(|(known, _)| known.as_str()));
        if let Some(index) = position_of(name, known.clone()) {
            return Some(Ok(self.signals[index].1));
        }
        if self.is_open_ended && is_name(own) {
            return Some(Ok(own_signal(&own.to_lowercase(), Shape::Real)));
        }
        let remedy = match text::nearest(own, known) {
            _ if self.has_constant(own) => {
                "that is a constant; put it under [values] to make it a signal".into()
            }
            Some(nearest) => format!("did you mean `plant.{nearest}`?"),
            None => "name a state or a value of the plant model".into(),
        };
        Some(Err(UnknownSignal { cause: format!("there is no signal `{name}`"), remedy }))
    }

    /// Finds any signal. The model's own need no `plant.`.
    pub(crate) fn resolve(&self, Key { value: name, span }: &Key, find: Finder<'_>) -> Result<Signal, Error> {
        let is_own = self.has_constant(name) || self.signals.iter().any(|(known, _)| known == name);
        let name = if is_own { &format!("{PREFIX}{name}") } else { name };
        let found = self.find(name).unwrap_or_else(|| find(name));
        found.map_err(|unknown| span.error(unknown.cause, unknown.remedy))
    }

    fn has_constant(&self, name: &str) -> bool {
        self.constants.iter().any(|(known, _)| known == name)
    }
}
