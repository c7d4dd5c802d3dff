//! The thread of one bus. Its units take turns, a request each, and it looks for the order to stop
//! before every request.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rcc_core::Error;
use rcc_iomap::Connection;

use super::bus::Bus;
use super::post::Post;
use super::queue::{Phase, Queue};
use super::shutdown;
use super::unit::{Request, Unit};

/// How long the changes with which a program ends may keep the safe values waiting.
pub(super) const GRACE: Duration = Duration::from_millis(250);

/// Whether a program may start, or else why not.
pub(super) type Readiness = Result<(), String>;

pub(super) struct Worker {
    bus: Box<dyn Bus>,
    units: Vec<Unit>,
    queue: Queue,
    /// The unit that had the last turn.
    turn: usize,
    phase: Phase,
    grace_ends: Option<Instant>,
}

impl Worker {
    pub(super) fn new(
        bus: Box<dyn Bus>,
        connections: &[Connection],
        queue: Queue,
        post: &Arc<Post>,
    ) -> Worker {
        let unit = |config| Unit::new(config, connections, post.clone(), bus.now());
        let units: Vec<_> = bus.units().into_iter().map(unit).collect();
        Worker { turn: units.len() - 1, bus, units, queue, phase: Phase::Starting, grace_ends: None }
    }

    /// Only this thread can make the outputs safe, so it does that after a panic too. `announce` hears
    /// of each change of readiness until the run begins.
    pub(super) fn run(mut self, announce: impl Fn(Readiness)) {
        let served = catch_unwind(AssertUnwindSafe(|| {
            let mut announced = None;
            while let ControlFlow::Continue(idle_until) = self.step() {
                if let Some(readiness) = self.readiness()
                    && announced.replace(readiness.clone()).as_ref() != Some(&readiness)
                {
                    announce(readiness);
                }
                if let Some(time) = idle_until {
                    self.queue.await_news(time);
                }
            }
        }));
        if served.is_err() {
            announce(Err("an I/O thread has failed".into()));
        }
        if self.phase == Phase::Cancelled {
            self.offer_untried();
            return self.queue.finish(Ok(()));
        }
        let outcome = self.make_safe();
        self.queue.finish(outcome);
    }

    /// A start that fails has said so, but one dead module should not keep the others as a kill left them.
    fn offer_untried(&mut self) {
        let deadline = self.bus.now() + shutdown::PATIENCE;
        for (output, safe) in self.units.iter().flat_map(Unit::untried) {
            if self.bus.now() < deadline {
                let _ = self.bus.write(output, safe);
            }
        }
    }

    /// Makes one request, or gives the time until which there is none to make.
    pub(super) fn step(&mut self) -> ControlFlow<(), Option<Instant>> {
        let began = self.bus.now();
        let next = self.next_request(began)?;
        if let Ok(request) = &next {
            let result = match request {
                Request::Read { block } => self.bus.read(*block),
                Request::Write { output, raw } => self.bus.write(*output, raw).map(|()| Vec::new()),
            };
            self.units[self.turn].complete(result, began, self.bus.now());
        }
        for unit in &mut self.units {
            if self.phase == Phase::Starting { unit.health.update_gauges() } else { unit.health.report() }
        }
        ControlFlow::Continue(next.err())
    }

    fn next_request(&mut self, now: Instant) -> ControlFlow<(), Result<Request, Instant>> {
        let mut orders = self.queue.orders();
        self.phase = orders.phase;
        match self.phase {
            Phase::Starting | Phase::Running => {}
            Phase::Ending
                if now < *self.grace_ends.get_or_insert(now + GRACE)
                    && self
                        .units
                        .iter()
                        .zip(&orders.backlogs)
                        .any(|(unit, backlog)| unit.is_behind(backlog)) => {}
            Phase::Cancelled | Phase::Ending | Phase::Stopping => return ControlFlow::Break(()),
        }
        let mut idle_until = self.grace_ends;
        for step in 1..=self.units.len() {
            let turn = (self.turn + step) % self.units.len();
            let (unit, backlog) = (&mut self.units[turn], &mut orders.backlogs[turn]);
            if self.phase == Phase::Ending && !unit.is_behind(backlog) {
                continue;
            }
            match unit.next(backlog, now) {
                Ok(request) => {
                    self.turn = turn;
                    return ControlFlow::Continue(Ok(request));
                }
                Err(time) => idle_until = Some(idle_until.map_or(time, |other| other.min(time))),
            }
            // Its changes were no changes, so there is nothing to wait for.
            if self.phase == Phase::Ending && !unit.is_behind(backlog) {
                idle_until = Some(now);
            }
        }
        ControlFlow::Continue(Err(idle_until.unwrap_or(now)))
    }

    /// Returns `None` while that is not yet known, and once it no longer matters.
    pub(super) fn readiness(&self) -> Option<Readiness> {
        if self.phase != Phase::Starting || !self.units.iter().all(Unit::is_settled) {
            return None;
        }
        let objections: Vec<_> = self.units.iter().filter_map(|unit| unit.health.objection()).collect();
        Some(if objections.is_empty() { Ok(()) } else { Err(objections.join("; ")) })
    }

    pub(super) fn make_safe(&mut self) -> Result<(), Error> {
        let mut duties = Vec::new();
        for (index, (unit, backlog)) in
            self.units.iter_mut().zip(&mut self.queue.orders().backlogs).enumerate()
        {
            duties.extend(unit.stop(index, backlog));
        }
        let failures =
            shutdown::discharge(self.bus.as_mut(), duties, self.units.iter().map(Unit::is_lost).collect());
        for unit in &mut self.units {
            unit.health.report();
            unit.health.report_dropped();
        }
        super::combine(self.units.iter().filter_map(|unit| unit.health.unsafe_outputs(&failures)))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{self, Sender};

    use rcc_core::Dialect;
    use rcc_core::signal::Value;
    use rcc_iomap::IoMap;

    use super::*;
    use crate::wiring::bus::{Failure, Readings, UnitConfig};
    use crate::wiring::local::Local;
    use crate::wiring::queue::Change;

    /// Passes on what is written to it, and has a bug that shows as its output goes on.
    struct Buggy(Vec<UnitConfig>, Sender<f64>);

    impl Bus for Buggy {
        fn units(&self) -> Vec<UnitConfig> {
            self.0.clone()
        }

        fn read(&mut self, _: usize) -> Result<Readings, Failure> {
            unreachable!("it has no inputs")
        }

        fn write(&mut self, _: usize, raw: &Value) -> Result<(), Failure> {
            self.1.send(raw.number()).unwrap();
            assert_eq!(raw.number(), 0.0, "the bug");
            Ok(())
        }
    }

    #[test]
    fn a_panic_in_an_adapter_leaves_its_outputs_safe() {
        let map =
            IoMap::parse("io.toml".as_ref(), b"outputs.'line.4' = { gpio = './none', line = 1, safe = 0 }");
        let plan = map.unwrap().plan(Dialect::Rpbasic, None, &[], std::iter::empty()).unwrap();
        let units = Local::new("the buggy device".into(), &plan.connections, GRACE).units();
        let (queue, (written, levels)) = (Queue::new(&units), mpsc::channel());
        queue.push(0, Change { output: 0, raw: 1.0.into(), is_edge: true });
        let post = Arc::new(Post::new(&plan, mpsc::channel().0, drop));
        Worker::new(Box::new(Buggy(units, written)), &plan.connections, queue.clone(), &post).run(drop);
        assert_eq!(queue.await_outcome(Duration::ZERO), Some(Ok(())));
        assert_eq!(levels.iter().collect::<Vec<_>>(), [0.0, 1.0, 0.0]);
    }
}
