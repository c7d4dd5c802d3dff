//! The standard streams of a wired run. Threads of their own write them, so that a reader that stops
//! holds up nothing else. What finds no room is dropped, counted and reported.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rcc_core::Error;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use crate::threads::{self, Rank, lock};
use crate::{say, terminal};

const MAX_OUTPUT: usize = 4 << 20;
/// On top of that, so that a message finds room where the streams share a file.
const MAX_MESSAGES: usize = 64 << 10;
/// Small enough for a slow terminal to show progress.
const CHUNK: usize = 512;
const PROMPT: Duration = Duration::from_millis(50);
/// At the end of a run, a reader that has taken nothing for this long is given up.
const STALL: Duration = Duration::from_secs(1);
/// And even one that is reading after this long, if the run was told to stop.
const HASTE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stream {
    Output,
    Messages,
}

/// One for each [`Stream`]. They are the same if the streams are, which keeps their order.
static SPOOLS: Mutex<Option<[Arc<Spool>; 2]>> = Mutex::new(None);

#[derive(Default)]
struct Spool {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// Bytes stay here until they have been written.
    queue: VecDeque<u8>,
    written: u64,
    /// Those that the user has yet to hear of.
    dropped_bytes: u64,
    dropped_messages: u64,
    failure: Option<io::Error>,
    is_closed: bool,
}

/// The streams are spooled for as long as this lives.
pub(crate) struct Spooling(());

impl Spooling {
    pub(crate) fn begin() -> Result<Spooling, Error> {
        let identity = |file: &dyn AsFd| rustix::fs::fstat(file).ok().map(|stat| (stat.st_dev, stat.st_ino));
        let output = Spool::start(&io::stdout(), Stream::Output)?;
        let is_shared = identity(&io::stdout()) == identity(&io::stderr());
        let messages =
            if is_shared { output.clone() } else { Spool::start(&io::stderr(), Stream::Messages)? };
        *lock(&SPOOLS) = Some([output, messages]);
        Ok(Spooling(()))
    }

    /// Waits for the program's output to be read, and fails if any could not be written.
    pub(crate) fn finish_output(&self, is_in_haste: bool) -> Result<(), Error> {
        let Some(spool) = spool(Stream::Output) else { return Ok(()) };
        spool.await_empty(is_in_haste.then(|| Instant::now() + HASTE));
        let mut state = lock(&spool.state);
        state.dropped_bytes += state.queue.len() as u64;
        state.queue.clear();
        let (failure, losses) = (state.failure.take(), state.take_losses());
        drop(state);
        for loss in losses {
            say(loss);
        }
        failure.map_or(Ok(()), |cause| Err(terminal::unwritable(&cause)))
    }
}

impl Drop for Spooling {
    fn drop(&mut self) {
        // A message that came later would block on a stream that is stuck, so that one stays spooled.
        if drain() {
            for spool in lock(&SPOOLS).take().into_iter().flatten() {
                lock(&spool.state).is_closed = true;
                spool.changed.notify_all();
            }
        }
    }
}

fn spool(stream: Stream) -> Option<Arc<Spool>> {
    lock(&SPOOLS).as_ref().map(|spools| spools[stream as usize].clone())
}

/// Returns false if the streams are not spooled, and the caller must write the bytes itself.
pub(crate) fn offer(stream: Stream, bytes: &[u8]) -> bool {
    let Some(spool) = spool(stream) else { return false };
    let mut state = lock(&spool.state);
    let length = state.queue.len() + bytes.len();
    match stream {
        Stream::Messages if length > MAX_OUTPUT + MAX_MESSAGES => state.dropped_messages += 1,
        Stream::Output if length > MAX_OUTPUT => {
            let is_first = state.dropped_bytes == 0;
            state.dropped_bytes += bytes.len() as u64;
            drop(state);
            if is_first {
                say("warning: standard output is not being read, so output is dropped; the program goes on");
            }
        }
        _ => {
            state.queue.extend(bytes);
            spool.changed.notify_all();
        }
    }
    true
}

/// For a thread other than the controller's. A stream that keeps up shows the message before whatever
/// that thread does next, so that a log has a cause ahead of its effect.
pub(crate) fn say_promptly(message: String) {
    let spool = spool(Stream::Messages).filter(|spool| lock(&spool.state).queue.is_empty());
    say(message);
    if let Some(spool) = spool {
        drop(spool.changed.wait_timeout_while(lock(&spool.state), PROMPT, |state| !state.queue.is_empty()));
    }
}

/// Gives rcc's own messages a short time to be read. Returns whether they were.
pub(crate) fn drain() -> bool {
    spool(Stream::Messages).is_none_or(|spool| spool.await_empty(Some(Instant::now() + HASTE)))
}

/// Waits until the program's output has been written, so that a line editor's prompt follows it.
/// Never call it on the controller's thread.
pub fn await_output() {
    if let Some(spool) = spool(Stream::Output) {
        spool.await_empty(None);
    }
}

impl Spool {
    fn start(file: &dyn AsFd, stream: Stream) -> Result<Arc<Spool>, Error> {
        let (spool, file) =
            (Arc::new(Spool::default()), file.as_fd().try_clone_to_owned().map_err(Error::internal)?);
        let own = spool.clone();
        threads::spawn("spool", Rank::Background, move || own.serve(&file, stream))?;
        Ok(spool)
    }

    fn serve(&self, file: &OwnedFd, stream: Stream) {
        // A file takes all that it is given at once.
        let is_file = rustix::fs::fstat(file)
            .is_ok_and(|stat| rustix::fs::FileType::from_raw_mode(stat.st_mode).is_file());
        let size = if is_file {
            MAX_MESSAGES
        } else if rustix::termios::isatty(file) {
            CHUNK
        } else {
            8 * CHUNK
        };
        loop {
            let state = self
                .changed
                .wait_while(lock(&self.state), |state| state.queue.is_empty() && !state.is_closed);
            let state = state.unwrap_or_else(PoisonError::into_inner);
            if state.is_closed {
                return;
            }
            let front = state.queue.as_slices().0;
            let chunk = front[..front.len().min(size)].to_vec();
            drop(state);
            let result = write(file, &chunk);

            let (mut state, mut news) = (lock(&self.state), Vec::new());
            let count = *result.as_ref().unwrap_or(&chunk.len());
            let taken = count.min(state.queue.len());
            state.queue.drain(..taken);
            state.written += count as u64;
            match result {
                Ok(_) if state.queue.is_empty() => news = state.take_losses(),
                Err(cause) if stream == Stream::Output => {
                    state.dropped_bytes += count as u64;
                    if state.failure.is_none() {
                        news.push(format!("warning: {}; the program goes on", terminal::unwritable(&cause)));
                        state.failure = Some(cause);
                    }
                }
                _ => {}
            }
            drop(state);
            for message in news {
                say(message);
            }
            self.changed.notify_all();
        }
    }

    /// Waits for as long as the reader takes something, and returns whether it has taken all.
    fn await_empty(&self, deadline: Option<Instant>) -> bool {
        let mut state = lock(&self.state);
        while !state.queue.is_empty() && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let written = state.written;
            let woken = self.changed.wait_timeout_while(state, STALL, |state| state.written == written);
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
            if state.written == written {
                break;
            }
        }
        state.queue.is_empty()
    }
}

impl State {
    fn take_losses(&mut self) -> Vec<String> {
        let losses =
            [(&mut self.dropped_bytes, "bytes of standard output"), (&mut self.dropped_messages, "messages")];
        let lost = losses.into_iter().filter(|(count, _)| **count > 0);
        lost.map(|(count, what)| format!("warning: {} {what} were dropped", std::mem::take(count))).collect()
    }
}

/// Whoever shares the stream may have made it non-blocking.
fn write(file: &OwnedFd, bytes: &[u8]) -> io::Result<usize> {
    loop {
        match rustix::io::write(file, bytes) {
            Err(Errno::AGAIN | Errno::INTR) => drop(poll(&mut [PollFd::new(file, PollFlags::OUT)], None)),
            result => return Ok(result?),
        }
    }
}
