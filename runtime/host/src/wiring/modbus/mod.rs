//! Modbus: a client and a server, each over TCP and RTU.
//!
//! A [`message`] travels in a frame of [`tcp`] or [`rtu`], over a [`wire::Wire`].

mod client;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod message;
mod rtu;
mod server;
mod tcp;
mod wire;

use std::io;
use std::time::Duration;

pub(super) use client::Client;
pub(super) use server::Server;
#[cfg(test)]
pub(super) use wire::Wire;

/// A client's way of framing its requests, and of knowing the reply to each from anything else.
trait Framing: Send {
    /// Sends a request, and returns the message in its reply.
    fn ask(&mut self, wire: &mut dyn wire::Wire, to: Addressee, request: &[u8]) -> io::Result<Vec<u8>>;
}

#[derive(Clone, Copy)]
struct Addressee {
    unit: u8,
    timeout: Duration,
    /// The silence that it needs before a request.
    gap: Duration,
}

fn malformed() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "its reply is malformed")
}
