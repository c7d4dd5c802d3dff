//! The isel card in direct mode.

use rcc_frontend::{Options, Source};
use rcc_runtime::{Error, RunOptions, Status, isel};

use crate::sources;

/// The card starts with the axes and the program that `source` leaves behind. Nothing moves.
pub(super) fn console(
    source: Option<&Source>,
    options: &Options,
    run_options: &RunOptions,
) -> Result<Status, Error> {
    let mut memory = None;
    if let Some(source) = source {
        let translation = rcc_frontend::translate(source, options)?;
        sources::report(source, &translation.diagnostics);
        if translation.stream.is_none() {
            return Ok(Status::Findings);
        }
        memory = Some(translation.memory);
    }
    isel::console(run_options, memory.as_deref(), |steps| {
        let mut program = rcc_frontend::card_program(steps);
        rcc_ir::verify(&program)?;
        rcc_ir::optimise(&mut program)?;
        rcc_backend::jit(program)
    })
}
