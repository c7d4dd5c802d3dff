//! The Modbus parts of a map: remote devices, rcc's own server, and a signal's cells in either.

mod cells;
mod remote;

use std::fmt;

pub use cells::{Cells, Table};
use cells::{Format, WordOrder};
pub(crate) use remote::DeviceKeys;
pub use remote::{Framing, Parity, Remote, Route};
use serde::Deserialize;
use toml::Spanned;

use crate::MapError;
use crate::entry::{Entries, keys};
use crate::place::{Adapter, Context};

keys! {
    struct ModbusKeys {
        modbus: String,
        coil: u16,
        discrete_input: u16,
        holding_register: u16,
        input_register: u16,
        format: Format,
        word_order: WordOrder,
        length: u16,
    }
}

/// `[server]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ServerKeys {
    pub(crate) address: Option<Spanned<String>>,
    pub(crate) port: u16,
    pub(crate) signals: Entries,
}

#[derive(Clone, Debug)]
pub struct RemoteCells {
    pub remote: Remote,
    pub cells: Cells,
}

impl Adapter for RemoteCells {
    type Keys = ModbusKeys;
    // The device's own table has that.
    const IS_POLLED: bool = false;

    fn resolve(keys: &mut ModbusKeys, cx: &Context<'_>) -> Result<RemoteCells, MapError> {
        let name = keys.modbus.take().unwrap_or_default();
        let Some(remote) = cx.remotes.iter().find(|remote| remote.name == name) else {
            let remedy = format!("describe it in [modbus.{name}]");
            return Err(MapError::new(format!("there is no device `{name}`"), remedy));
        };
        Ok(RemoteCells { remote: remote.clone(), cells: Cells::resolve(keys, cx, &name)? })
    }

    fn shares_device_with(&self, other: &RemoteCells) -> bool {
        self.remote == other.remote
    }

    /// Two tables may describe one device.
    fn overlaps(&self, other: &RemoteCells) -> bool {
        let (a, b) = (&self.remote, &other.remote);
        self.cells.overlaps(other.cells)
            && a.unit == b.unit
            && (a.route == b.route || a.route.shares_port_with(&b.route))
    }
}

impl fmt::Display for RemoteCells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.cells, self.remote.name)
    }
}
