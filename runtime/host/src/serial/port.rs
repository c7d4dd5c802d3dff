//! The places that a serial line can be attached to, and how to open each.

use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;
use std::{fmt, io};

use rcc_core::serial::DEFAULT_BAUD;
use rustix::pty::{self, OpenptFlags};

use crate::channel::{LineSettings, configure, connect, open_as_it_is, open_serial, tune};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);

/// The value of `--com0` and its like.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Port {
    Device(PathBuf),
    Pty,
    Connect(String),
    Listen(String),
}

impl FromStr for Port {
    type Err = String;

    fn from_str(text: &str) -> Result<Port, String> {
        let has_port =
            |address: &str| address.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
        match text.split_once(':') {
            None if text == "pty" => Ok(Port::Pty),
            Some(("tcp", address)) if has_port(address) => Ok(Port::Connect(address.into())),
            Some(("tcp", _)) => Err("write tcp:HOST:PORT, such as tcp:localhost:4001".into()),
            Some(("listen", port)) if port.parse::<u16>().is_ok() => {
                Ok(Port::Listen(format!("127.0.0.1:{port}")))
            }
            Some(("listen", address)) if has_port(address) && !address.starts_with(':') => {
                Ok(Port::Listen(address.into()))
            }
            Some(("listen", _)) => Err("write listen:PORT or listen:HOST:PORT, such as listen:4001".into()),
            _ => Ok(Port::Device(text.into())),
        }
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Port::Device(path) => path.display().fmt(f),
            Port::Pty => f.write_str("pty"),
            Port::Connect(address) => write!(f, "tcp:{address}"),
            Port::Listen(address) => write!(f, "listen:{address}"),
        }
    }
}

/// A port with whatever must stay open between one connection and the next.
pub(super) enum Endpoint {
    Device(PathBuf),
    /// Holding the far side open keeps the terminal alive while clients come and go.
    Pty {
        near: OwnedFd,
        far: OwnedFd,
        path: String,
    },
    Client(String),
    Server(TcpListener),
}

impl Endpoint {
    pub(super) fn open(port: &Port) -> io::Result<Endpoint> {
        Ok(match port {
            Port::Device(path) => Endpoint::Device(path.clone()),
            Port::Connect(address) => Endpoint::Client(address.clone()),
            Port::Listen(address) => {
                let listener = TcpListener::bind(address)?;
                listener.set_nonblocking(true)?;
                Endpoint::Server(listener)
            }
            Port::Pty => {
                let near = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
                pty::grantpt(&near)?;
                pty::unlockpt(&near)?;
                rustix::io::ioctl_fionbio(&near, true)?;
                let path = pty::ptsname(&near, Vec::new())?.to_string_lossy().into_owned();
                // It is not locked, as it is the client's to use.
                let mut far = open_as_it_is(Path::new(&path))?;
                configure(&mut far, LineSettings::terminal(DEFAULT_BAUD, false))?;
                Endpoint::Pty { far: far.into(), near, path }
            }
        })
    }

    /// Where a peer finds this end, if the user could not know beforehand.
    pub(super) fn address(&self) -> Option<String> {
        match self {
            Endpoint::Pty { path, .. } => Some(path.clone()),
            Endpoint::Server(listener) => {
                listener.local_addr().ok().map(|address| format!("listening on {address}"))
            }
            Endpoint::Device(_) | Endpoint::Client(_) => None,
        }
    }

    /// A non-blocking connection. A server with no client gives `WouldBlock`.
    pub(super) fn connect(&self, line: LineSettings) -> io::Result<OwnedFd> {
        let stream = match self {
            Endpoint::Device(path) => return open_serial(path, line).map(OwnedFd::from),
            Endpoint::Pty { near, .. } => return near.try_clone(),
            Endpoint::Server(listener) => listener.accept()?.0,
            Endpoint::Client(address) => connect(address, CONNECT_TIMEOUT)?,
        };
        tune(&stream)?;
        stream.set_nonblocking(true)?;
        Ok(stream.into())
    }

    /// Whether a pseudo-terminal holds bytes that its client has not read, and would lose on closing.
    pub(super) fn has_unread_output(&self) -> bool {
        matches!(self, Endpoint::Pty { far, .. } if rustix::io::ioctl_fionread(far).is_ok_and(|count| count > 0))
    }
}
