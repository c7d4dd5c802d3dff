//! The remote Modbus devices on one line or connection.

use std::time::Instant;

use rcc_core::signal::Value;
use rcc_iomap::modbus::{Cells, Remote, RemoteCells, Route, Table};
use rcc_iomap::{Connection, Place};

use super::message::{
    COIL_ON, EXCEPTION, WRITE_COIL, WRITE_COILS, WRITE_REGISTER, WRITE_REGISTERS, heading, most_to_read,
    pack, unpack,
};
use super::rtu::Rtu;
use super::tcp::Tcp;
use super::wire::{Serial, Socket, Wire};
use super::{Addressee, Framing, malformed};
use crate::wiring::bus::{Block, Bus, Failure, Readings, UnitConfig};

/// How many edges may wait for a device. Each takes a request of its own.
const BACKLOG: usize = 32;

pub(in crate::wiring) struct Client {
    wire: Box<dyn Wire>,
    framing: Box<dyn Framing>,
    /// One for each connection.
    places: Vec<RemoteCells>,
    units: Vec<UnitConfig>,
    runs: Vec<Run>,
}

/// The addresses that one request reads. It has no gaps, which a device might refuse.
#[derive(Clone)]
struct Run {
    table: Table,
    address: u16,
    count: u16,
    inputs: Vec<usize>,
}

impl Client {
    /// All the connections share the route of `first`.
    pub(in crate::wiring) fn open(first: &Remote, connections: &[Connection]) -> Client {
        let wire: Box<dyn Wire> = match &first.route {
            Route::Tcp(host) | Route::RtuOverTcp(host) => Box::new(Socket::new(host)),
            Route::Rtu(line) => Box::new(Serial::new(line)),
        };
        Client::on(wire, first, connections)
    }

    pub(in crate::wiring) fn on(wire: Box<dyn Wire>, first: &Remote, connections: &[Connection]) -> Client {
        let framing: Box<dyn Framing> = match first.route {
            Route::Tcp(_) => Box::new(Tcp::default()),
            Route::Rtu(_) | Route::RtuOverTcp(_) => Box::new(Rtu::new(first.has_echo)),
        };
        let place = |connection: &Connection| match &connection.place {
            Place::Modbus(place) => Some(place.clone()),
            _ => None,
        };
        let places: Vec<RemoteCells> = connections.iter().filter_map(place).collect();
        let (mut units, mut runs) = (Vec::new(), Vec::new());
        for (index, RemoteCells { remote, .. }) in places.iter().enumerate() {
            let own: Vec<usize> =
                (0..places.len()).filter(|&other| places[other].remote == *remote).collect();
            if own[0] != index {
                continue;
            }
            let inputs = own.iter().filter(|&&input| !connections[input].is_output());
            let first_block = runs.len();
            runs.extend(gather(
                inputs.map(|&input| (input, places[input].cells)).collect(),
                remote.max_block,
            ));
            let block = |number: usize| Block { number, inputs: runs[number].inputs.clone() };
            units.push(UnitConfig {
                title: format!("the Modbus device {remote}"),
                connections: own,
                blocks: (first_block..runs.len()).map(block).collect(),
                poll: remote.poll,
                timeout: remote.timeout,
                backlog: BACKLOG,
                is_refreshed: remote.is_refreshed,
                is_optional: remote.is_optional,
            });
        }
        Client { wire, framing, places, units, runs }
    }

    /// Asks the device of a connection. `parse` is given the reply's data, and returns `None` if that is
    /// not what was asked for.
    fn ask<T>(
        &mut self,
        connection: usize,
        request: &[u8],
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T, Failure> {
        let Remote { unit, timeout, gap, .. } = self.places[connection].remote;
        let reply = self.framing.ask(self.wire.as_mut(), Addressee { unit, timeout, gap }, request);
        let answer = reply.and_then(|reply| match reply[..] {
            [function, ref data @ ..] if function == request[0] => parse(data).map(Ok).ok_or_else(malformed),
            [function, code] if function == request[0] | EXCEPTION => Ok(Err(refusal(code, request[0]))),
            _ => Err(malformed()),
        });
        answer.unwrap_or_else(|cause| {
            self.wire.abandon();
            Err(Failure::Silence(cause.to_string()))
        })
    }
}

fn gather(mut inputs: Vec<(usize, Cells)>, max_block: u16) -> Vec<Run> {
    inputs.sort_by_key(|(_, cells)| (cells.table, cells.address));
    let mut runs: Vec<Run> = Vec::new();
    for (input, Cells { table, address, count, .. }) in inputs {
        match runs.last_mut() {
            Some(run)
                if run.table == table
                    && address - run.address <= run.count
                    && address - run.address + count <= most_to_read(table).min(max_block) =>
            {
                run.count = run.count.max(address - run.address + count);
                run.inputs.push(input);
            }
            _ => runs.push(Run { table, address, count, inputs: vec![input] }),
        }
    }
    runs
}

fn refusal(code: u8, function: u8) -> Failure {
    let meaning = match (code, function) {
        (1, WRITE_COIL | WRITE_REGISTER) => "it lacks the function; try `write_multiple = true`",
        (1, _) => "it lacks the function",
        (2, _) => "it has no such address; addresses count from 0",
        (3, _) => "it does not take the value",
        (4, _) => "it has failed",
        (5 | 6, _) => return Failure::Busy(format!("the device stays busy (exception {code})")),
        (10 | 11, _) => "its gateway cannot reach it",
        _ => "see its manual",
    };
    let cause = format!("the device refuses with exception {code} ({meaning})");
    if matches!(code, 4 | 10 | 11) { Failure::Outage(cause) } else { Failure::Refusal(cause) }
}

impl Bus for Client {
    fn units(&self) -> Vec<UnitConfig> {
        self.units.clone()
    }

    fn read(&mut self, block: usize) -> Result<Readings, Failure> {
        let Run { table, address, count, inputs } = self.runs[block].clone();
        let words =
            self.ask(inputs[0], &heading(table as u8, address, count), |data| unpack(table, count, data))?;
        let reading = |input: usize| {
            let cells = self.places[input].cells;
            (input, Ok(cells.unpack(&words[(cells.address - address).into()..][..cells.count.into()])))
        };
        Ok(inputs.into_iter().map(reading).collect())
    }

    fn write(&mut self, output: usize, raw: &Value) -> Result<(), Failure> {
        let RemoteCells { ref remote, cells } = self.places[output];
        let request = match (cells.table.holds_bits(), &cells.pack(raw)[..], remote.writes_multiple) {
            (true, &[bit], false) => heading(WRITE_COIL, cells.address, if bit == 0 { 0 } else { COIL_ON }),
            (false, &[word], false) => heading(WRITE_REGISTER, cells.address, word),
            (holds_bits, words, _) => {
                let function = if holds_bits { WRITE_COILS } else { WRITE_REGISTERS };
                [heading(function, cells.address, cells.count), pack(cells.table, words)].concat()
            }
        };
        self.ask(output, &request, |echo| (*echo == request[1..5]).then_some(()))
    }

    fn now(&self) -> Instant {
        self.wire.now()
    }

    fn sleep_until(&mut self, time: Instant) {
        self.wire.sleep_until(time);
    }
}
