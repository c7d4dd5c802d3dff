//! Serves the program's signals to a SCADA system.

mod rtu;
mod setpoints;
mod tcp;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rcc_core::Error;
use rcc_core::signal::Value;
use rcc_iomap::modbus::{self, Cells, Table};
use rcc_iomap::{Connection, Place, Point, Role, Subject};
#[cfg(fuzzing)]
pub(super) use rtu::take_request;
use rustc_hash::FxHashMap;
use setpoints::Setpoints;

use super::message::{
    COIL_ON, EXCEPTION, WRITE_COIL, WRITE_COILS, WRITE_REGISTER, WRITE_REGISTERS, most_to_read,
    most_to_write, pack, table_read_by, unpack,
};
use crate::state::Keeper;
use crate::threads::{self, Rank, lock};
use crate::wiring::Post;

/// For how long a value that was written is read back, while the controller catches up with it.
const READ_BACK: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
enum Exception {
    Function = 1,
    Address = 2,
    Value = 3,
    Failure = 4,
}

struct Served {
    point: Point,
    cells: Cells,
    role: Role,
}

pub(in crate::wiring) struct Server {
    config: modbus::Server,
    served: Vec<Served>,
    /// Which of those has each address.
    owners: FxHashMap<(Table, u32), usize>,
    /// The raw value of each. The controller's thread takes this lock, so it is held only for a copy.
    shown: Mutex<Vec<Value>>,
    clients: Mutex<Clients>,
    /// Requests wait for this, so that none sees the values from before the controller powered up.
    gate: OnceLock<()>,
    post: Arc<Post>,
}

/// What the clients have done.
struct Clients {
    /// The raw value last written to each entry, and when.
    written: Vec<Option<(Value, Instant)>>,
    setpoints: Setpoints,
    last_request: Instant,
    is_silent: bool,
    is_stopped: bool,
}

impl Server {
    /// Gives the setpoints their first values. Nothing listens until [`Self::start`].
    pub(in crate::wiring) fn new(
        config: &modbus::Server,
        connections: &[Connection],
        post: Arc<Post>,
        keeper: Option<&Keeper>,
    ) -> Result<Server, Error> {
        let describe = |connection: &Connection| {
            let Place::Server(cells) = connection.place else { return None };
            Some(Served { point: connection.point, cells, role: connection.role.clone() })
        };
        let served: Vec<Served> = connections.iter().filter_map(describe).collect();
        let mut owners = FxHashMap::default();
        for (index, Served { cells, .. }) in served.iter().enumerate() {
            owners.extend(cells.addresses().map(|address| ((cells.table, address), index)));
        }
        let initial = |&Served { point, .. }: &Served| point.encode(&point.part_of(&point.signal.initial()));
        let (setpoints, first_values) = Setpoints::restore(connections, keeper, &post)?;
        let mut written = vec![None; served.len()];
        for (index, value) in first_values {
            written[index] = Some((served[index].point.encode(&value), Instant::now()));
            post.reading(served[index].point, value);
        }
        let clients =
            Clients { written, setpoints, last_request: Instant::now(), is_silent: false, is_stopped: false };
        let shown = Mutex::new(served.iter().map(initial).collect());
        Ok(Server {
            config: config.clone(),
            served,
            owners,
            shown,
            clients: Mutex::new(clients),
            gate: OnceLock::new(),
            post,
        })
    }

    pub(in crate::wiring) fn start(self: &Arc<Server>) -> Result<(), Error> {
        if let Some(address) = self.config.tcp {
            tcp::listen(self.clone(), address)?;
        }
        if let Some(config) = self.config.rtu.clone() {
            rtu::listen(self.clone(), config)?;
        }
        let Some(timeout) = self.config.timeout else { return Ok(()) };
        let server = self.clone();
        threads::spawn("modbus", Rank::Device, move || {
            server.gate.wait();
            while let Some(pause) = server.watch_link(timeout) {
                std::thread::sleep(pause);
            }
        })
        .map(drop)
    }

    /// The controller has powered up.
    pub(in crate::wiring) fn open_gate(&self) {
        let (mut clients, now) = (lock(&self.clients), Instant::now());
        clients.last_request = now;
        for (_, time) in clients.written.iter_mut().flatten() {
            *time = now;
        }
        let _ = self.gate.set(());
    }

    /// From here on a request is refused, as no program stands behind the values.
    pub(in crate::wiring) fn stop(&self) {
        lock(&self.clients).is_stopped = true;
        let _ = self.gate.set(());
    }

    pub(in crate::wiring) fn show(&self, index: usize, raw: Value) {
        lock(&self.shown)[index] = raw;
    }

    /// Returns how long the link cannot yet be lost for, or `None` once the server has stopped.
    fn watch_link(&self, timeout: Duration) -> Option<Duration> {
        let mut clients = lock(&self.clients);
        if clients.is_stopped {
            return None;
        }
        let left = timeout.checked_sub(clients.last_request.elapsed());
        if left.is_none() && !std::mem::replace(&mut clients.is_silent, true) {
            self.post.say(format!("warning: the Modbus server has had no request for {timeout:?}, so its setpoints hold or fall back"));
            self.post.set_ok(&Subject::Server, false);
            clients.written.fill(None);
            for Served { point, role, .. } in &self.served {
                if let Role::Setpoint { fallback: Some(value), .. } = role {
                    self.post.reading(*point, value.clone());
                }
            }
        }
        Some(left.unwrap_or(timeout))
    }

    /// Returns the reply to a message, which is not empty.
    pub(super) fn reply_to(&self, request: &[u8]) -> Vec<u8> {
        self.gate.wait();
        let (function, mut clients) = (request[0], lock(&self.clients));
        match self.answer(function, &request[1..], &mut clients) {
            Ok(data) => {
                clients.last_request = Instant::now();
                self.post.set_ok(&Subject::Server, true);
                if std::mem::take(&mut clients.is_silent) {
                    self.post.say("note: the Modbus server has a client again".into());
                }
                [vec![function], data].concat()
            }
            Err(exception) => vec![function | EXCEPTION, exception as u8],
        }
    }

    fn answer(&self, function: u8, data: &[u8], clients: &mut Clients) -> Result<Vec<u8>, Exception> {
        let (table, is_write) = match function {
            _ if clients.is_stopped => return Err(Exception::Failure),
            WRITE_COIL | WRITE_COILS => (Table::Coils, true),
            WRITE_REGISTER | WRITE_REGISTERS => (Table::HoldingRegisters, true),
            _ => (table_read_by(function).ok_or(Exception::Function)?, false),
        };
        let (&heading @ [a, b, c, d], rest) = data.split_first_chunk().ok_or(Exception::Value)?;
        let (address, operand) = (u16::from_be_bytes([a, b]).into(), u16::from_be_bytes([c, d]));
        let words = match (function, operand, rest) {
            (_, 1.., []) if !is_write && operand <= most_to_read(table) => {
                return self.read(table, address, operand.into(), clients).map(|words| pack(table, &words));
            }
            (WRITE_COIL, 0 | COIL_ON, []) => vec![(operand == COIL_ON).into()],
            (WRITE_REGISTER, _, []) => vec![operand],
            (WRITE_COILS | WRITE_REGISTERS, 1.., _) if operand <= most_to_write(table) => {
                unpack(table, operand, rest).ok_or(Exception::Value)?
            }
            _ => return Err(Exception::Value),
        };
        self.write(table, address, &words, clients).map(|()| heading.into())
    }

    fn read(&self, table: Table, start: u32, count: u32, clients: &Clients) -> Result<Vec<u16>, Exception> {
        let shown = lock(&self.shown).clone();
        let now = Instant::now();
        let word = |address: u32| {
            let Some(&owner) = self.owners.get(&(table, address)) else {
                let is_gap = self.config.fills_gaps && address <= u16::MAX.into();
                return if is_gap { Ok(0) } else { Err(Exception::Address) };
            };
            let raw = match &clients.written[owner] {
                Some((raw, time)) if now < *time + READ_BACK => raw,
                _ => &shown[owner],
            };
            let cells = self.served[owner].cells;
            Ok(cells.pack(raw)[(address - cells.addresses().start) as usize])
        };
        (start..start + count).map(word).collect()
    }

    /// Takes all of the values or none.
    fn write(
        &self,
        table: Table,
        mut address: u32,
        mut words: &[u16],
        clients: &mut Clients,
    ) -> Result<(), Exception> {
        let mut values = Vec::new();
        while !words.is_empty() {
            let &index = self.owners.get(&(table, address)).ok_or(Exception::Address)?;
            let Served { point, cells, role: Role::Setpoint { .. } } = self.served[index] else {
                return Err(Exception::Address);
            };
            let split = words.split_at_checked(cells.count.into());
            let (true, Some((own, rest))) = (address == cells.addresses().start, split) else {
                return Err(Exception::Address);
            };
            let raw = Some(cells.unpack(own)).filter(|raw| point.is_within_scale(raw));
            values.push((index, point, raw.and_then(|raw| point.decode(raw).ok()).ok_or(Exception::Value)?));
            (address, words) = (cells.addresses().end, rest);
        }
        for (index, point, value) in values {
            clients.written[index] = Some((point.encode(&value), Instant::now()));
            clients.setpoints.note(index, &value);
            // Writing an event's idle value only clears the register.
            if !point.signal.family.is_event || value != point.signal.initial() {
                self.post.reading(point, value);
            }
        }
        Ok(())
    }
}
