//! Variables as signals.
//!
//! A watched run takes its program's *twin*, which calls [`PROBE`] after each assignment. The
//! variables are looked at after that service and every other, since those change strings. A look
//! delivers no event and leaves the budget alone, so the program cannot tell that it is watched.

use std::ops::Range;

use crate::abi::{Caller, Frame, Type, services};
use crate::controller::Controller;
use crate::manifest::{Manifest, Origin, Symbol};
use crate::num::Num;
use crate::scheduler;
use crate::signal::{Direction, Shape, Signal, Signals, Value};

const PREFIX: &str = "var.";
/// Beyond this, the power of ten that scales a BASIC number is no exact float, and would add false digits.
const EXACT: Range<f64> = 1e-14..1e22;

/// Returns the rest of a signal's name that begins with `var.`, in any letter case.
pub fn variable_name(signal: &str) -> Option<&str> {
    let (prefix, name) = signal.split_at_checked(PREFIX.len())?;
    prefix.eq_ignore_ascii_case(PREFIX).then_some(name)
}

/// Where a controller keeps a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Scalar {
        key: u32,
    },
    Element {
        key: u32,
        index: u32,
    },
    /// One of a fixed set, which a program keeps as scalars or, if it computes their numbers, as one array.
    Numbered(u32),
    /// In the controller, and not in the frame.
    String(u16),
}

impl Home {
    /// Which word it is of a symbol with this origin, if it belongs to that symbol.
    pub fn index_in(self, origin: Origin) -> Option<u32> {
        match (self, origin) {
            (Home::Scalar { key } | Home::Numbered(key), Origin::Scalar { key: other }) if key == other => {
                Some(0)
            }
            (Home::Element { key, index }, Origin::Array { key: other }) if key == other => Some(index),
            (Home::Numbered(number), Origin::Array { .. }) => Some(number),
            _ => None,
        }
    }

    /// Its symbol in a program, and its index there, which may be past the symbol's end.
    pub fn find_in(self, program: &Manifest) -> Option<(&Symbol, u32)> {
        program.symbols.iter().find_map(|symbol| Some((symbol, self.index_in(symbol.origin)?)))
    }
}

/// A variable, and the signal that shows it once it is watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    pub signal: Signal,
    pub home: Home,
}

impl Variable {
    /// `name` is without the `var.`.
    pub fn new(name: &str, home: Home) -> Variable {
        let shape = if matches!(home, Home::String(_)) { Shape::Text } else { Shape::Real };
        Variable { signal: Signal::named(&format!("{PREFIX}{name}"), Direction::Output, shape), home }
    }
}

services! {
    group watch;

    /// Follows an assignment, so that the watched variables are looked at.
    frame PROBE = Caller::probe();
    /// Begins a statement that assigns several variables, which are not looked at until it is over.
    frame LOOK_AWAY = Caller::look_away();
    /// Ends such a statement.
    frame LOOK_AGAIN = Caller::look_again();
}

impl Caller<'_> {
    /// The look is the one that follows every service.
    fn probe(&mut self) {}

    /// A fault ends this too, since each entry to the code has a new caller.
    fn look_away(&mut self) {
        self.is_watched = false;
    }

    fn look_again(&mut self) {
        self.is_watched = self.controller.board().watch.needs_looks();
    }
}

/// The variables that a run watches.
#[derive(Default)]
pub(crate) struct Watch {
    watched: Vec<Watched>,
    /// The word of the frame that says that CLEAR has reached the variables which it lacks.
    cleared: Option<usize>,
    /// Whether a look notes where text was printed.
    pub(crate) locates_text: bool,
}

struct Watched {
    variable: Variable,
    /// Its word in the present frame. A typed line, or another program of a chain, may lack it.
    slot: Option<(usize, Type)>,
    last_word: i64,
    last_text: Vec<u8>,
}

impl Watch {
    pub(crate) fn add(&mut self, variable: Variable, signals: &mut Signals) {
        if self.watched.iter().all(|watched| watched.variable != variable) {
            signals.touch(variable.signal);
            self.watched.push(Watched { variable, slot: None, last_word: 0, last_text: Vec::new() });
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.watched.is_empty()
    }

    pub(crate) fn needs_looks(&self) -> bool {
        !self.is_empty() || self.locates_text
    }

    pub(crate) fn homes(&self) -> Vec<Home> {
        self.watched.iter().map(|watched| watched.variable.home).collect()
    }

    /// Finds the variables in the program that is about to run.
    pub(crate) fn bind(&mut self, program: &Manifest) {
        for watched in &mut self.watched {
            watched.slot = watched.variable.home.find_in(program).and_then(|(symbol, index)| {
                Some((symbol.words.clone().nth(index as usize)? as usize, symbol.ty))
            });
        }
        self.cleared = program.symbol(Origin::Cleared).map(|symbol| symbol.words.start as usize);
    }

    pub(crate) fn forget(&mut self, signals: &mut Signals) {
        for watched in &mut self.watched {
            (watched.last_word, watched.last_text) = (0, Vec::new());
            signals.set(watched.variable.signal, watched.variable.signal.initial());
        }
    }
}

/// Sets the signal of each watched variable that has changed since the last look.
#[inline(never)]
pub(crate) fn look(controller: &mut dyn Controller, frame: &Frame) {
    let mut watch = std::mem::take(&mut controller.board().watch);
    if watch.locates_text && controller.board().has_unsent_text() {
        controller.board().locator.note_unsent();
    }
    let is_cleared = watch.cleared.is_some_and(|word| frame.words()[word].get() != 0);
    for watched in &mut watch.watched {
        if let Some(value) = watched.change(controller, frame, is_cleared) {
            scheduler::approach(controller);
            controller.board().signals.set(watched.variable.signal, value);
        }
    }
    controller.board().watch = watch;
    scheduler::settle(controller);
}

impl Watched {
    fn change(&mut self, controller: &dyn Controller, frame: &Frame, is_cleared: bool) -> Option<Value> {
        if let Home::String(number) = self.variable.home {
            let text = controller.string(number);
            if text == self.last_text {
                return None;
            }
            self.last_text.clone_from(&text);
            return Some(Value::Text(text));
        }
        let (word, ty) = match self.slot {
            Some((offset, ty)) => (frame.words()[offset].get(), ty),
            None if is_cleared => (0, Type::Int),
            None => return None,
        };
        (std::mem::replace(&mut self.last_word, word) != word).then(|| number(word, ty).into())
    }
}

/// The value of a word, with the digits that the controller would print.
pub(crate) fn number(word: i64, ty: Type) -> f64 {
    match ty {
        Type::Int => word as f64,
        Type::Num => match Num::from_bits(word).to_f64() {
            number if number == 0.0 || EXACT.contains(&number.abs()) => number,
            number => format!("{number:.7e}").parse().unwrap_or(number),
        },
        Type::Float => Value::widened(f32::from_bits(word as u32)),
    }
}
