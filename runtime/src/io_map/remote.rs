//! A Modbus device that the map names, with its defaults filled in.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use super::wires::{ModbusDevice, Parity};

const TCP_PORT: u16 = 502;
const POLL: Duration = Duration::from_millis(50);
const TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Remote {
    pub(crate) name: String,
    pub(crate) route: Route,
    pub(crate) unit: u8,
    pub(crate) poll: Duration,
    pub(crate) timeout: Duration,
    /// Whether its outputs are written again from time to time.
    pub(crate) is_refreshed: bool,
    /// Whether the program may start without it.
    pub(crate) is_optional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Tcp(String),
    Rtu(PathBuf, Framing),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Framing {
    pub(crate) baud: u32,
    pub(crate) parity: Parity,
    pub(crate) stop_bits: u8,
}

impl Remote {
    pub(super) fn new(name: &str, device: &ModbusDevice) -> Result<Remote, String> {
        let unit = device.unit.unwrap_or(1);
        let route = match (&device.tcp, &device.rtu) {
            (Some(_), None)
                if device.baud.is_some() || device.parity.is_some() || device.stop_bits.is_some() =>
            {
                return Err("`baud`, `parity` and `stop_bits` are for `rtu`; remove them".into());
            }
            (Some(address), None) => Route::Tcp(with_port(address)?),
            (None, Some(_)) if !(1..=247).contains(&unit) => {
                return Err(format!("unit {unit} cannot answer on a serial line; give 1 to 247"));
            }
            (None, Some(path)) => Route::Rtu(path.clone(), Framing::of(device)?),
            _ => return Err("it needs one route; give tcp = \"HOST:PORT\" or rtu = \"/dev/ttyUSB0\"".into()),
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

fn with_port(address: &str) -> Result<String, String> {
    match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
        None if !address.is_empty() => Ok(format!("{address}:{TCP_PORT}")),
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(address.into()),
        _ => Err(format!("`{address}` is not an address; write HOST or HOST:PORT")),
    }
}

impl Route {
    /// Whether both go through one serial port, by whatever names.
    pub(crate) fn shares_port_with(&self, other: &Route) -> bool {
        matches!((self, other), (Route::Rtu(a, _), Route::Rtu(b, _)) if crate::files::is_same_file(a, b))
    }

    pub(super) fn framing(&self) -> Option<Framing> {
        if let Route::Rtu(_, framing) = *self { Some(framing) } else { None }
    }
}

impl Framing {
    /// The defaults are those of the Modbus standard.
    fn of(device: &ModbusDevice) -> Result<Framing, String> {
        let (baud, stop_bits) = (device.baud.unwrap_or(19200), device.stop_bits.unwrap_or(1));
        if !(300..=4_000_000).contains(&baud) || !(1..=2).contains(&stop_bits) {
            return Err(
                "no serial line has these settings; `baud` is 300 to 4000000, and `stop_bits` 1 or 2".into(),
            );
        }
        Ok(Framing { baud, parity: device.parity.unwrap_or(Parity::Even), stop_bits })
    }
}

impl fmt::Display for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.route {
            Route::Tcp(address) => write!(f, "{} ({address})", self.name),
            Route::Rtu(path, _) => write!(f, "{} (unit {} on {})", self.name, self.unit, path.display()),
        }
    }
}
