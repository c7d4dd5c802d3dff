//! Finds a controller's signal by name, and says what to do about a name that it lacks.

use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Shape, Signal, UnknownSignal, find_signal};

use crate::{Model, basic, forth};

/// How messages list [`COM`] and [`TX`] for a controller with one line, and with two.
static FEWER_LINES: [[Family; 2]; 2] = [
    [Family::input("com.0", Shape::Text), Family::output("tx.0", Shape::Text)],
    [Family::input("com.0-1", Shape::Text), Family::output("tx.0-1", Shape::Text)],
];

impl Model {
    /// It also finds a serial line that is [not fitted](Self::is_fitted), which files have always been
    /// free to name.
    pub fn find_signal(&self, name: &str) -> Result<Signal, UnknownSignal> {
        if let Some(signal) = self.signals.iter().find_map(|family| family.find(name)) {
            return Ok(signal);
        }
        let fewer = FEWER_LINES.get(self.serial_lines - 1);
        let fitted = self.signals.iter().map(|&family| match fewer {
            Some([com, _]) if family.only().is(&COM) => com,
            Some([_, tx]) if family.only().is(&TX) => tx,
            _ => family,
        });
        find_signal(name, &fitted.collect::<Vec<_>>()).map_err(|unknown| {
            let has_it = |model: &&Model| model.signals.iter().any(|family| family.find(name).is_some());
            let Some(owner) = self.relatives().into_iter().find(has_it) else { return unknown };
            let (own, other) = (self.dialects[0], owner.dialects[0]);
            UnknownSignal {
                cause: format!("{} in {own}, but {other} has it", unknown.cause),
                remedy: format!(
                    "if the program is for that, give `--dialect {other}`; if not, {}",
                    unknown.remedy
                ),
            }
        })
    }

    /// False for a serial line beyond this controller's last.
    pub fn is_fitted(&self, signal: Signal) -> bool {
        !(signal.is(&COM) || signal.is(&TX)) || usize::from(signal.index()) < self.serial_lines
    }

    /// The controllers of its language, for which a program could have been mistaken.
    fn relatives(&self) -> Vec<&'static Model> {
        let basic: Vec<_> = basic::PROFILES.iter().map(|profile| &profile.model).collect();
        let forth: Vec<_> = forth::PROFILES.iter().map(|profile| &profile.model).collect();
        let is_own = |models: &Vec<&Model>| models.iter().any(|model| model.dialects == self.dialects);
        [basic, forth].into_iter().find(is_own).unwrap_or_default()
    }
}
