//! A Modbus device that the map names, with its defaults filled in.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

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
    baud: Option<u32>,
    parity: Option<Parity>,
    stop_bits: Option<u8>,
    unit: Option<u8>,
    poll: Option<Interval>,
    timeout: Option<Interval>,
    refresh: Option<bool>,
    optional: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remote {
    pub name: String,
    pub route: Route,
    pub unit: u8,
    pub poll: Duration,
    pub timeout: Duration,
    /// Whether its outputs are written again from time to time.
    pub is_refreshed: bool,
    /// Whether the program may start without it.
    pub is_optional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Tcp(String),
    Rtu { path: PathBuf, canonical_path: PathBuf, framing: Framing },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    pub baud: u32,
    pub parity: Parity,
    pub stop_bits: u8,
}

impl Remote {
    pub(crate) fn new(
        name: &str,
        device: &DeviceKeys,
        canonicalise: Canonicalise,
    ) -> Result<Remote, MapError> {
        let unit = device.unit.unwrap_or(1);
        let route = match (&device.tcp, &device.rtu) {
            (Some(_), None)
                if device.baud.is_some() || device.parity.is_some() || device.stop_bits.is_some() =>
            {
                return Err(MapError::new("`baud`, `parity` and `stop_bits` are for `rtu`", "remove them"));
            }
            (Some(address), None) => Route::Tcp(with_port(address)?),
            (None, Some(_)) if !(1..=247).contains(&unit) => {
                return Err(MapError::new(
                    format!("unit {unit} cannot answer on a serial line"),
                    "give 1 to 247",
                ));
            }
            (None, Some(path)) => Route::Rtu {
                path: path.clone(),
                canonical_path: canonicalise(path),
                framing: Framing::of(device)?,
            },
            _ => {
                return Err(MapError::new(
                    "it needs one route",
                    "give tcp = \"HOST:PORT\" or rtu = \"/dev/ttyUSB0\"",
                ));
            }
        };
        Ok(Remote {
            name: name.into(),
            route,
            unit,
            poll: device.poll.map_or(POLL, |poll| poll.0),
            timeout: device.timeout.map_or(TIMEOUT, |timeout| timeout.0),
            is_refreshed: device.refresh.unwrap_or(true),
            is_optional: device.optional.unwrap_or(false),
        })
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
    /// Whether both go through one serial port, by whatever names.
    pub fn shares_port_with(&self, other: &Route) -> bool {
        matches!((self, other), (Route::Rtu { canonical_path: a, .. }, Route::Rtu { canonical_path: b, .. }) if a == b)
    }

    pub(crate) fn framing(&self) -> Option<Framing> {
        if let Route::Rtu { framing, .. } = *self { Some(framing) } else { None }
    }
}

impl Framing {
    /// The defaults are those of the Modbus standard.
    fn of(device: &DeviceKeys) -> Result<Framing, MapError> {
        let (baud, stop_bits) = (device.baud.unwrap_or(19200), device.stop_bits.unwrap_or(1));
        if !(300..=4_000_000).contains(&baud) || !(1..=2).contains(&stop_bits) {
            return Err(MapError::new(
                "no serial line has these settings",
                "`baud` is 300 to 4000000, and `stop_bits` 1 or 2",
            ));
        }
        Ok(Framing { baud, parity: device.parity.unwrap_or(Parity::Even), stop_bits })
    }
}

impl fmt::Display for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.route {
            Route::Tcp(address) => write!(f, "{} ({address})", self.name),
            Route::Rtu { path, .. } => write!(f, "{} (unit {} on {})", self.name, self.unit, path.display()),
        }
    }
}
