//! The thread that serves one device, and what it does when the device fails.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rcc_core::Error;
use rcc_core::signal::Value;
use rcc_iomap::{Connection, Role};

use super::queue::{Change, PendingWrites, WriteQueue, supersede};
use crate::inbox::{Message, Reading};
use crate::say;

/// The pause between attempts to reach a device that has been lost.
const RETRY: Duration = Duration::from_millis(500);
/// How long it takes to write every output again, if the device is polled often enough.
const REFRESH: Duration = Duration::from_secs(1);

/// Why a device cannot be reached at all.
pub(super) struct Lost(pub(super) String);

/// A device's answer about one connection. It may refuse that one, and still serve the others.
pub(super) type Answer<T> = Result<T, String>;

/// Connections go by their numbers on the device. A device opens whatever it needs on first use, and
/// again after it was lost.
pub(super) trait Device: Display + Send {
    fn config(&self) -> DeviceConfig;

    /// Reports the raw value of each input, after any earlier values that it has had.
    fn read(&mut self, report: &mut dyn FnMut(usize, Answer<Value>)) -> Result<(), Lost>;

    fn write(&mut self, output: usize, raw: &Value) -> Result<Answer<()>, Lost>;
}

#[derive(Clone, Copy)]
pub(super) struct DeviceConfig {
    pub(super) poll: Duration,
    /// How many changes may wait for it.
    pub(super) backlog: usize,
    pub(super) is_refreshed: bool,
    pub(super) is_optional: bool,
}

impl DeviceConfig {
    /// For a device on this board, which is polled as often as its most urgent input asks.
    pub(super) fn local(connections: &[Connection], default_poll: Duration) -> DeviceConfig {
        let inputs = connections.iter().filter(|connection| !connection.is_output());
        let poll = inputs.map(|input| input.poll.unwrap_or(default_poll)).min().unwrap_or(REFRESH);
        DeviceConfig { poll, backlog: connections.len() + 256, is_refreshed: false, is_optional: false }
    }
}

pub(super) struct Worker {
    device: Box<dyn Device>,
    config: DeviceConfig,
    inputs: InputState,
    /// The value that each output should have, in the order in which they came to have it.
    wanted: Vec<Change>,
    /// Whether the device's outputs may differ from those.
    is_stale: bool,
    is_lost: bool,
    next_poll: Instant,
    next_refresh: Instant,
    refreshes: usize,
}

/// The controller's side of a device's connections.
struct InputState {
    connections: Vec<Connection>,
    inbox: Sender<Message>,
    posted: Vec<Option<Value>>,
    is_refused: Vec<bool>,
    /// The refusals that the user has yet to hear of.
    complaints: Vec<String>,
}

impl Worker {
    pub(super) fn new(
        device: Box<dyn Device>,
        connections: Vec<Connection>,
        inbox: Sender<Message>,
    ) -> Worker {
        let (count, now) = (connections.len(), Instant::now());
        let inputs = InputState {
            connections,
            inbox,
            posted: vec![None; count],
            is_refused: vec![false; count],
            complaints: Vec::new(),
        };
        Worker {
            config: device.config(),
            device,
            wanted: inputs.safe_values(),
            inputs,
            is_stale: true,
            is_lost: false,
            next_poll: now,
            next_refresh: now + REFRESH,
            refreshes: 0,
        }
    }

    /// Makes the first exchange here, so that a device that cannot be used stops the start-up.
    pub(super) fn start(mut self, queue: WriteQueue) -> Result<JoinHandle<Result<(), Error>>, Error> {
        let failure = match self.exchange_or_retry(&[]) {
            Err(lost) if self.config.is_optional => {
                self.lose(lost);
                None
            }
            Err(Lost(cause)) => Some(cause),
            Ok(()) => Some(self.inputs.complaints.join("; "))
                .filter(|all| !all.is_empty() && !self.config.is_optional),
        };
        if let Some(cause) = failure {
            return Err(Error::new(format!("cannot use {}: {cause}", self.device)));
        }
        let thread = thread::Builder::new().name("io".into()).spawn(move || self.run_guarded(&queue));
        thread.map_err(|cause| Error::new(format!("cannot start a thread for I/O: {cause}")))
    }

    /// Only this thread can make the device's outputs safe, so it does that after a panic too.
    fn run_guarded(mut self, queue: &WriteQueue) -> Result<(), Error> {
        catch_unwind(AssertUnwindSafe(|| self.run(queue))).unwrap_or_else(|_| self.make_safe(&[]))
    }

    fn run(&mut self, queue: &WriteQueue) -> Result<(), Error> {
        let mut has_warned = false;
        loop {
            for complaint in self.inputs.complaints.drain(..) {
                say(format_args!("warning: {complaint}"));
            }
            let pause =
                if self.is_lost { RETRY } else { self.next_poll.saturating_duration_since(Instant::now()) };
            let PendingWrites { changes, has_skipped, is_closed } = queue.take(pause, !self.is_lost);
            if has_skipped && !self.is_stale && !std::mem::replace(&mut has_warned, true) {
                say(format_args!(
                    "warning: {} cannot keep up with its outputs, so some pulses are lost",
                    self.device
                ));
            }
            if is_closed {
                return self.make_safe(&changes);
            }
            for change in &changes {
                supersede(&mut self.wanted, change.clone());
            }
            match self.exchange_or_retry(&changes) {
                Ok(()) if std::mem::take(&mut self.is_lost) => {
                    say(format_args!("note: {} answers again", self.device))
                }
                Err(lost) if !self.is_lost => self.lose(lost),
                _ => {}
            }
        }
    }

    /// One damaged frame or dropped connection is not yet the loss of the device.
    fn exchange_or_retry(&mut self, changes: &[Change]) -> Result<(), Lost> {
        self.exchange(changes).or_else(|lost| if self.is_lost { Err(lost) } else { self.exchange(&[]) })
    }

    fn exchange(&mut self, changes: &[Change]) -> Result<(), Lost> {
        // It stays stale unless all that follows succeeds.
        let was_stale = std::mem::replace(&mut self.is_stale, true);
        let changes = if was_stale { self.wanted.clone() } else { changes.to_vec() };
        changes.iter().try_for_each(|change| self.write(change))?;
        let now = Instant::now();
        if was_stale || now >= self.next_poll {
            self.next_poll = now + self.config.poll;
            self.device.read(&mut |input, answer| self.inputs.receive(input, answer))?;
            self.refresh(now)?;
        }
        self.is_stale = false;
        Ok(())
    }

    /// Writes one output again. That mends a device that restarted unnoticed, and feeds its watchdog.
    fn refresh(&mut self, now: Instant) -> Result<(), Lost> {
        if !self.config.is_refreshed || self.wanted.is_empty() || now < self.next_refresh {
            return Ok(());
        }
        self.next_refresh = now + REFRESH / self.wanted.len() as u32;
        self.refreshes = (self.refreshes + 1) % self.wanted.len();
        let mut in_turn = self.wanted.clone();
        in_turn.sort_by_key(|&(output, _)| output);
        self.write(&in_turn[self.refreshes])
    }

    fn write(&mut self, (output, raw): &Change) -> Result<(), Lost> {
        let answer = self.device.write(*output, raw)?;
        self.inputs.note(*output, answer);
        Ok(())
    }

    fn lose(&mut self, Lost(cause): Lost) {
        self.is_lost = true;
        for input in 0..self.inputs.connections.len() {
            self.inputs.fall_back(input);
        }
        say(format_args!(
            "warning: {} does not answer: {cause}. Its inputs hold or fall back until it does",
            self.device
        ));
    }

    fn make_safe(&mut self, last_changes: &[Change]) -> Result<(), Error> {
        if !self.is_stale {
            // A program may end with a pulse. If that fails, the safe values matter more.
            let _ = last_changes.iter().try_for_each(|change| self.write(change));
        }
        self.inputs.is_refused.fill(false);
        self.inputs.complaints.clear();
        let safe_values = self.inputs.safe_values();
        let mut attempt = || safe_values.iter().try_for_each(|change| self.write(change));
        let cause = match attempt().or_else(|_| attempt()) {
            Ok(()) if self.inputs.complaints.is_empty() => return Ok(()),
            Ok(()) => self.inputs.complaints.join("; "),
            Err(Lost(cause)) => cause,
        };
        Err(Error::new(format!("the outputs of {} may not be at their safe values: {cause}", self.device)))
    }
}

impl InputState {
    fn safe_values(&self) -> Vec<Change> {
        let safe = |(index, connection): (usize, &Connection)| match &connection.role {
            Role::Output { safe } => Some((index, connection.point.encode(safe))),
            _ => None,
        };
        self.connections.iter().enumerate().filter_map(safe).collect()
    }

    fn receive(&mut self, input: usize, answer: Answer<Value>) {
        let point = self.connections[input].point;
        match self.note(input, answer.and_then(|raw| point.decode(raw))) {
            Some(value) => self.post(input, value),
            None => self.fall_back(input),
        }
    }

    /// Complains once for each spell of refusals.
    fn note<T>(&mut self, index: usize, answer: Answer<T>) -> Option<T> {
        let was_refused = std::mem::replace(&mut self.is_refused[index], answer.is_err());
        if let (Err(cause), false) = (&answer, was_refused) {
            let Connection { name, place, .. } = &self.connections[index];
            self.complaints.push(format!("{name} at {place}: {cause}"));
        }
        answer.ok()
    }

    fn fall_back(&mut self, input: usize) {
        if let Role::Input { fallback: Some(value) } = &self.connections[input].role {
            self.post(input, value.clone());
        }
    }

    /// A polled register makes an event when it changes to something other than its idle value.
    fn post(&mut self, input: usize, value: Value) {
        let (point, before) = (self.connections[input].point, self.posted[input].replace(value.clone()));
        let is_no_event =
            point.signal.family.is_event && (before.is_none() || value == point.signal.initial());
        if before.as_ref() != Some(&value) && !is_no_event {
            // The inbox outlives every run that could care.
            let _ = self.inbox.send(Message::Reading(Reading { point, value }));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use rcc_core::Dialect;
    use rcc_iomap::IoMap;

    use super::*;

    /// Passes on what is written to it, and has a bug that shows once its output is on.
    struct Buggy {
        config: DeviceConfig,
        written: Sender<f64>,
        is_on: bool,
    }

    impl Device for Buggy {
        fn config(&self) -> DeviceConfig {
            self.config
        }

        fn read(&mut self, _: &mut dyn FnMut(usize, Answer<Value>)) -> Result<(), Lost> {
            assert!(!self.is_on, "the bug");
            Ok(())
        }

        fn write(&mut self, _: usize, raw: &Value) -> Result<Answer<()>, Lost> {
            self.is_on = raw.number() != 0.0;
            self.written.send(raw.number()).unwrap();
            Ok(Ok(()))
        }
    }

    impl Display for Buggy {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("the buggy device")
        }
    }

    #[test]
    fn a_panic_in_an_adapter_leaves_its_outputs_safe() {
        let map =
            IoMap::parse("io.toml".as_ref(), b"outputs.'line.4' = { gpio = './none', line = 1, safe = 0 }");
        let connections = map.unwrap().plan(Dialect::Rpbasic, None, std::iter::empty()).unwrap().connections;
        let config = DeviceConfig { poll: Duration::ZERO, ..DeviceConfig::local(&connections, REFRESH) };
        let ((written, levels), (inbox, _messages)) = (mpsc::channel(), mpsc::channel());
        let (device, queue) =
            (Box::new(Buggy { config, written, is_on: false }), WriteQueue::new(config.backlog));
        let thread = Worker::new(device, connections, inbox).start(queue.clone()).unwrap();
        queue.push(0, 1.0.into(), true);
        assert_eq!(thread.join().unwrap(), Ok(()));
        assert_eq!(levels.iter().collect::<Vec<_>>(), [0.0, 1.0, 0.0]);
    }
}
