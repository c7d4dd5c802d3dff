//! A remote Modbus device.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use rcc_core::signal::Value;
use rcc_iomap::modbus::{Cells, Remote, Route, Table};
use rcc_iomap::{Connection, Place};

use super::link::{Link, malformed};
use super::{
    COIL_ON, EXCEPTION, WRITE_COIL, WRITE_REGISTER, WRITE_REGISTERS, heading, most_to_read, pack, unpack,
};
use crate::wiring::lock;
use crate::wiring::worker::{Answer, Device, DeviceConfig, Lost};

/// How many edges may wait for a device. Each takes a request of its own.
const SPARE_BACKLOG: usize = 32;

/// The links in use. The units on one serial port take turns on one link.
#[derive(Default)]
pub(crate) struct Buses(Vec<(Route, Arc<Mutex<Link>>)>);

pub(crate) struct Client {
    remote: Remote,
    link: Arc<Mutex<Link>>,
    cells: Vec<Cells>,
    blocks: Vec<Block>,
    /// An RTU reply does not name its request, so a late one must be over before the next is asked for.
    quiet_until: Instant,
}

/// The inputs that one request reads. It has no gaps, which a device might refuse.
#[derive(Clone)]
struct Block {
    table: Table,
    address: u16,
    count: u16,
    inputs: Vec<usize>,
}

impl Buses {
    pub(crate) fn client(&mut self, remote: &Remote, connections: &[Connection]) -> Client {
        let shared = self.0.iter().find(|(route, _)| route.shares_port_with(&remote.route));
        let link = shared
            .map_or_else(|| Arc::new(Mutex::new(Link::new(remote.route.clone()))), |(_, link)| link.clone());
        self.0.push((remote.route.clone(), link.clone()));
        let cells_of = |connection: &Connection| match &connection.place {
            Place::Modbus(place) => Some(place.cells),
            _ => None,
        };
        let cells: Vec<Cells> = connections.iter().filter_map(cells_of).collect();
        let inputs = (0..cells.len()).filter(|&index| !connections[index].is_output()).collect();
        Client {
            remote: remote.clone(),
            link,
            blocks: blocks(&cells, inputs),
            cells,
            quiet_until: Instant::now(),
        }
    }
}

fn blocks(cells: &[Cells], mut inputs: Vec<usize>) -> Vec<Block> {
    inputs.sort_by_key(|&input| (cells[input].table, cells[input].address));
    let mut blocks: Vec<Block> = Vec::new();
    for input in inputs {
        let Cells { table, address, count, .. } = cells[input];
        match blocks.last_mut() {
            Some(block)
                if block.table == table
                    && address - block.address <= block.count
                    && address - block.address + count <= most_to_read(table) =>
            {
                block.count = block.count.max(address - block.address + count);
                block.inputs.push(input);
            }
            _ => blocks.push(Block { table, address, count, inputs: vec![input] }),
        }
    }
    blocks
}

impl Client {
    /// `parse` is given the reply's data, and returns `None` if that is not what was asked for.
    fn ask<T>(&mut self, request: &[u8], parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<Answer<T>, Lost> {
        std::thread::sleep(self.quiet_until.saturating_duration_since(Instant::now()));
        let reply = lock(&self.link).ask(self.remote.unit, request, self.remote.timeout);
        let answer = reply.and_then(|reply| match reply[..] {
            [function, ref data @ ..] if function == request[0] => parse(data).map(Ok).ok_or_else(malformed),
            [function, code] if function == request[0] | EXCEPTION => refusal(code).map(Err),
            _ => Err(malformed()),
        });
        if answer.is_err() && matches!(self.remote.route, Route::Rtu { .. }) {
            self.quiet_until = Instant::now() + self.remote.timeout;
        }
        answer.map_err(|cause| Lost(cause.to_string()))
    }
}

/// Some exceptions refuse one request, and others say that the whole device is out of reach.
fn refusal(code: u8) -> std::io::Result<String> {
    let meaning = match code {
        1 => "it lacks the function",
        2 => "it has no such address; addresses count from 0",
        3 => "it does not take the value",
        4 => "it has failed",
        5 | 6 => return Err(std::io::Error::other("it is busy")),
        10 | 11 => return Err(std::io::Error::other("its gateway cannot reach it")),
        _ => "see its manual",
    };
    Ok(format!("the device refuses with exception {code} ({meaning})"))
}

impl Device for Client {
    fn config(&self) -> DeviceConfig {
        let Remote { poll, is_refreshed, is_optional, .. } = self.remote;
        DeviceConfig { poll, backlog: self.cells.len() + SPARE_BACKLOG, is_refreshed, is_optional }
    }

    fn read(&mut self, report: &mut dyn FnMut(usize, Answer<Value>)) -> Result<(), Lost> {
        for Block { table, address, count, inputs } in self.blocks.clone() {
            let answer =
                self.ask(&heading(table as u8, address, count), |data| unpack(table, count, data))?;
            for input in inputs {
                let cells = self.cells[input];
                let own = |words: &Vec<u16>| {
                    cells.unpack(&words[(cells.address - address).into()..][..cells.count.into()])
                };
                report(input, answer.as_ref().map(own).map_err(String::clone));
            }
        }
        Ok(())
    }

    fn write(&mut self, output: usize, raw: &Value) -> Result<Answer<()>, Lost> {
        let cells = self.cells[output];
        let request = match (cells.table, &cells.pack(raw)[..]) {
            (Table::Coils, &[bit]) => heading(WRITE_COIL, cells.address, if bit == 0 { 0 } else { COIL_ON }),
            (_, &[word]) => heading(WRITE_REGISTER, cells.address, word),
            (table, words) => {
                [heading(WRITE_REGISTERS, cells.address, cells.count), pack(table, words)].concat()
            }
        };
        self.ask(&request, |echo| (*echo == request[1..5]).then_some(()))
    }
}

impl fmt::Display for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the Modbus device {}", self.remote)
    }
}
