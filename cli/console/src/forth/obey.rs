//! Carries out a line: its definitions, its dictionary words and the words between them, in order.

use rcc_core::ExitReason;
use rcc_driver::{Engine, Lowered};
use rcc_frontend::forth_console::{Accepted, Arrival, LineOptions, Refusal, Transfer};
use rcc_host::say;

use super::Terminal;

/// STORE prints an asterisk for this many bytes.
const BYTES_PER_STAR: usize = 100;
/// What someone who is lost may try.
const PLEAS: [&str; 5] = ["HELP", "?", "QUIT", "EXIT", "BYE"];

pub(super) const GUIDE: &str = "FWORDS lists the words, and `rcc explain --words` describes them; \
    Escape stops a program; Ctrl-D at the prompt leaves rcc";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    /// It has a mistake, and nothing was done.
    Refused,
    /// An error or a key has stopped it, or a program has taken its place.
    CutShort,
    Finished,
}

impl Terminal<'_> {
    pub(super) fn obey(&mut self, line: &str) -> Result<(), ExitReason> {
        // A script cannot see a line that is offered for correction, so its next one starts empty.
        let is_watched = self.panel.session().is_attached() || self.panel.session().is_at_keyboard();
        match self.words.to_edit(line) {
            Some(Ok(definition)) if is_watched => self.retyped = definition,
            Some(Ok(definition)) => self.panel.announce(&definition),
            Some(Err(refusal)) => self.refuse(&refusal),
            None if self.submit(line, Arrival::Typed)? != Progress::Refused => {}
            None if is_watched && line.trim_start().starts_with(": ") => self.retyped = line.into(),
            None if PLEAS.iter().any(|plea| plea.eq_ignore_ascii_case(line.trim())) => {
                say(format_args!("note: {GUIDE}"));
            }
            None => {}
        }
        Ok(())
    }

    /// A RUN in the text starts the background program at its end.
    pub(super) fn submit(&mut self, text: &str, arrival: Arrival) -> Result<Progress, ExitReason> {
        // An earlier RUN may have found no background program to start.
        self.panel.take_run();
        let progress = self.take_steps(text, arrival)?;
        if self.panel.take_run() && progress == Progress::Finished {
            self.warn_of_missing_programs();
            if self.words.has_background_program() {
                self.tasks.empty_stack();
                self.start_programs()?;
            }
        }
        Ok(progress)
    }

    pub(super) fn take_steps(&mut self, text: &str, arrival: Arrival) -> Result<Progress, ExitReason> {
        let steps = match self.words.steps(text, arrival) {
            Ok(steps) => steps,
            Err(refusal) => {
                self.refuse(&refusal);
                return Ok(Progress::Refused);
            }
        };
        for step in steps {
            if !self.take_step(&step, false)? {
                return Ok(Progress::CutShort);
            }
        }
        Ok(Progress::Finished)
    }

    /// Starts those that are found and do not run yet, and returns when the background one has ended.
    pub(super) fn start_programs(&mut self) -> Result<(), ExitReason> {
        self.take_step("", true).map(drop)
    }

    pub(super) fn warn_of_missing_programs(&mut self) {
        for cause in self.words.missing_programs() {
            self.tell(&format!("warning: a program does not start: {cause}"));
        }
    }

    /// Returns whether it came to its end.
    fn take_step(&mut self, step: &str, starts_programs: bool) -> Result<bool, ExitReason> {
        let options = LineOptions { is_tracing: self.panel.is_tracing(), starts_programs };
        let (edits, had_room) = (self.words.edits(), self.words.free() > 0);
        let Accepted { program, is_brief, transfers } = match self.words.submit(step, options) {
            Ok(accepted) => accepted,
            Err(refusal) => {
                self.refuse(&refusal);
                return Ok(false);
            }
        };
        if self.words.edits() != edits && self.panel.halt() {
            self.tell("note: the edit has halted the programs; RUN starts them again");
        }
        if had_room && self.words.free() == 0 {
            self.tell("warning: an instrument's memory would be full by now; rcc goes on taking words");
        }
        for transfer in transfers {
            self.transfer(transfer)?;
        }
        let Some(program) = program else { return Ok(true) };
        if let Some(editor) = &mut self.editor {
            editor.release();
        }
        let engine = if is_brief { Engine::Interpreter } else { Engine::Jit };
        self.tasks.run_line(&mut self.panel, Lowered::from(program).load(engine)?)
    }

    fn transfer(&mut self, transfer: Transfer) -> Result<(), ExitReason> {
        if transfer == Transfer::Recall {
            self.recall_settings();
        } else {
            self.write_eeprom(transfer == Transfer::Store)?;
            self.panel.announce(&"*".repeat(self.words.size() / BYTES_PER_STAR + 1));
        }
        Ok(())
    }

    pub(super) fn refuse(&mut self, refusal: &Refusal) {
        self.panel.announce(refusal.message);
        self.tell(&format!("note: {}", refusal.cause));
    }

    /// rcc's own words go to standard error, after what the instrument has sent so far.
    pub(super) fn tell(&mut self, message: &str) {
        self.panel.session().flush();
        say(format_args!("{message}"));
    }
}
