//! Plant models and tests: their files, the expressions in them, and how they run on a board.
//!
//! It knows no controller, and opens no file. It is a part of the `rcc` command, not a stable library.

mod circuit;
mod constants;
mod definitions;
mod equations;
mod event;
mod expression;
mod file;
mod integrator;
mod model;
mod rig;
mod table;
mod terminals;
pub mod test;
mod vocabulary;

pub use constants::Setting;
pub use event::Event;
pub use file::{MAX_FILE_BYTES, Span, Spanned};
pub use model::{Command, MAX_NAMES, Model};
use rcc_core::signal::{Direction, Shape, Signal, UnknownSignal};
pub use rig::{Dynamics, Rig, Scenario};
pub use terminals::{Refusal, Terminals};
pub use vocabulary::Vocabulary;

/// Finds one of the controller's signals, or of the program's variables, by its name.
pub type Finder<'a> = &'a mut dyn FnMut(&str) -> Result<Signal, UnknownSignal>;

const PREFIX: &str = "plant.";

/// The `NAME` of `plant.NAME`.
pub fn own_name(name: &str) -> Option<&str> {
    let (prefix, rest) = name.split_at_checked(PREFIX.len())?;
    prefix.eq_ignore_ascii_case(PREFIX).then_some(rest)
}

/// The signal `plant.NAME`.
fn own_signal(name: &str, shape: Shape) -> Signal {
    Signal::named(&format!("{PREFIX}{name}"), Direction::Output, shape)
}

/// Whether an expression could spell it: a letter or `_`, then digits too.
fn is_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|character| character.is_alphanumeric() || character == '_')
}
