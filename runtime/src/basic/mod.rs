//! The three BASIC controllers.
//!
//! They share an interpreter, and so the state in [`Basic`]; each folder adds one card's devices.
//! Variables and the two stacks are not here: they belong to the program's frame.

pub mod bac552;
mod command_mode;
pub mod fault;
mod input;
pub mod intel;
mod interrupts;
mod memory;
mod print;
pub mod rpbasic;
pub mod service;
mod strings;

pub(crate) use bac552::MODEL as BAC552;
pub use command_mode::CommandMode;
pub(crate) use intel::MODEL as INTEL;
pub(crate) use rpbasic::MODEL as RPBASIC;

use crate::abi::{Fallible, Fault, Label};
use crate::board::Board;
use crate::calendar::Calendar;
use crate::controller::{Controller, Flow, Outcome};
use crate::manifest::{Manifest, Site};
use crate::signal::{Signal, Value};
use crate::state::Sections;
use crate::time::Time;
use crate::{Dialect, Error, scheduler};
use interrupts::Interrupts;

/// The period of the system tick, which drives the timers and samples the lines.
const TICK: Time = Time::from_millis(5);
const STATEMENT_TIME: Time = Time::from_millis(1);

/// The number in the [`Site`] of a statement that was typed at the prompt.
pub const UNNUMBERED: u32 = u32::MAX;

/// MTOP at power-up.
pub const fn initial_mtop(dialect: Dialect) -> u16 {
    if matches!(dialect, Dialect::Rpbasic) { 0xFFFF } else { 0x7DFF }
}

pub(crate) struct Basic {
    board: Board,
    printer: print::Printer,
    reply: input::Reply,
    strings: strings::Strings,
    memory: memory::Memory,
    traps: fault::Traps,
    interrupts: Interrupts,
    calendar: Calendar,
    break_requested: bool,
    is_at_prompt: bool,
    /// In a console, a bit for each program that SAVE has put in the flash.
    saved_programs: Option<u8>,
    last_wait_loop: Option<u32>,
    // The cards of the other two dialects stay idle: no program can name their services.
    rpc: rpbasic::Card,
    intel: intel::Card,
    bac: bac552::Card,
}

impl Basic {
    fn power_up(board: Board) -> Result<Box<dyn Controller>, Error> {
        let mut basic = Box::new(Basic {
            printer: Default::default(),
            reply: Default::default(),
            strings: Default::default(),
            memory: Default::default(),
            traps: Default::default(),
            interrupts: Interrupts::new(board.dialect),
            calendar: Calendar::restore(&board),
            break_requested: false,
            is_at_prompt: false,
            saved_programs: None,
            last_wait_loop: None,
            rpc: rpbasic::Card::restore(&board),
            intel: Default::default(),
            bac: Default::default(),
            board,
        });
        basic.restore_memory();
        basic.reset_memory();
        Ok(basic)
    }

    fn clear(&mut self) {
        self.strings.erase();
        self.traps = Default::default();
        if self.board.dialect == Dialect::Basic52 {
            self.clear_interrupts();
        }
    }

    fn reset(&mut self) -> Fallible<()> {
        Err(self.board.divert(Flow::Reset))
    }

    fn idle(&mut self) -> Fallible<()> {
        while !self.wants_safepoint() {
            scheduler::wait(self, Time::NEVER)?;
        }
        Ok(())
    }

    fn pause(&mut self, wait_loop: u32, until_next_tick: bool) -> Fallible<()> {
        let was_elsewhere = self.last_wait_loop.replace(wait_loop) != Some(wait_loop);
        // What happened since the last pause may have come after the loop tested its condition.
        if self.board.take_activity() || was_elsewhere || self.wants_safepoint() {
            return Ok(());
        }
        let limit = if until_next_tick { self.board.now().floor(TICK) + TICK } else { Time::NEVER };
        scheduler::wait(self, limit)
    }

    fn stop(&mut self, line: u16, resume: Label) -> Fallible<()> {
        let stopped = self.announce_stop(line.into(), Some(resume));
        Err(self.board.divert(stopped))
    }

    fn announce_stop(&mut self, line: u32, resume: Option<Label>) -> Flow {
        self.break_requested = false;
        if line == UNNUMBERED {
            return Flow::Finish(Outcome::Stopped(None));
        }
        self.announce(format!("STOP - IN LINE  {line}").as_bytes());
        Flow::Finish(Outcome::Stopped(resume))
    }

    fn forget_handlers(&mut self) {
        self.traps = Default::default();
        self.interrupts = Interrupts::new(self.board.dialect);
        self.rpc.forget_handlers();
        self.intel.forget_handlers();
        self.bac.forget_handlers();
    }

    fn check_break(&self) -> Fallible<()> {
        if self.break_requested { Err(fault::BREAK) } else { Ok(()) }
    }
}

impl Controller for Basic {
    fn board(&mut self) -> &mut Board {
        &mut self.board
    }

    fn next_timer(&self) -> Time {
        match self.board.dialect {
            Dialect::Basic52 => self.intel.next_timer(),
            Dialect::Bac552 => self.bac.next_timer(),
            _ => self.rpc.next_timer(),
        }
    }

    fn on_timer(&mut self) {
        match self.board.dialect {
            Dialect::Basic52 => self.review_ontime(),
            Dialect::Bac552 => self.on_bac_timer(),
            _ => self.on_rpc_timer(),
        }
    }

    fn on_input(&mut self, signal: Signal, value: Value) {
        match self.board.dialect {
            Dialect::Basic52 => self.on_intel_input(signal, value),
            Dialect::Bac552 => self.on_bac_input(signal, value),
            _ => self.on_rpc_input(signal, value),
        }
    }

    fn on_byte(&mut self, line: usize, byte: u8) -> bool {
        if line == 0 && self.obey_control_key(byte) {
            return false;
        }
        self.interrupts.count_received(line, byte);
        true
    }

    fn on_start(&mut self, _: &Manifest) {
        self.strings = Default::default();
        self.forget_handlers();
        self.board.watch_for_break();
    }

    fn on_reset(&mut self) {
        self.printer = Default::default();
        self.reply = Default::default();
        self.reset_memory();
        match self.board.dialect {
            Dialect::Basic52 => self.reset_intel(),
            Dialect::Bac552 => self.reset_bac(),
            _ => self.reset_rpc(),
        }
    }

    fn wants_safepoint(&self) -> bool {
        self.break_requested || self.interrupts.is_ready()
    }

    fn at_safepoint(&mut self, resume: Label, program: &Manifest) -> Flow {
        if self.break_requested {
            return self.announce_stop(program.site_of(resume).number, Some(resume));
        }
        // Interrupts wait while a typed line runs.
        if self.interrupts.is_ready() && program.site_of(resume).number == UNNUMBERED {
            return Flow::Continue(resume);
        }
        Flow::Continue(self.interrupts.enter(resume).unwrap_or(resume))
    }

    fn on_fault(&mut self, fault: Fault, site: Site, program: &Manifest) -> Flow {
        match fault {
            fault::BREAK => self.announce_stop(site.number, program.label_at(site)),
            _ => self.trap_or_report(fault, site, program),
        }
    }

    fn retained(&self) -> Sections {
        let mut sections = self.retained_memory();
        self.calendar.retain(&mut sections);
        self.rpc.retain(&mut sections);
        sections
    }
}

/// Checks an argument against the range that the manual gives for it.
fn within<T: PartialOrd>(value: T, range: std::ops::RangeInclusive<T>) -> Fallible<T> {
    if range.contains(&value) { Ok(value) } else { Err(Fault::BAD_ARGUMENT) }
}
