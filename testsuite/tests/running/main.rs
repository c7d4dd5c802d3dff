//! The run options, used as an operator uses them.

mod clocks;
mod console;
mod errors;
mod live;
mod send;
mod serial;
mod sheets;
mod state;
mod traces;
mod watch;
mod workbooks;
