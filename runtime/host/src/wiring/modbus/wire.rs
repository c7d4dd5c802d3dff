//! Sockets and serial ports as streams of bytes. Every wait has a deadline, however slowly bytes drip in.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use rcc_iomap::modbus::{Level, Line};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use serial2::rs4xx::Rs485Config;

use crate::channel::{LineSettings, SerialPort, connect, open_serial};

/// The most bits that a byte takes on a serial line.
const BITS_PER_BYTE: u32 = 12;

pub(in crate::wiring) trait Wire: Send {
    /// Opens it if need be, and returns whether it did.
    fn open(&mut self, timeout: Duration) -> io::Result<bool>;

    fn send(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<()>;

    /// Appends what has come, and waits until the deadline if nothing has. Returns false if nothing came.
    fn receive(&mut self, buffer: &mut Vec<u8>, deadline: Instant) -> io::Result<bool>;

    /// Takes back whatever has not left this machine.
    fn abandon(&mut self);

    /// How long this many bytes take to pass.
    fn time_for(&self, _bytes: usize) -> Duration {
        Duration::ZERO
    }

    fn now(&self) -> Instant {
        Instant::now()
    }

    fn sleep_until(&mut self, time: Instant) {
        std::thread::sleep(time.saturating_duration_since(Instant::now()));
    }
}

pub(super) fn no_reply() -> io::Error {
    io::Error::new(ErrorKind::TimedOut, "no reply came in time")
}

/// Opens the wire, and discards what comes until it has been silent for `gap`. A peer that has hung up
/// in the meantime is called again, which is no failure of the coming request. Returns whether the
/// wire was opened afresh.
pub(super) fn prepare(wire: &mut dyn Wire, gap: Duration, timeout: Duration) -> io::Result<bool> {
    let is_fresh = wire.open(timeout)?;
    match await_silence(wire, gap, timeout) {
        Err(cause) if !is_fresh && cause.kind() != ErrorKind::InvalidData => {
            wire.open(timeout).and_then(|_| await_silence(wire, gap, timeout)).map(|()| true)
        }
        result => result.map(|()| is_fresh),
    }
}

pub(super) fn await_silence(wire: &mut dyn Wire, gap: Duration, patience: Duration) -> io::Result<()> {
    let deadline = wire.now() + patience;
    while wire.receive(&mut Vec::new(), wire.now() + gap)? {
        if wire.now() > deadline {
            return Err(io::Error::new(ErrorKind::InvalidData, "the line is never quiet"));
        }
    }
    Ok(())
}

/// A client's connection.
pub(super) struct Socket {
    host: String,
    /// Kept, because looking a name up cannot be given a deadline.
    addresses: Vec<SocketAddr>,
    stream: Option<TcpStream>,
}

impl Socket {
    pub(super) fn new(host: &str) -> Socket {
        Socket { host: host.into(), addresses: Vec::new(), stream: None }
    }
}

impl Wire for Socket {
    fn open(&mut self, timeout: Duration) -> io::Result<bool> {
        if self.stream.is_some() {
            return Ok(false);
        }
        if self.addresses.is_empty() {
            self.addresses = self.host.to_socket_addrs()?.collect();
        }
        let stream = connect(self.addresses.as_slice(), timeout)?;
        // After a graceful close, even by SIGKILL, the kernel would go on sending an old request.
        rustix::net::sockopt::set_socket_linger(&stream, Some(Duration::ZERO))?;
        stream.set_nonblocking(true)?;
        self.stream = Some(stream);
        Ok(true)
    }

    fn send(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<()> {
        or_close(&mut self.stream, |stream| send(stream, bytes, deadline))
    }

    fn receive(&mut self, buffer: &mut Vec<u8>, deadline: Instant) -> io::Result<bool> {
        or_close(&mut self.stream, |stream| receive(stream, buffer, deadline))
    }

    fn abandon(&mut self) {
        self.stream = None;
    }
}

pub(super) struct Serial {
    line: Line,
    port: Option<SerialPort>,
    /// The level of RTS while sending, if the driver cannot turn the line round itself.
    manual_rts: Option<bool>,
}

impl Serial {
    pub(super) fn new(line: &Line) -> Serial {
        Serial { line: line.clone(), port: None, manual_rts: None }
    }
}

impl Wire for Serial {
    fn open(&mut self, _: Duration) -> io::Result<bool> {
        if self.port.is_some() {
            return Ok(false);
        }
        let port = open_serial(&self.line.path, LineSettings::modbus(self.line.framing))?;
        self.manual_rts = None;
        if let Some(level) = self.line.rts {
            let mut mode = Rs485Config::new();
            mode.set_invert_rts(level == Level::Low);
            if port.set_rs4xx_mode(mode).is_err() {
                let no_pin =
                    |cause| io::Error::other(format!("the port cannot set RTS ({cause}); remove `rts`"));
                port.set_rts(level == Level::Low).map_err(no_pin)?;
                self.manual_rts = Some(level == Level::High);
            }
        }
        self.port = Some(port);
        Ok(true)
    }

    fn send(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<()> {
        or_close(&mut self.port, |port| {
            let turned = self.manual_rts.map_or(Ok(()), |level| port.set_rts(level));
            let mut sent = turned.and_then(|()| send(port, bytes, deadline));
            if sent.is_err() {
                let _ = port.discard_output_buffer();
            }
            if let Some(level) = self.manual_rts {
                sent = sent.and_then(|()| port.flush()).and(port.set_rts(!level));
            }
            sent
        })
    }

    fn receive(&mut self, buffer: &mut Vec<u8>, deadline: Instant) -> io::Result<bool> {
        or_close(&mut self.port, |port| receive(port, buffer, deadline))
    }

    fn abandon(&mut self) {
        let _ = or_close(&mut self.port, SerialPort::discard_output_buffer);
    }

    fn time_for(&self, bytes: usize) -> Duration {
        Duration::from_secs(BITS_PER_BYTE.into()) * bytes as u32 / self.line.framing.baud
    }
}

/// A failure closes the file, so that the next request opens it afresh.
fn or_close<F, T>(file: &mut Option<F>, act: impl FnOnce(&F) -> io::Result<T>) -> io::Result<T> {
    let open = file.take().ok_or(ErrorKind::NotConnected)?;
    let result = act(&open)?;
    *file = Some(open);
    Ok(result)
}

pub(super) fn send(sink: impl AsFd, mut bytes: &[u8], deadline: Instant) -> io::Result<()> {
    while !bytes.is_empty() {
        let written = when_ready(&sink, PollFlags::OUT, deadline, || rustix::io::write(&sink, bytes))?;
        bytes = &bytes[written.ok_or_else(|| io::Error::other("it takes no more bytes"))?..];
    }
    Ok(())
}

pub(super) fn receive(source: impl AsFd, buffer: &mut Vec<u8>, deadline: Instant) -> io::Result<bool> {
    let mut chunk = [0; 512];
    let count = when_ready(&source, PollFlags::IN, deadline, || rustix::io::read(&source, &mut chunk))?;
    buffer.extend(&chunk[..count.unwrap_or(0)]);
    Ok(count.is_some())
}

/// Returns how many bytes were moved, or `None` at the deadline.
fn when_ready(
    file: impl AsFd,
    readiness: PollFlags,
    deadline: Instant,
    mut transfer: impl FnMut() -> Result<usize, Errno>,
) -> io::Result<Option<usize>> {
    loop {
        match transfer() {
            Ok(0) => return Err(io::Error::new(ErrorKind::UnexpectedEof, "it closed the connection")),
            Ok(moved) => return Ok(Some(moved)),
            Err(Errno::AGAIN | Errno::INTR) => {}
            Err(cause) => return Err(cause.into()),
        }
        let Some(left) = deadline.checked_duration_since(Instant::now()) else { return Ok(None) };
        // Whatever ended the wait, the next transfer finds out how things stand.
        let _ = poll(&mut [PollFd::new(&file, readiness)], Timespec::try_from(left).ok().as_ref());
    }
}
