//! The BASIC controllers.
//!
//! They share an interpreter, and so the state in [`Basic`]; each folder adds one card's devices.
//! Variables and the two stacks are not here: they belong to the program's frame.

pub mod bac552;
mod command_mode;
pub mod fault;
mod input;
pub mod intel;
mod interrupts;
mod machine;
mod memory;
mod names;
mod pace;
mod print;
mod profile;
pub mod rpbasic;
pub mod service;
mod strings;

use std::ops::RangeInclusive;

pub use command_mode::CommandMode;
use interrupts::Interrupts;
pub use memory::{SYSTEM_AREA, WORKING_SYSTEM_CELLS};
pub use names::name_key;
pub use profile::{Cancellation, Devices, Firmware, InputStyle, Priorities, Profile};
use rcc_core::abi::{Fallible, Fault, Label, Never};
use rcc_core::board::Board;
use rcc_core::controller::{Controller, Flow, Outcome, Wrap};
use rcc_core::manifest::{Manifest, Site};
use rcc_core::signal::{Signal, Value};
use rcc_core::state::Sections;
use rcc_core::time::Time;
use rcc_core::{Error, Snapshot, culprit, scheduler};
use strings::Strings;

use crate::Equipment;
use crate::calendar::Calendar;

/// The period of the system tick, which drives the timers and samples the lines.
const TICK: Time = Time::from_millis(5);

/// The number in the [`Site`] of a statement that was typed at the prompt.
pub const UNNUMBERED: u32 = u32::MAX;

pub(crate) static PROFILES: &[&Profile] = &[&rpbasic::PROFILE, &intel::PROFILE, &bac552::PROFILE];

pub(crate) struct Basic {
    profile: &'static Profile,
    board: Board,
    printer: print::Printer,
    transmitters: pace::Transmitters,
    reply: input::Reply,
    strings: Strings,
    memory: memory::Memory,
    machine: machine::Machine,
    traps: fault::Traps,
    interrupts: Interrupts,
    calendar: Calendar,
    break_requested: bool,
    is_at_prompt: bool,
    /// Whether the line end that comes before READY has been printed.
    has_begun_ready: bool,
    /// In a console, the length of each program that SAVE has put in the flash, or 0.
    saved_programs: Option<Vec<u32>>,
    /// What the first program has brought with it, once that is loaded.
    preloaded: Option<memory::Preloaded>,
    last_wait_loop: Option<u32>,
    // The cards of the other dialects stay idle: no program can name their services.
    rpc: rpbasic::Card,
    intel: intel::Card,
    bac: bac552::Card,
}

impl Basic {
    fn power_up(board: Board, _: &Equipment) -> Result<Box<dyn Controller>, Error> {
        let profile = Profile::of(board.dialect).ok_or_else(|| Error::internal("this is no BASIC"))?;
        let mut basic = Box::new(Basic {
            profile,
            printer: Default::default(),
            transmitters: Default::default(),
            reply: Default::default(),
            strings: Strings::new(&board.ram, 0, 0),
            memory: Default::default(),
            machine: Default::default(),
            traps: Default::default(),
            interrupts: Interrupts::new(profile.priorities),
            calendar: Calendar::restore(&board),
            break_requested: false,
            is_at_prompt: false,
            has_begun_ready: false,
            saved_programs: None,
            preloaded: None,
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
        if self.profile.cancels_interrupts == Cancellation::AtEveryClear {
            self.forget_handlers();
        }
    }

    fn reset(&mut self) -> Fallible<Never> {
        Err(self.board.divert(Flow::Reset))
    }

    fn idle(&mut self) -> Fallible<()> {
        if !self.interrupts.is_any_armed() {
            self.board.warn_once("IDLE waits for an interrupt, and none is armed".into());
        }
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

    /// The room that STRING has made stays.
    fn start_afresh(&mut self) {
        self.strings.erase();
        self.forget_handlers();
    }

    fn forget_handlers(&mut self) {
        self.traps = Default::default();
        // It looks at what is armed, so it comes first.
        self.forget_intel_handlers();
        self.interrupts = Interrupts::new(self.profile.priorities);
        self.rpc.forget_handlers();
        self.bac.forget_handlers();
    }

    /// Ends what a statement has begun and could not wait for.
    fn settle(&mut self) -> Fallible<()> {
        self.feed_drivers()?;
        self.wait_for_transmitters()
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
        (self.profile.hooks.next_timer)(self)
    }

    fn on_timer(&mut self) {
        (self.profile.hooks.on_timer)(self);
    }

    fn on_input(&mut self, signal: Signal, value: Value) {
        (self.profile.hooks.on_input)(self, signal, value);
    }

    fn on_byte(&mut self, line: usize, byte: u8) -> bool {
        if line == 0 && self.obey_control_key(byte) {
            return false;
        }
        self.interrupts.count_received(line, byte);
        true
    }

    fn on_start(&mut self, program: &Manifest) {
        if self.preloaded.is_none() {
            self.preload(&program.preload);
        }
        self.machine.program_length = program.stored_length;
        self.start_afresh();
        self.board.watch_for_break();
    }

    fn on_reset(&mut self) {
        self.printer = Default::default();
        self.reply = Default::default();
        self.strings = Strings::new(&self.board.ram, 0, 0);
        self.reset_memory();
        (self.profile.hooks.on_reset)(self);
        self.retime();
    }

    fn is_busy(&self) -> bool {
        !self.is_at_prompt && self.rpc.is_busy(self.board.deadline)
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

    fn string(&self, number: u16) -> Vec<u8> {
        self.strings.text(number).unwrap_or_default()
    }

    fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.add(&(&self.memory, &self.printer, &self.interrupts));
        snapshot.add_memory(&self.board.ram, 0..self.profile.battery_backed.end);
        self.strings.snapshot(snapshot);
        self.rpc.snapshot(&self.board, snapshot);
        self.intel.snapshot(snapshot);
        self.bac.snapshot(&self.board, snapshot);
    }

    fn wraps(&self) -> Vec<Wrap> {
        self.wrapped_ticks().chain(self.intel.clock.wrapped(self.board.now())).collect()
    }

    fn retained(&self) -> Sections {
        let mut sections = self.retained_memory();
        self.calendar.retain(&mut sections);
        self.rpc.retain(&mut sections);
        sections
    }
}

/// Checks a value against a range that is no constant, and so is not in the row of a service.
/// `what` names such values, in the plural.
fn within<T: Copy + PartialOrd + Into<f64>>(
    what: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Fallible<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    culprit::note_out_of_range(what, value.into(), (*range.start()).into()..=(*range.end()).into());
    Err(Fault::BAD_ARGUMENT)
}

#[cfg(test)]
mod tests {
    use rcc_core::signal::{Row, find_signal};
    use rcc_core::{Dialect, Session};

    use super::*;
    use crate::Model;

    const HANDLER: Label = Label(7);

    /// A card whose plant sets each signal to a value at a time in milliseconds.
    fn card(dialect: Dialect, inputs: &[(u64, &str, u8)]) -> Session {
        let row = |&(millis, name, value): &(u64, &str, u8)| Row {
            line: 0,
            time: Time::from_millis(millis),
            signal: find_signal(name, Model::of(dialect).signals).unwrap(),
            value: value.into(),
            tolerance: 0.0,
        };
        Model::simulate(dialect, inputs.iter().map(row).collect(), Time::NEVER).unwrap().0
    }

    #[test]
    fn an_external_interrupt_comes_on_the_falling_edge_only() {
        let mut session = card(Dialect::Rpbasic, &[(10, "itr.0", 1), (20, "itr.0", 0)]);
        let basic = session.controller::<Basic>().unwrap();
        basic.interrupts.arm(interrupts::Source::external(0), Some(HANDLER));
        basic.idle().unwrap();
        assert_eq!(basic.board.now(), Time::from_millis(20));
        assert_eq!(basic.interrupts.enter(Label::START), Some(HANDLER));
    }

    #[test]
    fn a_wait_that_nothing_can_end_ends_the_run() {
        let mut session = card(Dialect::Basic52, &[]);
        let waited = session.controller::<Basic>().unwrap().idle();
        assert_eq!(session.settle(waited), Err(rcc_core::ExitReason::Finish(Outcome::Starved)));
    }
}
