//! What a console keeps between one compiled line and the next: the words of each symbol, by its origin.

use std::cell::Cell;
use std::collections::HashMap;

use rcc_core::Instance;
use rcc_core::manifest::Origin;

#[derive(Default)]
pub(crate) struct Variables(HashMap<Origin, Vec<i64>>);

impl Variables {
    /// Returns what the code has left in the symbols that outlast it.
    pub(crate) fn left_by(instance: &Instance, is_lasting: impl Fn(Origin) -> bool) -> Variables {
        let lasting = instance.variables().iter().filter(|(symbol, _)| is_lasting(symbol.origin));
        Variables(
            lasting.map(|(symbol, words)| (symbol.origin, words.iter().map(Cell::get).collect())).collect(),
        )
    }

    pub(crate) fn copy_to(&self, instance: &Instance) {
        for (symbol, words) in instance.variables().iter() {
            for (word, &value) in words.iter().zip(self.get(symbol.origin)) {
                word.set(value);
            }
        }
    }

    /// Returns no words for a symbol that no line has used.
    fn get(&self, origin: Origin) -> &[i64] {
        self.0.get(&origin).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn get_mut(&mut self, origin: Origin) -> &mut [i64] {
        self.0.get_mut(&origin).map_or(&mut [], Vec::as_mut_slice)
    }

    pub(crate) fn word(&self, origin: Origin) -> i64 {
        self.get(origin).first().copied().unwrap_or(0)
    }

    pub(crate) fn remove(&mut self, origin: Origin) {
        self.0.remove(&origin);
    }

    pub(crate) fn update(&mut self, newer: Variables) {
        self.0.extend(newer.0);
    }
}
