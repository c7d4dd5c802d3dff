//! The one way to open a serial port, and the one way to connect by TCP.

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::os::fd::AsFd;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use rcc_iomap::modbus::{self, Parity};
use rustix::fs::{FlockOperation, fcntl_lock, flock, fstat, major, minor};
use rustix::io::Errno;
use rustix::net::sockopt;
use rustix::termios::{ControlModes, InputModes, OptionalActions, tcgetattr, tcsetattr};
pub use serial2::SerialPort;
use serial2::{CharSize, StopBits};

/// A peer that has vanished is found out after a silence and a few probes.
const KEEP_ALIVE_IDLE: Duration = Duration::from_secs(5);
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(2);
const KEEP_ALIVE_PROBES: u32 = 5;

/// The settings of a serial line. There is no flow control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineSettings {
    pub baud: u32,
    size: CharSize,
    parity: Parity,
    stop_bits: StopBits,
}

impl LineSettings {
    /// A controller's own line: eight data bits, or seven with even parity.
    pub fn terminal(baud: u32, has_parity: bool) -> LineSettings {
        let (size, parity) =
            if has_parity { (CharSize::Bits7, Parity::Even) } else { (CharSize::Bits8, Parity::None) };
        // A teleprinter needs the second stop bit.
        let stop_bits = if has_parity && baud == 110 { StopBits::Two } else { StopBits::One };
        LineSettings { baud, size, parity, stop_bits }
    }

    pub(crate) fn modbus(framing: modbus::Framing) -> LineSettings {
        let stop_bits = if framing.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        LineSettings { baud: framing.baud, size: CharSize::Bits8, parity: framing.parity, stop_bits }
    }

    pub fn has_parity(self) -> bool {
        self.parity != Parity::None
    }

    pub(crate) fn byte_time(self) -> Duration {
        let bits = 1 + self.size.as_u8() + u8::from(self.has_parity()) + self.stop_bits.as_u8();
        Duration::from_secs(bits.into()) / self.baud.max(1)
    }
}

/// `19200`, or `2400,7E2`.
impl FromStr for LineSettings {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<LineSettings, &'static str> {
        let (baud, framing) = text.split_once(',').unwrap_or((text, "8N1"));
        let baud = baud.parse().ok().filter(|baud| (50..=4_000_000).contains(baud));
        let baud = baud.ok_or("begin with a baud rate from 50 to 4000000, as in 9600 or 9600,7E1")?;
        let misshapen =
            "write the framing as data bits (5 to 8), parity (N, E or O) and stop bits (1 or 2), as in 7E1";
        let &[size, parity, stop_bits] = framing.as_bytes() else { return Err(misshapen) };
        Ok(LineSettings {
            baud,
            size: CharSize::try_from(size.wrapping_sub(b'0')).map_err(|_| misshapen)?,
            parity: match parity.to_ascii_uppercase() {
                b'N' => Parity::None,
                b'E' => Parity::Even,
                b'O' => Parity::Odd,
                _ => return Err(misshapen),
            },
            stop_bits: StopBits::try_from(stop_bits.wrapping_sub(b'0')).map_err(|_| misshapen)?,
        })
    }
}

/// Locks the port against other programs that ask. Its descriptor does not block.
pub fn open_serial(path: &Path, line: LineSettings) -> io::Result<SerialPort> {
    let mut port = open_as_it_is(path)?;
    if is_taken(&port) {
        return Err(io::Error::other("the port is in use; stop the program that has it, or name another"));
    }
    configure(&mut port, line)?;
    Ok(port)
}

/// Locks the port if it is not.
fn is_taken(port: &SerialPort) -> bool {
    let is_refused = |result| result == Err(Errno::WOULDBLOCK);
    // A program with a shared lock, such as the one behind a virtual port, admits company. The second
    // kind of lock then keeps out another rcc.
    is_refused(flock(port, FlockOperation::NonBlockingLockExclusive))
        && (is_refused(flock(port, FlockOperation::NonBlockingLockShared))
            || is_refused(fcntl_lock(port, FlockOperation::NonBlockingLockExclusive)))
}

pub(crate) fn open_as_it_is(path: &Path) -> io::Result<SerialPort> {
    SerialPort::open(path, serial2::KeepSettings).map_err(|cause| {
        let is_no_terminal = cause.raw_os_error() == Some(Errno::NOTTY.raw_os_error());
        if is_no_terminal { io::Error::other("it is not a serial device") } else { cause }
    })
}

/// Takes effect once the bytes already written have left.
pub(crate) fn configure(port: &mut SerialPort, line: LineSettings) -> io::Result<()> {
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    // The line must not hang up for want of a modem's carrier.
    settings.as_termios_mut().c_cflag |= (ControlModes::CLOCAL | ControlModes::CREAD).bits();

    settings.set_stop_bits(line.stop_bits);
    // A pseudo-terminal carries whole bytes, and refuses to be told otherwise.
    if !is_pseudo_terminal(&*port)? {
        settings.set_char_size(line.size);
        settings.set_parity(match line.parity {
            Parity::None => serial2::Parity::None,
            Parity::Even => serial2::Parity::Even,
            Parity::Odd => serial2::Parity::Odd,
        });
    }
    port.set_configuration(&settings)?;

    // serial2 would write even a standard rate as a custom one, which `stty` shows as 0, and would hide
    // a break, which a controller's UART takes as a NUL.
    let mut modes = tcgetattr(&*port)?;
    modes.set_speed(line.baud)?;
    modes.input_modes -= InputModes::IGNBRK | InputModes::IGNPAR;
    // An earlier program may have left these.
    modes.input_modes -= InputModes::IXON | InputModes::IXOFF;
    modes.control_modes -= ControlModes::CMSPAR | ControlModes::CRTSCTS;
    modes.input_modes.set(InputModes::INPCK, line.has_parity());
    Ok(tcsetattr(&*port, OptionalActions::Now, &modes)?)
}

/// By Linux's device numbers for `/dev/ptmx` and `/dev/pts`.
pub(crate) fn is_pseudo_terminal(port: impl AsFd) -> io::Result<bool> {
    let device = fstat(port)?.st_rdev;
    Ok(matches!((major(device), minor(device)), (5, 2) | (136..=143, _)))
}

/// Tries each of the host's addresses for this long.
pub fn connect(host: impl ToSocketAddrs, timeout: Duration) -> io::Result<TcpStream> {
    let mut failure = io::Error::other("the host has no address");
    for address in host.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, timeout) {
            Ok(stream) => return tune(&stream).map(|()| stream),
            Err(cause) => failure = cause,
        }
    }
    Err(failure)
}

/// Sends small writes at once, and probes a silent peer.
pub(crate) fn tune(stream: &TcpStream) -> io::Result<()> {
    sockopt::set_socket_keepalive(stream, true)?;
    sockopt::set_tcp_keepidle(stream, KEEP_ALIVE_IDLE)?;
    sockopt::set_tcp_keepintvl(stream, KEEP_ALIVE_INTERVAL)?;
    sockopt::set_tcp_keepcnt(stream, KEEP_ALIVE_PROBES)?;
    stream.set_nodelay(true)
}
