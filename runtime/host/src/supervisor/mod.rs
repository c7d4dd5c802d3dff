//! The thread that watches the controller's thread. It feeds the watchdogs for as long as that runs, and
//! applies the brake without it at a signal, a panic, a crash or a stall.

mod signals;
pub(crate) mod systemd;

use std::ffi::c_int;
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rcc_core::{Error, Outcome};
use rcc_iomap::Watchdog;
use signals::Bell;

use crate::inbox::{Mailbox, Message};
use crate::threads::{self, Rank};
use crate::wiring::{Brake, Post};
use crate::{os, process, report, say, spool};

const TICK: Duration = Duration::from_millis(25);
const STALL: Duration = Duration::from_secs(2);
/// A console compiles on the controller's thread.
const CONSOLE_STALL: Duration = Duration::from_secs(30);
/// How long a controller that has stalled has to come back and end the run itself.
const LAST_CHANCE: Duration = Duration::from_secs(1);
/// No watchdog device has a timeout under a second.
const DEVICE_INTERVAL: Duration = Duration::from_millis(250);

/// What the controller's thread and the supervisor know of each other.
#[derive(Default)]
pub(crate) struct Vitals {
    /// Counts the times that the controller's thread has attended to its chores.
    pulse: AtomicUsize,
    signal: Arc<AtomicUsize>,
    has_stalled: AtomicBool,
    /// The controller has stopped, so its silence means nothing.
    is_closing: AtomicBool,
    is_closed: AtomicBool,
}

impl Vitals {
    /// Gives a sign of life, and returns how the run is to end if it must.
    pub(crate) fn check_in(&self) -> Option<Outcome> {
        self.pulse.fetch_add(1, Relaxed);
        if process::has_panicked() {
            return Some(Outcome::Failed(Error::new("the run cannot go on after an internal error")));
        }
        if self.has_stalled.load(Relaxed) {
            return Some(Outcome::Failed(Error::new("the run cannot go on after a stall")));
        }
        self.signal().map(|_| Outcome::Terminated)
    }

    pub(crate) fn signal(&self) -> Option<c_int> {
        Some(self.signal.load(Relaxed) as c_int).filter(|&signal| signal != 0)
    }
}

pub(crate) struct Supervisor {
    vitals: Arc<Vitals>,
    rope: UnixStream,
    thread: Option<JoinHandle<()>>,
}

impl Supervisor {
    /// Catches the signals. Returns `None` if there is neither a plant nor a watchdog to attend to.
    pub(crate) fn start(
        mailbox: &Mailbox,
        wired: Option<(Brake, Arc<Post>, Watchdog)>,
        is_console: bool,
    ) -> Result<Option<Supervisor>, Error> {
        let vitals = mailbox.vitals.clone();
        signals::catch(&vitals.signal, wired.is_some()).map_err(Error::internal)?;
        let mut feeds = Vec::new();
        if let Some(timeout) = systemd::watchdog_timeout() {
            feeds.push(Feed::new(timeout / 4, Eater::Systemd));
        } else if wired.is_none() {
            return Ok(None);
        }
        let (bell, rope) = Bell::new().map_err(Error::internal)?;
        bell.ear.set_read_timeout(Some(TICK)).map_err(Error::internal)?;
        let mut guard = None;
        if let Some((brake, post, Watchdog { stall, heartbeat, device })) = wired {
            feeds.push(Feed::new(heartbeat / 2, Eater::Heartbeat(post)));
            if let Some(path) = device {
                feeds.push(Feed::new(DEVICE_INTERVAL, Eater::Device(arm(&path)?)));
            }
            let stall = stall.unwrap_or(if is_console { CONSOLE_STALL } else { STALL });
            guard = Some(Guard { brake, stall, inbox: mailbox.sender.clone(), has_braked: false });
            os::postpone_death();
        }
        let watch = Watch { vitals: vitals.clone(), bell, feeds, guard };
        let thread = threads::spawn("supervisor", Rank::Supervisor, move || watch.run())?;
        Ok(Some(Supervisor { vitals, rope, thread: Some(thread) }))
    }

    /// The controller has stopped, and waits for the outputs to go safe.
    pub(crate) fn expect_silence(&self) {
        self.vitals.is_closing.store(true, Relaxed);
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.expect_silence();
        self.vitals.is_closed.store(true, Relaxed);
        let _ = self.rope.write(&[0]);
        let _ = self.thread.take().map(JoinHandle::join);
        os::allow_death();
        if let Some(signal) = self.vitals.signal().filter(|signal| !signals::POLITE.contains(signal)) {
            say(format_args!("note: stopped by {}", signals::name(signal)));
            process::note_abrupt_signal(signal);
        }
    }
}

fn arm(path: &Path) -> Result<File, Error> {
    let opened = File::options().write(true).custom_flags(libc::O_NONBLOCK).open(path);
    opened.map_err(|cause| {
        Error::file("use the watchdog", path, format!("{cause}; check `device` in [watchdog]"))
    })
}

/// Something that must hear, at intervals, that the control loop runs.
struct Feed {
    eater: Eater,
    interval: Duration,
    due: Instant,
    /// The pulse at its last meal.
    pulse: usize,
}

enum Eater {
    Systemd,
    Device(File),
    Heartbeat(Arc<Post>),
}

impl Feed {
    fn new(interval: Duration, eater: Eater) -> Feed {
        Feed { eater, interval, due: Instant::now(), pulse: 0 }
    }

    fn offer(&mut self, pulse: usize, now: Instant) {
        if now < self.due || std::mem::replace(&mut self.pulse, pulse) == pulse {
            return;
        }
        self.due = (self.due + self.interval).max(now + self.interval / 2);
        match &mut self.eater {
            Eater::Systemd => systemd::notify("WATCHDOG=1"),
            Eater::Device(file) => drop(file.write(b".")),
            Eater::Heartbeat(post) => post.toggle_heartbeat(),
        }
    }
}

struct Watch {
    vitals: Arc<Vitals>,
    bell: Bell,
    feeds: Vec<Feed>,
    guard: Option<Guard>,
}

/// The part of the watch that only a wired run has.
struct Guard {
    brake: Brake,
    stall: Duration,
    inbox: Sender<Message>,
    has_braked: bool,
}

impl Watch {
    fn run(mut self) {
        let (mut last_pulse, mut last_tick, mut silence) = (0, Instant::now(), Duration::ZERO);
        while !self.vitals.is_closed.load(Relaxed) {
            let _ = self.bell.ear.read(&mut [0; 16]);
            // Going safe takes a bounded time, in which no watchdog should bite.
            if self.vitals.is_closing.load(Relaxed) {
                self.vitals.pulse.fetch_add(1, Relaxed);
            }
            let (pulse, now) = (self.vitals.pulse.load(Relaxed), Instant::now());
            // Time in which this thread did not run either is no fault of the controller's.
            silence =
                if pulse == last_pulse { silence + (now - last_tick).min(2 * TICK) } else { Duration::ZERO };
            (last_pulse, last_tick) = (pulse, now);
            if let Some(guard) = &mut self.guard {
                guard.react(&self.vitals, silence);
            }
            for feed in &mut self.feeds {
                feed.offer(pulse, now);
            }
        }
        for feed in &mut self.feeds {
            // The driver takes this letter, before a close, as leave to stop counting.
            if let Eater::Device(file) = &mut feed.eater {
                let _ = file.write(b"V");
            }
        }
    }
}

impl Guard {
    fn react(&mut self, vitals: &Vitals, silence: Duration) {
        if let Some(signal) = os::crash() {
            self.brake.apply();
            report(&Error::new(format!("rcc has had {}, so the outputs go safe", signals::name(signal))));
            self.wind_up();
            os::allow_death();
        }
        if silence > self.stall && !vitals.has_stalled.swap(true, Relaxed) {
            self.brake.apply();
            report(&Error::new(format!(
                "the control loop has stalled for {:?}, so the outputs go safe",
                self.stall
            )));
        }
        if silence > self.stall + LAST_CHANCE && process::is_own_process() {
            self.wind_up();
            std::process::exit(rcc_core::Status::Unable as i32);
        }
        let must_stop = vitals.signal().is_some() || process::has_panicked();
        if must_stop && !std::mem::replace(&mut self.has_braked, true) {
            self.brake.apply();
            let _ = self.inbox.send(Message::Wake);
        }
    }

    /// What is left to do when the controller's thread will never close the run.
    fn wind_up(&self) {
        if let Err(error) = self.brake.await_standstill() {
            report(&error);
        }
        spool::drain();
    }
}
