//! The three TCS instruments that run FORTH.
//!
//! They share a terminal, timers and a way of running programs; each `tcs` module adds one
//! instrument's data base. The variables and the stacks belong to the program's frame.

pub mod cell;
pub mod fault;
mod front_panel;
mod parameter_mode;
pub mod service;
mod tasks;
pub mod tcs6366;
mod tcs6433;
mod tcs6445;
mod terminal;
mod timers;

pub use front_panel::FrontPanel;
pub use tasks::Task;
pub(crate) use tcs6366::MODEL as TCS6366;
pub(crate) use tcs6433::MODEL as TCS6433;
pub(crate) use tcs6445::MODEL as TCS6445;
pub use terminal::Entry;

use crate::abi::{Fault, Label};
use crate::board::Board;
use crate::controller::{Controller, Flow};
use crate::manifest::{Manifest, Site};
use crate::signal::{Family, Shape, Signal, Value};
use crate::state::Sections;
use crate::time::Time;
use crate::{Dialect, Error};

const WORD_TIME: Time = Time::from_micros(100);
const TAG_LENGTH: usize = 8;

static TAG: Family = Family::output("tag", Shape::Text);
static DI: Family = Family::input("di.1-8", Shape::BIT);
static DO: Family = Family::output("do.1-8", Shape::BIT);

pub(crate) struct Forth {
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
    fn power_up(board: Board) -> Result<Box<dyn Controller>, Error> {
        let mut forth = Box::new(Forth {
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
        match forth.board.dialect {
            Dialect::Tcs6366 => forth.restore_blocks(),
            Dialect::Tcs6445 => forth.power_up_supervisor(),
            _ => forth.power_up_processor(),
        }
        Ok(forth)
    }

    fn result(&mut self, index: u8) -> f32 {
        self.results[usize::from(index)]
    }

    fn read(&mut self, signal: Signal) -> f32 {
        self.board.signals.number(signal) as f32
    }

    /// An infinity or a NaN must not reach the plant, so the signal keeps its value.
    fn write(&mut self, signal: Signal, value: f32) {
        if !value.is_finite() {
            let value = cell::format(value);
            return self.board.warn_once(format!("{signal} keeps its value: the program gave it {value}"));
        }
        let is_observed = self.board.signals.is_observed();
        self.board.signals.set(signal, if is_observed { cell::widened(value) } else { value.into() });
    }

    /// Eight channels as a status word, in which channel 1 is the top bit.
    fn read_channels(&mut self, channel: impl Fn(u16) -> Signal) -> f32 {
        let set = (1..=8).filter(|&number| self.read(channel(number)) != 0.0);
        set.map(|number| 1_u16 << (16 - number)).sum::<u16>().into()
    }

    fn write_channels(&mut self, channel: impl Fn(u16) -> Signal, status: f32) {
        let status = self.bits(status);
        (1..=8).for_each(|number| self.board.signals.set(channel(number), status >> (16 - number) & 1));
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
        // The rows of a replayed trace include what only the program drives.
        let is_driven_by_plant = match self.board.dialect {
            Dialect::Tcs6366 => self.blocks_accept(signal),
            Dialect::Tcs6433 => self.processor_accepts(signal),
            _ => true,
        };
        if is_driven_by_plant {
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
        self.announce(fault::message(fault));
        let flow = self.recover(fault, site, program);
        self.via_console(flow)
    }

    fn retained(&self) -> Sections {
        let mut sections = Sections::new();
        self.terminal.retain(&mut sections);
        match self.board.dialect {
            Dialect::Tcs6366 => self.retain_blocks(&mut sections),
            Dialect::Tcs6445 => self.supervisor.retain(&mut sections),
            _ => self.retain_processor(&mut sections),
        }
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
