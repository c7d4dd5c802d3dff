//! An 8052AH-BASIC board: the TIME counter, one external interrupt, port 1, and devices that are
//! mapped above MTOP.

mod clock;
mod drivers;
mod entry;
mod i2c;
mod ports;
pub mod service;
mod sfr;
mod timers;

use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::controller::Flow;
use rcc_core::num::Num;
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Shape, Signal, Value};
use rcc_core::time::Time;
use rcc_core::{Dialect, Snapshot, scheduler};

pub use self::drivers::{DRIVER_PORT, INPUT_DRIVERS, OUTPUT_DRIVER};
pub(super) use self::entry::SERVICE_ENTRY;
use self::ports::{PORT, PORT_DRIVE};
pub(super) use self::ports::{XBY, XBY_DRIVE};
use super::interrupts::Source;
use super::memory::{SEGMENT, SYSTEM_AREA};
use super::profile::{Cancellation, Devices, Firmware, Hooks, InputStyle, Priorities, Profile, model};
use super::{Basic, within};

static ITR: Family = Family::input("itr.1", Shape::BIT).starting_at(|_| Some(1.0));
static PWM: Family = Family::output("pwm", Shape::BIT);

pub static PROFILE: Profile = Profile {
    model: model(
        &[Dialect::Basic52],
        &[&PORT, &ITR, &PWM, &XBY, &PORT_DRIVE, &XBY_DRIVE, &COM, &TX],
        2,
        Some(CYCLE),
    ),
    initial_mtop: 0x7DFF,
    devices: Devices::AboveMtop,
    timer_cells: clock::CELLS,
    firmware: Firmware::Intel,
    input: InputStyle::OneLine,
    priorities: Priorities::Nested,
    measures_baud: true,
    working_cells: &[21, 22, 23, 38, 71, 72, 73],
    owns_memory_to_mtop: true,
    cancels_interrupts: Cancellation::AtEveryClear,
    spaces_out_replies: true,
    mtop_overflow: Fault::BAD_ARGUMENT,
    battery_backed: SYSTEM_AREA..SEGMENT,
    send_buffer: 1,
    buffers_get: false,
    restarts_after_error: false,
    hooks: Hooks {
        next_timer: |basic| basic.intel.clock.next_alarm,
        on_timer: Basic::review_ontime,
        on_input: Basic::on_intel_input,
        on_reset: Basic::reset_intel,
        before_reti: Basic::drop_repeated_edge,
        on_missing_reti: |_| {},
        show_timer: Basic::show_time,
        take_timer: Basic::take_time,
        before_external_read: Basic::show_device,
        write_external: Basic::write_device,
    },
};

/// A machine cycle with the usual crystal.
const CYCLE: Time = Time::from_nanos(1085);
/// How many numbers the argument stack holds.
pub const ARGUMENT_STACK: u8 = 34;
const EXTERNAL: Source = Source::external(1);
const BYTE_REGISTERS: u8 = 6;
/// As the ROM leaves them at 9600 baud: IE, IP, TCON, TMOD, T2CON, PCON, RCAP2 and the timers.
const INITIAL_REGISTERS: [u16; 10] = [0, 0, 0x54, 0x10, 0x34, 0, 0xFFDC, 0, 0, 0];
const IE: usize = 0;
const IP: usize = 1;
const TCON: usize = 2;
const TMOD: usize = 3;
const T2CON: usize = 4;
const PCON: usize = 5;
const RCAP2: usize = 6;
const TIMERS: [usize; 3] = [7, 8, 9];
// The bits of IE: the master switch, timer 0, which makes TIME, and the external interrupt.
const EA: u16 = 0x80;
const ET0: u16 = 0x02;
const EX1: u16 = 0x04;
pub const CLOCKS_PER_CYCLE: f64 = 12.0;

pub(super) struct Card {
    pub(super) clock: clock::Clock,
    pub(super) drivers: drivers::Drivers,
    port: ports::Port,
    peripherals: sfr::Peripherals,
    counting: timers::Counting,
    /// The chip keeps an edge that comes while IE masks it.
    has_masked_edge: bool,
    crystal: Num,
    registers: [u16; 10],
}

impl Default for Card {
    fn default() -> Card {
        Card {
            clock: Default::default(),
            drivers: Default::default(),
            port: Default::default(),
            peripherals: Default::default(),
            counting: Default::default(),
            has_masked_edge: false,
            crystal: Num::whole(11_059_200).unwrap_or_default(),
            registers: INITIAL_REGISTERS,
        }
    }
}

impl Card {
    pub(super) fn snapshot(&self, snapshot: &mut Snapshot) {
        snapshot.add(&(self.port, &self.clock));
    }

    /// In seconds.
    pub(super) fn machine_cycle(&self) -> f64 {
        CLOCKS_PER_CYCLE / self.crystal.to_f64()
    }

    fn is_enabled(&self, interrupt: u16) -> bool {
        self.registers[IE] & (EA | interrupt) == EA | interrupt
    }
}

impl Basic {
    fn reset_intel(&mut self) {
        self.intel = Card { port: self.intel.port, ..Card::default() };
        self.reset_port();
    }

    fn on_intel_input(&mut self, signal: Signal, value: Value) {
        if !signal.is(&ITR) {
            return self.drive_port(signal, value.number() as u8);
        }
        if value.number() == 0.0 && self.board.signals.number(signal) != 0.0 {
            self.intel.has_masked_edge = self.interrupts.is_armed(EXTERNAL);
            self.intel.peripherals.has_edge = !self.intel.is_enabled(EX1);
            self.pass_edge();
        }
        self.board.signals.set(signal, value);
    }

    fn pass_edge(&mut self) {
        if self.intel.is_enabled(EX1) && std::mem::take(&mut self.intel.has_masked_edge) {
            self.interrupts.raise(EXTERNAL);
        }
    }

    /// An edge that came while its own handler ran is lost.
    fn drop_repeated_edge(&mut self) {
        if !self.interrupts.is_in_timer() {
            self.interrupts.withdraw(EXTERNAL);
        }
    }

    pub(super) fn forget_intel_handlers(&mut self) {
        if self.interrupts.is_armed(EXTERNAL) {
            self.intel.registers[IE] &= !EX1;
        }
        (self.intel.clock.next_alarm, self.intel.has_masked_edge) = (Time::NEVER, false);
    }

    fn on_external(&mut self, handler: Label) {
        self.board.signals.touch(ITR.at(1));
        self.interrupts.arm(EXTERNAL, Some(handler));
        self.enable(self.intel.registers[IE] | EA | EX1);
    }

    fn enable(&mut self, interrupts: u16) {
        self.intel.registers[IE] = interrupts;
        self.review_clock();
        self.pass_edge();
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
        let (start, cycle) = (self.board.now(), self.intel.machine_cycle());
        let mut elapsed = 0.0;
        for (level, length) in (0..cycles).flat_map(|_| [(true, high), (false, low)]) {
            self.check_break()?;
            self.board.signals.set(PWM.only(), level);
            elapsed += f64::from(length);
            scheduler::sleep_until(self, start + Time::from_seconds(elapsed * cycle))?;
        }
        Ok(())
    }

    /// RROM. With no such program, the next statement runs.
    fn run_from_eprom(&mut self, number: Option<u8>) -> Fallible<()> {
        let number = number.unwrap_or(1);
        // Slot 0 has the program that the run began with, and the EPROM's others follow in their order.
        let (slots, first) = match &self.saved_programs {
            Some(programs) => (programs.len(), 1),
            None => (self.board.slots.len(), self.preloaded.and_then(|it| it.program_number).unwrap_or(1)),
        };
        let slot = match number {
            _ if number == first => 0,
            _ if (1..number).contains(&first) => number - 1,
            _ => number,
        };
        if number == 0 || usize::from(slot) >= slots {
            self.board.warn_once(format!("the EPROM has no program {number}, so RROM {number} does nothing"));
            return Ok(());
        }
        Err(self.board.divert(Flow::Chain(slot.into())))
    }

    fn printer_baud(&mut self, baud: u16) {
        self.board.line(1).set_baud(baud.into());
    }
}
