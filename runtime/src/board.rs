//! The part that every controller has in common: time, signals, serial lines and retained memory,
//! wired to whatever the run options attach.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use crate::abi::{Fallible, Fault, Ram};
use crate::clock::{Clock, ClockKind};
use crate::controller::{Flow, Model, Outcome};
use crate::inbox::{Inbox, Message};
use crate::io_map::{IoMap, SignalUse};
use crate::manifest::{Manifest, Site};
use crate::options::RunOptions;
use crate::serial::{self, COM, Received, SerialLine, TX};
use crate::signal::{self, Direction, Row, Signal, Signals, Value};
use crate::state::Store;
use crate::time::Time;
use crate::wiring::Wiring;
use crate::{Dialect, Error, Status, say};

/// How long output may sit in a buffer while the program computes.
const FLUSH_INTERVAL: Time = Time::from_millis(5);
/// How long the virtual clock lingers for a live peer before it skips to its next event.
const PATIENCE: Time = Time::from_millis(100);

const SILENT_PIPE: &str = "the virtual clock stands still until standard input sends more or ends; for a \
                           dialogue use --clock paced, and for no input add </dev/null";
/// A live reading comes just after the moment at which it is noticed. The program has already had
/// that moment, and must not find the new value there in a replay either.
const READING_DELAY: Time = Time::from_micros(1);

/// Something from outside that the controller must hear of.
pub(crate) enum Event {
    Input(Signal, Value),
    Byte(usize, Received),
    /// The board has dealt with it.
    Handled,
}

pub(crate) struct Board {
    pub(crate) dialect: Dialect,
    pub(crate) autorun: bool,
    pub(crate) io_map: IoMap,
    pub(crate) wiring: Wiring,
    pub(crate) clock: Clock,
    pub(crate) signals: Signals,
    pub(crate) ram: Ram,
    pub(crate) store: Store,
    pub(crate) deadline: Time,
    /// How many programs were loaded, for chaining.
    pub(crate) slots: usize,
    lines: Vec<SerialLine>,
    /// The signals for what each line receives and sends.
    pub(crate) line_signals: Vec<(Signal, Signal)>,
    /// The inputs still to come, in time order.
    script: VecDeque<Row>,
    inbox: Inbox,
    terminated: Arc<AtomicBool>,
    diversion: Option<Flow>,
    /// Whether anything has happened since [`Self::take_activity`].
    activity: bool,
    next_flush: Time,
    warnings: FxHashSet<String>,
}

impl Board {
    /// `uses` are the signals that the programs use, if the programs are known yet.
    pub(crate) fn open(
        dialect: Dialect,
        options: &RunOptions,
        uses: Option<&[SignalUse]>,
    ) -> Result<Board, Error> {
        let model = Model::of(dialect);
        let io_map = IoMap::read(options.io.as_deref())?;
        let mut script = match &options.inputs {
            Some(path) => signal::read_inputs(path, model.signals)?,
            None => Vec::new(),
        };
        script.retain(|row| row.signal.family.direction != Direction::Output);
        if io_map.maps_signals() && options.clock == Some(ClockKind::Virtual) {
            let remedy = "use `--clock paced`, or simulate with `--inputs` in place of `--io`";
            return Err(Error::new(format!("real I/O cannot follow the virtual clock; {remedy}")));
        }
        let plan = io_map.plan(dialect, uses, script.iter().map(|row| row.signal))?;
        let expectations =
            options.expect.as_deref().map(|path| signal::Expectations::read(path, model.signals));
        let expectations = expectations.transpose()?;
        let store = Store::open(options.state.as_deref(), dialect)?;
        let inbox = Inbox::new();
        let lines = serial::open_lines(dialect, model.serial_lines, options, &inbox)?;
        let wiring = Wiring::open(plan, &inbox.sender())?;
        // Traces come last, so that a run that cannot start leaves the old ones alone.
        let signals = Signals::new(signal::open_traces(options, dialect, &io_map)?, expectations);

        let terminated = Arc::new(AtomicBool::new(false));
        for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM, signal_hook::consts::SIGHUP]
        {
            signal_hook::flag::register(signal, terminated.clone()).map_err(Error::internal)?;
        }
        let is_wired = io_map.maps_signals() || lines.iter().any(SerialLine::is_attached);
        let kind = options.clock.unwrap_or(if is_wired { ClockKind::Real } else { model.default_clock });
        Ok(Board {
            dialect,
            autorun: options.autorun,
            io_map,
            wiring,
            clock: Clock::new(kind, options.statement_time.unwrap_or(model.statement_time)),
            signals,
            ram: Ram::new(),
            store,
            deadline: options.duration.unwrap_or(Time::NEVER),
            slots: 0,
            line_signals: (0..lines.len() as u16).map(|line| (COM.at(line), TX.at(line))).collect(),
            lines,
            script: script.into(),
            inbox,
            terminated,
            diversion: None,
            activity: false,
            next_flush: Time::ZERO,
            warnings: FxHashSet::default(),
        })
    }

    /// Connects the controller to the plant, once it has powered up.
    pub(crate) fn engage_wiring(&mut self) -> Result<(), Error> {
        if self.wiring.is_connected() {
            self.poll_live_inputs();
        }
        self.wiring.engage(&mut self.signals)
    }

    /// Flushes and closes everything, and gives the exit status.
    pub(crate) fn close(&mut self, outcome: &Outcome) -> Status {
        self.record_transmissions();
        let flushed: Result<Vec<()>, Error> = self.lines.drain(..).map(SerialLine::close).collect();
        let verdict = self.signals.finish(*outcome == Outcome::TimeUp);
        match (outcome, flushed.and(verdict)) {
            (Outcome::Failed(error), _) => error.report(),
            (_, Err(error)) => error.report(),
            (Outcome::Faulted, _) => Status::Faulted,
            (_, Ok(status)) => status,
        }
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.signals.now()
    }

    /// Takes control from the program at the next safepoint or timed service. The end of the run
    /// outranks any other diversion.
    pub(crate) fn divert(&mut self, flow: Flow) -> Fault {
        if !matches!(self.diversion, Some(Flow::Finish(_))) {
            self.diversion = Some(flow);
        }
        Fault::DIVERTED
    }

    pub(crate) fn finish(&mut self, outcome: Outcome) -> Fault {
        self.divert(Flow::Finish(outcome))
    }

    #[inline]
    pub(crate) fn check_diversion(&self) -> Fallible<()> {
        if self.diversion.is_some() { Err(Fault::DIVERTED) } else { Ok(()) }
    }

    pub(crate) fn take_diversion(&mut self) -> Option<Flow> {
        self.diversion.take()
    }

    /// Tells the user, once, of something that the controller would pass over in silence.
    pub(crate) fn warn_once(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.flush_lines();
            say(format_args!("warning: {message}"));
            self.warnings.insert(message);
        }
    }

    /// Reports a run-time error on standard error, after the controller's own message.
    pub(crate) fn report_fault(&mut self, program: &Manifest, site: Site, message: &str) {
        self.flush_lines();
        match program.file.as_str() {
            // What a console holds is in no file.
            "" => say(format_args!("note: {message}")),
            file => say(format_args!("{file}:{}:{}: error: {message}", site.line, site.column)),
        }
    }

    /// Attends to buffers and to requests to stop. Gives whether the retained memory is due.
    pub(crate) fn tend(&mut self) -> bool {
        if self.terminated.load(Ordering::Relaxed) {
            self.finish(Outcome::Terminated);
        }
        if let Some(error) = self.signals.take_failure().or_else(|| self.store.take_failure()) {
            self.finish(Outcome::Failed(error));
        }
        let wall = if self.clock.kind == ClockKind::Real { self.now() } else { self.clock.wall() };
        if wall >= self.next_flush {
            self.next_flush = wall + FLUSH_INTERVAL;
            self.flush_lines();
            self.signals.flush(wall);
            self.watch_for_break();
        }
        self.store.is_due(wall)
    }

    // Events

    pub(crate) fn next_event(&self) -> Time {
        let scripted = self.script.front().map_or(Time::NEVER, |row| row.time);
        self.lines.iter().map(SerialLine::next_arrival).fold(scripted.min(self.deadline), Time::min)
    }

    /// Takes the event that is due at `time`, and moves the clock there.
    pub(crate) fn take_event(&mut self, time: Time) -> Option<Event> {
        if time == Time::NEVER {
            return None;
        }
        if let Some(Row { signal, value, .. }) = self.script.pop_front_if(|row| row.time == time) {
            self.note_activity(time);
            return Some(match value {
                Value::Text(bytes)
                    if let Some(line) = self.line_signals.iter().position(|line| line.0 == signal) =>
                {
                    self.enqueue(line, bytes, false, self.now());
                    Event::Handled
                }
                value => Event::Input(signal, value),
            });
        }
        let index = self.lines.iter().position(|line| line.next_arrival() == time)?;
        self.note_activity(time);
        let byte = self.lines[index].arrive()?;
        self.request_input(index, time);
        Some(Event::Byte(index, byte))
    }

    pub(crate) fn note_activity(&mut self, time: Time) {
        self.signals.advance(time);
        self.activity = true;
    }

    pub(crate) fn take_activity(&mut self) -> bool {
        std::mem::take(&mut self.activity)
    }

    // Live inputs

    pub(crate) fn has_live_inputs(&self) -> bool {
        self.wiring.is_connected() || self.lines.iter().any(SerialLine::is_awaiting_input)
    }

    /// Whether a peer that keeps its own time may yet send something.
    pub(crate) fn is_attached(&self) -> bool {
        self.lines.iter().any(|line| line.is_awaiting_input() && line.is_interactive())
    }

    /// Sleeps for `duration` of wall time, or until a live input comes.
    pub(crate) fn sleep(&mut self, duration: Time) {
        self.inbox.wait(duration.into());
    }

    /// Gives a live peer a chance before the virtual clock skips to `due`. Gives the time to skip to.
    pub(crate) fn await_live_input(&mut self, due: Time) -> Time {
        let patience = if due >= self.deadline { PATIENCE } else { Time::ZERO };
        match self.inbox.wait(patience.into()) {
            false if due < self.deadline => due,
            false if due != Time::NEVER => due.min(self.now() + PATIENCE),
            _ => self.now(),
        }
    }

    #[inline]
    pub(crate) fn poll_live_inputs(&mut self) {
        while let Some(message) = self.inbox.take() {
            self.accept(message, self.now());
        }
    }

    fn accept(&mut self, message: Message, time: Time) {
        self.activity = true;
        match message {
            Message::Bytes { line, bytes } => {
                let piped = self.lines[line].acknowledge_input();
                self.enqueue(line, bytes, piped, time);
            }
            Message::Closed { line } => self.lines[line].close_input(),
            Message::Reading(reading) => {
                let (signal, value) = self.wiring.merge(reading);
                let time = if self.now() == Time::ZERO { Time::ZERO } else { self.now() + READING_DELAY };
                let place = self.script.partition_point(|row| row.time <= time);
                self.script.insert(place, Row { line: 0, time, signal, value, tolerance: 0.0 });
            }
        }
    }

    // Serial lines

    #[inline]
    pub(crate) fn line(&mut self, index: usize) -> &mut SerialLine {
        &mut self.lines[index]
    }

    /// Checks a program's port number.
    pub(crate) fn line_index(&self, port: u8) -> Fallible<usize> {
        Some(port.into()).filter(|&index| index < self.lines.len()).ok_or(Fault::BAD_ARGUMENT)
    }

    /// Starts to read standard input, as if it had been sending since `since`. Gives whether this
    /// is the first time.
    pub(crate) fn listen(&mut self, line: usize, since: Time) -> bool {
        self.signals.touch(self.line_signals[line].0);
        let first = self.lines[line].start_listening(&self.inbox);
        if first {
            self.request_input(line, since);
        }
        first
    }

    pub(crate) fn take_byte(&mut self, line: usize) -> Option<u8> {
        let now = self.now();
        self.lines[line].take(now)
    }

    pub(crate) fn may_receive(&self, line: usize) -> bool {
        self.lines[line].may_receive()
            || self.scripted_signals().any(|signal| signal == self.line_signals[line].0)
    }

    /// Whether the plant may yet change an input.
    pub(crate) fn may_drive(&self, signal: Signal) -> bool {
        self.scripted_signals().any(|scripted| scripted == signal)
    }

    /// The signal of each input that is still to come, or that the plant may set at any time.
    pub(crate) fn scripted_signals(&self) -> impl Iterator<Item = Signal> {
        self.wiring.inputs().chain(self.script.iter().map(|row| row.signal))
    }

    /// Sends what the program has written since time last moved, and traces it as one event.
    pub(crate) fn record_transmissions(&mut self) {
        for (index, line) in self.lines.iter_mut().enumerate() {
            if self.signals.is_observed() && !line.unsent().is_empty() {
                self.signals.set(self.line_signals[index].1, Value::Text(line.unsent().to_vec()));
            }
            line.send();
        }
    }

    pub(crate) fn flush_lines(&mut self) {
        self.record_transmissions();
        if let Err(error) = self.lines.iter_mut().try_for_each(SerialLine::flush) {
            self.finish(Outcome::Failed(error));
        }
    }

    fn enqueue(&mut self, line: usize, bytes: Vec<u8>, piped: bool, time: Time) {
        self.lines[line].enqueue(&bytes, piped, time);
        if !bytes.is_empty() {
            self.signals.set(self.line_signals[line].0, Value::Text(bytes));
        }
        self.request_input(line, time);
    }

    /// Asks a line's source for more once its queue is empty. A simulation waits for the answer
    /// from a pipe, so that it does not depend on how fast the writer is.
    fn request_input(&mut self, line: usize, time: Time) {
        if !self.lines[line].request_input() {
            return;
        }
        let simulated = self.clock.kind == ClockKind::Virtual && !self.lines[line].is_interactive();
        if !simulated && !self.lines[line].is_input_ready() {
            return;
        }
        let asked = self.clock.wall();
        while self.lines[line].is_awaiting_input() && !self.terminated.load(Ordering::Relaxed) {
            if self.inbox.wait(PATIENCE.into()) {
                self.inbox.take().into_iter().for_each(|message| self.accept(message, time));
                if !self.lines[line].is_drained() {
                    break;
                }
            } else {
                // The writer may be waiting for our output.
                self.flush_lines();
                if self.clock.wall() - asked > Time::SECOND * 2 {
                    self.warn_once(SILENT_PIPE.into());
                }
            }
        }
    }

    /// A piped break key must reach even a program that never reads its line.
    pub(crate) fn watch_for_break(&mut self) {
        // Time for the program's first lines, which may turn the break key off.
        const GRACE: Time = Time::from_millis(100);
        if self.lines[0].has_unread_break() {
            self.listen(0, self.now() + GRACE);
        }
    }
}
