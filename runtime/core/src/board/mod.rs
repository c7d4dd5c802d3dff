//! The part that every controller has in common: time, signals, serial lines and retained memory,
//! on the [`Parts`] that it is handed.

mod events;
mod lines;
mod parts;
mod plant;
mod simulated;

use std::collections::VecDeque;

pub(crate) use events::Event;
pub use parts::{Inbox, Message, Operator, Parts, Settings};
pub use plant::Plant;
use rustc_hash::FxHashSet;
pub use simulated::Transcript;

use crate::abi::{Fallible, Fault, Ram};
use crate::clock::{Clock, ClockKind};
use crate::controller::{Flow, Outcome};
use crate::coverage::Tally;
use crate::idle::Idling;
use crate::location::Locator;
use crate::manifest::{Manifest, Site};
use crate::observer::{Observer, Stop};
use crate::serial::{COM, SerialLine, TX};
use crate::signal::{Row, Signal, Signals, Value};
use crate::state::Store;
use crate::time::Time;
use crate::watch::Watch;
use crate::{Dialect, Status, Variables};

/// How long output may sit in a buffer while the program computes.
const FLUSH_INTERVAL: Time = Time::from_millis(5);
/// How long the virtual clock waits for a live peer before it skips to its next event.
const PEER_TIMEOUT: Time = Time::from_millis(100);

/// A source that loads, and then starts no program.
#[derive(Clone, Debug)]
pub struct Halted {
    /// The word that the controller would have run.
    pub power_up_word: String,
    /// Whether any word can be named as a task instead.
    pub has_scheduler: bool,
}

pub struct Board {
    pub dialect: Dialect,
    pub autorun: bool,
    pub operator: Box<dyn Operator>,
    pub clock: Clock,
    pub signals: Signals,
    pub ram: Ram,
    pub store: Store,
    pub deadline: Time,
    /// The stored length of each program that was loaded, for chaining.
    pub slots: Vec<u32>,
    lines: Vec<SerialLine>,
    /// The signals for what each line receives and sends.
    pub line_signals: Vec<(Signal, Signal)>,
    /// The inputs still to come, in time order.
    script: VecDeque<Row>,
    wired_inputs: Option<Vec<Signal>>,
    plant: Option<plant::Attachment>,
    /// What the plant has just driven, until the controller has heard of it.
    pub(crate) plant_inputs: Vec<(Signal, Value)>,
    inbox: Box<dyn Inbox>,
    pub(crate) observer: Option<Box<dyn Observer>>,
    pub locator: Locator,
    pub halted: Option<Halted>,
    /// Whether a run that is cut short says where its program was.
    pub shows_last_location: bool,
    /// Whether an error has been reported that still lacks its notes.
    pub(crate) has_reported_fault: bool,
    pub(crate) watch: Watch,
    pub(crate) tally: Tally,
    pub(crate) idling: Idling,
    diversion: Option<Flow>,
    /// Whether anything has happened since [`Self::take_activity`].
    pub(crate) activity: bool,
    next_flush: Time,
    warnings: FxHashSet<String>,
}

impl Board {
    pub fn new(settings: Settings, parts: Parts) -> Board {
        Board {
            dialect: settings.dialect,
            autorun: settings.autorun,
            operator: parts.operator,
            clock: Clock::new(settings.clock, settings.statement_time, parts.wall_clock),
            signals: Signals::new(parts.traces, parts.expectations),
            ram: Ram::new(),
            store: parts.store,
            deadline: settings.deadline,
            slots: Vec::new(),
            line_signals: (0..parts.peers.len() as u16).map(|line| (COM.at(line), TX.at(line))).collect(),
            lines: parts.peers.into_iter().map(SerialLine::new).collect(),
            script: parts.script.into(),
            wired_inputs: parts.wired_inputs,
            plant: None,
            plant_inputs: Vec::new(),
            inbox: parts.inbox,
            observer: None,
            locator: Locator::default(),
            halted: None,
            shows_last_location: false,
            has_reported_fault: false,
            watch: Watch::default(),
            tally: Tally::default(),
            idling: Idling::new(0),
            diversion: None,
            activity: false,
            next_flush: Time::ZERO,
            warnings: FxHashSet::default(),
        }
    }

    /// Flushes and closes everything, and returns the exit status.
    pub(crate) fn close(&mut self, outcome: &Outcome) -> Status {
        self.record_transmissions();
        let flushed: Result<Vec<()>, _> = self.lines.drain(..).map(SerialLine::close).collect();
        let verdict = self.signals.finish(*outcome == Outcome::TimeUp, self.operator.as_mut());
        match (outcome, &flushed.and(verdict)) {
            (Outcome::Failed(error), _) | (_, Err(error)) => {
                self.operator.say(&format!("error: {error}"));
                Status::Unable
            }
            (Outcome::Faulted, _) => Status::Faulted,
            (_, Ok(status)) => *status,
        }
    }

    #[inline]
    pub fn now(&self) -> Time {
        self.signals.now()
    }

    /// Takes control from the program at the next safepoint or timed service. The end of the run
    /// outranks any other diversion.
    pub fn divert(&mut self, flow: Flow) -> Fault {
        if !matches!(self.diversion, Some(Flow::Finish(_))) {
            self.diversion = Some(flow);
        }
        Fault::DIVERTED
    }

    pub fn finish(&mut self, outcome: Outcome) -> Fault {
        self.divert(Flow::Finish(outcome))
    }

    #[inline]
    pub fn check_diversion(&self) -> Fallible<()> {
        if self.diversion.is_some() { Err(Fault::DIVERTED) } else { Ok(()) }
    }

    pub(crate) fn take_diversion(&mut self) -> Option<Flow> {
        self.diversion.take()
    }

    /// Tells the user, once, of something that the controller would pass over in silence.
    pub fn warn_once(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.flush_lines();
            self.operator.warn(&message);
            self.warnings.insert(message);
        }
    }

    /// Returns the warnings so far, each of which may then be given again.
    pub(crate) fn take_warnings(&mut self) -> impl Iterator<Item = String> {
        self.warnings.drain()
    }

    /// Reports a run-time error on standard error, after the controller's own message.
    pub fn report_fault(&mut self, program: &Manifest, site: Site, message: &str) {
        self.flush_lines();
        self.has_reported_fault = true;
        let message = program.part.map_or(message.into(), |number| format!("{message} (program {number})"));
        match program.file.as_str() {
            // What a console holds is in no file.
            "" => self.operator.say(&format!("note: {message}")),
            file => self.operator.say(&format!("{file}:{}:{}: error: {message}", site.line, site.column)),
        }
    }

    /// The controller has come to a command of a program that it reads by itself.
    #[inline]
    pub fn interpret_at(&mut self, site: Site) -> Fallible<()> {
        self.locator.note_interpreted(site);
        self.stop_at(site, Variables::default())
    }

    /// The controller carries out such a command, and does not merely store it.
    #[inline]
    pub fn count_line(&mut self, site: Site) {
        self.tally.count_line(site.line);
    }

    /// Tells the observer, if there is one, of the statement that is about to run.
    #[inline]
    pub fn stop_at(&mut self, site: Site, variables: Variables<'_>) -> Fallible<()> {
        let Some(observer) = &mut self.observer else { return Ok(()) };
        if observer.at_statement(Stop { site, time: self.signals.now(), variables }).is_break() {
            return Err(self.finish(Outcome::Terminated));
        }
        Ok(())
    }

    /// Attends to buffers and to requests to stop. Returns whether the retained memory is due.
    pub(crate) fn poll(&mut self) -> bool {
        if let Some(outcome) = self.inbox.stop_request() {
            self.finish(outcome);
        }
        if let Some(error) = self.signals.take_failure() {
            self.finish(Outcome::Failed(error));
        }
        let wall = if self.clock.kind == ClockKind::Real { self.now() } else { self.clock.wall().elapsed() };
        if wall >= self.next_flush {
            self.next_flush = wall + FLUSH_INTERVAL;
            self.flush_lines();
            self.signals.flush(wall);
            self.watch_for_break();
        }
        self.store.is_due(wall).unwrap_or_else(|error| {
            self.finish(Outcome::Failed(error));
            false
        })
    }
}
