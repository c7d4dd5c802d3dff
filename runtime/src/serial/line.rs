//! One serial line as the controller sees it: bytes arrive at the baud rate into a buffer.

use std::collections::VecDeque;

use super::link::Link;
use super::stdio::Stdio;
use crate::Error;
use crate::inbox::Inbox;
use crate::time::Time;

const BUFFER_SIZE: usize = 256;
const DEFAULT_BAUD: u32 = 9600;
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;

pub(super) enum Peer {
    Nobody,
    Stdio(Stdio),
    Link(Link),
}

#[derive(Clone, Copy)]
pub(crate) struct Received {
    pub(crate) value: u8,
    /// Piped input waits for room in the buffer. Other input overflows it, as on the controller.
    piped: bool,
}

/// The peer sends one chunk for each request, so a fast writer cannot fill our memory.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Input {
    /// The program has not looked at the line yet.
    Untouched,
    Idle,
    Requested,
    Closed,
}

pub(crate) struct SerialLine {
    peer: Peer,
    input: Input,
    byte_time: Time,
    /// Bytes on their way, of which the first arrives at `arrival`.
    on_the_wire: VecDeque<Received>,
    arrival: Time,
    buffer: VecDeque<Received>,
    capacity: usize,
    unsent: Vec<u8>,
}

impl SerialLine {
    pub(super) fn new(peer: Peer) -> SerialLine {
        let input = match peer {
            Peer::Nobody => Input::Closed,
            Peer::Stdio(_) => Input::Untouched,
            Peer::Link(_) => Input::Requested,
        };
        SerialLine {
            peer,
            input,
            byte_time: byte_time(DEFAULT_BAUD),
            on_the_wire: VecDeque::new(),
            arrival: Time::ZERO,
            buffer: VecDeque::new(),
            capacity: BUFFER_SIZE,
            unsent: Vec::new(),
        }
    }

    // The controller's side

    /// For a line that carries a protocol: the standard streams pass line ends as they are.
    pub(crate) fn make_binary(&mut self, capacity: usize) {
        self.capacity = capacity;
        if let Peer::Stdio(stdio) = &mut self.peer {
            stdio.is_binary = true;
        }
    }

    /// Whether an option has put a port in place of the standard streams.
    pub(crate) fn is_attached(&self) -> bool {
        matches!(self.peer, Peer::Link(_))
    }

    /// Whether a person types on standard input, which must have been listened to.
    pub(crate) fn is_keyboard(&self) -> bool {
        matches!(&self.peer, Peer::Stdio(stdio) if stdio.is_terminal())
    }

    /// Makes a terminal send Ctrl-C down the line, instead of ending rcc.
    pub(crate) fn pass_break_key(&mut self) {
        if let Peer::Stdio(stdio) = &mut self.peer {
            stdio.passes_break_key = true;
        }
    }

    pub(crate) fn set_baud(&mut self, baud: u32) {
        self.byte_time = byte_time(baud);
        if let Peer::Link(link) = &self.peer {
            link.set_baud(baud);
        }
    }

    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) {
        self.unsent.extend_from_slice(bytes);
    }

    /// How many bytes are waiting to be read.
    pub(crate) fn available(&self) -> usize {
        self.buffer.len()
    }

    pub(crate) fn peek(&self) -> Option<u8> {
        self.buffer.front().map(|byte| byte.value)
    }

    pub(crate) fn take(&mut self, now: Time) -> Option<u8> {
        if self.is_stalled() {
            self.arrival = self.arrival.max(now + self.byte_time);
        }
        self.buffer.pop_front().map(|byte| byte.value)
    }

    /// Reads as a controller with room for one byte does: later bytes overwrite earlier ones,
    /// unless they were piped.
    pub(crate) fn take_latest(&mut self, now: Time) -> Option<u8> {
        while self.buffer.len() > 1 && self.buffer.front().is_some_and(|byte| !byte.piped) {
            self.take(now);
        }
        self.take(now)
    }

    pub(crate) fn clear(&mut self, now: Time) {
        while self.take(now).is_some() {}
    }

    pub(crate) fn is_congested(&self) -> bool {
        matches!(&self.peer, Peer::Link(link) if link.is_congested())
    }

    // Arrival

    pub(crate) fn enqueue(&mut self, bytes: &[u8], piped: bool, time: Time) {
        if self.on_the_wire.is_empty() {
            self.arrival = self.arrival.max(time + self.byte_time);
        }
        self.on_the_wire.extend(bytes.iter().map(|&value| Received { value, piped }));
    }

    #[inline]
    pub(crate) fn next_arrival(&self) -> Time {
        if self.on_the_wire.is_empty() || self.is_stalled() { Time::NEVER } else { self.arrival }
    }

    pub(crate) fn arrive(&mut self) -> Option<Received> {
        self.arrival = self.arrival + self.byte_time;
        self.on_the_wire.pop_front()
    }

    pub(crate) fn keep(&mut self, byte: Received) {
        if self.buffer.len() < self.capacity {
            self.buffer.push_back(byte);
        }
    }

    fn is_stalled(&self) -> bool {
        self.buffer.len() >= self.capacity && self.on_the_wire.front().is_some_and(|byte| byte.piped)
    }

    // The peer's input

    pub(crate) fn start_listening(&mut self, inbox: &Inbox) -> bool {
        let (Input::Untouched, Peer::Stdio(stdio)) = (self.input, &mut self.peer) else { return false };
        stdio.start_reading(inbox.sender());
        self.input = Input::Idle;
        true
    }

    /// Asks for another chunk if the last has arrived, and gives whether it did.
    pub(crate) fn request_input(&mut self) -> bool {
        if self.input != Input::Idle || !self.is_drained() {
            return false;
        }
        match &self.peer {
            Peer::Nobody => {}
            Peer::Stdio(stdio) => stdio.request_input(),
            Peer::Link(link) => link.request_input(),
        }
        self.input = Input::Requested;
        true
    }

    /// Notes that a chunk came, and gives whether it was piped.
    pub(crate) fn acknowledge_input(&mut self) -> bool {
        self.input = Input::Idle;
        !self.is_interactive()
    }

    pub(crate) fn close_input(&mut self) {
        self.input = Input::Closed;
    }

    pub(crate) fn is_drained(&self) -> bool {
        self.on_the_wire.is_empty()
    }

    #[inline]
    pub(crate) fn is_awaiting_input(&self) -> bool {
        self.input == Input::Requested
    }

    /// Whether the answer to the last request needs no waiting.
    pub(crate) fn is_input_ready(&self) -> bool {
        matches!(&self.peer, Peer::Stdio(stdio) if stdio.was_ready())
    }

    pub(crate) fn may_receive(&self) -> bool {
        self.input != Input::Closed || !self.is_drained()
    }

    /// Whether the peer is a person or a device, which keeps its own time, rather than a pipe.
    pub(crate) fn is_interactive(&self) -> bool {
        match &self.peer {
            Peer::Nobody => false,
            Peer::Stdio(stdio) => stdio.is_terminal(),
            Peer::Link(_) => true,
        }
    }

    pub(crate) fn has_unread_break(&mut self) -> bool {
        match &mut self.peer {
            Peer::Stdio(stdio) if self.input == Input::Untouched => stdio.peek_for_break(),
            _ => false,
        }
    }

    // The peer's output

    pub(crate) fn set_glyphs(&mut self, glyphs: &[(u8, char)]) {
        if let Peer::Stdio(stdio) = &mut self.peer {
            stdio.set_glyphs(glyphs);
        }
    }

    pub(crate) fn unsent(&self) -> &[u8] {
        &self.unsent
    }

    #[inline]
    pub(crate) fn send(&mut self) {
        if self.unsent.is_empty() {
            return;
        }
        match &mut self.peer {
            Peer::Nobody => {}
            Peer::Stdio(stdio) => stdio.write(&self.unsent),
            Peer::Link(link) => link.write(&self.unsent),
        }
        self.unsent.clear();
    }

    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        match &mut self.peer {
            Peer::Stdio(stdio) => stdio.flush(),
            _ => Ok(()),
        }
    }

    pub(crate) fn close(self) -> Result<(), Error> {
        match self.peer {
            Peer::Nobody => {}
            Peer::Stdio(stdio) => stdio.close()?,
            Peer::Link(link) => link.close(),
        }
        Ok(())
    }
}

fn byte_time(baud: u32) -> Time {
    Time::from_nanos(Time::SECOND.nanos() * BITS_PER_BYTE / u64::from(baud.max(1)))
}
