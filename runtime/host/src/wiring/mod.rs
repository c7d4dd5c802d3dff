//! The adapters that connect signals to real I/O, as an `--io` map plans it.
//!
//! Each [`Bus`] has a thread. Its readings reach the controller through the inbox, and join the queue
//! of scripted inputs, so a trace replays them exactly. Outputs leave through a [`Tap`] on the signals.
//! The controller's thread waits for a device only before it powers up, and after it has stopped.

mod brake;
mod bus;
mod gpio;
mod iio;
mod local;
pub(crate) mod modbus;
mod post;
mod queue;
mod shutdown;
#[cfg(test)]
mod simulation;
mod tap;
mod unit;
mod worker;

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

pub(crate) use brake::Brake;
use brake::RunningBus;
use bus::Bus;
use modbus::Server;
pub(crate) use post::Post;
use queue::{Phase, Queue};
use rcc_core::board::Board;
use rcc_core::signal::Signal;
use rcc_core::{Error, Outcome};
use rcc_iomap::{Connection, Place, Plan};
use tap::{Route, Sink, Tap};
use worker::{Readiness, Worker};

use crate::inbox::{Mailbox, Message};
use crate::state::Keeper;
use crate::supervisor::{Supervisor, systemd};
use crate::threads::{self, Rank};
use crate::{RunOptions, report, say, spool};

pub(crate) struct Wiring {
    plan: Plan,
    post: Arc<Post>,
    brake: Brake,
    routes: Vec<Route>,
    server: Option<Arc<Server>>,
    supervisor: Option<Supervisor>,
    /// What the buses are told if the wiring is dropped.
    on_drop: Option<Phase>,
}

impl Wiring {
    /// Gives each output its safe value and reads each input, before any program can run.
    pub(crate) fn open(
        plan: Plan,
        options: &RunOptions,
        inbox: &Sender<Message>,
        keeper: Option<&Keeper>,
    ) -> Result<Wiring, Error> {
        let mut wiring = Wiring::new(plan, inbox.clone());
        let served = wiring.plan.connections.iter().filter(|served| matches!(served.place, Place::Server(_)));
        let served: Vec<Connection> = served.cloned().collect();
        if let Some(config) = &wiring.plan.server {
            let server = Arc::new(Server::new(config, &served, wiring.post.clone(), keeper)?);
            let route = |(index, served): (_, &Connection)| {
                Route::new(served.point, Sink::Server(server.clone()), index)
            };
            wiring.routes.extend(served.iter().enumerate().map(route));
            wiring.server = Some(server);
        }
        let news = wiring.start_buses(wiring.plan.connections.clone(), Phase::Starting)?;
        await_readiness(&news, wiring.brake.buses.len(), options.live.wait_for_devices)?;
        if let Some(server) = &wiring.server {
            server.start()?;
        }
        Ok(wiring)
    }

    /// `--safe`: touches nothing but the outputs.
    pub(crate) fn write_safe_values(plan: Plan) -> Result<(), Error> {
        let outputs = plan.connections.iter().filter(|connection| connection.is_output()).cloned().collect();
        let mut wiring = Wiring::new(plan, mpsc::channel().0);
        let started = wiring.start_buses(outputs, Phase::Stopping);
        wiring.stop(Phase::Stopping).and(started.map(drop))
    }

    fn new(plan: Plan, inbox: Sender<Message>) -> Wiring {
        Wiring {
            post: Arc::new(Post::new(&plan, inbox, spool::say_promptly)),
            plan,
            brake: Brake::default(),
            routes: Vec::new(),
            server: None,
            supervisor: None,
            on_drop: Some(Phase::Cancelled),
        }
    }

    fn start_buses(
        &mut self,
        connections: Vec<Connection>,
        phase: Phase,
    ) -> Result<Receiver<(usize, Readiness)>, Error> {
        let (announcer, news) = mpsc::channel();
        let mut workers = Vec::new();
        for connections in by_bus(connections) {
            let bus: Box<dyn Bus> = match &connections[0].place {
                Place::Gpio(line) => Box::new(gpio::open(line, &connections)?),
                Place::Iio(channel) => Box::new(iio::open(&channel.device, &connections)?),
                Place::Modbus(place) => Box::new(modbus::Client::open(&place.remote, &connections)),
                Place::Gauge(_) | Place::Server(_) => continue,
            };
            let (units, routes) = (bus.units(), self.routes.len());
            let queue = Queue::new(&units);
            queue.enter(phase);
            for (unit, config) in units.iter().enumerate() {
                for &output in config.connections.iter().filter(|&&output| connections[output].is_output()) {
                    let sink = Sink::Device { queue: queue.clone(), unit };
                    self.routes.push(Route::new(connections[output].point, sink, output));
                }
            }
            let titles = units.iter().map(|unit| unit.title.as_str()).collect::<Vec<_>>().join(" and ");
            let time_limit = (self.routes.len() > routes).then(|| shutdown::time_limit(&units));
            let worker = Worker::new(bus, &connections, queue.clone(), &self.post);
            workers.push((worker, RunningBus { queue, titles, time_limit }));
        }
        for (index, (worker, bus)) in workers.into_iter().enumerate() {
            let announcer = announcer.clone();
            threads::spawn("io", Rank::Device, move || {
                worker.run(|readiness| drop(announcer.send((index, readiness))))
            })?;
            self.brake.buses.push(bus);
        }
        Ok(news)
    }

    /// The signals that the plant may set at any time. `None` if nothing is wired.
    pub(crate) fn inputs(&self) -> Option<Vec<Signal>> {
        let inputs = self.plan.connections.iter().filter(|connection| connection.drives_signal());
        (!self.plan.connections.is_empty())
            .then(|| inputs.map(|connection| connection.point.signal).collect())
    }

    /// From here on, a signal or a stall leads to the safe values. `is_console` allows time to compile.
    pub(crate) fn supervise(
        &mut self,
        mailbox: &Mailbox,
        is_wired: bool,
        is_console: bool,
    ) -> Result<(), Error> {
        let wired = is_wired.then(|| (self.brake.clone(), self.post.clone(), self.plan.watchdog.clone()));
        self.supervisor = Supervisor::start(mailbox, wired, is_console)?;
        Ok(())
    }

    /// Hands the outputs to the controller, which has powered up.
    pub(crate) fn engage(&mut self, board: &mut Board) -> Result<(), Error> {
        if self.plan.connections.is_empty() {
            return Ok(());
        }
        self.on_drop = Some(Phase::Stopping);
        self.brake.enter(Phase::Running);
        self.post.release();
        board.poll_live_inputs();
        let tap = Tap::new(self.plan.clone(), std::mem::take(&mut self.routes), &board.signals);
        board.signals.attach(Box::new(tap))?;
        if let Some(server) = &self.server {
            server.open_gate();
        }
        Ok(())
    }

    /// Gives every output its safe value, and returns once each device has taken them.
    pub(crate) fn make_safe(&mut self, outcome: &Outcome) -> Result<(), Error> {
        let is_forced = matches!(outcome, Outcome::Terminated | Outcome::Failed(_));
        self.stop(if is_forced { Phase::Stopping } else { Phase::Ending })
    }

    fn stop(&mut self, phase: Phase) -> Result<(), Error> {
        self.on_drop = None;
        self.brake.enter(phase);
        if let Some(server) = &self.server {
            server.stop();
        }
        if let Some(supervisor) = &self.supervisor {
            supervisor.expect_silence();
        }
        let outcome = self.brake.await_standstill();
        self.supervisor = None;
        outcome
    }
}

/// Covers a panic, and a start-up that fails half-way.
impl Drop for Wiring {
    fn drop(&mut self) {
        if let Some(phase) = self.on_drop
            && let Err(error) = self.stop(phase)
        {
            report(&error);
        }
    }
}

/// Unless it `may_wait`, fails as soon as every bus has had its chance.
fn await_readiness(news: &Receiver<(usize, Readiness)>, buses: usize, may_wait: bool) -> Result<(), Error> {
    let mut latest: Vec<Option<Readiness>> = vec![None; buses];
    while latest.iter().any(|readiness| readiness.as_ref().is_none_or(|ready| may_wait && ready.is_err())) {
        let (bus, readiness) = news.recv().map_err(Error::internal)?;
        let was_objecting = matches!(latest[bus].replace(readiness.clone()), Some(Err(_)));
        if let (Err(objection), true, false) = (readiness, may_wait, was_objecting) {
            say(format_args!("note: waiting for a device: {objection}"));
            systemd::notify(&format!("STATUS=Waiting for a device: {}", objection.replace('\n', " ")));
        }
    }
    combine(latest.into_iter().flatten().filter_map(Result::err))
}

/// One error for all of these, each of which is shown as an error of its own.
fn combine(failures: impl Iterator<Item = String>) -> Result<(), Error> {
    let failures: Vec<String> = failures.collect();
    if failures.is_empty() { Ok(()) } else { Err(Error::new(failures.join("\nerror: "))) }
}

fn by_bus(connections: Vec<Connection>) -> Vec<Vec<Connection>> {
    let mut groups: Vec<Vec<Connection>> = Vec::new();
    for connection in connections {
        match groups.iter_mut().find(|group| group[0].place.shares_bus_with(&connection.place)) {
            Some(group) => group.push(connection),
            None => groups.push(vec![connection]),
        }
    }
    groups
}
