//! A trace of a wired run. A thread of its own writes it, so that neither a slow disk nor a full one
//! stops the plant.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use rcc_core::signal::{Signal, Trace, Value};
use rcc_core::{Error, Time};
use rustc_hash::FxHashSet;

use crate::say;
use crate::threads::{self, Rank};

const BATCH_SIZE: usize = 1024;
/// How many batches may wait for the disk.
const MAX_BATCHES: usize = 256;
/// At the end of a run, a trace that has taken nothing for this long is given up.
const STALL: Duration = Duration::from_secs(2);
/// A file is rewritten at the end, and a long one takes its time.
const MAX_REWRITE: Duration = Duration::from_secs(60);

enum Event {
    Declare(Signal, Value),
    Change(Time, usize, Value),
    Finish(Time),
}

struct Detached {
    path: PathBuf,
    is_file: bool,
    batch: Vec<Event>,
    /// The length at which the batch is next offered.
    limit: usize,
    batches: Sender<Vec<Event>>,
    waiting: Arc<AtomicUsize>,
    outcome: Receiver<Result<(), Error>>,
    dropped: u64,
}

/// Returns once the trace is open.
pub(super) fn open(
    path: &Path,
    open: impl FnOnce() -> Result<Box<dyn Trace>, Error> + Send + 'static,
) -> Result<Box<dyn Trace>, Error> {
    let ((batches, pending), (done, outcome)) = (mpsc::channel(), mpsc::channel());
    let waiting = Arc::new(AtomicUsize::new(0));
    let count = waiting.clone();
    threads::spawn("trace", Rank::Background, move || {
        let _ = done.send(open().and_then(|trace| {
            let _ = done.send(Ok(()));
            write(trace, pending.into_iter().inspect(|_| _ = count.fetch_sub(1, Relaxed)))
        }));
    })?;
    outcome.recv().map_err(Error::internal)??;
    let (path, is_file) = (path.into(), path.is_file());
    Ok(Box::new(Detached {
        path,
        is_file,
        batch: Vec::new(),
        limit: BATCH_SIZE,
        batches,
        waiting,
        outcome,
        dropped: 0,
    }))
}

fn write(mut trace: Box<dyn Trace>, mut batches: impl Iterator<Item = Vec<Event>>) -> Result<(), Error> {
    let mut now = Time::ZERO;
    let failure = loop {
        let Some(batch) = batches.next() else { return Ok(()) };
        let mut result = Ok(());
        for event in batch {
            result = match event {
                Event::Declare(signal, value) => result.and_then(|()| trace.declare(signal, &value)),
                Event::Change(time, signal, value) => result.and_then(|()| {
                    now = time;
                    trace.change(time, signal, &value)
                }),
                Event::Finish(end) => return result.and(trace.finish(end)),
            };
        }
        if let Err(error) = result.and_then(|()| trace.flush()) {
            break error;
        }
    };
    say(format_args!("warning: {failure}; the program goes on without this trace"));
    // What there is of it should be readable.
    let _ = trace.finish(now);
    let rest = batches.flatten().take_while(|event| !matches!(event, Event::Finish(_)));
    let missed = rest.filter(|event| matches!(event, Event::Change(..))).count();
    Err(Error::new(format!("{failure}; the trace ends by {now} s, and lacks {missed} changes or more")))
}

impl Detached {
    fn send(&mut self) {
        self.waiting.fetch_add(1, Relaxed);
        self.limit = BATCH_SIZE;
        let _ = self.batches.send(std::mem::take(&mut self.batch));
    }

    /// Keeps only the last change of each signal, so that the trace is right again once it goes on.
    fn thin_out(&mut self) {
        let (mut seen, length) = (FxHashSet::default(), self.batch.len());
        self.batch.reverse();
        self.batch.retain(|event| !matches!(event, Event::Change(_, signal, _) if !seen.insert(*signal)));
        self.batch.reverse();
        self.limit = 2 * self.batch.len() + BATCH_SIZE;
        if self.dropped == 0 && self.batch.len() < length {
            let path = self.path.display();
            say(format_args!(
                "warning: {path} is not written fast enough, so changes are left out; the program goes on"
            ));
        }
        self.dropped += (length - self.batch.len()) as u64;
    }

    fn has_room(&self) -> bool {
        self.waiting.load(Relaxed) < MAX_BATCHES
    }
}

impl Trace for Detached {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        self.batch.push(Event::Declare(signal, initial.clone()));
        Ok(())
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        self.batch.push(Event::Change(time, signal, value.clone()));
        if self.batch.len() >= self.limit {
            if self.has_room() { self.send() } else { self.thin_out() }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        if !self.batch.is_empty() && self.has_room() {
            self.send();
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, end: Time) -> Result<(), Error> {
        if self.dropped > 0 {
            say(format_args!("warning: {} changes were left out of {}", self.dropped, self.path.display()));
        }
        self.batch.push(Event::Finish(end));
        self.send();
        loop {
            let before = self.waiting.load(Relaxed);
            if let Ok(outcome) =
                self.outcome.recv_timeout(if before == 0 && self.is_file { MAX_REWRITE } else { STALL })
            {
                return outcome;
            }
            if self.waiting.load(Relaxed) == before {
                return Err(Error::file("finish the trace", &self.path, "it takes nothing more"));
            }
        }
    }
}
