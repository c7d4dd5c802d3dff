//! What rcc's tests and benchmarks share. They all use rcc as its users do: as a command.

pub mod case;
pub mod differential;
pub mod generate;
mod sandbox;
mod vectors;

pub use sandbox::{Engine, Output, Sandbox, rcc, repository};
