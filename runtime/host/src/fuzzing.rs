//! Lets the targets in `testsuite/fuzz` reach the readers that are private.

use std::path::Path;

use rcc_controllers::Model;
use rcc_core::{Dialect, Error};

use crate::sheet;

/// Reads a signal file both as `--inputs` and as `--expect` do.
pub fn read_signals(path: &Path, dialect: Dialect) -> Result<(), Error> {
    let families = Model::of(dialect).signals;
    sheet::read_expectations(path, families)?;
    sheet::read_inputs(path, families).map(drop)
}
