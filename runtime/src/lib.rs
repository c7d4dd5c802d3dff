//! The runtime of rcc: numbers, services, clocks, signals and the controllers' devices.
//!
//! It knows nothing of syntax, the IR or Cranelift, and it is all that an image contains beside
//! its program. This crate is a part of the `rcc` command, not a stable library.

pub mod abi;
pub mod basic;
mod board;
mod calendar;
mod clock;
mod controller;
mod dialect;
mod error;
pub mod files;
pub mod forth;
#[cfg(fuzzing)]
pub mod fuzzing;
pub mod image;
mod inbox;
pub mod io_map;
pub mod isel;
mod manifest;
pub mod num;
mod options;
mod progress;
mod scheduler;
mod serial;
mod session;
mod signal;
mod state;
pub mod text;
mod time;
mod wiring;

pub use clock::ClockKind;
pub use controller::Outcome;
pub use dialect::Dialect;
pub use error::{Error, Status, say};
pub use manifest::{Executable, Manifest, Site};
pub use options::RunOptions;
pub use serial::{Port, borrow_keyboard};
pub use session::{Leaving, Session, run};
pub use time::Time;

/// Every table of services.
static SERVICE_TABLES: &[&[&abi::Service]] = &[
    num::service::ALL,
    basic::service::ALL,
    basic::rpbasic::service::ALL,
    basic::intel::service::ALL,
    basic::bac552::service::ALL,
    forth::service::ALL,
    isel::service::ALL,
];
