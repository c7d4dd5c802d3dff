//! Runs a controller on Linux: the real version of each part of a board, and the run options that
//! choose them. This crate is a part of the `rcc` command, not a stable library.

pub mod channel;
mod clock;
pub mod files;
#[cfg(fuzzing)]
pub mod fuzzing;
mod inbox;
mod names;
mod options;
mod plant;
mod process;
mod progress;
mod released;
mod serial;
mod session;
mod sheet;
mod state;
mod terminal;
mod trace;
mod wiring;

pub use options::RunOptions;
pub use plant::{PlantOptions, Record, Trial, read_limited};
pub use process::{run_attached, run_main};
pub use serial::{Port, borrow_keyboard};
pub use session::{HostedSession, read_map, read_map_file, run};
pub use terminal::{print, report, say};
pub use trace::chart;
