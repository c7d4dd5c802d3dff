//! An 8052AH-BASIC board: the TIME counter, one external interrupt, port 1, and devices that are
//! mapped above MTOP.

pub mod service;

use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::controller::Wrap;
use rcc_core::num::Num;
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Shape, Signal, Value};
use rcc_core::time::Time;
use rcc_core::{Dialect, scheduler};

use super::interrupts::{Interrupts, Source};
use super::memory::{SEGMENT, SYSTEM_AREA};
use super::profile::{Cancellation, Devices, Hooks, InputStyle, Priorities, Profile, model};
use super::{Basic, TICK, within};

static PORT: Family = Family::either("port1", Shape::BYTE).starting_at(|_| Some(255.0));
static ITR: Family = Family::input("itr.1", Shape::BIT).starting_at(|_| Some(1.0));
static PWM: Family = Family::output("pwm", Shape::BIT);
pub(super) static XBY: Family = Family::either("xby.0-65535", Shape::BYTE);
// The plant's part in the two signals that the program drives too, which a replay needs apart.
static PORT_DRIVE: Family =
    Family::input("in.port1", Shape::BYTE).plant_side_of(&PORT).starting_at(|_| Some(255.0));
pub(super) static XBY_DRIVE: Family =
    Family::input("in.xby.0-65535", Shape::BYTE).plant_side_of(&XBY).event().starting_at(|_| None);

pub static PROFILE: Profile = Profile {
    model: model(&[Dialect::Basic52], &[&PORT, &ITR, &PWM, &XBY, &PORT_DRIVE, &XBY_DRIVE, &COM, &TX], 2),
    initial_mtop: 0x7DFF,
    devices: Devices::AboveMtop,
    input: InputStyle::OneLine,
    priorities: Priorities::Nested,
    measures_baud: true,
    working_cells: &[21, 22, 23, 38, 71, 72, 73],
    owns_memory_to_mtop: true,
    cancels_interrupts: Cancellation::AtEveryClear,
    battery_backed: SYSTEM_AREA..SEGMENT,
    buffers_get: false,
    restarts_after_error: false,
    hooks: Hooks {
        next_timer: |basic| basic.intel.next_timer(),
        on_timer: Basic::review_ontime,
        on_input: Basic::on_intel_input,
        on_reset: Basic::reset_intel,
        on_clear: Basic::clear_interrupts,
        after_reti: Basic::resume_ontime,
        before_external_read: Basic::mirror_port,
        after_external_write: Basic::mirror_port,
        before_internal_read: |_| {},
    },
};

const TICKS_PER_SECOND: u16 = 200;
/// TIME starts again from 0 after this many ticks.
const WRAP: u64 = 65536 * TICKS_PER_SECOND as u64;
const BYTE_REGISTERS: u8 = 6;
const CLOCKS_PER_CYCLE: f64 = 12.0;

pub(super) struct Card {
    /// TIME in ticks, as it stood when the clock last started or stopped.
    ticks: u64,
    running_since: Option<Time>,
    /// The ONTIME setting in ticks.
    alarm: Option<u64>,
    next_alarm: Time,
    /// A pin of port 1 is low when either the program or the plant pulls it low.
    port_latch: u8,
    port_drive: u8,
    crystal: Num,
    registers: [u16; 10],
}

impl Default for Card {
    fn default() -> Card {
        Card {
            ticks: 0,
            running_since: None,
            alarm: None,
            next_alarm: Time::NEVER,
            port_latch: 255,
            port_drive: 255,
            crystal: Num::whole(11_059_200).unwrap_or_default(),
            registers: [0; 10],
        }
    }
}

impl Card {
    pub(super) fn next_timer(&self) -> Time {
        self.next_alarm
    }

    pub(super) fn forget_handlers(&mut self) {
        (self.alarm, self.next_alarm) = (None, Time::NEVER);
    }

    pub(super) fn wrapped_time(&self, now: Time) -> Option<Wrap> {
        Wrap::of("TIME".into(), TICK * WRAP, TICK * self.unwrapped_ticks(now), now.floor(TICK))
    }

    fn ticks(&self, now: Time) -> u64 {
        self.unwrapped_ticks(now) % WRAP
    }

    fn unwrapped_ticks(&self, now: Time) -> u64 {
        self.ticks + self.running_since.map_or(0, |since| (now - since).periods(TICK))
    }
}

impl Basic {
    pub(super) fn reset_intel(&mut self) {
        self.intel = Card { port_drive: self.intel.port_drive, ..Card::default() };
        self.board.signals.update(PORT.only(), self.intel.port_drive);
    }

    pub(super) fn on_intel_input(&mut self, signal: Signal, value: Value) {
        let (byte, signals) = (value.number() as u8, &mut self.board.signals);
        if signal.is(&PORT) || signal.is(&PORT_DRIVE) {
            self.intel.port_drive = byte;
            self.show_port();
        } else if signal.is(&XBY) || signal.is(&XBY_DRIVE) {
            self.board.ram.set(signal.index().into(), byte);
            signals.set(XBY_DRIVE.at(signal.index()), byte);
            signals.set(XBY.at(signal.index()), byte);
        } else {
            if byte == 0 && signals.number(signal) != 0.0 {
                self.interrupts.raise(Source::external(1));
            }
            signals.set(signal, value);
        }
    }

    /// Shows an address above MTOP as a signal.
    pub(super) fn mirror_port(&mut self, address: u16) {
        if address > self.mtop() && self.board.signals.is_observed() {
            self.board.signals.touch(XBY_DRIVE.at(address));
            self.board.signals.set(XBY.at(address), self.board.ram.get(address.into()));
        }
    }

    /// Returns the levels of the pins.
    fn show_port(&mut self) -> u8 {
        let pins = self.intel.port_latch & self.intel.port_drive;
        self.board.signals.set(PORT_DRIVE.only(), self.intel.port_drive);
        self.board.signals.set(PORT.only(), pins);
        pins
    }

    /// ONTIME is a level, not an edge: it holds for as long as TIME is at or past the setting.
    pub(super) fn review_ontime(&mut self) {
        let (card, now) = (&mut self.intel, self.board.now());
        let ticks = card.ticks(now);
        card.next_alarm = Time::NEVER;
        self.interrupts.withdraw(Source::TIMER);
        match (card.alarm, card.running_since) {
            (Some(alarm), _) if ticks >= alarm => self.interrupts.raise(Source::TIMER),
            (Some(alarm), Some(since)) => {
                card.next_alarm = since + (now - since).floor(TICK) + TICK * (alarm - ticks)
            }
            _ => {}
        }
    }

    /// An ONTIME that still holds comes again only after RETI, so that the program makes progress.
    fn resume_ontime(&mut self) {
        if !self.interrupts.is_in_timer() {
            self.review_ontime();
        }
    }

    pub(super) fn clear_interrupts(&mut self) {
        self.intel.forget_handlers();
        self.interrupts = Interrupts::new(self.profile.priorities);
    }

    fn seconds(&mut self) -> Num {
        Num::from_thousandths(self.intel.ticks(self.board.now()) as u32 * 5)
    }

    fn set_seconds(&mut self, seconds: Num) -> Fallible<()> {
        seconds.to_word()?;
        self.intel.ticks = seconds.multiply(TICKS_PER_SECOND.into())?.truncate().to_f64() as u64;
        self.restart_clock(self.intel.running_since.is_some());
        Ok(())
    }

    fn run_clock(&mut self, running: u8) {
        self.intel.ticks = self.intel.ticks(self.board.now());
        self.restart_clock(running == 1);
    }

    fn restart_clock(&mut self, running: bool) {
        self.intel.running_since = running.then(|| self.board.now().floor(TICK));
        self.review_ontime();
    }

    fn on_time(&mut self, seconds: u16, handler: Label) {
        self.intel.alarm = Some(u64::from(seconds) * u64::from(TICKS_PER_SECOND));
        self.interrupts.arm(Source::TIMER, Some(handler));
        self.review_ontime();
    }

    fn on_external(&mut self, handler: Label) {
        self.board.signals.touch(ITR.at(1));
        self.interrupts.arm(Source::external(1), Some(handler));
    }

    fn port(&mut self) -> u8 {
        self.show_port()
    }

    fn set_port(&mut self, byte: u8) {
        self.intel.port_latch = byte;
        self.show_port();
    }

    fn crystal(&mut self) -> Num {
        self.intel.crystal
    }

    fn set_crystal(&mut self, hertz: Num) -> Fallible<()> {
        self.intel.crystal = Some(hertz).filter(|&hertz| hertz >= Num::ONE).ok_or(Fault::BAD_ARGUMENT)?;
        Ok(())
    }

    fn register(&mut self, register: u8) -> Fallible<u16> {
        self.intel.registers.get(usize::from(register)).copied().ok_or(Fault::INTERNAL)
    }

    fn set_register(&mut self, register: u8, value: u16) -> Fallible<()> {
        let value = within(
            "this register's values",
            value,
            0..=if register < BYTE_REGISTERS { 255 } else { u16::MAX },
        )?;
        self.intel.registers.get_mut(usize::from(register)).map(|slot| *slot = value).ok_or(Fault::INTERNAL)
    }

    /// PWM holds the program until its last pulse, under every clock.
    fn pulses(&mut self, high: u16, low: u16, cycles: u16) -> Fallible<()> {
        let (start, cycle) = (self.board.now(), CLOCKS_PER_CYCLE / self.intel.crystal.to_f64());
        let mut elapsed = 0.0;
        for (level, length) in (0..cycles).flat_map(|_| [(true, high), (false, low)]) {
            self.check_break()?;
            self.board.signals.set(PWM.only(), level);
            elapsed += f64::from(length);
            scheduler::sleep_until(self, start + Time::from_seconds(elapsed * cycle))?;
        }
        Ok(())
    }

    fn printer_baud(&mut self, baud: u16) {
        self.board.line(1).set_baud(baud.into());
    }
}
