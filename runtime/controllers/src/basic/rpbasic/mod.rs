//! The Remote Processing RPC-330, with 512K of RAM and of flash.

mod analog;
mod counters;
mod display;
mod keypad;
mod lines;
mod memory;
mod pwm;
mod sampling;
mod serial;
pub mod service;
mod str_function;
mod timers;

use rcc_core::abi::Ram;
use rcc_core::board::Board;
use rcc_core::serial::{COM, TX};
use rcc_core::signal::{Signal, Value};
use rcc_core::state::Sections;
use rcc_core::time::Time;
use rcc_core::{Dialect, Snapshot};
pub use timers::MAX_PERIOD;

use super::Basic;
use super::fault::MEMORY_ALLOCATION;
use super::memory::SEGMENT;
use super::profile::{Cancellation, Devices, Firmware, Hooks, InputStyle, Priorities, Profile, model};

/// The card does in this time what takes Intel's ROM a machine cycle.
pub const CYCLE: Time = Time::from_nanos(293);

pub static PROFILE: Profile = Profile {
    model: model(
        &[Dialect::Rpbasic],
        &[
            &lines::LINE,
            &lines::OUT,
            &lines::ITR,
            &analog::AIN,
            &analog::AOT,
            &counters::COUNT,
            &sampling::SOFTWARE_COUNT,
            &keypad::KEYPAD,
            &keypad::CARD,
            &display::ROW,
            &display::PIXELS,
            &COM,
            &TX,
        ],
        2,
        Some(CYCLE),
    ),
    initial_mtop: 0xFFFF,
    devices: Devices::None,
    timer_cells: 0..0,
    firmware: Firmware::Unknown { end: 0x6000 },
    input: InputStyle::Lines,
    priorities: Priorities::Nested,
    measures_baud: false,
    working_cells: &[21, 22, 23, 38],
    owns_memory_to_mtop: true,
    cancels_interrupts: Cancellation::AtString,
    spaces_out_replies: false,
    mtop_overflow: MEMORY_ALLOCATION,
    battery_backed: SEGMENT..Ram::SIZE,
    send_buffer: 256,
    buffers_get: true,
    restarts_after_error: false,
    hooks: Hooks {
        next_timer: |basic| basic.rpc.next_timer(),
        on_timer: Basic::on_rpc_timer,
        on_input: Basic::on_rpc_input,
        on_reset: Basic::reset_rpc,
        before_reti: |_| {},
        on_missing_reti: |basic| basic.interrupts.hold_timer(),
        show_timer: |_| {},
        take_timer: |_| {},
        before_external_read: |_, _| {},
        write_external: Basic::write_ram,
    },
};

#[derive(Default)]
pub(super) struct Card {
    lines: lines::Lines,
    pwm: pwm::Generators,
    sampler: sampling::Sampler,
    counters: [counters::Counter; 2],
    timers: timers::Timers,
    keypad: keypad::Keypad,
    display: display::Display,
    flash: memory::Flash,
    /// Whether the watchdog has reset a program that no input could reach any more.
    has_bitten_in_vain: bool,
}

impl Card {
    pub(super) fn restore(board: &Board) -> Card {
        Card { flash: memory::Flash::restore(board), ..Card::default() }
    }

    pub(super) fn retain(&self, sections: &mut Sections) {
        self.flash.retain(sections);
    }

    pub(super) fn snapshot(&self, board: &Board, snapshot: &mut Snapshot) {
        snapshot.add(&(&self.lines, &self.counters, &self.keypad));
        self.timers.snapshot(board, snapshot);
    }

    #[inline]
    pub(super) fn next_timer(&self) -> Time {
        let counters = self.counters[0].next_reading().min(self.counters[1].next_reading());
        self.timers.next().min(self.sampler.next()).min(self.pwm.next_edge()).min(counters)
    }

    pub(super) fn forget_handlers(&mut self) {
        self.timers.stop_ticking();
    }

    pub(super) fn stop_counting(&mut self) {
        self.sampler.stop();
    }

    /// What would go on for ever counts only in a run that will end anyway.
    pub(super) fn is_busy(&self, deadline: Time) -> bool {
        let will_end = deadline != Time::NEVER;
        (self.timers.is_watchdog_running() && (will_end || !self.has_bitten_in_vain))
            || self.pwm.are_running(will_end)
    }
}

impl Basic {
    pub(super) fn on_rpc_timer(&mut self) {
        self.step_pwm();
        self.sample_lines();
        self.read_frequencies();
        self.run_timers();
    }

    pub(super) fn on_rpc_input(&mut self, signal: Signal, value: Value) {
        if signal.is(&lines::LINE) || signal.is(&lines::ITR) {
            return self.drive_line(signal, value.number() != 0.0);
        }
        if signal.is(&keypad::KEYPAD) {
            self.press_key(value.number() as u8);
        } else if let (true, Value::Text(number)) = (signal.is(&keypad::CARD), &value) {
            self.swipe_card(signal.index(), number);
        }
        self.board.signals.set(signal, value);
    }

    /// Only the processor resets: the 82C55 and the counter chips carry on.
    pub(super) fn reset_rpc(&mut self) {
        self.rpc.pwm = Default::default();
        self.rpc.sampler = Default::default();
        self.rpc.timers = timers::Timers::starting_at(self.board.now());
        self.rpc.keypad = Default::default();
        for counter in &mut self.rpc.counters {
            counter.stop_measuring();
        }
        self.reset_lines();
        self.reset_display();
        self.reset_serial();
    }
}
