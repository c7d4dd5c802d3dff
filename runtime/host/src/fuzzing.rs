//! Lets the targets in `testsuite/fuzz` reach the readers that are private.

use std::path::Path;

use rcc_controllers::Model;
use rcc_core::{Dialect, Error};

use crate::names::Names;
use crate::sheet;
pub use crate::wiring::modbus::fuzzing::{modbus_replies, modbus_requests};

/// Reads a signal file both as `--inputs` and as `--expect` do.
pub fn read_signals(path: &Path, dialect: Dialect) -> Result<(), Error> {
    let names = Names::new(Model::of(dialect), &[]);
    let inputs = sheet::read_inputs(path, &names).unwrap_or_default();
    sheet::read_expectations(path, &names, &inputs).map(drop)
}
