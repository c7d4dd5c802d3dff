//! rcc's own Modbus server, with its defaults filled in.

use core::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use toml::Spanned;

use super::line::{Level, Line, LineKeys, Parity, serial_unit};
use crate::entry::{Entries, Interval};
use crate::{Canonicalise, MapError};

/// `[server]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ServerKeys {
    address: Option<Spanned<String>>,
    port: Option<u16>,
    rtu: Option<PathBuf>,
    baud: Option<u32>,
    parity: Option<Parity>,
    stop_bits: Option<u8>,
    rts: Option<Level>,
    echo: Option<bool>,
    unit: Option<u8>,
    pub(crate) timeout: Option<Interval>,
    fill_gaps: Option<bool>,
    pub(crate) signals: Entries,
}

#[derive(Clone, Debug)]
pub struct Server {
    pub tcp: Option<SocketAddr>,
    pub rtu: Option<RtuServer>,
    /// How long its clients may be silent before the link counts as lost.
    pub timeout: Option<Duration>,
    /// Whether an address that is not in the map reads as 0.
    pub fills_gaps: bool,
}

#[derive(Clone, Debug)]
pub struct RtuServer {
    pub line: Line,
    pub unit: u8,
    /// Whether the adapter hears what it sends.
    pub has_echo: bool,
}

impl Server {
    /// Only an error in `address` has a place.
    pub(crate) fn new(keys: &ServerKeys, canonicalise: Canonicalise) -> Result<Server, MapError> {
        let &ServerKeys { ref rtu, baud, parity, stop_bits, rts, .. } = keys;
        let rtu = match Line::new(LineKeys { rtu, baud, parity, stop_bits, rts }, canonicalise)? {
            Some(line) => {
                Some(RtuServer { line, unit: serial_unit(keys.unit)?, has_echo: keys.echo.unwrap_or(false) })
            }
            None if keys.unit.is_some() || keys.echo.is_some() => {
                return Err(MapError::new("`unit` and `echo` are for `rtu`", "remove them"));
            }
            None => None,
        };
        if keys.port.is_none() && (rtu.is_none() || keys.address.is_some()) {
            return Err(MapError::new("this table needs `port`", "add it, or `rtu` for a serial line"));
        }
        let host = match &keys.address {
            None => IpAddr::from(Ipv4Addr::LOCALHOST),
            Some(address) => address.get_ref().parse().map_err(|_| {
                let remedy = "give one of this machine's, or \"0.0.0.0\" for all";
                MapError::new(format!("`{address}` is not an IP address"), remedy).at(address.span())
            })?,
        };
        Ok(Server {
            tcp: keys.port.map(|port| SocketAddr::new(host, port)),
            rtu,
            timeout: keys.timeout.map(|timeout| timeout.0),
            fills_gaps: keys.fill_gaps.unwrap_or(false),
        })
    }
}
