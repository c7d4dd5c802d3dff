//! Serves the program's signals over Modbus TCP.

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, thread};

use rcc_core::Error;
use rcc_core::signal::Value;
use rcc_iomap::modbus::{Cells, Table};
use rcc_iomap::{Connection, Place, Point};
use rustc_hash::FxHashMap;

use super::link::{prepare, receive_by_tcp, send_by_tcp};
use super::{
    COIL_ON, EXCEPTION, WRITE_COIL, WRITE_COILS, WRITE_REGISTER, WRITE_REGISTERS, most_to_read, pack, unpack,
};
use crate::inbox::{Message, Reading};
use crate::say;
use crate::wiring::lock;

const MAX_CLIENTS: usize = 32;
/// A client that has vanished gives up its place after this long.
const IDLE_TIMEOUT: Duration = Duration::from_secs(120);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
enum Exception {
    Function = 1,
    Address = 2,
    Value = 3,
}

struct Served {
    point: Point,
    cells: Cells,
    is_writable: bool,
}

pub(crate) struct Server {
    served: Vec<Served>,
    /// Which of those has each address.
    owners: FxHashMap<(Table, u32), usize>,
    raw_values: Mutex<Vec<Value>>,
    inbox: Sender<Message>,
}

impl Server {
    pub(crate) fn start(
        address: SocketAddr,
        connections: Vec<Connection>,
        inbox: Sender<Message>,
    ) -> Result<Arc<Server>, Error> {
        let describe = |connection: &Connection| {
            let Place::Server(cells) = connection.place else { return None };
            Some(Served { point: connection.point, cells, is_writable: connection.drives_signal() })
        };
        let served: Vec<Served> = connections.iter().filter_map(describe).collect();
        let mut owners = FxHashMap::default();
        for (index, Served { cells, .. }) in served.iter().enumerate() {
            owners.extend(cells.addresses().map(|address| ((cells.table, address), index)));
        }
        let initial = |&Served { point, .. }: &Served| point.encode(&point.part_of(&point.signal.initial()));
        let raw_values = Mutex::new(served.iter().map(initial).collect());
        let server = Arc::new(Server { served, owners, raw_values, inbox });
        server.clone().listen(address).map_err(|cause| {
            let remedy = "choose another `port` or `address` in [server]";
            Error::new(format!("cannot serve Modbus on {address}: {cause}; {remedy}"))
        })?;
        Ok(server)
    }

    pub(crate) fn show(&self, index: usize, raw: Value) {
        lock(&self.raw_values)[index] = raw;
    }

    fn listen(self: Arc<Server>, address: SocketAddr) -> io::Result<()> {
        let listener = TcpListener::bind(address)?;
        say(format_args!("note: serving Modbus TCP on {}", listener.local_addr()?));
        let accept = move || {
            let mut clients: Vec<thread::JoinHandle<_>> = Vec::new();
            for stream in listener.incoming() {
                clients.retain(|client| !client.is_finished());
                let server = self.clone();
                let spawn = |stream| thread::Builder::new().spawn(move || server.converse(&stream));
                match stream {
                    Ok(stream) if clients.len() < MAX_CLIENTS => clients.extend(spawn(stream).ok()),
                    Ok(_) => {}
                    Err(_) => thread::sleep(PAUSE_AFTER_FAILURE),
                }
            }
        };
        thread::Builder::new().name("modbus".into()).spawn(accept).map(drop)
    }

    /// A broken frame ends the connection, because nothing marks where the next one starts.
    fn converse(&self, stream: &TcpStream) -> io::Result<()> {
        prepare(stream)?;
        loop {
            let (envelope, request) = receive_by_tcp(stream, Instant::now() + IDLE_TIMEOUT)?;
            let Some((&function, data)) = request.split_first() else { return Ok(()) };
            let reply = match self.answer(function, data) {
                Ok(data) => [vec![function], data].concat(),
                Err(exception) => vec![function | EXCEPTION, exception as u8],
            };
            send_by_tcp(stream, envelope, &reply, Instant::now() + IDLE_TIMEOUT)?;
        }
    }

    fn answer(&self, function: u8, data: &[u8]) -> Result<Vec<u8>, Exception> {
        let (table, is_write) = match function {
            WRITE_COIL | WRITE_COILS => (Table::Coils, true),
            WRITE_REGISTER | WRITE_REGISTERS => (Table::HoldingRegisters, true),
            _ => (
                Table::ALL.into_iter().find(|&table| table as u8 == function).ok_or(Exception::Function)?,
                false,
            ),
        };
        let (&heading @ [a, b, c, d], rest) = data.split_first_chunk().ok_or(Exception::Value)?;
        let (address, operand) = (u16::from_be_bytes([a, b]).into(), u16::from_be_bytes([c, d]));
        let words = match (function, operand, rest) {
            (_, 1.., []) if !is_write && operand <= most_to_read(table) => {
                return self.read(table, address, operand.into()).map(|words| pack(table, &words));
            }
            (WRITE_COIL, 0 | COIL_ON, []) => vec![(operand == COIL_ON).into()],
            (WRITE_REGISTER, _, []) => vec![operand],
            (WRITE_COILS | WRITE_REGISTERS, 1.., _) => {
                unpack(table, operand, rest).ok_or(Exception::Value)?
            }
            _ => return Err(Exception::Value),
        };
        self.write(table, address, &words).map(|()| heading.into())
    }

    fn owner(&self, table: Table, address: u32) -> Result<usize, Exception> {
        self.owners.get(&(table, address)).copied().ok_or(Exception::Address)
    }

    /// Works on a copy, so that the reply is of one moment and the controller is not kept waiting.
    fn read(&self, table: Table, start: u32, count: u32) -> Result<Vec<u16>, Exception> {
        let raw_values = lock(&self.raw_values).clone();
        let word = |address: u32| {
            let owner = self.owner(table, address)?;
            let cells = self.served[owner].cells;
            Ok(cells.pack(&raw_values[owner])[(address - cells.addresses().start) as usize])
        };
        (start..start + count).map(word).collect()
    }

    /// Takes all of the values or none.
    fn write(&self, table: Table, mut address: u32, mut words: &[u16]) -> Result<(), Exception> {
        let mut readings = Vec::new();
        while !words.is_empty() {
            let Served { point, cells, is_writable } = self.served[self.owner(table, address)?];
            let split = words.split_at_checked(cells.count.into());
            if !is_writable || address != cells.addresses().start {
                return Err(Exception::Address);
            }
            let (own, rest) = split.ok_or(Exception::Address)?;
            let raw = Some(cells.unpack(own)).filter(|raw| point.is_within_scale(raw));
            readings.push(Reading {
                point,
                value: raw.and_then(|raw| point.decode(raw).ok()).ok_or(Exception::Value)?,
            });
            (address, words) = (cells.addresses().end, rest);
        }
        // Writing an event's idle value only clears the register.
        readings.retain(|Reading { point, value }| {
            !point.signal.family.is_event || *value != point.signal.initial()
        });
        for reading in readings {
            drop(self.inbox.send(Message::Reading(reading)));
        }
        Ok(())
    }
}
