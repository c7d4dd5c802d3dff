//! The line to a controller, on which every wait has a limit.

use std::io::{self, ErrorKind, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use rcc_core::Error;
use rcc_host::Port;
use rcc_host::channel::{LineSettings, SerialPort, connect, open_serial};

use super::SendOptions;

/// A controller that has been silent for this long has said all that it had to say.
const LULL: Duration = Duration::from_millis(200);
/// The system takes no longer timeout.
const MAX_WAIT: Duration = Duration::from_secs(1 << 20);
/// A peer that sends more than this without the awaited reply is not the expected controller.
const MAX_REPLY_LENGTH: usize = 32 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    EightNone,
    SevenEven,
}

enum Peer {
    Device(SerialPort),
    Server(TcpStream),
}

pub(super) struct Wire {
    peer: Peer,
    port: Port,
    baud: u32,
    framing: Framing,
    pub(super) timeout: Duration,
}

impl Wire {
    pub(super) fn open(send: &SendOptions, framing: Framing) -> Result<Wire, Error> {
        let (port, baud, timeout) = (send.port.clone(), send.baud, send.timeout);
        let peer = match &port {
            Port::Device(path) => {
                let line = LineSettings::terminal(baud, framing == Framing::SevenEven);
                open_serial(path, line).and_then(|mut device| {
                    device.set_write_timeout(timeout.min(MAX_WAIT))?;
                    Ok(Peer::Device(device))
                })
            }
            Port::Connect(address) => connect(address, timeout).and_then(|stream| {
                stream.set_write_timeout(Some(timeout))?;
                Ok(Peer::Server(stream))
            }),
            _ => return Err(Error::new("--port takes a serial device, or tcp:HOST:PORT")),
        };
        let peer =
            peer.map_err(|cause| Error::new(format!("cannot open {port} as a serial line: {cause}")))?;
        Ok(Wire { peer, port, baud, framing, timeout })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let written = match &mut self.peer {
            Peer::Device(device) => device.write_all(bytes),
            Peer::Server(stream) => stream.write_all(bytes),
        };
        written.map_err(|cause| self.lost(&cause))
    }

    /// How long the line takes to carry this many bytes.
    pub(super) fn time_for(&self, bytes: usize) -> Duration {
        Duration::from_secs(10 * bytes as u64) / self.baud
    }

    /// Returns `None` if no byte comes in time.
    pub(super) fn read(&mut self, timeout: Duration) -> Result<Option<u8>, Error> {
        let (mut byte, timeout) = ([0], timeout.clamp(Duration::from_millis(1), MAX_WAIT));
        let count = match &mut self.peer {
            Peer::Device(device) => device.set_read_timeout(timeout).and_then(|()| device.read(&mut byte)),
            Peer::Server(stream) => {
                stream.set_read_timeout(Some(timeout)).and_then(|()| io::Read::read(stream, &mut byte))
            }
        };
        match count {
            Ok(0) => Err(self.lost(&ErrorKind::UnexpectedEof.into())),
            // A terminal server may pass the parity bit on.
            Ok(_) if self.framing == Framing::SevenEven => Ok(Some(byte[0] & 0x7F)),
            Ok(_) => Ok(Some(byte[0])),
            Err(cause) if matches!(cause.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock) => Ok(None),
            Err(cause) => Err(self.lost(&cause)),
        }
    }

    /// Adds to `reply` until it is complete, and returns whether it became so in time. The time that
    /// the reply itself takes on the line does not count.
    pub(super) fn gather(
        &mut self,
        reply: &mut Vec<u8>,
        timeout: Duration,
        is_complete: impl Fn(&[u8]) -> bool,
    ) -> Result<bool, Error> {
        let started = Instant::now();
        while !is_complete(reply) {
            let allowed = timeout.saturating_add(self.time_for(reply.len().min(512)));
            let Some(left) = allowed.checked_sub(started.elapsed()) else { return Ok(false) };
            if reply.len() >= MAX_REPLY_LENGTH {
                return Ok(false);
            }
            let Some(byte) = self.read(left)? else { return Ok(false) };
            reply.push(byte);
        }
        Ok(true)
    }

    /// Takes whatever comes before the next lull.
    pub(super) fn drain(&mut self) -> Result<Vec<u8>, Error> {
        let (mut bytes, started) = (Vec::new(), Instant::now());
        while started.elapsed() < self.timeout.max(LULL)
            && let Some(byte) = self.read(LULL)?
        {
            bytes.push(byte);
        }
        Ok(bytes)
    }

    /// Says that `awaited` has not come, and what came instead.
    pub(super) fn silence(&self, awaited: &str, timeout: Duration, reply: &[u8]) -> String {
        let framing = if self.framing == Framing::SevenEven {
            "7 data bits, even parity"
        } else {
            "8 data bits, no parity"
        };
        let instead = match &reply[reply.len().saturating_sub(40)..] {
            [] => String::new(),
            tail => format!(", but \"{}\"", tail.escape_ascii()),
        };
        format!(
            "timed out: {} sent no {awaited} within {timeout:?}{instead}; check the power, the cable and the line settings ({} baud, {framing})",
            self.port, self.baud
        )
    }

    fn lost(&self, cause: &io::Error) -> Error {
        Error::new(format!("lost the line to {}: {cause}", self.port))
    }
}
