//! One controller from power-up to power-down, and the loop that runs programs on it.

mod dry_run;
mod prompt;

pub use dry_run::Objection;
pub use prompt::ExitReason;

use crate::abi::{Exit, Fault, Frame, Label, SiteId};
use crate::board::Board;
use crate::controller::{Controller, Flow, Outcome, Wrap};
use crate::coverage::{Counts, Tally};
use crate::idle::{self, Idling};
use crate::location::{Location, Locator};
use crate::observer::Observer;
use crate::watch::{Home, Variable};
use crate::{Error, Executable, Status, Time, culprit, scheduler};

pub struct Session {
    controller: Box<dyn Controller>,
}

impl Session {
    pub fn new(controller: Box<dyn Controller>) -> Session {
        Session { controller }
    }

    pub fn board(&mut self) -> &mut Board {
        self.controller.board()
    }

    pub fn observe(&mut self, observer: Box<dyn Observer>) {
        self.board().observer = Some(observer);
    }

    /// Makes these variables signals of the run, beside any that already are. Call it before the run.
    pub fn watch(&mut self, variables: &[Variable]) {
        let board = self.board();
        for &variable in variables {
            board.watch.add(variable, &mut board.signals);
            if let Home::String(_) = variable.home {
                board.ram.rows().watch();
            }
        }
    }

    pub fn locator(&mut self) -> Locator {
        self.board().locator.clone()
    }

    /// Runs the first of `slots`, and whichever it chains to, until the run ends.
    pub fn run(&mut self, slots: &[Executable]) -> Outcome {
        self.board().slots = slots.iter().map(|slot| slot.manifest().stored_length).collect();
        let watched = self.board().watch.homes();
        let twins = match slots.iter().map(|slot| slot.twin_for(&watched)).collect::<Result<Vec<_>, _>>() {
            Ok(twins) => twins,
            Err(error) => return Outcome::Failed(error),
        };
        self.board().tally = Tally::new(slots.iter().map(Executable::manifest));
        let mut slot = 0;
        loop {
            let Some(program) = slots.get(slot) else {
                return Outcome::Failed(Error::internal(format!("there is no program in slot {slot}")));
            };
            if program.manifest().timing != self.board().clock.timing() {
                return Outcome::Failed(Error::new("this code was compiled for another --statement-time"));
            }
            let program = twins[slot].as_ref().unwrap_or(program);
            let frame = self.start(program);
            let flow = self.resume(program, &frame, Label::START);
            self.board().tally.gather(slot, program.manifest(), &frame);
            match flow {
                Flow::Finish(outcome) => return outcome,
                Flow::Chain(Flow::SAME_SLOT) => {}
                Flow::Chain(next) => slot = next,
                Flow::Reset | Flow::Continue(_) => {
                    self.controller.on_reset();
                    slot = 0;
                }
            }
        }
    }

    /// What each program of the latest [`Self::run`] has counted.
    pub fn take_counts(&mut self) -> Vec<Counts> {
        self.board().tally.take()
    }

    pub fn wraps(&self) -> Vec<Wrap> {
        self.controller.wraps()
    }

    /// Makes the run note where each text is printed, for its locator. Call it before `run`.
    pub fn locate_text(&mut self) {
        self.board().watch.locates_text = true;
    }

    /// After a program that has ended by itself, lets the plant go on until `--for` is up.
    pub fn run_on(&mut self, outcome: Outcome) -> Outcome {
        let has_ended = matches!(outcome, Outcome::Ended | Outcome::Stopped(_) | Outcome::Starved);
        if !has_ended || self.board().deadline == Time::NEVER {
            return outcome;
        }
        self.board().flush_lines();
        scheduler::coast(self.controller.as_mut())
    }

    /// Saves the retained memory, finishes the traces, and returns the exit status.
    pub fn close(mut self, outcome: &Outcome) -> Status {
        let controller = self.controller.as_mut();

        controller.board().flush_lines();
        if *outcome == Outcome::Starved {
            let now = controller.board().now();
            controller.board().operator.say(&format!(
                "note: stopped at {now} s: the program waits for input that can no longer come"
            ));
        }
        let board = controller.board();
        if board.shows_last_location
            && matches!(outcome, Outcome::TimeUp | Outcome::Starved | Outcome::Terminated)
        {
            let notes = board.locator.location().map(|location| location.notes(board.now()));
            board.operator.say(notes.as_deref().unwrap_or("note: no program was running").trim_start());
        }
        controller.on_power_down();
        let _ = scheduler::retain_durably(controller);
        let failure = match controller.board().take_diversion() {
            Some(Flow::Finish(failure @ Outcome::Failed(_))) => Some(failure),
            _ => None,
        };
        controller.board().close(failure.as_ref().unwrap_or(outcome))
    }

    pub fn controller<C: Controller>(&mut self) -> Result<&mut C, Error> {
        let controller: &mut dyn std::any::Any = self.controller.as_mut();
        controller.downcast_mut().ok_or_else(|| Error::internal("the session has another controller"))
    }

    fn start(&mut self, program: &Executable) -> Frame {
        let board = self.controller.board();
        board.line(0).set_glyphs(&program.manifest().glyphs);
        let frame = program.new_frame(board.ram.clone());
        self.controller.on_start(program.manifest());
        self.forget_variables();
        frame
    }

    /// Runs until control leaves this frame.
    fn resume(&mut self, program: &Executable, frame: &Frame, mut label: Label) -> Flow {
        let (controller, manifest) = (self.controller.as_mut(), program.manifest());
        let board = controller.board();
        board.watch.bind(manifest);
        board.signals.memos.bind(frame, manifest.memos());
        board.locator.follow(&program.manifest, frame);
        board.idling = Idling::new(board.clock.work());
        frame.set_site(manifest.site_id_of(label));
        let mut faulted_at = None;
        loop {
            frame.budget().set(scheduler::grant(controller));
            let exit = program.run(frame, controller, label);
            frame.set_site(match exit {
                Exit::Yield(label) | Exit::Jump(label) => manifest.site_id_of(label),
                Exit::Fault(_, site) => site,
                Exit::End => SiteId::NOWHERE,
            });
            // A diversion is picked up below, whoever caused it.
            let _ = scheduler::catch_up(controller, frame.budget().get());
            if let Exit::Yield(resume) = exit {
                scheduler::housekeep(controller);
                idle::search(controller, manifest, frame, resume);
            } else {
                controller.board().disturb();
            }
            let flow = match (controller.board().take_diversion(), exit) {
                (Some(flow), _) => flow,
                (None, Exit::Yield(resume) | Exit::Jump(resume)) => controller.at_safepoint(resume, manifest),
                (None, Exit::End) => controller.on_end(),
                (None, Exit::Fault(Fault::INTERNAL | Fault::DIVERTED, site)) => {
                    let place = format!("{}:{}", manifest.file, manifest.site(site).line);
                    Flow::Finish(Outcome::Failed(Error::internal(format!("compiled code failed at {place}"))))
                }
                (None, Exit::Fault(fault, site)) => {
                    let flow = controller.on_fault(fault, manifest.site(site), manifest);
                    if std::mem::take(&mut controller.board().has_reported_fault) {
                        faulted_at = explain_fault(
                            controller.board(),
                            culprit::describe(manifest, frame, fault, site),
                        );
                    }
                    flow
                }
            };
            match flow {
                Flow::Continue(next) => label = next,
                Flow::Finish(Outcome::Faulted) => {
                    controller.board().locator.pin(faulted_at);
                    return flow;
                }
                flow => return flow,
            }
        }
    }
}

/// Adds the notes to the error that has just been reported, and returns its location.
fn explain_fault(board: &mut Board, culprit: Option<String>) -> Option<Location> {
    if let Some(culprit) = culprit {
        board.operator.say(&format!("  note: {culprit}"));
    }
    let location = board.locator.location()?;
    board.operator.say(&location.notes(board.now()));
    Some(location)
}
