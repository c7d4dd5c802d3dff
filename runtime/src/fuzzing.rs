//! Lets the targets in `fuzz/` reach the readers that are private.

use std::path::Path;

use crate::controller::Model;
use crate::{Dialect, Error, signal};

/// Reads a signal file both as `--inputs` and as `--expect` do.
pub fn read_signals(path: &Path, dialect: Dialect) -> Result<(), Error> {
    let families = Model::of(dialect).signals;
    signal::Expectations::read(path, families)?;
    signal::read_inputs(path, families).map(drop)
}
