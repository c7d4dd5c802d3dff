//! The names of the languages that rcc compiles.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! dialects {
    ($($dialect:ident $name:literal $(| $alias:literal)*: $summary:literal;)*) => {
        /// A language together with the controller that ran it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Dialect { $(#[doc = $summary] $dialect),* }

        impl Dialect {
            pub const ALL: &[Dialect] = &[$(Dialect::$dialect),*];

            /// As `--dialect` and state folders spell it.
            pub fn name(self) -> &'static str {
                match self { $(Dialect::$dialect => $name),* }
            }

            pub fn aliases(self) -> &'static [&'static str] {
                match self { $(Dialect::$dialect => &[$($alias),*]),* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Dialect::$dialect => $summary),* }
            }
        }
    };
}

dialects! {
    Rpbasic "rpbasic": "RPBASIC-52 on a Remote Processing RPC-330";
    Basic52 "basic52": "Intel MCS BASIC-52 V1.1";
    Bac552 "bac552": "BAC552 ladder BASIC";
    Tcs6433 "tcs6433": "FORTH on a TCS 6433 signal processor";
    Tcs6366 "tcs6366" | "tcs6356": "FORTH on a TCS 6356 or 6366 advanced controller";
    Tcs6445 "tcs6445": "FORTH on a TCS 6445 microsupervisor";
    Isel "isel": "The commands of an isel stepper motor card";
    Palpc "palpc": "PAL-PC, for an isel card";
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
