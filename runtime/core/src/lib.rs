//! The core of the runtime: numbers, time, signals, and the contract with compiled code.
//!
//! It knows no controller and no operating system. A [`board::Board`] is handed its clock, ports and
//! store. This crate is a part of the `rcc` command, not a stable library.

pub mod abi;
pub mod ascii;
pub mod board;
pub mod clock;
pub mod controller;
pub mod coverage;
pub mod culprit;
mod dialect;
mod error;
mod executable;
#[cfg(feature = "hosted")]
mod hosted;
mod idle;
pub mod location;
pub mod manifest;
pub mod num;
pub mod observer;
pub mod preload;
pub mod scheduler;
pub mod serial;
mod session;
pub mod signal;
pub mod state;
pub mod text;
pub mod time;
pub mod toml_slip;
pub mod watch;

pub use clock::{ClockKind, Timing};
pub use controller::Outcome;
pub use culprit::figure;
pub use dialect::Dialect;
pub use error::{Error, Status};
pub use executable::{Executable, Instance, Variables};
pub use idle::Snapshot;
pub use manifest::{Manifest, Site};
pub use session::{ExitReason, Objection, Session};
pub use time::Time;
