//! Random programs, each from a seed.

pub mod basic;
pub mod forth;
pub mod isel;

use fastrand::Rng;

pub struct Generator {
    pub name: &'static str,
    pub generate: fn(&mut Rng) -> Sample,
}

pub static GENERATORS: &[Generator] = &[
    Generator { name: "basic", generate: basic::generate },
    Generator { name: "forth", generate: forth::generate },
    Generator { name: "isel", generate: isel::generate },
];

/// A program that compiles, with what to run it on.
#[derive(Default)]
pub struct Sample {
    pub file: &'static str,
    pub source: String,
    pub compile_args: Vec<&'static str>,
    /// Rows of `time,signal,value`.
    pub inputs: String,
    pub stdin: String,
    /// The value for `--for`, which bounds a program that never ends.
    pub duration: &'static str,
    /// A value for `--watch`, if the language has variables.
    pub watched: Option<&'static str>,
}

/// One of the items.
fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}
