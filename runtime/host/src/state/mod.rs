//! `--state DIR`: the memory that a battery or flash kept. A thread of its own writes it, so that a
//! slow card delays no interrupt.

mod folder;
mod format;

use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use folder::Folder;
pub use folder::state_dialect;
use rcc_core::state::{Sections, Storage, Store};
use rcc_core::{Dialect, Error};

use crate::say;
use crate::threads::{self, Rank, lock};

/// How long a wired run lets a save take before it warns, or at its end gives up.
const SLOW_DISK: Duration = Duration::from_secs(10);

/// The way to the thread that writes.
#[derive(Clone)]
pub(crate) struct Keeper(Arc<Shared>);

struct Shared {
    loaded: Sections,
    /// A wired run never waits for the disk, and does not stop when that fails.
    is_wired: bool,
    desk: Mutex<Desk>,
    changed: Condvar,
}

#[derive(Default)]
struct Desk {
    unsaved: Sections,
    request: Option<Request>,
    busy_since: Option<Instant>,
    /// That of the latest save.
    failure: Option<Error>,
    is_closing: bool,
    is_closed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Request {
    Routine,
    Durable,
}

impl Desk {
    fn is_idle(&self) -> bool {
        self.is_closed || self.request.is_none() && self.busy_since.is_none()
    }
}

/// Without a folder, nothing is kept.
pub(crate) fn open(
    folder: Option<&Path>,
    dialect: Dialect,
    is_wired: bool,
) -> Result<(Store, Option<Keeper>), Error> {
    let Some(path) = folder else { return Ok((Store::default(), None)) };
    let folder = Folder::lock(path, dialect)?;
    let loaded = folder.saved.clone();
    let shared = Shared { loaded: loaded.clone(), is_wired, desk: Mutex::default(), changed: Condvar::new() };
    let keeper = Keeper(Arc::new(shared));
    let own = keeper.clone();
    threads::spawn("state", Rank::Background, move || own.serve(folder))?;
    Ok((Store::new(loaded, Box::new(Writer { keeper: keeper.clone(), has_warned: false })), Some(keeper)))
}

impl Keeper {
    /// A section as the last run left it.
    pub(crate) fn section(&self, name: &str) -> Vec<u8> {
        self.0.loaded.get(name).cloned().unwrap_or_default()
    }

    /// Adds a section of the host's own to the next save.
    pub(crate) fn put(&self, name: &str, bytes: Vec<u8>) {
        lock(&self.0.desk).unsaved.insert(name.into(), bytes);
    }

    /// Waits for the last save, once the store has been dropped. Fails with what the run has not yet heard.
    pub(crate) fn await_close(&self) -> Result<(), Error> {
        if !self.0.is_wired {
            drop(self.await_desk(|desk| desk.is_closed));
            return Ok(());
        }
        let woken = self.0.changed.wait_timeout_while(lock(&self.0.desk), SLOW_DISK, |desk| !desk.is_closed);
        let mut desk = woken.unwrap_or_else(PoisonError::into_inner).0;
        if !desk.is_closed {
            return Err(Error::new("the disk does not finish saving the state; an earlier state is intact"));
        }
        desk.failure.take().map_or(Ok(()), Err)
    }

    fn update(&self, change: impl FnOnce(&mut Desk)) {
        change(&mut lock(&self.0.desk));
        self.0.changed.notify_all();
    }

    fn await_desk(&self, is_ready: impl Fn(&Desk) -> bool) -> MutexGuard<'_, Desk> {
        self.0
            .changed
            .wait_while(lock(&self.0.desk), |desk| !is_ready(desk))
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, mut folder: Folder) {
        // It tells whoever waits, even after a panic.
        struct Closed<'a>(&'a Keeper);
        impl Drop for Closed<'_> {
            fn drop(&mut self) {
                self.0.update(|desk| desk.is_closed = true);
            }
        }
        let (_closed, mut changes, mut is_last) = (Closed(self), Sections::new(), false);
        while !is_last {
            let mut desk = self.await_desk(|desk| desk.request.is_some() || desk.is_closing);
            changes.append(&mut desk.unsaved);
            let (request, had_failed) = (desk.request.take(), desk.failure.is_some());
            (is_last, desk.busy_since) = (desk.is_closing, Some(Instant::now()));
            drop(desk);
            let failure = folder.save(&changes, request == Some(Request::Routine) && !is_last).err();
            match (&failure, had_failed) {
                _ if !self.0.is_wired || is_last => {}
                (Some(error), false) => {
                    say(format_args!("warning: {error}. The program goes on, and rcc keeps trying"))
                }
                (None, true) => say("note: the state is being saved again"),
                _ => {}
            }
            if failure.is_none() || !self.0.is_wired {
                changes.clear();
            }
            self.update(|desk| (desk.busy_since, desk.failure) = (None, failure));
        }
        folder.close();
    }
}

struct Writer {
    keeper: Keeper,
    has_warned: bool,
}

impl Writer {
    fn request(&self, mut sections: Sections, request: Request) {
        self.keeper.update(|desk| {
            desk.unsaved.append(&mut sections);
            desk.request = Some(request);
        });
    }
}

impl Storage for Writer {
    fn is_idle(&mut self) -> Result<bool, Error> {
        let mut desk = lock(&self.keeper.0.desk);
        if !self.keeper.0.is_wired {
            return desk.failure.take().map_or(Ok(desk.is_idle()), Err);
        }
        let is_slow = desk.busy_since.is_some_and(|since| since.elapsed() > SLOW_DISK);
        if is_slow && !std::mem::replace(&mut self.has_warned, true) {
            say(format_args!("warning: saving the state has taken over {SLOW_DISK:?}; the program goes on"));
        }
        Ok(desk.is_idle())
    }

    fn save_in_background(&mut self, sections: Sections) {
        self.request(sections, Request::Routine);
    }

    fn save_durably(&mut self, sections: Sections) -> Result<(), Error> {
        self.request(sections, Request::Durable);
        if self.keeper.0.is_wired {
            return Ok(());
        }
        let mut desk = self.keeper.await_desk(Desk::is_idle);
        if desk.is_closed {
            return Err(Error::internal("the thread that saves the state has failed"));
        }
        desk.failure.take().map_or(Ok(()), Err)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.keeper.update(|desk| desk.is_closing = true);
    }
}
