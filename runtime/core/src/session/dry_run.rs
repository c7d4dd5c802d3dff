//! One call of a service with no program around it, for a checker that must agree with a run.

use super::Session;
use crate::abi::{Caller, Fault, Frame, Service};
use crate::{Dialect, Manifest, Time, culprit, scheduler};

/// A service that waits has accepted its arguments by then, so it is cut short.
const MAX_WAIT: Time = Time::from_micros(1);

/// What a controller has against a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Objection {
    /// With the bound that was broken, if the service names one.
    Fault(Fault, Option<String>),
    /// What a run would tell the operator.
    Warning(String),
}

impl Session {
    /// Calls a service, for which text 0 is empty. The call has its usual effect on the controller.
    pub fn dry_run(&mut self, service: &Service, arguments: &[i64]) -> Option<Objection> {
        let controller = self.controller.as_mut();
        let board = controller.board();
        let manifest = no_program(board.dialect);
        let frame = Frame::new(&manifest, &[], board.ram.clone());
        let soon = board.now() + MAX_WAIT;
        let deadline = std::mem::replace(&mut board.deadline, soon);
        frame.budget().set(scheduler::grant(controller));
        culprit::forget();
        let mut caller = Caller { frame: &frame, manifest: &manifest, controller, is_watched: false };
        let result = service.call(&mut caller, arguments);

        let board = self.board();
        board.deadline = deadline;
        board.take_diversion();
        let warning = board.take_warnings().min();
        match result {
            Ok(_) | Err(Fault::DIVERTED) => warning.map(Objection::Warning),
            Err(fault) => Some(Objection::Fault(fault, culprit::broken_bound())),
        }
    }
}

fn no_program(dialect: Dialect) -> Manifest {
    Manifest {
        dialect,
        file: String::new(),
        part: None,
        stored_length: 0,
        timing: Default::default(),
        preload: Default::default(),
        sites: Vec::new(),
        label_sites: Vec::new(),
        texts: vec![Vec::new()],
        steps_per_mm: [None; 3],
        glyphs: Vec::new(),
        signals: Vec::new(),
        symbols: Vec::new(),
        calls: Default::default(),
        subjects: Vec::new(),
        mentions: Vec::new(),
        points: Vec::new(),
        imports: Vec::new(),
        frame_words: Frame::SERVICES as u32,
        memo_words: 0,
        initial_words: Vec::new(),
    }
}
