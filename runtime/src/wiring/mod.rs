//! The adapters that connect signals to real I/O, as an `--io` map plans it.
//!
//! Each device has a thread. Its readings reach the controller through the inbox, and join the
//! queue of scripted inputs, so a trace replays them exactly. Outputs leave through a [`Tap`] on the
//! signals. The controller's thread never waits for a device, except to start and to stop.

mod gpio;
mod iio;
mod modbus;
mod outlet;
mod tap;
mod worker;

use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use rustc_hash::FxHashMap;

use crate::Error;
use crate::inbox::Message;
use crate::io_map::{Connection, Place, Plan, Point};
use crate::signal::{Signal, Signals, Value};
use modbus::{Buses, Server};
use outlet::Outlet;
use tap::{Route, Sink, Tap};
use worker::{Device, Worker};

/// A new value from the plant.
pub(crate) struct Reading {
    point: Point,
    value: Value,
}

#[derive(Default)]
pub(crate) struct Wiring {
    plan: Plan,
    routes: Vec<Route>,
    workers: Vec<Running>,
    /// What the plant drives on each signal that is mapped bit by bit.
    driven: FxHashMap<Signal, u32>,
}

struct Running {
    outlet: Outlet,
    /// Only a thread with outputs is worth waiting for.
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl Wiring {
    /// Gives each output its safe value and reads each input, before any program can run.
    pub(crate) fn open(plan: Plan, inbox: &Sender<Message>) -> Result<Wiring, Error> {
        let (mut wiring, mut buses) = (Wiring::default(), Buses::default());
        for connections in by_device(&plan.connections) {
            let device: Box<dyn Device> = match &connections[0].place {
                Place::Gpio(path, _) => Box::new(gpio::Chip::new(path, &connections)),
                Place::Iio { device, .. } => Box::new(iio::Converter::new(device, &connections)),
                Place::Modbus(remote, _) => Box::new(buses.client(remote, &connections)),
                Place::Server(_) => {
                    wiring.serve(&plan, connections, inbox)?;
                    continue;
                }
            };
            wiring.attach(device, connections, inbox)?;
        }
        wiring.plan = plan;
        Ok(wiring)
    }

    fn attach(
        &mut self,
        device: Box<dyn Device>,
        connections: Vec<Connection>,
        inbox: &Sender<Message>,
    ) -> Result<(), Error> {
        let outlet = Outlet::new(device.habits().backlog);
        let outputs = connections.iter().enumerate().filter(|(_, connection)| connection.is_output());
        let routes: Vec<_> = outputs
            .map(|(index, output)| Route::new(output.point, Sink::Device(outlet.clone()), index))
            .collect();
        let thread = Worker::new(device, connections, inbox.clone()).start(outlet.clone())?;
        self.workers.push(Running { outlet, thread: (!routes.is_empty()).then_some(thread) });
        self.routes.extend(routes);
        Ok(())
    }

    fn serve(
        &mut self,
        plan: &Plan,
        connections: Vec<Connection>,
        inbox: &Sender<Message>,
    ) -> Result<(), Error> {
        let address = plan.server.ok_or_else(|| Error::internal("served signals have no server"))?;
        let points: Vec<_> = connections.iter().map(|connection| connection.point).collect();
        let server = Server::start(address, connections, inbox.clone())?;
        let route = |(index, point)| Route::new(point, Sink::Server(server.clone()), index);
        self.routes.extend(points.into_iter().enumerate().map(route));
        Ok(())
    }

    /// Hands the outputs to the controller, which has powered up.
    pub(crate) fn engage(&mut self, signals: &mut Signals) -> Result<(), Error> {
        if !self.is_connected() {
            return Ok(());
        }
        let tap = Tap::new(self.plan.clone(), std::mem::take(&mut self.routes), signals);
        signals.attach(Box::new(tap))
    }

    #[inline]
    pub(crate) fn is_connected(&self) -> bool {
        !self.plan.connections.is_empty()
    }

    /// The signals that the plant may set at any time.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Signal> {
        let inputs = self.plan.connections.iter().filter(|connection| connection.drives_signal());
        inputs.map(|connection| connection.point.signal)
    }

    /// The value of the whole signal, after a reading of it or of one of its bits.
    pub(crate) fn merge(&mut self, Reading { point, value }: Reading) -> (Signal, Value) {
        let Some(bit) = point.bit else { return (point.signal, value) };
        let bits = self.driven.entry(point.signal).or_insert_with(|| point.signal.initial().number() as u32);
        *bits = *bits & !(1 << bit) | (value.number() as u32) << bit;
        (point.signal, (*bits).into())
    }

    /// Gives every output its safe value, and returns once each device has taken them.
    pub(crate) fn make_safe(&mut self) -> Result<(), Error> {
        self.workers.iter().for_each(|worker| worker.outlet.close());
        let threads = self.workers.drain(..).filter_map(|worker| worker.thread);
        let results = threads
            .map(|thread| thread.join().unwrap_or_else(|_| Err(Error::internal("an I/O thread failed"))));
        let failures: Vec<String> = results.filter_map(Result::err).map(|error| error.to_string()).collect();
        if failures.is_empty() { Ok(()) } else { Err(Error::new(failures.join("\nerror: "))) }
    }
}

/// Covers a start-up that fails half-way.
impl Drop for Wiring {
    fn drop(&mut self) {
        if let Err(error) = self.make_safe() {
            error.report();
        }
    }
}

fn by_device(connections: &[Connection]) -> Vec<Vec<Connection>> {
    let mut groups: Vec<Vec<Connection>> = Vec::new();
    for connection in connections.iter().cloned() {
        match groups.iter_mut().find(|group| group[0].place.shares_device_with(&connection.place)) {
            Some(group) => group.push(connection),
            None => groups.push(vec![connection]),
        }
    }
    groups
}

/// What these locks guard stays consistent whatever becomes of a thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
