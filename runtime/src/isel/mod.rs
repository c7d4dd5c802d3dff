//! The isel stepper motor card.
//!
//! `protocol` reads the card's commands and `geometry` says where they lead. Both are pure, and
//! the front end's checks use them too. `card` adds time, signals and the serial line.

mod card;
mod console;
mod geometry;
mod protocol;
pub mod service;
mod toolpath;

pub(crate) use card::MODEL;
pub use console::console;
pub use geometry::{Circle, Envelope, Kinematics, Point, Scale, Segment};
pub use protocol::{
    Action, Arc, Axes, BitField, Command, Complaint, Decoder, Direct, Parsed, Refusal, Step,
    significant_bytes,
};
pub(crate) use toolpath::open_toolpath;
