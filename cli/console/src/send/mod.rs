//! Loads a program into a real controller, with a file for each language's way.

pub(crate) mod basic;
pub(crate) mod forth;
pub(crate) mod isel;
mod progress;
mod wire;

use std::fmt::Display;
use std::time::Duration;

use rcc_core::Error;
use rcc_frontend::{Source, Span};
use rcc_host::Port;

/// The flags of `rcc send`.
pub struct SendOptions {
    pub port: Port,
    pub baud: u32,
    /// How long the controller may stay silent.
    pub timeout: Duration,
    /// How long one move of an isel card may take.
    pub move_timeout: Duration,
    /// Whether to start the program, and to send what acts at once.
    pub start: bool,
    /// Whether to stop a running BASIC program first.
    pub stop: bool,
    pub security_number: Option<u16>,
}

/// Returns `FILE:LINE` for a part of the source.
fn place(source: &Source, span: Span) -> String {
    format!("{}:{}", source.file_at(span.start).name(), source.line_of(span.start))
}

/// A failure while this part of the source was being sent.
fn failure_at(source: &Source, span: Span, cause: impl Display) -> Error {
    let (_, column) = source.position(span.start);
    Error::new(format!("{}:{column}: {cause}\nOnly the part before this was loaded.", place(source, span)))
}
