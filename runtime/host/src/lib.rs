//! Runs a controller on Linux: the real version of each part of a board, and the run options that
//! choose them. This crate is a part of the `rcc` command, not a stable library.

pub mod channel;
mod clock;
pub mod files;
#[cfg(fuzzing)]
pub mod fuzzing;
mod image;
mod inbox;
mod live_options;
mod names;
mod options;
mod os;
mod plant;
mod process;
mod progress;
mod released;
mod serial;
mod session;
mod sheet;
mod spool;
mod state;
mod supervisor;
mod terminal;
mod threads;
mod trace;
mod wiring;

pub use image::{BuiltInOptions, run_attached};
pub use options::RunOptions;
pub use plant::{PlantOptions, Record, Trial, read_limited};
pub use process::run_main;
pub use serial::{Port, borrow_keyboard};
pub use session::{HostedSession, read_map, read_map_file, run, write_safe_values};
pub use sheet::file_of_sheet;
pub use spool::await_output;
pub use state::state_dialect;
pub use terminal::{print, report, say};
pub use trace::chart;
