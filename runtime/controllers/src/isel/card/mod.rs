//! The card as a controller: its state, its signals, and how it is interrupted.

mod direct;
mod host;
mod line;
mod memory;
mod motion;
mod program;
mod remarks;
mod self_test;
mod single_step;

use host::Host;
pub use host::run_time;
use memory::ProgramMemory;
use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::board::Board;
use rcc_core::clock::ClockKind;
use rcc_core::controller::{Controller, Flow, Outcome};
use rcc_core::manifest::{Manifest, Site};
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Quantity, Shape, Signal, Value};
use rcc_core::state::Sections;
use rcc_core::time::Time;
use rcc_core::{Dialect, Error, scheduler};

use super::Machine;
use super::geometry::{Extents, Kinematics, Limits};
use super::protocol::{Complaint, Decoder};
use crate::{Equipment, Model};

const STEPS: Shape = Shape::Whole(-(1 << 53), 1 << 53);
static X: Family = Family::output("x", STEPS).internal().of(Quantity::Position);
static Y: Family = Family::output("y", STEPS).internal().of(Quantity::Position);
static Z: Family = Family::output("z", STEPS).internal().of(Quantity::Position);
/// The signals of the three axes.
pub static POSITION: [&Family; 3] = [&X, &Y, &Z];
static PORT: Family = Family::output("port.1-2", Shape::BYTE);
static SPINDLE: Family = Family::output("spindle", Shape::BIT);
static BRAKE: Family = Family::output("brake", Shape::BIT);
static PULSE: Family = Family::either("pulse", Shape::BIT);
static INPUT: Family = Family::input("input", Shape::BYTE);
static KEY: Family = Family::input("key", Shape::BYTE).event();
static START: Family = Family::input("start", Shape::BIT);
static STOP: Family = Family::input("stop", Shape::BIT);

pub(crate) static MODEL: Model = Model {
    dialects: &[Dialect::Isel, Dialect::Palpc],
    signals: &[&X, &Y, &Z, &PORT, &INPUT, &PULSE, &KEY, &START, &STOP, &SPINDLE, &BRAKE, &COM, &TX],
    serial_lines: 1,
    has_parity: false,
    has_toolpath: true,
    statement_time: Time::from_micros(100),
    original_cycle: None,
    default_clock: ClockKind::Virtual,
    read_variable: |_| Err("an isel card has none; its positions are the signals x, y and z".into()),
    power_up: Card::power_up,
};

/// Hosts send commands without waiting for replies, so there is room for a good many.
const RECEIVE_BUFFER: usize = 64 << 10;

/// The one refusal that compiled code makes by itself.
const STRAY_BRANCH: &str = "the program branches to a command that it does not have";

/// Unwinds a command that the host has given up, with no reply.
const CANCELLED: Fault = Fault(Fault::FIRST_CONTROLLER_CODE);

/// The control bytes that take the card from whatever it is doing, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Request {
    Break,
    SelfTest,
    Reset,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Idle,
    Busy,
    /// Stopped in mid-move, and able to go on.
    Held,
}

/// A contact whose closing is remembered until the card has had a chance to look.
#[derive(Default)]
struct Contact {
    is_closed: bool,
    was_pressed: bool,
}

impl Contact {
    fn set(&mut self, is_closed: bool) {
        self.was_pressed |= is_closed && !self.is_closed;
        self.is_closed = is_closed;
    }

    fn take(&mut self) -> bool {
        std::mem::take(&mut self.was_pressed)
    }

    /// Forgets a press that came and went while the card was not looking.
    fn lapse(&mut self) {
        self.was_pressed &= self.is_closed;
    }
}

pub(crate) struct Card {
    board: Board,
    decoder: Decoder,
    kinematics: Kinematics,
    limits: Limits,
    machine: Machine,
    extents: Extents,
    /// How far the axes have gone from starts that are not known.
    unreferenced: Extents,
    memory: ProgramMemory,
    /// Present when rcc plays a file, and absent when a host is on the serial line.
    host: Option<Host>,
    line: line::Receiver,
    run: program::Run,
    remarks: remarks::Remarks,
    activity: Activity,
    request: Option<Request>,
    start: Contact,
    stop: Contact,
    pulse_in: Contact,
    pulse_out: bool,
}

impl Card {
    fn power_up(mut board: Board, equipment: &Equipment) -> Result<Box<dyn Controller>, Error> {
        board.line(0).make_binary(RECEIVE_BUFFER);
        let start = equipment.machine.start();
        for (axis, steps) in POSITION.iter().zip(start) {
            _ = board.signals.touch(axis.only());
            board.signals.update(axis.only(), steps as f64);
        }
        let mut card = Card {
            limits: Limits::of(&equipment.machine),
            machine: equipment.machine,
            board,
            decoder: Decoder::default(),
            kinematics: Kinematics::at(start),
            extents: Extents::at(start),
            unreferenced: Extents::default(),
            memory: ProgramMemory::default(),
            host: None,
            line: line::Receiver::default(),
            run: program::Run::default(),
            remarks: remarks::Remarks::default(),
            activity: Activity::Idle,
            request: None,
            start: Contact::default(),
            stop: Contact::default(),
            pulse_in: Contact::default(),
            pulse_out: false,
        };
        card.recall()?;
        Ok(Box::new(card))
    }

    /// Unwinds to [`Controller::on_fault`] if a control byte asks for that.
    fn check_cancellation(&self) -> Fallible<()> {
        if self.request.is_some() { Err(CANCELLED) } else { Ok(()) }
    }

    /// Waits for `outcome` to give something. The run ends if none of `causes` can change any more.
    fn await_some<T>(
        &mut self,
        causes: &[Signal],
        mut outcome: impl FnMut(&mut Card) -> Option<T>,
    ) -> Fallible<T> {
        loop {
            if self.listens_for(causes) {
                scheduler::catch_up_on_line(self, 0);
            }
            self.check_cancellation()?;
            if let Some(value) = outcome(self) {
                self.stop.lapse();
                return Ok(value);
            }
            if !self.may_hear(causes) {
                let outcome = if self.activity == Activity::Idle { Outcome::Ended } else { Outcome::Starved };
                return Err(self.board.finish(outcome));
            }
            scheduler::wait(self, Time::NEVER)?;
        }
    }

    /// A host on the line can end any wait with a control byte.
    fn listens_for(&self, causes: &[Signal]) -> bool {
        self.host.is_none() || causes.contains(&COM.only())
    }

    fn may_hear(&self, causes: &[Signal]) -> bool {
        let mut signals = causes.iter().filter(|cause| !cause.is(&COM));
        self.listens_for(causes) && self.board.may_receive(0)
            || signals.any(|&signal| self.board.may_drive(signal))
    }

    /// Lets time pass, until `is_over` at the latest. The Stop button does not shorten it.
    fn pause(&mut self, duration: Time, is_over: fn(&Card) -> bool) -> Fallible<()> {
        let end = self.board.now() + duration;
        while self.board.now() < end && !is_over(self) {
            scheduler::wait(self, end)?;
            self.check_cancellation()?;
        }
        self.stop.lapse();
        Ok(())
    }

    fn set_pulse(&mut self, is_on: bool) {
        self.pulse_out = is_on;
        self.board.signals.set(PULSE.only(), is_on || self.pulse_in.is_closed);
    }

    fn reset(&mut self) {
        self.kinematics.reset();
        self.line = line::Receiver::default();
        self.reset_memory();
        for output in [PORT.at(1), PORT.at(2), SPINDLE.only(), BRAKE.only()] {
            self.board.signals.update(output, false);
        }
        if self.pulse_out {
            self.set_pulse(false);
        }
    }
}

impl Controller for Card {
    fn board(&mut self) -> &mut Board {
        &mut self.board
    }

    fn on_input(&mut self, signal: Signal, value: Value) {
        let number = value.number() as u8;
        self.run.notice_change();
        if signal.is(&PULSE) {
            self.pulse_in.set(number != 0);
            return self.set_pulse(self.pulse_out);
        } else if signal.is(&START) {
            self.start.set(number != 0);
        } else if signal.is(&STOP) {
            self.stop.set(number != 0 && !self.pulse_out);
        } else if signal.is(&KEY) {
            self.run.press_key(number);
        }
        self.board.signals.set(signal, value);
    }

    fn on_byte(&mut self, _line: usize, byte: u8) -> bool {
        match byte {
            252 => self.request = self.request.max(Some(Request::SelfTest)),
            253 => self.stop.was_pressed = true,
            254 => {
                let now = self.board.now();
                self.board.line(0).clear(now);
                self.request = Some(Request::Reset);
            }
            255 if self.activity != Activity::Idle => self.request = self.request.max(Some(Request::Break)),
            255 => {}
            _ if self.board.line(0).available() == RECEIVE_BUFFER => {
                self.board.warn_once("the host is too far ahead of the card, and commands were lost".into());
            }
            _ => return true,
        }
        false
    }

    /// Every command that ends early comes here, and the card then takes the next.
    fn on_fault(&mut self, fault: Fault, _site: Site, program: &Manifest) -> Flow {
        let was_busy = std::mem::replace(&mut self.activity, Activity::Idle) == Activity::Busy;
        self.line.owes_reply = false;
        match self.request {
            Some(Request::Break) if was_busy => self.reply(Complaint::Stopped.reply(), ""),
            None if fault != CANCELLED => self.reply(fault.0, ""),
            _ => {}
        }
        if self.host.is_some() {
            return self.give_up(fault, program);
        }
        if fault == Complaint::Loop.fault() {
            self.remark_on_refusal(&Complaint::Loop.because(STRAY_BRANCH, "correct the offset"), None);
        }
        // The self-test takes time, so `listen` runs it.
        if self.request.take_if(|request| *request != Request::SelfTest) == Some(Request::Reset) {
            self.reset();
        }
        Flow::Continue(Label::START)
    }

    fn on_power_down(&mut self) {
        self.summarise();
        self.note_unknown_starts();
        self.count_refusals();
        self.warn_of_unfinished_line();
    }

    fn retained(&self) -> Sections {
        self.sections()
    }
}
