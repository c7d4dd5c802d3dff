//! Starting threads, and their order of priority under `--priority`.

use std::io;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use rcc_core::Error;

use crate::os;

/// The controller's real-time priority, or 0.
static PRIORITY: AtomicU8 = AtomicU8::new(0);

/// A busy program never sleeps, so whatever guards the plant must outrank it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rank {
    /// Never real-time.
    Background,
    Controller,
    Device,
    Supervisor,
}

impl Rank {
    fn adopt(self) -> io::Result<()> {
        match PRIORITY.load(Ordering::Relaxed) {
            base if base == 0 || self == Rank::Background => Ok(()),
            base => os::run_in_real_time(base + self as u8 - Rank::Controller as u8),
        }
    }
}

/// Call on the controller's thread, before any other is started.
pub(crate) fn set_priority(priority: u8) -> Result<(), Error> {
    PRIORITY.store(priority, Ordering::Relaxed);
    // The highest shows that the others will be allowed theirs.
    Rank::Supervisor.adopt().and_then(|()| Rank::Controller.adopt()).map_err(|cause| {
        let remedy = format!("raise `ulimit -r`, or the unit's LimitRTPRIO, to {}", priority + 2);
        Error::new(format!("--priority: cannot run in real time: {cause}; {remedy}"))
    })
}

pub(crate) fn spawn(
    name: &str,
    rank: Rank,
    work: impl FnOnce() + Send + 'static,
) -> Result<JoinHandle<()>, Error> {
    let thread = thread::Builder::new().name(name.into()).spawn(move || {
        let _ = rank.adopt();
        work();
    });
    thread.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))
}

/// What the host's locks guard stays consistent whatever becomes of a thread.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
