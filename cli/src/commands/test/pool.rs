//! Runs the jobs on all cores, hands their results on in order, and shows how far they have come.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rcc_core::Error;
use rcc_driver::coverage::Coverage;

use super::job::Job;
use super::run::Runner;
use super::summary::TestResult;

const REDRAW: Duration = Duration::from_millis(250);
/// What the main thread has, since a worker compiles too.
const STACK_BYTES: usize = 8 << 20;

/// How much of its present job a worker has done.
#[derive(Clone, Default)]
pub(super) struct Gauge(Arc<AtomicU32>);

impl Gauge {
    pub(super) fn set(&self, share: f32) {
        self.0.store(share.to_bits(), Relaxed);
    }

    fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }
}

pub(super) fn run_all<'a>(
    jobs: &[Job],
    threads: usize,
    new_runner: impl Fn() -> Runner<'a> + Sync,
    mut accept: impl FnMut(TestResult) -> Result<(), Error>,
) -> Result<Coverage, Error> {
    let (next_job, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    let gauges: Vec<Gauge> = (0..threads.min(jobs.len())).map(|_| Gauge::default()).collect();
    let work = |gauge: &Gauge, sender: mpsc::Sender<_>| {
        let mut runner = new_runner();
        loop {
            let index = next_job.fetch_add(1, Relaxed);
            let Some(job) = jobs.get(index) else { break };
            let result = runner.run(job, index, gauge);
            gauge.set(0.0);
            if sender.send((index, result)).is_err() {
                break;
            }
        }
        runner.coverage
    };
    thread::scope(|scope| {
        let mut workers = Vec::new();
        for (gauge, sender) in gauges.iter().zip(std::iter::repeat(sender)) {
            let worker =
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(gauge, sender));
            workers.push(
                worker
                    .map_err(|cause| Error::new(format!("cannot start a thread: {cause}; lower --jobs")))?,
            );
        }
        let (receiver, mut progress) = (receiver, ProgressLine::new());
        let (mut waiting, mut accepted) = (BTreeMap::new(), 0);
        loop {
            match receiver.recv_timeout(REDRAW) {
                Ok((index, result)) => drop(waiting.insert(index, result)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            progress.erase();
            while let Some(result) = waiting.remove(&accepted) {
                accept(result)?;
                accepted += 1;
            }
            progress.draw(accepted + waiting.len(), gauges.iter().map(Gauge::get).sum(), jobs.len());
        }
        let mut total = Coverage::default();
        for worker in workers {
            total.merge(
                worker.join().map_err(|_| Error::new("the tests cannot go on after an internal error"))?,
            );
        }
        Ok(total)
    })
}

struct ProgressLine {
    is_wanted: bool,
    is_shown: bool,
}

impl ProgressLine {
    fn new() -> ProgressLine {
        let is_able = std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
        ProgressLine { is_wanted: io::stderr().is_terminal() && is_able, is_shown: false }
    }

    fn draw(&mut self, done: usize, under_way: f32, total: usize) {
        if self.is_wanted {
            let percent = 100.0 * (done as f32 + under_way) / total as f32;
            let _ =
                io::stderr().write_all(format!("{done} of {total} tests run ({percent:.0}%)\r").as_bytes());
            self.is_shown = true;
        }
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            let _ = io::stderr().write_all(b"\x1b[K");
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.erase();
    }
}
