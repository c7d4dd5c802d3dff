//! Facts about a program, which the passes in `opt` act on.

pub(crate) mod extents;
pub(crate) mod graph;
pub(crate) mod guess;
pub(crate) mod interval;
pub(crate) mod loops;
pub(crate) mod ranges;
pub(crate) mod region;
pub(crate) mod subroutines;
