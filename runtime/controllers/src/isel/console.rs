//! The card by itself, with a host at the other end of its serial line.

use rcc_core::{Error, Executable, Outcome, Session};

use super::Step;
use super::card::Card;

/// Runs until the line closes. `memory` takes the place of what the battery kept, and `compile`
/// makes the code for each program that is started.
pub fn serve(
    session: &mut Session,
    memory: Option<&[u8]>,
    compile: impl Fn(&[Step]) -> Result<Executable, Error>,
) -> Result<Outcome, Error> {
    if let Some(memory) = memory {
        session.controller::<Card>()?.restore(memory)?;
    }
    loop {
        let code = compile(session.controller::<Card>()?.program_to_compile())?;
        match session.run(&[code]) {
            Outcome::Ended if session.controller::<Card>()?.awaits_code() => {}
            outcome => return Ok(outcome),
        }
    }
}
