//! The adapters that connect signals to real I/O, as an `--io` map plans it.
//!
//! Each device has a thread. Its readings reach the controller through the inbox, and join the
//! queue of scripted inputs, so a trace replays them exactly. Outputs leave through a [`Tap`] on the
//! signals. The controller's thread never waits for a device, except to start and to stop.

mod gpio;
mod iio;
mod modbus;
mod queue;
mod tap;
mod worker;

use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use modbus::{Buses, Server};
use queue::WriteQueue;
use rcc_core::Error;
use rcc_core::board::Board;
use rcc_core::signal::Signal;
use rcc_iomap::{Connection, Place, Plan};
use tap::{Route, Sink, Tap};
use worker::{Device, Worker};

use crate::inbox::Message;

#[derive(Default)]
pub(crate) struct Wiring {
    plan: Plan,
    routes: Vec<Route>,
    workers: Vec<Running>,
}

struct Running {
    queue: WriteQueue,
    /// Only a thread with outputs is worth waiting for.
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl Wiring {
    /// Gives each output its safe value and reads each input, before any program can run.
    pub(crate) fn open(plan: Plan, inbox: &Sender<Message>) -> Result<Wiring, Error> {
        let (mut wiring, mut buses) = (Wiring::default(), Buses::default());
        for connections in by_device(&plan.connections) {
            let device: Box<dyn Device> = match &connections[0].place {
                Place::Gpio(line) => Box::new(gpio::Chip::new(&line.chip, &connections)),
                Place::Iio(channel) => Box::new(iio::Converter::new(&channel.device, &connections)),
                Place::Modbus(place) => Box::new(buses.client(&place.remote, &connections)),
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
        let queue = WriteQueue::new(device.config().backlog);
        let outputs = connections.iter().enumerate().filter(|(_, connection)| connection.is_output());
        let routes: Vec<_> = outputs
            .map(|(index, output)| Route::new(output.point, Sink::Device(queue.clone()), index))
            .collect();
        let thread = Worker::new(device, connections, inbox.clone()).start(queue.clone())?;
        self.workers.push(Running { queue, thread: (!routes.is_empty()).then_some(thread) });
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
    pub(crate) fn engage(&mut self, board: &mut Board) -> Result<(), Error> {
        if self.plan.connections.is_empty() {
            return Ok(());
        }
        board.poll_live_inputs();
        let tap = Tap::new(self.plan.clone(), std::mem::take(&mut self.routes), &board.signals);
        board.signals.attach(Box::new(tap))
    }

    /// The signals that the plant may set at any time. `None` if nothing is wired.
    pub(crate) fn inputs(&self) -> Option<Vec<Signal>> {
        let inputs = self.plan.connections.iter().filter(|connection| connection.drives_signal());
        (!self.plan.connections.is_empty())
            .then(|| inputs.map(|connection| connection.point.signal).collect())
    }

    /// Gives every output its safe value, and returns once each device has taken them.
    pub(crate) fn make_safe(&mut self) -> Result<(), Error> {
        for worker in &self.workers {
            worker.queue.close();
        }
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
            crate::report(&error);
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
