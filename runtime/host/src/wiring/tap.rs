//! Watches the signals as a trace does, and passes their changes to the devices and the server.

use std::sync::Arc;

use rcc_core::Error;
use rcc_core::signal::{Shape, Signal, Signals, Trace, Value};
use rcc_core::time::Time;
use rcc_iomap::{Plan, Point};

use super::modbus::Server;
use super::queue::{Change, Queue};
use crate::say;

/// A program that sweeps through memory can meet thousands of unmapped signals.
const MAX_NAMED: usize = 40;

pub(super) enum Sink {
    Device { queue: Queue, unit: usize },
    Server(Arc<Server>),
}

/// The way from a signal to one connection of a sink.
pub(super) struct Route {
    point: Point,
    sink: Sink,
    index: usize,
    sent: Option<Value>,
}

impl Route {
    pub(super) fn new(point: Point, sink: Sink, index: usize) -> Route {
        Route { point, sink, index, sent: None }
    }

    fn send(&mut self, whole: &Value) {
        let raw = self.point.encode(&self.point.part_of(whole));
        if self.sent.replace(raw.clone()).as_ref() != Some(&raw) {
            match &self.sink {
                Sink::Device { queue, unit } => {
                    let is_edge = self.point.shape() == Shape::BIT;
                    queue.push(*unit, Change { output: self.index, raw, is_edge });
                }
                Sink::Server(server) => server.show(self.index, raw),
            }
        }
    }
}

pub(super) struct Tap {
    plan: Plan,
    routes: Vec<Route>,
    /// The routes of each declared signal.
    routes_of: Vec<Vec<usize>>,
    unmapped: Vec<Signal>,
    /// How many of those the user has been told of.
    told: usize,
}

impl Tap {
    pub(super) fn new(plan: Plan, mut routes: Vec<Route>, signals: &Signals) -> Tap {
        for route in &mut routes {
            route.send(&signals.peek(route.point.signal));
        }
        Tap { plan, routes, routes_of: Vec::new(), unmapped: Vec::new(), told: 0 }
    }
}

impl Trace for Tap {
    fn declare(&mut self, signal: Signal, _: &Value) -> Result<(), Error> {
        self.routes_of.push(
            (0..self.routes.len()).filter(|&route| self.routes[route].point.signal == signal).collect(),
        );
        Ok(())
    }

    fn note_need(&mut self, signal: Signal) {
        if self.unmapped.len() < MAX_NAMED && self.plan.is_unexpected(signal) {
            self.unmapped.push(signal);
        }
    }

    fn change(&mut self, _: Time, signal: usize, value: &Value) -> Result<(), Error> {
        for &route in &self.routes_of[signal] {
            self.routes[route].send(value);
        }
        Ok(())
    }

    fn mirror(&mut self, _: Time, signal: usize, value: &Value) -> Result<(), Error> {
        for &route in &self.routes_of[signal] {
            if matches!(self.routes[route].sink, Sink::Server(_)) {
                self.routes[route].send(value);
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.unmapped[self.told..].sort_by_key(|signal| signal.rank());
        let names: Vec<String> = self.unmapped[self.told..].iter().map(Signal::to_string).collect();
        self.told = self.unmapped.len();
        if !names.is_empty() {
            say(format_args!(
                "warning: the program uses {}{}, which the map connects to nothing; add each to the map, or to its `unwired` list",
                names.join(", "),
                if self.told == MAX_NAMED { " and perhaps more" } else { "" },
            ));
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, _: Time) -> Result<(), Error> {
        self.flush()
    }
}
