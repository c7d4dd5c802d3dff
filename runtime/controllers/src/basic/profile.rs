//! How the BASIC cards differ. Each card's folder has one [`Profile`].

use std::ops::{Range, RangeInclusive};

use rcc_core::signal::{Family, Signal, Value};
use rcc_core::{ClockKind, Dialect, Time};

use super::{Basic, PROFILES};
use crate::Model;

pub struct Profile {
    pub model: Model,
    /// MTOP at power-up.
    pub initial_mtop: u16,
    pub devices: Devices,
    pub input: InputStyle,
    pub priorities: Priorities,
    /// Whether it waits for a blank after a reset, to measure the baud rate.
    pub measures_baud: bool,
    /// The interpreter's cells of internal memory that work as on the card.
    pub working_cells: &'static [u8],
    /// Whether the card's interpreter is known to use all external memory up to MTOP.
    pub owns_memory_to_mtop: bool,
    pub cancels_interrupts: Cancellation,
    /// The addresses that keep their contents through a reset or a power cut.
    pub(super) battery_backed: Range<usize>,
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
    /// They show the time, as some internal cells do too.
    Clock(RangeInclusive<u16>),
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
    /// On one line, between commas.
    OneLine,
    /// The same, but it asks for another line when one is used up.
    Lines,
    /// In what has already arrived. It never waits, and gives up on the rest of its line.
    Packet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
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
    pub(super) on_clear: fn(&mut Basic),
    pub(super) after_reti: fn(&mut Basic),
    pub(super) before_internal_read: fn(&mut Basic),
    pub(super) before_external_read: fn(&mut Basic, u16),
    pub(super) after_external_write: fn(&mut Basic, u16),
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
) -> Model {
    Model {
        dialects,
        signals,
        serial_lines,
        has_parity: false,
        statement_time: Time::from_millis(1),
        default_clock: ClockKind::Real,
        has_toolpath: false,
        read_variable: super::names::variable,
        power_up: Basic::power_up,
    }
}
