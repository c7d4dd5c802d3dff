//! Which signals a program uses, as far as can be told from the services that it calls.
//!
//! A call with constant arguments names its signal, and the map must cover it. One with a computed
//! argument gives a pattern such as `line.*`, and the signal gets a warning if it turns up unmapped.

use serde::{Deserialize, Serialize};

use super::{ANY, Family, Signal};
use crate::abi::{Service, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Access {
    Reads,
    /// Sets a signal that is then an output.
    Drives,
    /// Sets a signal that the plant may set too, such as a port whose pins go both ways.
    Shares,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SignalUse {
    /// A signal's name, or its beginning and a `*`.
    pub name: String,
    pub access: Access,
    /// The file and line of the first such use.
    pub place: String,
}

impl SignalUse {
    pub fn covers(&self, signal: Signal) -> bool {
        covers(&self.name, signal)
    }
}

/// A pattern is the name of a terminal, or the beginning of one and a `*`.
pub fn covers(pattern: &str, signal: Signal) -> bool {
    let name = signal.terminal().to_string();
    pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start))
}

/// What a service declares that it does to some signals.
pub struct Touch {
    pub kind: TouchKind,
    pub families: &'static [&'static Family],
    /// The positions of the arguments that pick the signal. `None` if only the run can tell.
    pub arguments: Option<&'static [usize]>,
    /// For a service that numbers signals in its own way.
    pub resolver: Option<Resolver>,
}

/// Finds the signals that a call uses from its arguments, given the access that its row declares.
pub type Resolver = fn(&[i64], Access) -> Vec<(Signal, Access)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TouchKind {
    Reads,
    Drives,
    Shares,
    /// Copies a whole family in or out, whether or not the program has a use for each signal.
    Scans,
}

impl Touch {
    pub(super) fn covers(&self, signal: Signal) -> bool {
        self.families.iter().any(|&family| signal.is(family) || std::ptr::eq(family, &ANY))
    }

    fn uses(&self, constant: impl Fn(usize) -> Option<i64>) -> Vec<(String, Access)> {
        let access = match self.kind {
            TouchKind::Reads => Access::Reads,
            TouchKind::Drives => Access::Drives,
            TouchKind::Shares => Access::Shares,
            TouchKind::Scans => return Vec::new(),
        };
        let known: Vec<i64> =
            self.arguments.unwrap_or_default().iter().map_while(|&at| constant(at)).collect();
        if self.arguments.is_none_or(|arguments| known.len() < arguments.len()) {
            let indices = if self.resolver.is_none() { &known[..] } else { &[] };
            return self.families.iter().map(|family| (family.wildcard(indices), access)).collect();
        }
        // An index that the family lacks is the program's own run-time error.
        let signals = match self.resolver {
            Some(resolve) => resolve(&known, access),
            None => self.families.iter().filter_map(|family| Some((family.get(&known)?, access))).collect(),
        };
        signals.into_iter().map(|(signal, access)| (signal.terminal().to_string(), access)).collect()
    }
}

/// The signals that a call uses. An argument is given as its word, if it is a constant.
pub fn signals_used_by(service: &'static Service, arguments: &[Option<i64>]) -> Vec<(String, Access)> {
    let constant = |position: usize| match (*arguments.get(position)?, service.params.get(position)?) {
        (word, Type::Float) => word.map(|word| f32::from_bits(word as u32).round() as i64),
        (word, Type::Int | Type::Num) => word,
    };
    service.touches.iter().flat_map(|touch| touch.uses(constant)).collect()
}
