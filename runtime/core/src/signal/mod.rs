//! Named signals: all of a controller's I/O.
//!
//! Controllers read and write signals. Input files, expectations and traces are adapters on them.

mod expect;
mod family;
mod lead;
mod memo;
mod monitor;
mod trace;
mod usage;
mod value;

pub use expect::Expectations;
pub use family::{ANY, Direction, Family, Quantity, Shape, Signal, UnknownSignal, find_signal};
pub use lead::Lead;
use memo::Memos;
pub use monitor::Monitor;
use monitor::Monitoring;
use rustc_hash::FxHashMap;
pub use trace::Trace;
pub use usage::{Access, Resolver, SignalUse, Touch, TouchKind, covers, signals_used_by};
pub use value::{Value, hexadecimal};

use crate::abi::Service;
use crate::board::Operator;
use crate::time::Time;
use crate::{Error, Status};

/// A signal's value at a time: an input, or an expectation.
pub struct Row {
    /// The line of the file, which is the spreadsheet's row.
    pub line: u64,
    /// [`Time::NEVER`] stands for `end`.
    pub time: Time,
    pub signal: Signal,
    pub value: Value,
    pub tolerance: f64,
}

/// A signal as two whole words, which a call passes in registers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key(usize, u64);

impl Key {
    #[inline]
    fn of(signal: Signal) -> Key {
        let [first, second, third] = signal.indices;
        let indices = u64::from(first) << 32 | u64::from(second) << 16 | u64::from(third);
        Key(std::ptr::from_ref(signal.family).addr(), indices)
    }
}

/// The present value of every signal that the run has used, and the present time.
pub struct Signals {
    now: Time,
    /// Where each signal is in `values`. Traces number signals the same way.
    indices: FxHashMap<Key, usize>,
    names: Vec<Signal>,
    values: Vec<Value>,
    /// Whether each has only been set up so far.
    is_spare: Vec<bool>,
    is_setting_up: bool,
    /// Whether the plant follows each.
    is_followed: Vec<bool>,
    is_strobed: Vec<bool>,
    /// Empty but for the serial signals that the plant follows.
    leads: Vec<Lead>,
    /// Whether the plant has yet to hear of a change.
    is_stirred: bool,
    is_simulated: bool,
    changes: u64,
    /// When anything last happened.
    last_news: Time,
    pub(crate) memos: Memos,
    monitoring: Option<Monitoring>,
    has_verdict: bool,
    traces: Vec<Box<dyn Trace>>,
    expectations: Option<Expectations>,
    next_flush: Time,
    failure: Option<Error>,
    /// In a debug build, the service that is running.
    audited: Option<&'static Service>,
}

impl Signals {
    pub(crate) fn new(traces: Vec<Box<dyn Trace>>, expectations: Option<Expectations>) -> Signals {
        Signals {
            now: Time::ZERO,
            indices: FxHashMap::default(),
            names: Vec::new(),
            values: Vec::new(),
            is_spare: Vec::new(),
            is_setting_up: false,
            is_followed: Vec::new(),
            is_strobed: Vec::new(),
            leads: Vec::new(),
            is_stirred: false,
            is_simulated: false,
            changes: 0,
            last_news: Time::ZERO,
            memos: Memos::default(),
            monitoring: None,
            has_verdict: false,
            traces,
            expectations,
            next_flush: Time::ZERO,
            failure: None,
            audited: None,
        }
    }

    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// Adds a watcher to a run that has begun. It is told of the signals that are already in use.
    pub fn attach(&mut self, mut trace: Box<dyn Trace>) -> Result<(), Error> {
        for ((signal, value), &is_spare) in self.used().zip(&self.is_spare) {
            trace.declare(signal, value)?;
            if !is_spare {
                trace.note_need(signal);
            }
        }
        self.traces.push(trace);
        Ok(())
    }

    /// The signals that the run has used, in the order of their indices.
    pub fn used(&self) -> impl Iterator<Item = (Signal, &Value)> {
        self.names.iter().copied().zip(&self.values)
    }

    /// Makes the plant act whenever this signal changes. Returns its index.
    pub fn follow(&mut self, signal: Signal) -> usize {
        let index = self.touch(signal);
        self.is_followed[index] = true;
        index
    }

    #[inline]
    pub(crate) fn is_stirred(&self) -> bool {
        self.is_stirred
    }

    /// Makes the plant act and the monitor look at this moment, as they must at time 0.
    pub fn stir(&mut self) {
        (self.is_stirred, self.is_simulated) = (true, true);
    }

    pub(crate) fn calm(&mut self) {
        self.is_stirred = false;
    }

    /// Whether a plant or a monitor has been attached.
    #[inline]
    pub(crate) fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    /// How many changes there have been.
    #[inline]
    pub(crate) fn changes(&self) -> u64 {
        self.changes
    }

    /// Whether anything records or checks the signals.
    #[inline]
    pub fn is_observed(&self) -> bool {
        !self.traces.is_empty() || self.expectations.is_some() || self.is_simulated
    }

    /// The next moment after this one at which an expectation looks at the signals.
    pub fn next_check(&self) -> Time {
        let row = self.expectations.as_ref().map(|expectations| expectations.first_after(self.now));
        row.unwrap_or(Time::NEVER).min(self.next_review())
    }

    /// Moves time forward, and never back.
    #[inline]
    pub(crate) fn advance(&mut self, time: Time) {
        if time > self.now {
            if self.monitoring.is_some() {
                self.review_before(time);
            }
            self.check_expectations_before(time);
            self.now = time;
        }
    }

    #[inline]
    pub(crate) fn note_news(&mut self) {
        self.last_news = self.now;
    }

    /// Dates the end of a run in which nothing more can happen, however long it took to find that out.
    pub(crate) fn end_at_last_news(&mut self) {
        self.now = self.last_news;
    }

    /// Makes a debug build check each signal that is touched against the row of a service. Returns
    /// the service that was audited before.
    #[inline]
    pub fn audit(&mut self, service: Option<&'static Service>) -> Option<&'static Service> {
        if cfg!(debug_assertions) { std::mem::replace(&mut self.audited, service) } else { None }
    }

    /// Brackets a statement that configures a whole port. Traces show the signals that it touches, but
    /// the program may have no need of them.
    pub fn set_up(&mut self, is_setting_up: bool) {
        self.is_setting_up = is_setting_up;
    }

    /// Counts a signal as used, so that traces show it.
    #[inline]
    pub fn touch(&mut self, signal: Signal) -> usize {
        let index = self.index_of(Key::of(signal)).unwrap_or_else(|| self.declare(signal));
        self.touch_at(index);
        index
    }

    fn index_of(&self, key: Key) -> Option<usize> {
        self.indices.get(&key).copied()
    }

    fn touch_at(&mut self, index: usize) {
        let signal = self.names[index];
        if cfg!(debug_assertions)
            && let Some(service) = self.audited
        {
            let is_declared = service.touches.iter().any(|touch| touch.covers(signal));
            assert!(is_declared || signal.family.is_serial, "the row of {service} does not declare {signal}");
        }
        self.memos.note_touch(index);
        if self.is_spare[index] && !self.is_setting_up {
            self.is_spare[index] = false;
            self.traces.iter_mut().for_each(|trace| trace.note_need(signal));
        }
    }

    #[cold]
    fn declare(&mut self, signal: Signal) -> usize {
        let index = self.values.len();
        self.indices.insert(Key::of(signal), index);
        self.names.push(signal);
        self.values.push(signal.initial());
        self.is_spare.push(true);
        self.is_followed.push(false);
        self.is_strobed.push(false);
        self.leads.push(Lead::default());
        if let Some(monitoring) = &mut self.monitoring {
            monitoring.monitor.declare(signal, &self.values[index]);
        }
        self.record(index, |trace, value| trace.declare(signal, value));
        index
    }

    #[inline]
    pub fn get(&mut self, signal: Signal) -> &Value {
        let index = self.touch(signal);
        &self.values[index]
    }

    #[inline]
    pub fn number(&mut self, signal: Signal) -> f64 {
        self.get(signal).number()
    }

    /// Reads a signal without counting it as used.
    pub fn peek(&self, signal: Signal) -> Value {
        self.index_of(Key::of(signal)).map_or_else(|| signal.initial(), |index| self.values[index].clone())
    }

    #[inline]
    pub fn set(&mut self, signal: Signal, value: impl Into<Value>) {
        let index = self.touch(signal);
        self.set_at(index, value.into());
    }

    /// The value at an index that [`Self::touch`] has given.
    #[inline]
    pub fn at(&self, index: usize) -> &Value {
        &self.values[index]
    }

    /// The line before the latest piece, at an index that [`Self::follow`] has given.
    pub fn lead_at(&self, index: usize) -> &Lead {
        &self.leads[index]
    }

    pub fn set_at(&mut self, index: usize, value: Value) {
        if self.names[index].family.is_event || self.values[index] != value {
            self.change(index, value, |trace, time, value| trace.change(time, index, value));
        }
    }

    /// The program writes to a duplex signal. Even the value that it has counts again.
    pub fn strobe(&mut self, signal: Signal, value: impl Into<Value>) {
        let index = self.touch(signal);
        self.is_strobed[index] = true;
        self.change(index, value.into(), |trace, time, value| trace.change(time, index, value));
    }

    /// Makes a duplex signal show what the program would read, until the program has written to it.
    pub fn mirror(&mut self, signal: Signal, value: impl Into<Value>) {
        let (index, value) = (self.touch(signal), value.into());
        if !self.is_strobed[index] && self.values[index] != value {
            self.change(index, value, |trace, time, value| trace.mirror(time, index, value));
        }
    }

    fn change(
        &mut self,
        index: usize,
        value: Value,
        tell: impl Fn(&mut dyn Trace, Time, &Value) -> Result<(), Error>,
    ) {
        let now = self.now;
        if self.is_followed[index] {
            self.is_stirred = true;
            if let Value::Text(piece) = &self.values[index]
                && self.names[index].family.is_serial
            {
                self.leads[index].push(piece);
            }
        }
        self.values[index] = value;
        self.changes += 1;
        self.note_news();
        self.memos.forget(index);
        if let Some(monitoring) = &mut self.monitoring {
            monitoring.has_news |= monitoring.monitor.change(now, index, &self.values[index]);
        }
        self.record(index, |trace, value| tell(trace, now, value));
    }

    /// Sets a signal without counting it as used, unless its value changes.
    pub fn update(&mut self, signal: Signal, value: impl Into<Value>) {
        let value = value.into();
        if self.peek(signal) != value {
            self.set(signal, value);
        }
    }

    /// Lets the traces of a long run be read while it lasts.
    pub(crate) fn flush(&mut self, wall: Time) {
        if wall >= self.next_flush {
            self.next_flush = wall + Time::from_millis(250);
            let result = self.traces.iter_mut().try_for_each(|trace| trace.flush());
            self.failure = self.failure.take().or(result.err());
        }
    }

    pub(crate) fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// Completes the traces, and returns the verdict on the expectations. Outputs hold after a
    /// program ends, but nothing is known of the time after a run that was `cut_short`.
    pub(crate) fn finish(&mut self, cut_short: bool, operator: &mut dyn Operator) -> Result<Status, Error> {
        self.leave_moment();
        self.check_expectations_before(if cut_short { self.now + Time::from_nanos(1) } else { Time::NEVER });
        let status = match self.expectations.take() {
            Some(expectations) => expectations.finish(self, operator),
            None => Status::Done,
        };
        let finished: Vec<_> = self.traces.drain(..).map(|trace| trace.finish(self.now)).collect();
        finished.into_iter().collect::<Result<(), _>>()?;
        self.failure.take().map_or(Ok(status), Err)
    }

    #[inline]
    fn check_expectations_before(&mut self, time: Time) {
        if let Some(mut expectations) =
            self.expectations.take_if(|expectations| expectations.next_time() < time)
        {
            expectations.check_before(time, self);
            self.expectations = Some(expectations);
        }
    }

    fn record(&mut self, index: usize, mut write: impl FnMut(&mut dyn Trace, &Value) -> Result<(), Error>) {
        for trace in &mut self.traces {
            if let Err(error) = write(trace.as_mut(), &self.values[index]) {
                self.failure.get_or_insert(error);
            }
        }
    }
}
