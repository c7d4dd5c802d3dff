//! Random programs, each from a seed.

pub mod basic;
pub mod forth;
pub mod isel;
mod kernel;
mod scan;

use fastrand::Rng;

pub struct Generator {
    pub name: &'static str,
    pub generate: fn(&mut Rng) -> Sample,
}

pub static GENERATORS: &[Generator] = &[
    Generator { name: "basic", generate: basic::generate },
    Generator { name: "forth", generate: forth::generate },
    Generator { name: "kernel", generate: kernel::generate },
    Generator { name: "scan", generate: scan::generate },
    Generator { name: "isel", generate: isel::generate },
];

/// A program that compiles, with what to run it on.
#[derive(Default)]
pub struct Sample {
    pub file: &'static str,
    pub source: String,
    /// The same program, but with a count of its passes, so that none can be skipped.
    pub restless: Option<String>,
    pub compile_args: Vec<&'static str>,
    /// Rows of `time,signal,value`.
    pub inputs: String,
    /// The text of a plant model.
    pub plant: Option<String>,
    pub stdin: String,
    /// The value for `--for`, which bounds a program that never ends.
    pub duration: &'static str,
    pub statement_time: Option<&'static str>,
    /// A value for `--watch`, if the language has variables.
    pub watched: Option<&'static str>,
}

/// One of the items.
fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// The text, with one of the alternatives in the place of each `{a|b}`.
fn choose(rng: &mut Rng, mut text: &str) -> String {
    let mut chosen = String::new();
    while let Some((before, rest)) = text.split_once('{') {
        let choices;
        (choices, text) = rest.split_once('}').expect("a choice is closed");
        chosen.extend([before, pick(rng, &choices.split('|').collect::<Vec<_>>())]);
    }
    chosen + text
}
