//! The isel stepper motor card.
//!
//! `protocol` reads the card's commands and `geometry` says where they lead, and `hazard` where
//! that is not what was meant. These are pure, and the front end's checks use them too.
//! `card` adds time, signals and the serial line.

mod card;
mod console;
mod geometry;
mod hazard;
mod machine;
mod protocol;
pub mod service;

pub(crate) use card::MODEL;
pub use card::{POSITION, run_time};
pub use console::serve;
pub use geometry::{Circle, Envelope, Extents, Kinematics, Limits, Modes, Overrun, Point, Scale, Segment};
pub use hazard::{Hazard, Risk};
pub use machine::{Drive, Machine};
pub use protocol::{
    Action, Arc, Axes, BitField, Command, Complaint, Decoder, Direct, LaterFeature, Parsed, Refusal, Step,
    significant_bytes,
};
