//! Judges a test's expectations as the run goes, and stops it at the first that fails.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use rcc_core::location::{Location, Locator};
use rcc_core::signal::{Direction, Monitor, Signal, Value};
use rcc_core::{Error, Session, Time};

use super::Setup;
use super::expectation::{Expectation, Kind};
use super::listener::Listener;
use crate::circuit::{Builder, Circuit, Meaning, Operand, Slot};
use crate::expression::Expression;
use crate::file::{Span, suggest};
use crate::{Finder, Vocabulary};

/// How often expressions that read `time` are judged, beside after every change.
const TICK: Time = Time::from_millis(10);

/// An expectation that did not hold.
pub struct Failure {
    /// Which of the test's it is, unless it is an event that never came.
    pub index: Option<usize>,
    pub expected: String,
    pub span: Span,
    pub cause: String,
    /// When the wait began, if something failed to happen in time.
    pub since: Option<Time>,
    /// Each name in the expectation, with its value.
    pub values: Vec<(String, Value)>,
    pub signals: Vec<Signal>,
}

/// How a run has turned out.
#[derive(Default)]
pub struct Verdict {
    /// All of the same moment. There are none if the test passed.
    pub failures: Vec<Failure>,
    pub time: Time,
    pub location: Option<Location>,
    /// The program's scalar variables.
    pub variables: Vec<(String, f64)>,
}

#[derive(Clone)]
pub struct Judge(Rc<RefCell<Court>>);

struct Court {
    setup: Arc<Setup>,
    circuit: Circuit,
    /// One for each expectation.
    checks: Vec<Check>,
    is_restless: bool,
    /// The signals that a user's program has yet to show that it has.
    awaited: Vec<Signal>,
    /// For each signal of the run, its first slot if an expression reads it.
    heard: Vec<(Signal, Option<Slot>)>,
    /// The signals that have changed since the last review, and whether any of them is an event.
    changed: Vec<Slot>,
    has_new_event: bool,
    /// Where the program last sent text that an expression reads, and when.
    printed: Option<(Signal, Time)>,
    now: Time,
    locator: Locator,
    verdict: Option<Result<Verdict, Error>>,
}

struct Check {
    condition: Slot,
    trigger: Option<Slot>,
    condition_events: Vec<Listener>,
    trigger_events: Vec<Listener>,
    names: Vec<(String, Span, Operand)>,
    /// Whether the condition of an `eventually` or an `at` has been met, or a `when` has happened.
    has_happened: bool,
    was_triggered: bool,
    /// When the oldest trigger came that has had no answer.
    waiting_since: Option<Time>,
}

impl Judge {
    pub fn new(setup: &Arc<Setup>, vocabulary: &Vocabulary, find: Finder<'_>) -> Result<Judge, Error> {
        let mut awaited = Vec::new();
        let mut find = |name: &str| match vocabulary.find(name) {
            Some(found) => found.inspect(|&signal| awaited.push(signal)),
            None => find(name),
        };
        let mut builder = Builder::new(&mut find);
        for (name, value) in &vocabulary.constants {
            let operand = builder.constant(*value);
            builder.define(name, Meaning::Operand(operand));
        }
        for (name, signal) in &vocabulary.signals {
            builder.define(name, Meaning::Signal(*signal));
        }
        let checks = setup.expectations.iter().map(|expectation| Check::new(expectation, &mut builder));
        Ok(Judge(Rc::new(RefCell::new(Court {
            checks: checks.collect::<Result<_, _>>()?,
            setup: setup.clone(),
            is_restless: builder.is_restless,
            circuit: builder.finish(),
            awaited,
            heard: Vec::new(),
            changed: Vec::new(),
            has_new_event: false,
            printed: None,
            now: Time::ZERO,
            locator: Locator::default(),
            verdict: None,
        }))))
    }

    /// Every signal that an expectation reads.
    pub fn signals(&self) -> Vec<Signal> {
        let mut signals = Vec::new();
        for (signal, _) in &self.0.borrow().circuit.inputs {
            if !signals.contains(signal) {
                signals.push(*signal);
            }
        }
        signals
    }

    /// Call it before the run, once the plant is attached.
    pub fn attend(&self, session: &mut Session) {
        self.0.borrow_mut().locator = session.locator();
        if self.signals().into_iter().any(is_printed) {
            session.locate_text();
        }
        let signals = &mut session.board().signals;
        for signal in self.signals().into_iter().filter(|signal| !self.0.borrow().awaited.contains(signal)) {
            signals.touch(signal);
        }
        signals.monitor(Box::new(self.clone()));
    }

    /// Whether it has stopped the run.
    pub fn has_ruled(&self) -> bool {
        self.0.borrow().verdict.is_some()
    }

    /// Where things stood when an error ended the run, which leaves the expectations undecided.
    pub fn interrupt(&self, end: Time) -> Verdict {
        Verdict { time: end, ..self.0.borrow().rule(Vec::new()) }
    }

    /// Call it once the session is closed. An error is a mistake in the test.
    pub fn verdict(&self, end: Time) -> Result<Verdict, Error> {
        let court = &mut *self.0.borrow_mut();
        court.check_names()?;
        court.verdict.take().unwrap_or_else(|| {
            let failures = court.conclude(end)?;
            Ok(court.rule(failures))
        })
    }
}

impl Monitor for Judge {
    fn declare(&mut self, signal: Signal, initial: &Value) {
        let court = &mut *self.0.borrow_mut();
        let slot = court.circuit.inputs.iter().find(|(input, _)| *input == signal).map(|&(_, slot)| slot);
        if let Some(slot) = slot {
            court.circuit.load(slot, initial);
        }
        court.heard.push((signal, slot));
    }

    fn change(&mut self, time: Time, index: usize, value: &Value) -> bool {
        let court = &mut *self.0.borrow_mut();
        let (signal, Some(slot)) = court.heard[index] else { return false };
        let _ = court.hear(|court| court.arrive(time).map(|()| Vec::new()));
        // No value goes unjudged, even one that lasts no time. Those of power-up were never in force.
        if court.changed.contains(&slot) && (time != Time::ZERO || signal.family.is_event) {
            let _ = court.hear(|court| court.review(time));
        }
        court.changed.push(slot);
        if signal.family.is_event {
            court.has_new_event = true;
            for check in &mut court.checks {
                for listener in check.trigger_events.iter_mut().chain(&mut check.condition_events) {
                    listener.hear(time, signal, value, &mut court.circuit);
                }
            }
        } else {
            court.circuit.load(slot, value);
        }
        if is_printed(signal) {
            court.printed = Some((signal, time));
        }
        true
    }

    fn review(&mut self, now: Time) -> ControlFlow<(), Time> {
        let court = &mut *self.0.borrow_mut();
        court.hear(|court| court.review(now))?;
        ControlFlow::Continue(court.next_review())
    }

    fn leave(&mut self, _: Time) -> ControlFlow<()> {
        self.0.borrow_mut().hear(Court::leave)
    }
}

fn is_printed(signal: Signal) -> bool {
    signal.family.is_serial && signal.family.direction == Direction::Output
}

impl Court {
    /// Takes a step in judging, unless there is a verdict already.
    #[inline]
    fn hear(&mut self, step: impl FnOnce(&mut Court) -> Result<Vec<Failure>, Error>) -> ControlFlow<()> {
        if self.verdict.is_none() {
            match step(self) {
                Ok(failures) if failures.is_empty() => return ControlFlow::Continue(()),
                result => self.verdict = Some(result.map(|failures| self.rule(failures))),
            }
        }
        ControlFlow::Break(())
    }

    fn rule(&self, failures: Vec<Failure>) -> Verdict {
        let is_about_text = self.printed.is_some_and(|(signal, time)| {
            time == self.now && failures.iter().any(|failure| failure.signals.contains(&signal))
        });
        let printer = is_about_text.then(|| self.locator.printer()).flatten();
        Verdict {
            failures,
            time: self.now,
            location: printer.or_else(|| self.locator.location()),
            variables: self.locator.scalars(),
        }
    }

    fn arrive(&mut self, now: Time) -> Result<(), Error> {
        if std::mem::replace(&mut self.now, now) == now { Ok(()) } else { self.circuit.arrive(now) }
    }

    fn review(&mut self, now: Time) -> Result<Vec<Failure>, Error> {
        self.changed.clear();
        self.arrive(now)?;
        if self.is_restless {
            self.circuit.draw_noise(0, now.periods(TICK));
        }
        if std::mem::take(&mut self.has_new_event) {
            self.rearm_triggers();
        }
        self.circuit.commit(now)?;
        let mut failures = Vec::new();
        for (index, (check, expectation)) in self.checks.iter_mut().zip(&self.setup.expectations).enumerate()
        {
            if !check.review(expectation, &mut self.circuit, now)? {
                failures.push(check.fail(index, expectation, &self.circuit, "it became false".into(), None));
            }
        }
        Ok(failures)
    }

    /// An event counts again when it is repeated, so a trigger that it alone makes true must too.
    fn rearm_triggers(&mut self) {
        for listener in self.checks.iter().flat_map(|check| &check.trigger_events) {
            listener.withhold(&mut self.circuit);
        }
        self.circuit.evaluate_all(self.now);
        for check in &mut self.checks {
            check.was_triggered &= check.trigger.is_some_and(|trigger| self.circuit.numbers[trigger] != 0.0);
        }
        for listener in self.checks.iter_mut().flat_map(|check| &mut check.trigger_events) {
            listener.restore(&mut self.circuit);
        }
    }

    fn next_review(&self) -> Time {
        let tick = if self.is_restless { self.now.floor(TICK) + TICK } else { Time::NEVER };
        let mut next = tick.min(self.circuit.next_jump());
        for (check, expectation) in self.checks.iter().zip(&self.setup.expectations) {
            for time in [expectation.from, expectation.until, check.deadline(expectation)] {
                if time > self.now {
                    next = next.min(time);
                }
            }
        }
        next
    }

    fn leave(&mut self) -> Result<Vec<Failure>, Error> {
        let mut failures = Vec::new();
        for (index, (check, expectation)) in self.checks.iter_mut().zip(&self.setup.expectations).enumerate()
        {
            let (cause, since) = if check.deadline(expectation) <= self.now {
                let since = check.waiting_since.unwrap_or_default();
                (format!("`when` became true at {since} s, and `then` did not follow in time"), Some(since))
            } else if expectation.until == self.now {
                let Some(lapse) = check.close(expectation, &self.circuit)? else { continue };
                lapse
            } else {
                continue;
            };
            failures.push(check.fail(index, expectation, &self.circuit, cause, since));
        }
        Ok(failures)
    }

    /// What the end of the run leaves unproved has failed.
    fn conclude(&mut self, end: Time) -> Result<Vec<Failure>, Error> {
        let mut failures = self.review(end)?;
        for (index, (check, expectation)) in self.checks.iter_mut().zip(&self.setup.expectations).enumerate()
        {
            let last = if expectation.until == Time::NEVER { expectation.from } else { expectation.until };
            let is_decided = check.has_happened && matches!(expectation.kind, Kind::Eventually);
            let (cause, since) = if let Some(since) = check.waiting_since {
                let remedy = "give a longer `for`, or leave out the last moments with `until`";
                (
                    format!(
                        "`when` became true at {since} s, and the run ended before `then` followed; {remedy}"
                    ),
                    Some(since),
                )
            } else if last > end && last != Time::NEVER && !is_decided {
                (format!("the run ended before {}; give a longer `for`", last.with_unit()), None)
            } else if expectation.until == Time::NEVER
                && let Some(lapse) = check.close(expectation, &self.circuit)?
            {
                lapse
            } else {
                continue;
            };
            failures.push(check.fail(index, expectation, &self.circuit, cause, since));
        }
        for event in self.setup.events.iter().filter(|event| event.time > end && event.to.is_some()) {
            failures.push(Failure {
                index: None,
                expected: format!("the event `{event}`"),
                span: event.name.span.clone(),
                cause: "the run ended before it; give a longer `for`".into(),
                since: None,
                values: Vec::new(),
                signals: Vec::new(),
            });
        }
        Ok(failures)
    }

    /// Refuses a `plant.NAME` that the model's program never gave, which has counted as 0.
    fn check_names(&self) -> Result<(), Error> {
        let is_unheard = |slot: Slot| {
            let input = self.circuit.inputs.iter().find(|input| input.1 == slot);
            input.is_some_and(|input| self.heard.iter().all(|heard| heard.0 != input.0))
        };
        let mut names = self.checks.iter().flat_map(|check| &check.names);
        let Some((name, span, _)) = names.find(|(_, _, operand)| is_unheard(operand.slot)) else {
            return Ok(());
        };
        let given: Vec<String> = self.heard.iter().map(|(signal, _)| signal.to_string()).collect();
        let remedy = suggest(name, "signals of the run", given.iter().map(String::as_str));
        Err(span.error(format!("the model's program has given no `{name}`"), remedy))
    }
}

impl Check {
    fn new(expectation: &Expectation, builder: &mut Builder<'_>) -> Result<Check, Error> {
        let mut names: Vec<(String, Span, Operand)> = Vec::new();
        let from = if matches!(expectation.kind, Kind::At) { Time::ZERO } else { expectation.from };
        let mut compile = |expression: &Expression| {
            let slot = builder.compile_number(expression)?.slot;
            for (name, span) in expression.names() {
                if names.iter().all(|(known, ..)| known != name) {
                    names.push((name.into(), span.clone(), builder.resolve(name, span)?));
                }
            }
            Ok::<_, Error>((slot, Listener::all(builder, from)))
        };
        let (trigger, trigger_events) = match &expectation.kind {
            Kind::When { trigger, .. } => compile(trigger).map(|(slot, events)| (Some(slot), events))?,
            _ => (None, Vec::new()),
        };
        let (condition, condition_events) = compile(&expectation.condition)?;
        Ok(Check {
            condition,
            trigger,
            condition_events,
            trigger_events,
            names,
            has_happened: false,
            was_triggered: false,
            waiting_since: None,
        })
    }

    /// Returns false if the expectation is broken now.
    fn review(&mut self, expectation: &Expectation, circuit: &mut Circuit, now: Time) -> Result<bool, Error> {
        let is_true = |circuit: &Circuit, slot| circuit.number(slot).map(|number| number != 0.0);
        let is_open = (expectation.from..=expectation.until).contains(&now);
        match expectation.kind {
            Kind::Always if is_open => return is_true(circuit, self.condition),
            Kind::Eventually if is_open && !self.has_happened => {
                self.has_happened = is_true(circuit, self.condition)?
            }
            Kind::When { .. } => {
                let is_triggered =
                    is_open && self.trigger.map_or(Ok(false), |slot| is_true(circuit, slot))?;
                if is_triggered && !self.was_triggered {
                    self.has_happened = true;
                    self.waiting_since.get_or_insert(now);
                    // What came before a question is no answer to it.
                    if !self.condition_events.is_empty() {
                        for listener in &mut self.condition_events {
                            listener.forget_before(now, circuit);
                        }
                        circuit.commit(now)?;
                    }
                }
                self.was_triggered = is_triggered;
                if self.waiting_since.is_some() && is_true(circuit, self.condition)? {
                    self.waiting_since = None;
                }
            }
            _ => {}
        }
        Ok(true)
    }

    fn deadline(&self, expectation: &Expectation) -> Time {
        match (&expectation.kind, self.waiting_since) {
            (Kind::When { within, .. }, Some(since)) => since + *within,
            _ => Time::NEVER,
        }
    }

    /// Its window is over. Returns the cause if it has failed, and since when it had waited.
    fn close(
        &self,
        expectation: &Expectation,
        circuit: &Circuit,
    ) -> Result<Option<(String, Option<Time>)>, Error> {
        let since = Some(expectation.from);
        Ok(match expectation.kind {
            Kind::At if circuit.number(self.condition)? == 0.0 => Some(("it was false".into(), None)),
            Kind::Eventually if !self.has_happened => Some(("it never became true".into(), since)),
            Kind::When { .. } if !self.has_happened => {
                Some(("`when` never became true, so this proved nothing".into(), since))
            }
            _ => None,
        })
    }

    fn fail(
        &self,
        index: usize,
        expectation: &Expectation,
        circuit: &Circuit,
        cause: String,
        since: Option<Time>,
    ) -> Failure {
        let (mut values, mut signals) = (Vec::new(), Vec::new());
        for (name, _, operand) in &self.names {
            values.extend(circuit.value(*operand).map(|value| (name.clone(), value)));
            signals
                .extend(circuit.inputs.iter().filter(|input| input.1 == operand.slot).map(|input| input.0));
        }
        let (expected, span) = (expectation.describe(), expectation.span.clone());
        Failure { index: Some(index), expected, span, cause, since, values, signals }
    }
}
