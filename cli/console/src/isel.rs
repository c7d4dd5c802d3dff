//! The isel card in direct mode.

use rcc_controllers::isel;
use rcc_core::{ClockKind, Dialect, Error, Outcome, Session, Status};
use rcc_driver::{Engine, Lowered};
use rcc_frontend::{Options, Source};
use rcc_host::{HostedSession, RunOptions};

use crate::{Protocol, SendOptions, send};

pub(crate) struct Isel;

impl Protocol for Isel {
    fn serve(&self, source: Option<&Source>, options: &Options, run: &RunOptions) -> Result<Status, Error> {
        // The card starts with the axes and the program that the source leaves behind. Nothing moves.
        let mut memory = None;
        if let Some(source) = source {
            let translation = rcc_driver::translate(source, options)?;
            if translation.stream.is_none() {
                return Ok(Status::Findings);
            }
            memory = Some(translation.memory);
        }
        let mut run = run.clone();
        run.clock.get_or_insert(ClockKind::Real);
        let mut session = HostedSession::with_map(Dialect::Isel, &run, &options.io_map, None)?;
        let outcome = converse(&mut session, memory.as_deref());
        Ok(session.close(&outcome.unwrap_or_else(Outcome::Failed)))
    }

    fn send(&self, source: &Source, options: &Options, send: &SendOptions) -> Result<Status, Error> {
        send::isel::load(source, options, send)
    }
}

pub(crate) fn converse(session: &mut Session, memory: Option<&[u8]>) -> Result<Outcome, Error> {
    isel::serve(session, memory, |steps| Lowered::from(rcc_frontend::card_program(steps)).load(Engine::Jit))
}
