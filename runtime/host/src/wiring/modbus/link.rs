//! Carries messages in TCP and RTU frames. Every wait has a deadline, however slowly bytes drip in.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::os::fd::{AsFd, OwnedFd};
use std::time::{Duration, Instant};

use rcc_iomap::modbus::{Framing, Route};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::{EXCEPTION, WRITE_COIL};
use crate::channel::{LineSettings, connect, open_serial};

const MAX_MESSAGE_LENGTH: usize = 253;
/// The most bits that a byte takes on a serial line.
const BITS_PER_BYTE: u32 = 12;
/// The standard's least silence between RTU frames, however fast the line is.
const SHORTEST_GAP: Duration = Duration::from_micros(1750);

/// The client's end of a route. It connects on first use, and again after a failure.
pub(super) struct Link {
    route: Route,
    connection: Option<OwnedFd>,
    /// Kept, because looking a name up cannot be given a deadline.
    addresses: Vec<SocketAddr>,
    transaction: u16,
}

pub(super) fn malformed() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "its reply is malformed")
}

impl Link {
    pub(super) fn new(route: Route) -> Link {
        Link { route, connection: None, addresses: Vec::new(), transaction: 0 }
    }

    /// Sends a request, and returns the message in the reply.
    pub(super) fn ask(&mut self, unit: u8, request: &[u8], timeout: Duration) -> io::Result<Vec<u8>> {
        let connection = match (self.connection.take(), self.route.clone()) {
            (Some(connection), _) => connection,
            (None, Route::Tcp(address)) => self.connect(&address, timeout)?,
            (None, Route::Rtu { path, framing, .. }) => {
                open_serial(&path, LineSettings::modbus(framing))?.into()
            }
        };
        let (reply, is_reusable) = match self.route {
            Route::Tcp(_) => {
                self.transaction = self.transaction.wrapping_add(1);
                let reply = ask_by_tcp(
                    &connection,
                    Envelope { transaction: self.transaction, unit },
                    request,
                    timeout,
                );
                let is_in_step = reply.is_ok();
                (reply, is_in_step)
            }
            Route::Rtu { framing, .. } => {
                let reply = ask_by_rtu(&connection, framing, unit, request, timeout);
                let is_port_sound = reply
                    .as_ref()
                    .err()
                    .is_none_or(|cause| matches!(cause.kind(), ErrorKind::TimedOut | ErrorKind::InvalidData));
                (reply, is_port_sound)
            }
        };
        self.connection = is_reusable.then_some(connection);
        reply
    }

    fn connect(&mut self, address: &str, timeout: Duration) -> io::Result<OwnedFd> {
        if self.addresses.is_empty() {
            self.addresses = address.to_socket_addrs()?.collect();
        }
        let stream = connect(self.addresses.as_slice(), timeout)?;
        prepare(&stream)?;
        Ok(stream.into())
    }
}

// TCP

/// What a TCP frame has beside its message. A reply has that of its request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Envelope {
    transaction: u16,
    unit: u8,
}

pub(super) fn prepare(stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true).and_then(|()| stream.set_nonblocking(true))
}

pub(super) fn send_by_tcp(
    stream: impl AsFd,
    envelope: Envelope,
    message: &[u8],
    deadline: Instant,
) -> io::Result<()> {
    let header = [envelope.transaction, 0, message.len() as u16 + 1].map(u16::to_be_bytes);
    write_all(stream, &[header.as_flattened(), &[envelope.unit], message].concat(), deadline)
}

pub(super) fn receive_by_tcp(stream: impl AsFd, deadline: Instant) -> io::Result<(Envelope, Vec<u8>)> {
    match read(&stream, 7, deadline)?[..] {
        [high, low, 0, 0, 0, length, unit] if (2..=MAX_MESSAGE_LENGTH + 1).contains(&length.into()) => {
            let envelope = Envelope { transaction: u16::from_be_bytes([high, low]), unit };
            Ok((envelope, read(&stream, usize::from(length) - 1, deadline)?))
        }
        _ => Err(malformed()),
    }
}

fn ask_by_tcp(
    stream: &OwnedFd,
    envelope: Envelope,
    request: &[u8],
    timeout: Duration,
) -> io::Result<Vec<u8>> {
    let deadline = Instant::now() + timeout;
    send_by_tcp(stream, envelope, request, deadline)?;
    let (returned, reply) = receive_by_tcp(stream, deadline)?;
    if returned == envelope { Ok(reply) } else { Err(malformed()) }
}

// RTU

fn crc(bytes: &[u8]) -> [u8; 2] {
    let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0xA001 } else { 0 };
    bytes.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift)).to_le_bytes()
}

/// The reply's own fields give its length, because Linux cannot time the silence at its end.
fn ask_by_rtu(
    port: &OwnedFd,
    framing: Framing,
    unit: u8,
    request: &[u8],
    timeout: Duration,
) -> io::Result<Vec<u8>> {
    let time_for = |bytes: usize| Duration::from_secs(BITS_PER_BYTE.into()) * bytes as u32 / framing.baud;
    await_silence(
        port,
        time_for(4).max(SHORTEST_GAP),
        Instant::now() + timeout + time_for(MAX_MESSAGE_LENGTH),
    )?;

    let mut frame = [&[unit], request].concat();
    frame.extend(crc(&frame));
    let deadline = Instant::now() + time_for(frame.len()) + timeout;
    write_all(port, &frame, deadline)?;

    let mut reply = read(port, 3, deadline)?;
    let rest = match reply[1] {
        EXCEPTION.. => 2,
        WRITE_COIL.. => 5,
        _ => usize::from(reply[2]) + 2,
    };
    reply.extend(read(port, rest, deadline + time_for(rest))?);
    match reply.split_last_chunk() {
        Some((body @ [sender, message @ ..], &check)) if *sender == unit && check == crc(body) => {
            Ok(message.into())
        }
        _ => Err(malformed()),
    }
}

/// Discards what is left of earlier frames.
fn await_silence(port: &OwnedFd, gap: Duration, deadline: Instant) -> io::Result<()> {
    while Instant::now() < deadline {
        match read(port, 1, Instant::now() + gap) {
            Err(cause) if cause.kind() == ErrorKind::TimedOut => return Ok(()),
            other => drop(other?),
        }
    }
    Err(io::Error::new(ErrorKind::InvalidData, "the line is never quiet"))
}

// Bytes

fn read(source: impl AsFd, count: usize, deadline: Instant) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    transfer(&source, PollFlags::IN, count, deadline, |done| rustix::io::read(&source, &mut bytes[done..]))?;
    Ok(bytes)
}

fn write_all(sink: impl AsFd, bytes: &[u8], deadline: Instant) -> io::Result<()> {
    transfer(&sink, PollFlags::OUT, bytes.len(), deadline, |done| rustix::io::write(&sink, &bytes[done..]))
}

fn transfer(
    file: impl AsFd,
    readiness: PollFlags,
    count: usize,
    deadline: Instant,
    mut step: impl FnMut(usize) -> Result<usize, Errno>,
) -> io::Result<()> {
    let mut done = 0;
    while done < count {
        match step(done) {
            Ok(0) => return Err(io::Error::new(ErrorKind::UnexpectedEof, "it closed the connection")),
            Ok(moved) => done += moved,
            Err(Errno::AGAIN | Errno::INTR) => {
                let left = deadline.checked_duration_since(Instant::now());
                let left =
                    left.ok_or_else(|| io::Error::new(ErrorKind::TimedOut, "no reply came in time"))?;
                // Whatever ended the wait, the next step finds out how things stand.
                let _ = poll(&mut [PollFd::new(&file, readiness)], Timespec::try_from(left).ok().as_ref());
            }
            Err(cause) => return Err(cause.into()),
        }
    }
    Ok(())
}
