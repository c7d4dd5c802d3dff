//! How the BASIC cards differ. Each card's folder has one [`Profile`].

use std::ops::{Range, RangeInclusive};

use rcc_core::abi::Fault;
use rcc_core::signal::{Family, Signal, Value};
use rcc_core::{ClockKind, Dialect, Time};

use super::{Basic, PROFILES};
use crate::Model;

pub struct Profile {
    pub model: Model,
    /// MTOP at power-up.
    pub initial_mtop: u16,
    pub devices: Devices,
    /// The internal addresses that show a timer.
    pub timer_cells: Range<u8>,
    pub firmware: Firmware,
    pub input: InputStyle,
    pub priorities: Priorities,
    /// Whether it waits for a blank after a reset, to measure the baud rate.
    pub measures_baud: bool,
    /// The interpreter's cells of internal memory that work as on the card.
    pub working_cells: &'static [u8],
    /// Whether the card's interpreter is known to use all external memory up to MTOP.
    pub owns_memory_to_mtop: bool,
    pub cancels_interrupts: Cancellation,
    /// Whether its prompt has the blank lines of Intel's ROM: after RUN, CONT and NEW, and before an error.
    pub spaces_out_replies: bool,
    /// The error for an MTOP above 65535.
    pub(super) mtop_overflow: Fault,
    /// The addresses that keep their contents through a reset or a power cut.
    pub(super) battery_backed: Range<usize>,
    /// How many bytes may be on their way out before PRINT has to wait.
    pub(super) send_buffer: u64,
    /// Whether GET takes the oldest byte. If not, each byte overwrites the one before.
    pub(super) buffers_get: bool,
    /// Whether `--autorun` starts the program again after an error that it did not trap.
    pub(super) restarts_after_error: bool,
    pub(super) hooks: Hooks,
}

/// The external addresses that are more than memory.
pub enum Devices {
    None,
    AboveMtop,
    /// They show the time.
    Clock(RangeInclusive<u16>),
}

/// What machine code finds around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Firmware {
    /// Intel's ROM in an 8052, with its service entry and its user drivers.
    Intel,
    /// An interpreter up to this address, on a card whose registers are not known.
    Unknown { end: u16 },
}

impl Firmware {
    /// The first address at which a user's code can be.
    pub const fn end(self) -> u16 {
        match self {
            Firmware::Intel => 0x2000,
            Firmware::Unknown { end } => end,
        }
    }

    /// Where a CALL with this number goes.
    pub const fn target(self, number: u16) -> u16 {
        match (self, number) {
            (Firmware::Intel, ..128) => 0x4100 + 2 * number,
            _ => number,
        }
    }
}

/// Which of the statements that erase the variables cancel the interrupts too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cancellation {
    Never,
    AtString,
    AtEveryClear,
}

/// Where INPUT finds its values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputStyle {
    /// On one short line, between commas. Only Delete rubs out.
    OneLine,
    /// The same, but it asks for another line when one is used up.
    Lines,
    /// In what has already arrived. It never waits, and gives up on the rest of its line.
    Packet,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Priorities {
    /// The timer, then the external interrupts, then those that are plain subroutines.
    Nested,
    /// Every handler ends with RETI, and none breaks into another.
    Flat,
}

/// The card's part in what all of them do.
pub(super) struct Hooks {
    pub(super) next_timer: fn(&Basic) -> Time,
    pub(super) on_timer: fn(&mut Basic),
    pub(super) on_input: fn(&mut Basic, Signal, Value),
    pub(super) on_reset: fn(&mut Basic),
    pub(super) before_reti: fn(&mut Basic),
    /// The handler of an external interrupt has ended in some other way.
    pub(super) on_missing_reti: fn(&mut Basic),
    /// Puts the time in its [`Profile::timer_cells`].
    pub(super) show_timer: fn(&mut Basic),
    /// The program has changed one of those.
    pub(super) take_timer: fn(&mut Basic),
    pub(super) before_external_read: fn(&mut Basic, u16),
    pub(super) write_external: fn(&mut Basic, u16, u8),
}

impl Profile {
    /// `None` for a dialect of another language.
    pub fn of(dialect: Dialect) -> Option<&'static Profile> {
        PROFILES.iter().copied().find(|profile| profile.model.dialects.contains(&dialect))
    }
}

pub(super) const fn model(
    dialects: &'static [Dialect],
    signals: &'static [&'static Family],
    serial_lines: usize,
    original_cycle: Option<Time>,
) -> Model {
    Model {
        dialects,
        signals,
        serial_lines,
        has_parity: false,
        statement_time: Time::from_millis(1),
        original_cycle,
        default_clock: ClockKind::Real,
        has_toolpath: false,
        read_variable: super::names::variable,
        power_up: Basic::power_up,
    }
}
