//! The run options, used as an operator uses them.

mod clocks;
mod live;
mod serial;
mod sheets;
mod state;
mod traces;
