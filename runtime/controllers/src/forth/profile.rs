//! How the instruments differ. Each has one [`Profile`].

use rcc_core::abi::Fallible;
use rcc_core::signal::{Family, Signal};
use rcc_core::state::Sections;
use rcc_core::watch::{Home, Variable};
use rcc_core::{ClockKind, Dialect, Time};

use super::cell::Limit;
use super::equipment::Tcs;
use super::parameter_mode::Address;
use super::{Forth, PROFILES};
use crate::Model;

pub struct Profile {
    pub model: Model,
    /// Whether time schedules two programs beside the background one.
    pub has_scheduler: bool,
    pub(super) power_up: fn(&mut Forth, &Tcs),
    pub(super) retain: fn(&Forth, &mut Sections),
    /// Whether the plant may set a signal. A replayed trace has what only the program drives too.
    pub(super) accepts: fn(&mut Forth, Signal) -> bool,
    /// `None` if the front panel shows no parameters.
    pub(super) parameters: Option<Parameters>,
}

impl Profile {
    /// `None` for a dialect of another language.
    pub fn of(dialect: Dialect) -> Option<&'static Profile> {
        PROFILES.iter().copied().find(|profile| profile.model.dialects.contains(&dialect))
    }
}

/// The data base, by block and number.
pub(super) struct Parameters {
    pub(super) addresses: fn(&Forth) -> Vec<Address>,
    pub(super) get: fn(&mut Forth, f32, f32) -> Fallible<f32>,
    pub(super) set: fn(&mut Forth, f32, f32, f32) -> Fallible<()>,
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
        has_parity: true,
        statement_time: Time::from_micros(100),
        original_cycle: None,
        default_clock: ClockKind::Real,
        has_toolpath: false,
        read_variable,
        power_up: Forth::power_up,
    }
}

fn read_variable(name: &str) -> Result<Variable, String> {
    let Limit { low, high, .. } = Limit::VARIABLE;
    match name.trim().parse::<u16>() {
        Ok(number) if (low..=high).contains(&number) => {
            Ok(Variable::new(&number.to_string(), Home::Numbered(number.into())))
        }
        _ => Err(format!("an instrument's variables are numbered from {low} to {high}")),
    }
}
