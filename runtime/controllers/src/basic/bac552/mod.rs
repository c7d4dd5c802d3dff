//! The BAC552: a ladder controller with relays, discrete inputs and a one-second timer.

mod ladder;
pub mod service;

use std::ops::{Range, RangeInclusive};

use ladder::Ladder;
pub use ladder::{OUTPUTS, TERMINALS};
use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::board::Board;
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Family, Quantity, Shape, Signal, Value};
use rcc_core::time::Time;
use rcc_core::{Dialect, Snapshot};

use super::interrupts::Source;
use super::memory::{SEGMENT, SYSTEM_AREA};
use super::profile::{Cancellation, Devices, Firmware, Hooks, InputStyle, Priorities, Profile, model};
use super::{Basic, TICK};

static BIT: Family = Family::either("bit.0-31", Shape::BIT);
static ADC: Family = Family::input("adc.0-7", Shape::Whole(0, 1023)).of(Quantity::Analogue);
static IIC: Family = Family::input("iic", Shape::BYTE).event().starting_at(|_| None);

pub static PROFILE: Profile = Profile {
    model: model(&[Dialect::Bac552], &[&BIT, &ADC, &IIC, &COM, &TX], 3, None),
    initial_mtop: 0x7DFF,
    devices: Devices::Clock(CLOCK_CELLS),
    timer_cells: TIMER_CELLS,
    firmware: Firmware::Unknown { end: 0x2000 },
    input: InputStyle::Packet,
    priorities: Priorities::Flat,
    measures_baud: false,
    working_cells: &[21, 22, 23, 38, 72, 73],
    owns_memory_to_mtop: false,
    cancels_interrupts: Cancellation::Never,
    spaces_out_replies: false,
    mtop_overflow: Fault::BAD_ARGUMENT,
    battery_backed: SYSTEM_AREA..2 * SEGMENT,
    send_buffer: 1,
    buffers_get: true,
    restarts_after_error: true,
    hooks: Hooks {
        next_timer: |basic| basic.bac.next_timer(),
        on_timer: Basic::on_bac_timer,
        on_input: Basic::on_bac_input,
        on_reset: Basic::reset_ladder,
        show_timer: Basic::refresh_timer_cells,
        take_timer: |_| {},
        before_external_read: Basic::refresh_clock_cells,
        before_reti: Basic::raise_unread_packets,
        on_missing_reti: |_| {},
        write_external: Basic::write_ram,
    },
};

/// The external addresses that show the clock: seconds, minutes, hours, weekday, day, month, year.
pub const CLOCK_CELLS: RangeInclusive<u16> = 0xA90..=0xA96;
/// The internal addresses of the ONTIME timer's seconds, high byte first.
const TIMER_CELLS: Range<u8> = 0x48..0x4A;
const DISCRETE_INTERRUPTS: u8 = 8;

/// An interrupt that one statement sets up and another switches on.
#[derive(Clone, Copy, Default)]
struct Switch {
    handler: Option<Label>,
    enabled: bool,
}

impl Switch {
    fn live_handler(self) -> Option<Label> {
        if self.enabled { self.handler } else { None }
    }
}

#[derive(Default)]
pub(super) struct Card {
    ladder: Ladder,
    discrete: [Switch; DISCRETE_INTERRUPTS as usize],
    serial: [Switch; 3],
    /// The lines that the running handler has taken a packet from.
    has_read: [bool; 3],
    timeout: Option<Time>,
    timing_since: Option<Time>,
}

impl Card {
    pub(super) fn next_timer(&self) -> Time {
        self.timing_since.zip(self.timeout).map_or(Time::NEVER, |(since, timeout)| since + timeout)
    }

    pub(super) fn snapshot(&self, board: &Board, snapshot: &mut Snapshot) {
        let since = self.timing_since.map(|since| board.has_read_clock(Time::SECOND).then_some(since));
        snapshot.add(&(&self.ladder, since));
    }

    pub(super) fn forget_handlers(&mut self) {
        *self = Card { ladder: std::mem::take(&mut self.ladder), ..Card::default() };
    }

    pub(super) fn arm_one_shots(&mut self) {
        self.ladder.fired.fill(false);
    }
}

/// The bit of the image table that a state of the IIC bus sets.
fn iic_bit(state: u8) -> Option<u16> {
    let step = u16::from(state / 8);
    match state {
        _ if !state.is_multiple_of(8) => None,
        0x00 => Some(502),
        0x08..=0x58 => Some(487 + step),
        0x60..=0xC8 => Some(460 + step),
        _ => None,
    }
}

impl Basic {
    /// The timer runs once for each TIC.
    pub(super) fn on_bac_timer(&mut self) {
        self.bac.timing_since = None;
        self.interrupts.raise(Source::TIMER);
    }

    pub(super) fn on_bac_input(&mut self, signal: Signal, value: Value) {
        if signal.is(&IIC) {
            let state = value.number() as u8;
            match iic_bit(state) {
                Some(bit) => self.latch(bit, true),
                None => self.board.warn_once(format!(
                    "iic: {state} is not a state of the bus; states are multiples of 8 up to 200"
                )),
            }
        } else if signal.is(&BIT) {
            // The rows of a replayed trace include the relays, which only the program drives.
            let Some(number) = signal.index().checked_sub(TERMINALS.start) else { return };
            if number < DISCRETE_INTERRUPTS.into() && value.number() > self.board.signals.number(signal) {
                self.interrupts.raise(Source::external(number as u8));
            }
        }
        self.board.signals.set(signal, value);
    }

    pub(super) fn refresh_timer_cells(&mut self) {
        let seconds =
            self.bac.timing_since.map_or(0, |since| (self.board.now() - since).periods(Time::SECOND));
        if let Some(since) = self.bac.timing_since {
            self.board.holds_until(since + Time::SECOND * (seconds + 1));
        }
        self.memory.internal[TIMER_CELLS.start.into()..][..2]
            .copy_from_slice(&(seconds as u16).to_be_bytes());
    }

    pub(super) fn refresh_clock_cells(&mut self, address: u16) {
        if CLOCK_CELLS.contains(&address) {
            let (date, time) = self.calendar.read_to(&mut self.board, Time::SECOND);
            let seconds = time.periods(Time::SECOND);
            let clock = [seconds % 60, seconds / 60 % 60, seconds / 3600].map(|field| field as u8);
            let cells = clock.into_iter().chain([date.weekday, date.day, date.month, date.year]);
            self.board.ram.write(usize::from(*CLOCK_CELLS.start()), cells);
        }
    }

    fn adc(&mut self, channel: u8) -> u16 {
        self.board.signals.number(ADC.at(channel.into())) as u16
    }

    fn high_memory(&mut self, selected: u8) {
        self.memory.bank = usize::from(selected) * SEGMENT;
    }

    fn move_block(&mut self, source: u16, destination: u16, length: u8) {
        for offset in 0..length.into() {
            let byte = self.read_external(source.wrapping_add(offset));
            self.write_banked(destination.wrapping_add(offset), byte);
        }
    }

    fn switch_discrete(&mut self, number: u8, change: impl FnOnce(&mut Switch)) {
        let switch = &mut self.bac.discrete[usize::from(number)];
        change(switch);
        self.interrupts.arm(Source::external(number), switch.live_handler());
        self.board.signals.touch(BIT.at(TERMINALS.start + u16::from(number)));
    }

    fn on_discrete(&mut self, number: u8, handler: Label) {
        self.switch_discrete(number, |switch| switch.handler = Some(handler))
    }

    fn enable_discrete(&mut self, number: u8, enabled: u8) {
        let enabled = enabled == 1;
        self.switch_discrete(number, |switch| switch.enabled = enabled)
    }

    fn switch_serial(&mut self, port: u8, change: impl FnOnce(&mut Switch)) -> Fallible<()> {
        let line = self.board.line_index(port)?;
        change(&mut self.bac.serial[line]);
        let handler = self.bac.serial[line].live_handler();
        self.interrupts.expect_packets(line, 0, b'\r');
        self.interrupts.arm(Source::serial(line), handler);
        if handler.is_some() {
            self.board.listen(line, self.board.now());
        }
        Ok(())
    }

    fn on_serial(&mut self, port: u8, handler: Label) -> Fallible<()> {
        self.switch_serial(port, |switch| switch.handler = Some(handler))
    }

    fn enable_serial(&mut self, port: u8, enabled: u8) -> Fallible<()> {
        let enabled = enabled == 1;
        self.switch_serial(port, |switch| switch.enabled = enabled)
    }

    pub(super) fn note_packet_taken(&mut self, line: usize) {
        if !self.interrupts.awaits_reti() {
            self.board
                .warn_once("a BAC552 allows INPUT only in the handler of a COMINT; move it there".into());
        }
        self.bac.has_read[line] = true;
    }

    /// A packet that came while the handler dealt with an earlier one gets a turn of its own.
    fn raise_unread_packets(&mut self) {
        for (line, has_read) in std::mem::take(&mut self.bac.has_read).into_iter().enumerate() {
            if has_read && self.board.line(line).holds(b'\r') {
                self.interrupts.raise(Source::serial(line));
            }
        }
    }

    fn on_timeout(&mut self, seconds: u16, handler: Label) {
        self.bac.timeout = Some(Time::SECOND * seconds.into());
        self.interrupts.arm(Source::TIMER, Some(handler));
    }

    fn enable_timer(&mut self, enabled: u8) {
        if enabled == 1 {
            if self.bac.timing_since.is_none() {
                self.bac.timing_since = Some(self.board.now());
                self.board.note_restart(TICK);
            }
        } else {
            self.bac.timing_since = None;
            self.interrupts.withdraw(Source::TIMER);
        }
    }
}
