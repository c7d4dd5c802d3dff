//! One run of a test: on the virtual clock, with no device, and with what it says kept for a report.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use rcc_controllers::Model;
use rcc_core::board::{Halted, Operator, Parts, Plant, Settings, Transcript};
use rcc_core::controller::Wrap;
use rcc_core::serial::{Peer, PeerKind};
use rcc_core::signal::Signal;
use rcc_core::text::Encoding;
use rcc_core::{ClockKind, Error, Executable, Outcome, Session, Status, Time};
use rcc_iomap::IoMap;
use rcc_plant::Rig;
use rcc_plant::test::{Judge, Setup, Verdict};

use crate::RunOptions;
use crate::chart::View;
use crate::names::Names;
use crate::sheet::{self, Sheet};

/// A test with no `for` lasts until its program ends, which a plant's program seldom does.
const MAX_OPEN_ENDED: Time = Time::from_millis(86_400_000);
/// Of the program's output, and of rcc's notes. They keep memory flat.
const MAX_OUTPUT_BYTES: usize = 4096;
const MAX_NOTES: usize = 50;

pub struct Trial {
    pub session: Session,
    /// With the signals of the expectations, and the model's units.
    pub view: View,
    setup: Arc<Setup>,
    judge: Judge,
    watched: Vec<String>,
    /// What the test names, and neither the program nor the equations of the model use.
    unused: Vec<Signal>,
    /// Whether the model is a program, which shows what it drives only as it runs.
    is_open_ended: bool,
    log: Log,
}

/// What there is to tell of a trial.
pub struct Record {
    pub verdict: Verdict,
    pub has_faulted: bool,
    /// How and when the program ended, if that was before the run did.
    pub early_end: Option<(Outcome, Time)>,
    pub wraps: Vec<Wrap>,
    /// The signals of the variables that were watched.
    pub watched: Vec<String>,
    /// The last of what the program printed.
    pub output: String,
    pub warnings: Vec<String>,
    /// What else rcc said, such as the message of an untrapped error.
    pub notes: Vec<String>,
}

impl Trial {
    /// Of the options it takes the inputs, the statement time and those of the plant.
    pub fn prepare(
        setup: &Arc<Setup>,
        slots: &[Executable],
        options: &RunOptions,
        map: &IoMap,
        show_progress: Box<dyn FnMut(Time, Time)>,
    ) -> Result<Trial, Error> {
        let programs: Vec<_> = slots.iter().map(Executable::manifest).collect();
        let dialect = programs.first().ok_or_else(|| Error::internal("there is no program to test"))?.dialect;
        let uses: Vec<_> = programs.iter().flat_map(|program| program.signals.clone()).collect();
        options.check_timing(dialect)?;
        let model = Model::of(dialect);
        let mut names = Names::new(model, &programs);
        let inputs = options.inputs.as_deref().map(|path| sheet::read_inputs(path, &names));
        let Sheet { rows: mut script, warnings, .. } = inputs.transpose()?.unwrap_or_default();
        let rig = options.simulation.rig(&mut script, &mut names, &uses, false)?;
        let judge = Judge::new(setup, &names.plant, &mut |name| names.find(name))?;

        let mut unused = judge.signals();
        unused.extend(
            rig.iter().flat_map(|rig| rig.drives()).filter(|signal| !judge.signals().contains(signal)),
        );
        unused.retain(|&signal| {
            signal.terminal().has_terminal()
                && names.plant.find(&signal.to_string()).is_none()
                && names.variables().iter().all(|variable| variable.signal != signal)
                && !uses.iter().any(|used| used.covers(signal))
                && names.plant.uses.iter().all(|used| used.terminal() != signal.terminal())
        });
        let is_open_ended = rig.as_ref().is_some_and(Rig::is_open_ended);

        let settings = Settings {
            dialect,
            clock: ClockKind::Virtual,
            statement_time: model.statement_time,
            deadline: setup.duration.unwrap_or(setup.last_moment() + MAX_OPEN_ENDED),
            autorun: false,
        };
        let log = Log::default();
        log.0.borrow_mut().warnings = warnings;
        let mut parts = Parts::simulated(model.serial_lines, &Transcript::default());
        parts.script = script;
        parts.peers[0] = Box::new(log.clone());
        parts.operator = Box::new(Clerk { log: log.clone(), show_progress });
        let mut session = model.power_up(options.board(settings, parts), &map.equipment())?;
        session.watch(&names.variables());
        if let Some(mut rig) = rig {
            rig.read_at(setup.edges());
            session.board().attach_plant(Box::new(rig));
        }
        judge.attend(&mut session);

        let mut view = View::default();
        view.chosen = judge.signals();
        super::add_legends(&mut view, &names.plant);
        let watched = names.variables().iter().map(|variable| variable.signal.to_string()).collect();
        Ok(Trial { session, view, setup: setup.clone(), judge, watched, unused, is_open_ended, log })
    }

    /// What a file of tests or its program needs, in the words of a remedy.
    pub fn how_to_start(Halted { power_up_word, has_scheduler }: &Halted) -> String {
        let keys = ", or name a word beside `program`, as in `l1 = \"CONTROL\"` or `bg = \"CONTROL\"`";
        format!("define the word {power_up_word}{}", if *has_scheduler { keys } else { "" })
    }

    /// `inspect` gets the session before it is closed.
    pub fn run(mut self, slots: &[Executable], inspect: impl FnOnce(&mut Session)) -> Result<Record, Error> {
        let ending = self.session.run(slots);
        let board = self.session.board();
        let ended = board.now();
        if self.setup.duration.is_none() {
            board.deadline = ended.max(self.setup.last_moment());
            // This may be the end, which the model could not foresee.
            board.signals.stir();
        }
        let halted = board.halted.take();
        let outcome = self.session.run_on(ending.clone());
        let (end, wraps) = (self.session.board().now(), self.session.wraps());
        if self.is_open_ended {
            let board = self.session.board();
            self.unused.retain(|&signal| board.scripted_signals().all(|driven| driven != signal));
        }
        inspect(&mut self.session);
        if let Outcome::Failed(error) = outcome {
            return Err(error);
        }
        if self.session.close(&outcome) == Status::Unable {
            return Err(Error::internal(self.log.0.borrow().notes.join("\n")));
        }
        if let Some(halted) = halted {
            let cause = "no program starts at power-up, so a test would prove nothing";
            return Err(self.setup.programs[0].span.error(cause, Trial::how_to_start(&halted)));
        }
        if ending == Outcome::TimeUp && self.setup.duration.is_none() && !self.judge.has_ruled() {
            let cause = format!("the program is still running after {}", end.with_unit());
            return Err(self.setup.programs[0]
                .span
                .error(cause, "say how long to test it, as in `for = \"1h\"`"));
        }
        let has_faulted = outcome == Outcome::Faulted;
        let verdict = if has_faulted { self.judge.interrupt(end) } else { self.judge.verdict(end)? };
        let Kept { mut output, mut warnings, notes } = self.log.0.take();
        let file = self.setup.programs[0].span.file();
        warnings.extend(self.unused.iter().map(|signal| {
            format!("{file} names {signal}, which neither the program nor the model uses; check its number")
        }));
        Ok(Record {
            verdict,
            has_faulted,
            early_end: (ending != outcome).then_some((ending, ended)),
            wraps,
            watched: self.watched,
            output: Encoding::Unicode.text_for(output.make_contiguous()).replace('\r', ""),
            warnings,
            notes,
        })
    }
}

#[derive(Clone, Default)]
struct Log(Rc<RefCell<Kept>>);

#[derive(Default)]
struct Kept {
    output: VecDeque<u8>,
    warnings: Vec<String>,
    notes: Vec<String>,
}

impl Peer for Log {
    fn kind(&self) -> PeerKind {
        PeerKind::Nobody
    }

    fn write(&mut self, bytes: &[u8]) {
        let output = &mut self.0.borrow_mut().output;
        output.extend(bytes);
        output.drain(..output.len().saturating_sub(MAX_OUTPUT_BYTES));
    }
}

struct Clerk {
    log: Log,
    show_progress: Box<dyn FnMut(Time, Time)>,
}

impl Operator for Clerk {
    fn say(&mut self, message: &str) {
        let notes = &mut self.log.0.borrow_mut().notes;
        if notes.len() == MAX_NOTES {
            notes.remove(0);
        }
        notes.push(message.into());
    }

    fn warn(&mut self, message: &str) {
        let warnings = &mut self.log.0.borrow_mut().warnings;
        if warnings.len() < MAX_NOTES {
            warnings.push(message.into());
        }
    }

    fn print_line(&mut self, line: &[u8]) -> Result<(), Error> {
        self.log.write(&[line, b"\n"].concat());
        Ok(())
    }

    fn show_progress(&mut self, now: Time, end: Time) {
        (self.show_progress)(now, end);
    }
}
