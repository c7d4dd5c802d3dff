//! The Modbus parts of a map: remote devices, rcc's own server, and a signal's cells in either.

mod cells;
mod line;
mod remote;
mod server;

use std::fmt;

pub use cells::{Cells, Table};
use cells::{Format, WordOrder};
pub use line::{Framing, Level, Line, Parity};
pub(crate) use remote::DeviceKeys;
pub use remote::{Remote, Route};
pub(crate) use server::ServerKeys;
pub use server::{RtuServer, Server};

use crate::MapError;
use crate::connection::Section;
use crate::entry::keys;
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
        let cells = Cells::resolve(keys, cx, &name)?;
        if cx.section == Section::Inputs && cells.count > remote.max_block {
            let remedy = format!("raise `max_block` to {}, as a value is read whole", cells.count);
            return Err(MapError::new(format!("it is longer than a block of {name}"), remedy));
        }
        Ok(RemoteCells { remote: remote.clone(), cells })
    }

    fn shares_bus_with(&self, other: &RemoteCells) -> bool {
        self.remote.shares_link_with(&other.remote)
    }

    /// Two tables may describe one device.
    fn overlaps(&self, other: &RemoteCells) -> bool {
        let (a, b) = (&self.remote, &other.remote);
        self.cells.overlaps(other.cells) && a.unit == b.unit && a.route.leads_to(&b.route)
    }
}

impl fmt::Display for RemoteCells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.cells, self.remote.name)
    }
}
