//! The three TCS instruments that run FORTH.
//!
//! They share a terminal, timers and a way of running programs; each `tcs` module adds one
//! instrument's data base. The variables and the stacks belong to the program's frame.

pub mod cell;
pub mod equipment;
pub mod fault;
mod front_panel;
mod parameter_mode;
pub mod precondition;
mod profile;
pub mod service;
mod tasks;
pub mod tcs6366;
pub mod tcs6433;
pub mod tcs6445;
mod terminal;
mod timers;

use std::fmt::Display;

pub use front_panel::FrontPanel;
pub use profile::Profile;
use rcc_core::abi::{Fault, Label};
use rcc_core::board::Board;
use rcc_core::controller::{Controller, Flow};
use rcc_core::manifest::{Manifest, Site};
use rcc_core::signal::{Family, Shape, Signal, Value};
use rcc_core::state::Sections;
use rcc_core::time::Time;
use rcc_core::{Error, Snapshot};
pub use tasks::Task;
pub use terminal::Entry;

use crate::Equipment;

pub(crate) static PROFILES: &[&Profile] = &[&tcs6433::PROFILE, &tcs6366::PROFILE, &tcs6445::PROFILE];

const TAG_LENGTH: usize = 8;

static TAG: Family = Family::output("tag", Shape::Text).internal();
static DI: Family = Family::input("di.1-8", Shape::BIT);
static DO: Family = Family::output("do.1-8", Shape::BIT);

pub(crate) struct Forth {
    profile: &'static Profile,
    board: Board,
    tasks: tasks::Tasks,
    terminal: terminal::Terminal,
    panel: Option<front_panel::Panel>,
    timers: timers::Timers,
    /// What the last service left for the stack, beside the one value that it could return.
    results: [f32; 3],
    // The other two instruments stay idle: no program can name their services.
    processor: tcs6433::Processor,
    loops: tcs6366::Loops,
    supervisor: tcs6445::Supervisor,
}

impl Forth {
    fn power_up(board: Board, equipment: &Equipment) -> Result<Box<dyn Controller>, Error> {
        let profile = Profile::of(board.dialect);
        let profile = profile.ok_or_else(|| Error::internal("this is no TCS instrument"))?;
        let mut forth = Box::new(Forth {
            profile,
            tasks: Default::default(),
            terminal: terminal::Terminal::restore(&board),
            panel: None,
            timers: Default::default(),
            results: Default::default(),
            processor: Default::default(),
            loops: Default::default(),
            supervisor: Default::default(),
            board,
        });
        (profile.power_up)(&mut forth, &equipment.tcs);
        Ok(forth)
    }

    fn result(&mut self, index: u8) -> f32 {
        self.results[usize::from(index)]
    }

    fn read(&mut self, signal: Signal) -> f32 {
        self.board.signals.number(signal) as f32
    }

    /// An infinity or a NaN must not reach the plant. Whatever is given one keeps its value, with a warning.
    fn admits(&mut self, target: impl Display, value: f32) -> bool {
        if !value.is_finite() {
            let value = cell::format(value);
            self.board.warn_once(format!("{target} keeps its value: the program gave it {value}"));
        }
        value.is_finite()
    }

    fn write_flag(&mut self, signal: Signal, flag: f32) {
        if flag.is_infinite() || self.admits(signal, flag) {
            self.board.signals.set(signal, flag != 0.0);
        }
    }

    fn write(&mut self, signal: Signal, value: f32) {
        if !self.admits(signal, value) {
            return;
        }
        let is_observed = self.board.signals.is_observed();
        self.board.signals.set(signal, if is_observed { Value::widened(value) } else { value.into() });
    }

    /// Eight channels as a status word, in which channel 1 is the top bit.
    fn read_channels(&mut self, channel: impl Fn(u16) -> Signal) -> f32 {
        let set = (1..=8).filter(|&number| self.read(channel(number)) != 0.0);
        set.map(|number| 1_u16 << (16 - number)).sum::<u16>().into()
    }

    fn write_channels(&mut self, channel: impl Fn(u16) -> Signal, status: f32) {
        if !self.admits(format_args!("each of {} to {}", channel(1), channel(8)), status) {
            return;
        }
        let status = self.bits(status);
        for number in 1..=8 {
            self.board.signals.set(channel(number), status >> (16 - number) & 1);
        }
    }

    fn show_tag(&mut self, text: &[u8]) {
        let shown = text[..text.len().min(TAG_LENGTH)].trim_ascii_end();
        self.board.signals.set(TAG.only(), Value::Text(shown.to_vec()));
    }
}

impl Controller for Forth {
    fn board(&mut self) -> &mut Board {
        &mut self.board
    }

    fn next_timer(&self) -> Time {
        self.tasks.next_timer(self.board.deadline)
    }

    fn on_timer(&mut self) {
        self.wake_tasks();
    }

    fn on_input(&mut self, signal: Signal, value: Value) {
        if (self.profile.accepts)(self, signal) {
            self.board.signals.set(signal, value);
        }
    }

    fn on_byte(&mut self, line: usize, byte: u8) -> bool {
        line != 0 || self.intercept(byte)
    }

    fn wants_safepoint(&self) -> bool {
        self.tasks.must_switch()
    }

    fn at_safepoint(&mut self, resume: Label, _: &Manifest) -> Flow {
        if !self.tasks.must_switch() {
            return Flow::Continue(resume);
        }
        let next = self.tasks.switch(resume);
        self.via_console(Flow::Continue(next))
    }

    fn on_fault(&mut self, fault: Fault, site: Site, program: &Manifest) -> Flow {
        self.terminal.abandon();
        self.announce(fault::message(fault));
        let flow = self.recover(fault, site, program);
        self.via_console(flow)
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.add(&self.results.map(f32::to_bits));
        snapshot.add(&self.board.has_read_clock(timers::TICK).then_some(&self.timers));
        self.processor.snapshot(snapshot);
    }

    fn retained(&self) -> Sections {
        let mut sections = Sections::new();
        self.terminal.retain(&mut sections);
        (self.profile.retain)(self, &mut sections);
        sections
    }
}

/// A retained section as the last run left it, or its default.
fn restored<T: serde::de::DeserializeOwned + Default>(board: &Board, section: &str) -> T {
    postcard::from_bytes(board.store.section(section)).unwrap_or_default()
}

fn retain(sections: &mut Sections, section: &str, value: &impl serde::Serialize) {
    sections.extend(postcard::to_stdvec(value).ok().map(|bytes| (section.to_owned(), bytes)));
}
