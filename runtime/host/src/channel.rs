//! The one way to open a serial port, and the one way to connect by TCP.

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::path::Path;
use std::time::Duration;

use rcc_iomap::modbus::{self, Parity};
use rustix::fs::{fstat, major, minor};
use rustix::termios::{ControlModes, InputModes, OptionalActions, tcgetattr, tcsetattr};
pub use serial2::SerialPort;
use serial2::{CharSize, Settings, StopBits};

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
}

/// The port's descriptor does not block.
pub fn open_serial(path: &Path, line: LineSettings) -> io::Result<SerialPort> {
    let mut port = SerialPort::open(path, Ok::<Settings, _>).map_err(|cause| {
        let is_no_terminal = cause.raw_os_error() == Some(rustix::io::Errno::NOTTY.raw_os_error());
        if is_no_terminal { io::Error::other("it is not a serial device") } else { cause }
    })?;
    configure(&mut port, line)?;
    Ok(port)
}

/// Takes effect once the bytes already written have left.
pub(crate) fn configure(port: &mut SerialPort, line: LineSettings) -> io::Result<()> {
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    // The line must not hang up for want of a modem's carrier.
    settings.as_termios_mut().c_cflag |= (ControlModes::CLOCAL | ControlModes::CREAD).bits();

    settings.set_stop_bits(line.stop_bits);
    // A pseudo-terminal carries whole bytes, and refuses to be told otherwise.
    if !is_pseudo_terminal(port)? {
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
    Ok(tcsetattr(&*port, OptionalActions::Now, &modes)?)
}

/// By Linux's device numbers for `/dev/ptmx` and `/dev/pts`.
fn is_pseudo_terminal(port: &SerialPort) -> io::Result<bool> {
    let device = fstat(port)?.st_rdev;
    Ok(matches!((major(device), minor(device)), (5, 2) | (136..=143, _)))
}

/// Tries each of the host's addresses for this long.
pub fn connect(host: impl ToSocketAddrs, timeout: Duration) -> io::Result<TcpStream> {
    let mut failure = io::Error::other("the host has no address");
    for address in host.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, timeout) {
            Ok(stream) => return stream.set_nodelay(true).map(|()| stream),
            Err(cause) => failure = cause,
        }
    }
    Err(failure)
}
