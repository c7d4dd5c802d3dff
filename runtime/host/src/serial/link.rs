//! The thread that serves an attached port. It reconnects when the peer is lost, and the control
//! program never waits on a peer that has stopped.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rcc_core::Error;
use rcc_core::serial::{DEFAULT_BAUD, Peer, PeerKind};
use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};
use rustix::io::Errno;
use rustix::termios::{QueueSelector, tcflush};

use super::port::{Endpoint, Port};
use crate::channel::{LineSettings, SerialPort, configure, is_pseudo_terminal};
use crate::inbox::Message;
use crate::say;
use crate::threads::{self, Rank, lock};

/// The program waits while more than this is queued for a peer that is still reading.
const BACKLOG: usize = 256;
/// Beyond this, output for a peer that has stopped reading is dropped.
const MAX_QUEUED_BYTES: usize = 1 << 20;
/// A peer that has taken nothing for this long has stopped.
const STALL: Duration = Duration::from_millis(500);
/// What Linux keeps for a serial device, which takes nothing more until most of it has left.
const DRIVER_BUFFER: u32 = 4096;
/// How long the end of a wired run waits for a peer that is still reading.
const WIRED_CLOSE: Duration = Duration::from_secs(3);
/// How late a program may wake from its wait without losing its pace.
const SLACK: Duration = Duration::from_millis(5);
const RETRY: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub(super) struct Config {
    /// What the user has chosen in place of the controller's own settings.
    pub(super) mode: Option<LineSettings>,
    pub(super) has_parity: bool,
    /// Whether the run has real I/O, so that no peer may hold it up.
    pub(super) is_wired: bool,
}

impl Config {
    fn settings(self, baud: u32) -> LineSettings {
        self.mode.unwrap_or(LineSettings::terminal(baud, self.has_parity))
    }
}

pub(super) struct Link {
    shared: Arc<Shared>,
    thread: JoinHandle<()>,
}

struct Shared {
    name: String,
    /// Whether bytes leave at the baud rate, however slow that is.
    is_paced: bool,
    config: Config,
    wake: OwnedFd,
    state: Mutex<State>,
}

struct State {
    queue: VecDeque<u8>,
    baud: u32,
    wants_input: bool,
    connected: bool,
    /// Output is kept for the first peer, but not for one that was lost.
    lost: bool,
    overflowed: bool,
    dropped: usize,
    /// When the controller's own transmitter would have sent what is beyond the backlog.
    clear_at: Instant,
    closing: bool,
    last_progress: Instant,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state());
        let _ = rustix::io::write(&self.wake, &1u64.to_ne_bytes());
    }

    fn is_draining(&self, state: &State) -> bool {
        let buffered = if self.is_paced { DRIVER_BUFFER } else { 0 };
        let patience = STALL + self.config.settings(state.baud).byte_time() * buffered;
        state.connected && state.last_progress.elapsed() < patience
    }
}

impl Link {
    pub(super) fn open(
        line: usize,
        port: &Port,
        config: Config,
        inbox: Sender<Message>,
    ) -> Result<Link, Error> {
        let name = format!("com{line}");
        let refuse = |cause: io::Error| Error::new(format!("--{name}: cannot open {port}: {cause}"));
        let endpoint = Endpoint::open(port).map_err(refuse)?;
        let connection = match endpoint.connect(config.settings(DEFAULT_BAUD)) {
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => None,
            result => Some(result.map_err(refuse)?),
        };
        if let Some(address) = endpoint.address() {
            say(format_args!("{name}: {address}"));
        }
        let state = State {
            queue: VecDeque::new(),
            baud: DEFAULT_BAUD,
            wants_input: true,
            connected: connection.is_some(),
            lost: false,
            overflowed: false,
            dropped: 0,
            clear_at: Instant::now(),
            closing: false,
            last_progress: Instant::now(),
        };
        let shared = Arc::new(Shared {
            wake: eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)
                .map_err(|cause| refuse(cause.into()))?,
            is_paced: matches!((&endpoint, &connection), (Endpoint::Device(_), Some(port)) if is_pseudo_terminal(port).is_ok_and(|is| !is)),
            config,
            state: Mutex::new(state),
            name,
        });
        let worker = Worker { shared: shared.clone(), endpoint, line, inbox };
        Ok(Link { shared, thread: threads::spawn("serial", Rank::Device, move || worker.run(connection))? })
    }
}

impl Peer for Link {
    fn kind(&self) -> PeerKind {
        PeerKind::Port
    }

    fn fixed_baud(&self) -> Option<u32> {
        self.shared.config.mode.map(|mode| mode.baud)
    }

    fn set_baud(&mut self, baud: u32) {
        self.shared.update(|state| state.baud = baud);
    }

    fn request_input(&mut self) {
        self.shared.update(|state| state.wants_input = true);
    }

    fn write(&mut self, bytes: &[u8]) {
        self.shared.update(|state| {
            let now = Instant::now();
            if state.queue.is_empty() {
                state.last_progress = now;
            }
            let beyond = (state.queue.len() + bytes.len()).saturating_sub(BACKLOG).min(bytes.len());
            let start = if state.queue.len() > BACKLOG { state.clear_at.max(now - SLACK) } else { now };
            state.clear_at = start + self.shared.config.settings(state.baud).byte_time() * beyond as u32;
            let has_room = state.queue.len() + bytes.len() <= MAX_QUEUED_BYTES;
            if has_room && !state.lost {
                return state.queue.extend(bytes);
            }
            state.dropped = state.dropped.saturating_add(bytes.len());
            if !has_room && !std::mem::replace(&mut state.overflowed, true) {
                say(format_args!(
                    "warning: {}: the peer is not reading, so output is dropped",
                    self.shared.name
                ));
            }
        });
    }

    /// A wired program waits no longer than it did for its own transmitter, whatever the peer does.
    fn is_congested(&self) -> bool {
        let state = self.shared.state();
        let may_wait = !self.shared.config.is_wired || Instant::now() < state.clear_at;
        state.queue.len() > BACKLOG && may_wait && self.shared.is_draining(&state)
    }

    /// Lets the peer take what is queued, for as long as it keeps reading.
    fn close(self: Box<Self>) -> Result<(), Error> {
        let Link { shared, thread } = *self;
        shared.update(|state| state.closing = true);
        let deadline = Instant::now() + WIRED_CLOSE;
        while !thread.is_finished() && (!shared.config.is_wired || Instant::now() < deadline) {
            thread::sleep(Duration::from_millis(1));
        }
        let state = shared.state();
        let dropped = state.dropped.saturating_add(state.queue.len());
        if shared.config.is_wired && dropped > 0 {
            say(format_args!("warning: {}: {dropped} bytes never reached the peer", shared.name));
        }
        Ok(())
    }
}

struct Worker {
    shared: Arc<Shared>,
    endpoint: Endpoint,
    line: usize,
    inbox: Sender<Message>,
}

impl Worker {
    fn run(self, mut connection: Option<OwnedFd>) {
        let name = &self.shared.name;
        while let Some(peer) = connection.take().or_else(|| self.reconnect()) {
            let Err(cause) = self.serve(&peer) else { break };
            say(format_args!("warning: {name}: lost the peer ({cause}); the program goes on"));
            self.shared.update(|state| {
                (state.connected, state.lost) = (false, true);
                state.dropped = state.dropped.saturating_add(std::mem::take(&mut state.queue).len());
            });
        }
        let started = Instant::now();
        // The terminal takes a moment to count bytes that were only just written.
        while matches!(self.endpoint, Endpoint::Pty { .. }) && started.elapsed() < STALL {
            thread::sleep(Duration::from_millis(5));
            if !self.endpoint.has_unread_output() {
                break;
            }
        }
    }

    /// Returns `None` once the link is closing.
    fn reconnect(&self) -> Option<OwnedFd> {
        let mut next_attempt = Instant::now() + RETRY;
        while !self.shared.state().closing {
            let listener =
                if let Endpoint::Server(listener) = &self.endpoint { Some(listener.as_fd()) } else { None };
            let called = self.wait(listener.map(|listener| (listener, PollFlags::IN)));
            if called.is_empty() && Instant::now() < next_attempt {
                continue;
            }
            next_attempt = Instant::now() + RETRY;
            let settings = self.shared.config.settings(self.shared.state().baud);
            if let Ok(peer) = self.endpoint.connect(settings) {
                let mut state = self.shared.state();
                (state.connected, state.last_progress) = (true, Instant::now());
                if std::mem::take(&mut state.lost) {
                    say(format_args!("note: {}: reconnected", self.shared.name));
                }
                return Some(peer);
            }
        }
        None
    }

    /// Moves bytes both ways until the link closes, or fails when the peer is lost.
    fn serve(&self, peer: &OwnedFd) -> io::Result<()> {
        let mut baud = 0;
        // A client that has shut down only its sending side still gets its answers.
        let mut ended: Option<Instant> = None;
        loop {
            let state = self.shared.state();
            if state.closing && (state.queue.is_empty() || !self.shared.is_draining(&state)) {
                if self.shared.is_paced && !state.queue.is_empty() {
                    // Closing the device would wait for these.
                    let _ = tcflush(peer, QueueSelector::OFlush);
                }
                return Ok(());
            }
            if ended.is_some_and(|ended| ended.max(state.last_progress).elapsed() > STALL) {
                return Err(io::Error::other("it closed the connection"));
            }
            let mut interest = PollFlags::empty();
            interest.set(PollFlags::IN, state.wants_input && ended.is_none());
            interest.set(PollFlags::OUT, !state.queue.is_empty());
            let settings = self.shared.config.settings(state.baud);
            drop(state);
            if std::mem::replace(&mut baud, settings.baud) != baud
                && termios_applies(&self.endpoint)
                && let Err(cause) = set_line(peer, settings)
            {
                say(format_args!("warning: {}: cannot set {baud} baud: {cause}", self.shared.name));
            }

            let ready = self.wait(Some((peer.as_fd(), interest)));
            if ready.contains(PollFlags::IN) {
                ended = (!self.receive(peer)?).then(Instant::now);
            } else if ready.intersects(PollFlags::ERR | PollFlags::HUP | PollFlags::NVAL) {
                return Err(io::Error::other("it hung up"));
            }
            if ready.contains(PollFlags::OUT) {
                let mut state = self.shared.state();
                let written = unless_interrupted(rustix::io::write(peer, state.queue.as_slices().0))?;
                state.queue.drain(..written.unwrap_or(0));
                state.last_progress = Instant::now();
            }
        }
    }

    /// Returns false at the end of the peer's input.
    fn receive(&self, peer: &OwnedFd) -> io::Result<bool> {
        let mut chunk = [0; 1024];
        let count = unless_interrupted(rustix::io::read(peer, &mut chunk))?;
        if let Some(count @ 1..) = count {
            self.shared.state().wants_input = false;
            let _ = self.inbox.send(Message::Bytes { line: self.line, bytes: chunk[..count].to_vec() });
        }
        Ok(count != Some(0))
    }

    /// Waits for the descriptor, a change of state, or the retry interval.
    fn wait(&self, watched: Option<(BorrowedFd<'_>, PollFlags)>) -> PollFlags {
        let mut descriptors = vec![PollFd::new(&self.shared.wake, PollFlags::IN)];
        descriptors.extend(watched.map(|(descriptor, flags)| PollFd::from_borrowed_fd(descriptor, flags)));
        let _ = poll(&mut descriptors, Timespec::try_from(RETRY).ok().as_ref());
        let _ = rustix::io::read(&self.shared.wake, &mut [0; 8]);
        descriptors.get(1).map_or(PollFlags::empty(), PollFd::revents)
    }
}

fn set_line(device: &OwnedFd, line: LineSettings) -> io::Result<()> {
    configure(&mut SerialPort::from(device.try_clone()?), line)
}

fn termios_applies(endpoint: &Endpoint) -> bool {
    matches!(endpoint, Endpoint::Device(_) | Endpoint::Pty { .. })
}

fn unless_interrupted(result: Result<usize, Errno>) -> io::Result<Option<usize>> {
    match result {
        Err(Errno::AGAIN | Errno::INTR) => Ok(None),
        result => Ok(Some(result?)),
    }
}
