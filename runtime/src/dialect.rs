//! The languages that rcc compiles.

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// A language together with the controller that ran it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
pub enum Dialect {
    /// RPBASIC-52 on a Remote Processing RPC-330
    Rpbasic,
    /// Intel MCS BASIC-52 V1.1
    Basic52,
    /// BAC552 ladder BASIC
    Bac552,
    /// FORTH on a TCS 6433 signal processor
    Tcs6433,
    /// FORTH on a TCS 6356 or 6366 advanced controller
    #[value(alias = "tcs6356")]
    Tcs6366,
    /// FORTH on a TCS 6445 microsupervisor
    Tcs6445,
    /// The commands of an isel stepper motor card
    Isel,
    /// PAL-PC, for an isel card
    Palpc,
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.pad(value.get_name()))
    }
}
