//! Which program runs: the background one, or on a 6356/66 one of the two that time schedules.
//!
//! Each task has code and a stack of its own, so a switch is only a matter of which label to go on
//! from.

use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::board::Halted;
use rcc_core::controller::{Flow, Outcome};
use rcc_core::manifest::{Manifest, Site};
use rcc_core::scheduler;
use rcc_core::time::Time;

use super::cell::Limit;
use super::timers::TICK;
use super::{Forth, fault};

const DEFAULT_PERIOD: Time = Time::from_millis(100);

/// The ways into a program, as `INSTALL` numbers them. The first three are in order of priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    First,
    Second,
    Background,
    /// The ERROR word, which takes the place of the background program.
    Error,
    /// What runs in the background once no program does.
    Idle,
}

impl Task {
    pub fn is_scheduled(self) -> bool {
        self < Task::Background
    }
}

const BACKGROUND: usize = Task::Background as usize;

struct Schedule {
    period: Time,
    /// When the latest run was due. Nothing until the task is started.
    last_due: Option<Time>,
    is_ready: bool,
}

impl Schedule {
    /// A run that overran is followed by one more at once, and no backlog builds up.
    fn next_due(&self) -> Time {
        match self.last_due {
            Some(last) if !self.is_ready => last + self.period,
            _ => Time::NEVER,
        }
    }
}

pub(super) struct Tasks {
    entries: [Option<Label>; Task::Idle as usize + 1],
    schedules: [Schedule; BACKGROUND],
    resumes: [Label; BACKGROUND + 1],
    current: usize,
    /// Whether the background is a file's or a typed line's own words, which HALT and RUN do not stop.
    pub(super) is_loading: bool,
    /// Whether an error starts the ERROR word. In loading and in that word itself, it takes a BEGIN.
    is_guarded: bool,
    /// Whether RUN has been given, and the background program is yet to start.
    is_run_pending: bool,
    /// Whether the background program has stopped on an error that nothing trapped.
    has_failed: bool,
    /// Whether the scheduled programs have been started from their entries, until a console has seen to it.
    pub(super) has_restarted: bool,
}

impl Default for Tasks {
    fn default() -> Tasks {
        Tasks {
            entries: Default::default(),
            schedules: std::array::from_fn(|_| Schedule {
                period: DEFAULT_PERIOD,
                last_due: None,
                is_ready: false,
            }),
            resumes: [Label::START; _],
            current: BACKGROUND,
            is_loading: true,
            is_guarded: false,
            is_run_pending: false,
            has_failed: false,
            has_restarted: false,
        }
    }
}

impl Tasks {
    /// After a failure the end of the run is an event too, so that it gets the right status.
    pub(super) fn next_timer(&self, deadline: Time) -> Time {
        let end = if self.has_failed { deadline } else { Time::NEVER };
        self.schedules.iter().map(Schedule::next_due).fold(end, Time::min)
    }

    pub(super) fn must_switch(&self) -> bool {
        self.most_urgent() != self.current
    }

    pub(super) fn switch(&mut self, resume: Label) -> Label {
        self.resumes[self.current] = resume;
        self.current = self.most_urgent();
        self.resumes[self.current]
    }

    pub(super) fn any_scheduled(&self) -> bool {
        self.schedules.iter().any(|schedule| schedule.last_due.is_some())
    }

    pub(super) fn is_in_background(&self) -> bool {
        self.current == BACKGROUND
    }

    /// A typed line brings its own entries, and is loaded as a file is.
    pub(super) fn begin_line(&mut self) {
        (self.entries, self.is_loading, self.is_guarded) = (Default::default(), true, false);
    }

    /// Leaves the background to a console. A scheduled program that was cut short cannot go on.
    pub(super) fn park(&mut self, prompt: Label) {
        if !self.is_in_background() {
            self.stop_scheduled();
        }
        (self.current, self.resumes[BACKGROUND], self.has_failed) = (BACKGROUND, prompt, false);
    }

    fn most_urgent(&self) -> usize {
        self.schedules.iter().position(|schedule| schedule.is_ready).unwrap_or(BACKGROUND)
    }

    fn start_scheduled(&mut self, now: Time) {
        for (task, schedule) in self.schedules.iter_mut().enumerate() {
            if let (Some(entry), None) = (self.entries[task], schedule.last_due) {
                (self.resumes[task], schedule.last_due, schedule.is_ready) = (entry, Some(now), true);
                self.has_restarted = true;
            }
        }
    }

    /// Stops the scheduled programs, and forgets a RUN that has yet to start the background one.
    pub(super) fn halt(&mut self) {
        self.stop_scheduled();
        self.is_run_pending = false;
    }

    fn stop_scheduled(&mut self) {
        for schedule in &mut self.schedules {
            (schedule.last_due, schedule.is_ready) = (None, false);
        }
    }

    /// Abandons whatever runs, and puts this in the background.
    fn start_background(&mut self, task: Task) -> Flow {
        (self.is_loading, self.is_guarded) = (false, task == Task::Background);
        let Some(entry) = self.entries[task as usize].or(self.entries[Task::Idle as usize]) else {
            return Flow::Finish(Outcome::Ended);
        };
        self.resumes[BACKGROUND] = entry;
        self.current = self.most_urgent();
        Flow::Continue(self.resumes[self.current])
    }
}

pub(super) fn period(seconds: f32) -> Fallible<Time> {
    if !(seconds > 0.0 && seconds.is_finite()) {
        return Err(fault::TASK_RANGE);
    }
    Ok(TICK * (f64::from(seconds) / TICK.seconds()).round().max(1.0) as u64)
}

impl Forth {
    pub(super) fn install(&mut self, task: u8, entry: Label) {
        self.tasks.entries[usize::from(task)] = Some(entry);
    }

    pub(super) fn edited(&mut self) {
        self.tasks.halt();
        self.tasks.entries[..Task::Idle as usize].fill(None);
    }

    pub(super) fn set_running(&mut self, is_running: bool) {
        (self.tasks.is_loading, self.tasks.is_guarded) = (!is_running, is_running);
    }

    pub(super) fn take_run(&mut self) -> bool {
        std::mem::take(&mut self.tasks.is_run_pending)
    }

    pub(super) fn report_halted(&mut self, word: &[u8]) {
        let word = String::from_utf8_lossy(word);
        let flags = if self.profile.has_scheduler { ", or name one with --l1 or --bg" } else { "" };
        self.board.warn_once(format!("HALTED: no program starts at power-up; define the word {word}{flags}"));
        self.board.halted =
            Some(Halted { power_up_word: word.into(), has_scheduler: self.profile.has_scheduler });
    }

    pub(super) fn finish_loading(&mut self) -> Fallible<()> {
        self.tasks.start_scheduled(self.board.now());
        self.divert_to(Task::Background)
    }

    /// What is being loaded has the background until its end.
    pub(super) fn run_programs(&mut self) -> Fallible<()> {
        self.tasks.stop_scheduled();
        self.tasks.is_run_pending = true;
        if self.tasks.is_loading && self.tasks.is_in_background() {
            self.tasks.start_scheduled(self.board.now());
            return Ok(());
        }
        self.tasks.has_failed = false;
        self.finish_loading()
    }

    pub(super) fn halt_programs(&mut self) -> Fallible<()> {
        self.tasks.halt();
        if !self.tasks.is_loading {
            return self.divert_to(Task::Idle);
        }
        if std::mem::replace(&mut self.tasks.current, BACKGROUND) == BACKGROUND {
            return Ok(());
        }
        Err(self.board.divert(self.via_console(Flow::Continue(self.tasks.resumes[BACKGROUND]))))
    }

    fn divert_to(&mut self, task: Task) -> Fallible<()> {
        let flow = self.tasks.start_background(task);
        Err(self.board.divert(self.via_console(flow)))
    }

    pub(super) fn wake_tasks(&mut self) {
        let now = self.board.now();
        for schedule in self.tasks.schedules.iter_mut().filter(|schedule| schedule.next_due() <= now) {
            let due = schedule.next_due();
            schedule.last_due = Some(due + (now - due).floor(schedule.period));
            schedule.is_ready = true;
        }
        if self.tasks.has_failed && now >= self.board.deadline {
            self.board.finish(Outcome::Faulted);
        }
    }

    pub(super) fn deschedule(&mut self) {
        if let Some(schedule) = self.tasks.schedules.get_mut(self.tasks.current) {
            schedule.is_ready = false;
        }
    }

    /// Sleeps until a scheduled program is due.
    pub(super) fn wait_for_task(&mut self) -> Fallible<()> {
        while !self.tasks.must_switch() {
            scheduler::wait(self, Time::NEVER)?;
        }
        Ok(())
    }

    pub(super) fn idle(&mut self) -> Fallible<()> {
        if self.tasks.any_scheduled() && self.panel.is_none() {
            return self.wait_for_task();
        }
        Err(self.board.finish(if self.tasks.has_failed { Outcome::Faulted } else { Outcome::Ended }))
    }

    pub(super) fn recovered(&mut self) {
        self.tasks.is_guarded = true;
    }

    fn schedule(&mut self, number: f32) -> Fallible<&mut Schedule> {
        Ok(&mut self.tasks.schedules[usize::from(Limit::TASK.check(number)? - 1)])
    }

    pub(super) fn get_period(&mut self, number: f32) -> Fallible<f32> {
        Ok(self.schedule(number)?.period.seconds() as f32)
    }

    pub(super) fn set_period(&mut self, seconds: f32, number: f32) -> Fallible<()> {
        self.schedule(number)?.period = period(seconds)?;
        Ok(())
    }

    /// An error in the background starts the ERROR word, and leaves the scheduled programs running.
    pub(super) fn recover(&mut self, fault: Fault, site: Site, program: &Manifest) -> Flow {
        let word = String::from_utf8_lossy(program.text(site.excerpt));
        let message = format!("{}, at {word}", fault::message(fault));
        let tasks = &mut self.tasks;
        if tasks.is_in_background() && tasks.is_guarded && tasks.entries[Task::Error as usize].is_some() {
            let place = format!("{}:{}:{}: ", program.file, site.line, site.column);
            let place = if self.panel.is_some() { "" } else { &place };
            self.board.warn_once(format!("{place}{message}; ERROR runs"));
            return tasks.start_background(Task::Error);
        }
        self.board.report_fault(program, site, &message);
        tasks.has_failed = true;
        let is_program = tasks.is_in_background() && !tasks.is_loading;
        if is_program { tasks.start_background(Task::Idle) } else { Flow::Finish(Outcome::Faulted) }
    }
}
