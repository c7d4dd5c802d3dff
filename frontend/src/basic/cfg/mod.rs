//! Control flow: where each statement can lead, and what the control stack then holds.

pub(crate) mod control_stack;
pub(crate) mod successors;
