//! How compiled code hands control back. Nothing unwinds: every exit is a returned word.

use serde::{Deserialize, Serialize};

/// A point at which a program can be entered or resumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

impl Label {
    /// Where every program starts.
    pub const START: Label = Label(0);
}

/// An index into a manifest's source positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SiteId(pub u32);

impl SiteId {
    /// The site of code that stands for no part of the source.
    pub const NOWHERE: SiteId = SiteId(0);
}

/// An index into a manifest's constant byte strings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextId(pub u32);

/// A run-time error. Codes from [`Fault::FIRST_CONTROLLER_CODE`] belong to each controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fault(pub u8);

pub type Fallible<T> = Result<T, Fault>;

impl Fault {
    /// Not an error: the board has a diversion waiting, such as the end of the run or a reset.
    pub const DIVERTED: Fault = Fault(0);
    /// A broken invariant of the compiler.
    pub const INTERNAL: Fault = Fault(1);
    pub const DIVIDE_BY_ZERO: Fault = Fault(2);
    pub const OVERFLOW: Fault = Fault(3);
    pub const UNDERFLOW: Fault = Fault(4);
    pub const BAD_ARGUMENT: Fault = Fault(5);
    pub const FIRST_CONTROLLER_CODE: u8 = 16;

    /// A service's result is a fault exactly when it is below this.
    pub const LOWEST_VALUE: i64 = i32::MIN as i64;

    /// The word that a failing service returns. Or-ing in a site makes it an [`Exit`].
    #[inline]
    pub const fn to_word(self) -> i64 {
        i64::MIN | (self.0 as i64) << 32
    }

    /// Splits a service's result into a value or a fault.
    #[inline]
    pub const fn check(word: i64) -> Fallible<i64> {
        if word < Fault::LOWEST_VALUE { Err(Fault((word >> 32) as u8)) } else { Ok(word) }
    }
}

/// Why a region returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Control passes to another region.
    Jump(Label),
    /// A safepoint found the budget empty.
    Yield(Label),
    Fault(Fault, SiteId),
    End,
}

impl Exit {
    pub const fn to_word(self) -> i64 {
        match self {
            Exit::Jump(label) => label.0 as i64,
            Exit::Yield(label) => 1 << 32 | label.0 as i64,
            Exit::End => 2 << 32,
            Exit::Fault(fault, site) => fault.to_word() | site.0 as i64,
        }
    }

    #[inline]
    pub const fn from_word(word: i64) -> Exit {
        match (Fault::check(word), word >> 32) {
            (Err(fault), _) => Exit::Fault(fault, SiteId(word as u32)),
            (_, 0) => Exit::Jump(Label(word as u32)),
            (_, 1) => Exit::Yield(Label(word as u32)),
            _ => Exit::End,
        }
    }
}
