//! One serial line as the controller sees it: bytes arrive at the baud rate into a buffer.

use std::collections::VecDeque;

use super::{DEFAULT_BAUD, Peer, PeerKind};
use crate::Error;
use crate::time::Time;

const BUFFER_SIZE: usize = 256;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;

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

pub struct SerialLine {
    peer: Box<dyn Peer>,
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
    pub(crate) fn new(peer: Box<dyn Peer>) -> SerialLine {
        let input = match peer.kind() {
            PeerKind::Nobody => Input::Closed,
            PeerKind::Pipe | PeerKind::Keyboard => Input::Untouched,
            PeerKind::Port => Input::Requested,
        };
        SerialLine {
            byte_time: byte_time(peer.fixed_baud().unwrap_or(DEFAULT_BAUD)),
            peer,
            input,
            on_the_wire: VecDeque::new(),
            arrival: Time::ZERO,
            buffer: VecDeque::new(),
            capacity: BUFFER_SIZE,
            unsent: Vec::new(),
        }
    }

    // The controller's side

    /// For a line that carries a protocol: the standard streams pass line ends as they are.
    pub fn make_binary(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.peer.make_binary();
    }

    /// Whether an option has put a port in place of the standard streams.
    pub fn is_attached(&self) -> bool {
        self.peer.kind() == PeerKind::Port
    }

    /// Whether a person types on standard input, which must have been listened to.
    pub fn is_keyboard(&self) -> bool {
        self.peer.kind() == PeerKind::Keyboard
    }

    /// Makes a terminal send Ctrl-C down the line, instead of ending rcc.
    pub(crate) fn pass_break_key(&mut self) {
        self.peer.pass_break_key();
    }

    pub fn set_baud(&mut self, baud: u32) {
        self.byte_time = byte_time(self.peer.fixed_baud().unwrap_or(baud));
        self.peer.set_baud(baud);
    }

    /// How long a byte takes on the wire.
    pub fn byte_time(&self) -> Time {
        self.byte_time
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) {
        self.unsent.extend_from_slice(bytes);
    }

    /// How many bytes are waiting to be read.
    pub fn available(&self) -> usize {
        self.buffer.len()
    }

    pub fn peek(&self) -> Option<u8> {
        self.buffer.front().map(|byte| byte.value)
    }

    pub fn holds(&self, byte: u8) -> bool {
        self.buffer.iter().any(|received| received.value == byte)
    }

    pub fn take(&mut self, now: Time) -> Option<u8> {
        if self.is_stalled() {
            self.arrival = self.arrival.max(now + self.byte_time);
        }
        self.buffer.pop_front().map(|byte| byte.value)
    }

    /// Reads as a controller with room for one byte does: later bytes overwrite earlier ones,
    /// unless they were piped.
    pub fn take_latest(&mut self, now: Time) -> Option<u8> {
        while self.buffer.len() > 1 && self.buffer.front().is_some_and(|byte| !byte.piped) {
            self.take(now);
        }
        self.take(now)
    }

    /// The same for a controller that stores only some bytes: drops, and returns, what came before the
    /// latest of those.
    pub fn take_overwritten(&mut self, now: Time, is_stored: impl Fn(u8) -> bool) -> Vec<u8> {
        let unpiped = self.buffer.iter().take_while(|byte| !byte.piped).enumerate();
        let latest = unpiped.filter(|(_, byte)| is_stored(byte.value)).last().map_or(0, |(index, _)| index);
        (0..latest).filter_map(|_| self.take(now)).collect()
    }

    pub fn clear(&mut self, now: Time) {
        while self.take(now).is_some() {}
    }

    pub(crate) fn is_congested(&self) -> bool {
        self.peer.is_congested()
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

    pub(crate) fn start_listening(&mut self) -> bool {
        if self.input != Input::Untouched {
            return false;
        }
        self.peer.start_reading();
        self.input = Input::Idle;
        true
    }

    /// Asks for another chunk if the last has arrived, and returns whether it did.
    pub(crate) fn request_input(&mut self) -> bool {
        if self.input != Input::Idle || !self.is_drained() {
            return false;
        }
        self.peer.request_input();
        self.input = Input::Requested;
        true
    }

    /// Notes that a chunk came, and returns whether it was piped.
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
    pub(crate) fn is_input_ready(&mut self) -> bool {
        self.peer.is_input_ready()
    }

    pub(crate) fn may_receive(&self) -> bool {
        self.input != Input::Closed || !self.is_drained()
    }

    /// Whether the peer is a person or a device, which keeps its own time, rather than a pipe.
    pub(crate) fn is_interactive(&self) -> bool {
        matches!(self.peer.kind(), PeerKind::Keyboard | PeerKind::Port)
    }

    pub(crate) fn has_unread_break(&mut self) -> bool {
        self.input == Input::Untouched && self.peer.has_unread_break()
    }

    // The peer's output

    pub(crate) fn set_glyphs(&mut self, glyphs: &[(u8, char)]) {
        self.peer.set_glyphs(glyphs);
    }

    pub(crate) fn unsent(&self) -> &[u8] {
        &self.unsent
    }

    #[inline]
    pub(crate) fn send(&mut self) {
        if self.unsent.is_empty() {
            return;
        }
        self.peer.write(&self.unsent);
        self.unsent.clear();
    }

    pub(crate) fn flush(&mut self) -> Result<(), Error> {
        self.peer.flush()
    }

    pub(crate) fn close(self) -> Result<(), Error> {
        self.peer.close()
    }
}

fn byte_time(baud: u32) -> Time {
    Time::from_nanos(Time::SECOND.nanos() * BITS_PER_BYTE / u64::from(baud.max(1)))
}
