//! A Modbus device that the map names, with its defaults filled in.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use super::line::{Level, Line, LineKeys, Parity, serial_unit};
use crate::entry::Interval;
use crate::{Canonicalise, MapError};

const TCP_PORT: u16 = 502;
const POLL: Duration = Duration::from_millis(50);
const TIMEOUT: Duration = Duration::from_millis(500);

/// `[modbus.NAME]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of its own for each device, such as [modbus.rack]")]
pub(crate) struct DeviceKeys {
    tcp: Option<String>,
    rtu: Option<PathBuf>,
    rtu_over_tcp: Option<String>,
    baud: Option<u32>,
    parity: Option<Parity>,
    stop_bits: Option<u8>,
    rts: Option<Level>,
    echo: Option<bool>,
    own_connection: Option<bool>,
    unit: Option<u8>,
    poll: Option<Interval>,
    timeout: Option<Interval>,
    gap: Option<Interval>,
    max_block: Option<u16>,
    write_multiple: Option<bool>,
    refresh: Option<bool>,
    optional: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remote {
    pub name: String,
    pub route: Route,
    /// Whether the line hears what is sent on it, if the map says.
    pub has_echo: Option<bool>,
    has_own_connection: bool,
    pub unit: u8,
    pub poll: Duration,
    pub timeout: Duration,
    /// The least silence before each request to it.
    pub gap: Duration,
    /// The most addresses that one request may read.
    pub max_block: u16,
    /// Whether even one value is written with function 15 or 16.
    pub writes_multiple: bool,
    /// Whether its outputs are written again from time to time.
    pub is_refreshed: bool,
    /// Whether the program may start without it.
    pub is_optional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Tcp(String),
    Rtu(Line),
    /// RTU's frames, through a serial server that passes bytes as they are.
    RtuOverTcp(String),
}

impl Remote {
    pub(crate) fn new(name: &str, keys: &DeviceKeys, canonicalise: Canonicalise) -> Result<Remote, MapError> {
        let &DeviceKeys { ref rtu, baud, parity, stop_bits, rts, .. } = keys;
        let line = Line::new(LineKeys { rtu, baud, parity, stop_bits, rts }, canonicalise)?;
        let (route, unit) = match (&keys.tcp, line, &keys.rtu_over_tcp) {
            (Some(address), None, None) => (Route::Tcp(with_port(address)?), keys.unit.unwrap_or(1)),
            (None, Some(line), None) => (Route::Rtu(line), serial_unit(keys.unit)?),
            (None, None, Some(address)) => (Route::RtuOverTcp(with_port(address)?), serial_unit(keys.unit)?),
            _ => {
                let remedy = "give tcp = \"HOST:PORT\" or rtu = \"/dev/ttyUSB0\", or else `rtu_over_tcp`";
                return Err(MapError::new("it needs one route", remedy));
            }
        };
        match route {
            Route::Tcp(_) if keys.echo.is_some() => {
                return Err(MapError::new("`echo` is for `rtu` and `rtu_over_tcp`", "remove it"));
            }
            Route::Rtu(_) | Route::RtuOverTcp(_) if keys.own_connection.is_some() => {
                return Err(MapError::new("`own_connection` is for `tcp`", "remove it"));
            }
            _ if keys.max_block == Some(0) => {
                return Err(MapError::new("`max_block` is 0", "give 1 or more"));
            }
            _ => {}
        }
        Ok(Remote {
            name: name.into(),
            route,
            has_echo: keys.echo,
            has_own_connection: keys.own_connection.unwrap_or(false),
            unit,
            poll: keys.poll.map_or(POLL, |poll| poll.0),
            timeout: keys.timeout.map_or(TIMEOUT, |timeout| timeout.0),
            gap: keys.gap.map_or(Duration::ZERO, |gap| gap.0),
            max_block: keys.max_block.unwrap_or(u16::MAX),
            writes_multiple: keys.write_multiple.unwrap_or(false),
            is_refreshed: keys.refresh.unwrap_or(true),
            is_optional: keys.optional.unwrap_or(false),
        })
    }

    /// Whether they take turns on one serial port or connection.
    pub(crate) fn shares_link_with(&self, other: &Remote) -> bool {
        self == other
            || self.route.leads_to(&other.route) && !self.has_own_connection && !other.has_own_connection
    }

    /// Whether they share a line, and describe it differently.
    pub(crate) fn contradicts(&self, other: &Remote) -> bool {
        let settings = |remote: &Remote| match &remote.route {
            Route::Rtu(line) => Some((line.framing, line.rts)),
            Route::Tcp(_) | Route::RtuOverTcp(_) => None,
        };
        self.shares_link_with(other) && (settings(self), self.has_echo) != (settings(other), other.has_echo)
    }
}

fn with_port(address: &str) -> Result<String, MapError> {
    // The colons in brackets are those of an IPv6 address.
    match if address.ends_with(']') { None } else { address.rsplit_once(':') } {
        None if !address.is_empty() => Ok(format!("{address}:{TCP_PORT}")),
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(address.into()),
        _ => Err(MapError::new(format!("`{address}` is not an address"), "write HOST or HOST:PORT")),
    }
}

impl Route {
    /// Whether both have the same far end, by whatever names.
    pub(crate) fn leads_to(&self, other: &Route) -> bool {
        match (self, other) {
            (Route::Rtu(a), Route::Rtu(b)) => a.shares_port_with(b),
            _ => self == other,
        }
    }
}

impl fmt::Display for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.route {
            Route::Tcp(address) => write!(f, "{} ({address})", self.name),
            Route::Rtu(line) => write!(f, "{} (unit {} on {})", self.name, self.unit, line.path.display()),
            Route::RtuOverTcp(address) => write!(f, "{} (unit {} at {address})", self.name, self.unit),
        }
    }
}
