//! What a console needs of a session: to run code piecemeal, and to keep the controller going
//! while it waits for the next line.

use super::Session;
use crate::abi::{Fallible, Label};
use crate::clock::ClockKind;
use crate::controller::{Flow, Outcome};
use crate::state::Sections;
use crate::time::Time;
use crate::{Error, Executable, Instance, scheduler};

/// Why control has come back to a console.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExitReason {
    /// For the program in this slot.
    Chain(usize),
    /// The controller has been reset.
    Reset,
    Finish(Outcome),
}

impl From<Error> for ExitReason {
    fn from(error: Error) -> ExitReason {
        ExitReason::Finish(Outcome::Failed(error))
    }
}

impl Session {
    /// Starts to read the first serial line, on which Ctrl-C is now a key like any other.
    pub fn attach_console(&mut self) {
        self.board().line(0).pass_break_key();
        scheduler::catch_up_on_line(self.controller.as_mut(), 0);
    }

    #[deprecated(note = "use `attach_console`")]
    pub fn attend(&mut self) {
        self.attach_console();
    }

    /// Whether a port has taken the place of the standard streams.
    pub fn is_attached(&mut self) -> bool {
        self.board().line(0).is_attached()
    }

    pub fn is_at_keyboard(&mut self) -> bool {
        self.board().line(0).is_keyboard()
    }

    /// Whether the first line has bytes that nothing has read yet.
    pub fn has_typeahead(&mut self) -> bool {
        self.board().poll_live_inputs();
        let line = self.board().line(0);
        line.available() > 0 || !line.is_drained()
    }

    pub fn flush(&mut self) {
        self.board().flush_lines();
    }

    /// Gives a program a frame, in which the console can put what earlier code has left.
    pub fn instantiate(&mut self, executable: Executable) -> Result<Instance, Error> {
        let executable = executable.twin_for(&self.board().watch.homes())?.unwrap_or(executable);
        Ok(Instance { frame: executable.new_frame(self.board().ram.clone()), executable })
    }

    /// Shows every watched variable as it is at power-up, even those that the next program lacks.
    pub fn forget_variables(&mut self) {
        let board = self.board();
        board.watch.forget(&mut board.signals);
    }

    /// Runs from a label. Unlike [`Self::run`], it tells the controller of no new program.
    pub fn enter(&mut self, instance: &Instance, label: Label) -> ExitReason {
        self.board().line(0).set_glyphs(&instance.executable.manifest().glyphs);
        let flow = self.resume(&instance.executable, &instance.frame, label);
        self.board().record_transmissions();
        self.board().line(0).set_glyphs(&[]);
        self.leave(flow)
    }

    /// Lets this much time pass, on the wall as well, with timers and inputs running.
    pub fn idle(&mut self, span: Time) -> Result<(), ExitReason> {
        if self.board().clock.kind == ClockKind::Virtual {
            self.board().clock.wall().sleep(span);
        }
        let until = self.board().now() + span;
        let result = scheduler::sleep_until(self.controller.as_mut(), until);
        self.settle(result)
    }

    /// Once nothing more can be typed, keeps the controller going until `--for` is up, if it is set.
    pub fn run_to_deadline(&mut self) -> Outcome {
        let deadline = self.board().deadline;
        if deadline == Time::NEVER {
            return Outcome::Ended;
        }
        loop {
            let result = scheduler::wait(self.controller.as_mut(), deadline);
            if let Err(ExitReason::Finish(outcome)) = self.settle(result) {
                return outcome;
            }
        }
    }

    #[deprecated(note = "use `run_to_deadline`")]
    pub fn linger(&mut self) -> Outcome {
        self.run_to_deadline()
    }

    /// A section of `--state` as the last run left it.
    pub fn recall(&mut self, section: &str) -> Vec<u8> {
        self.board().store.section(section).to_vec()
    }

    /// Returns once the section is on the disk.
    pub fn store(&mut self, section: &str, bytes: &[u8]) -> Result<(), Error> {
        self.store_all(Sections::from([(section.into(), bytes.to_vec())]))
    }

    /// The same for several, of which a power cut leaves all or none.
    pub fn store_all(&mut self, changed: Sections) -> Result<(), Error> {
        if self.is_at_keyboard() && !self.board().store.is_enabled() {
            self.board()
                .warn_once("this is kept only until rcc ends; start rcc with --state DIR to keep it".into());
        }
        let mut sections: Sections = self.controller.retained();
        sections.extend(changed);
        self.board().store.save_durably(sections)
    }

    /// Turns the failure of a wait into its reason.
    pub fn settle<T>(&mut self, result: Fallible<T>) -> Result<T, ExitReason> {
        result.map_err(|fault| match self.board().take_diversion() {
            Some(flow) => self.leave(flow),
            None => Error::internal(format!("{fault:?} at the prompt")).into(),
        })
    }

    fn leave(&mut self, flow: Flow) -> ExitReason {
        match flow {
            Flow::Finish(outcome) => ExitReason::Finish(outcome),
            Flow::Chain(slot) => ExitReason::Chain(slot),
            Flow::Reset | Flow::Continue(_) => {
                self.controller.on_reset();
                ExitReason::Reset
            }
        }
    }
}
