//! Models of the controllers: their devices, timers and interrupts, and the services that programs call.
//!
//! There is no operating system here: a controller stands on a board that is handed to it. This
//! crate is a part of the `rcc` command, not a stable library.

pub mod basic;
mod calendar;
pub mod forth;
pub mod isel;
mod mcs51;
mod model;
mod signal_names;
mod variables;

pub use model::{Equipment, Model};
