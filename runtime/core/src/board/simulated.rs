//! A board's parts with no world outside them, for tests and fuzzers.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Inbox, Message, Operator, Parts};
use crate::clock::WallClock;
use crate::serial::{Nobody, Peer, PeerKind};
use crate::state::Store;
use crate::{Error, Outcome, Time};

/// All that a run has sent on its first line and told its operator, in order.
#[derive(Clone, Default)]
pub struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Transcript {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.0.borrow()).into_owned()
    }
}

impl Parts {
    /// For the virtual clock. Inputs come from the script alone.
    pub fn simulated(serial_lines: usize, transcript: &Transcript) -> Parts {
        let mut peers: Vec<Box<dyn Peer>> = vec![Box::new(transcript.clone())];
        peers.resize_with(serial_lines, || Box::new(Nobody));
        Parts {
            wall_clock: Box::new(Stillness),
            inbox: Box::new(Stillness),
            operator: Box::new(transcript.clone()),
            peers,
            store: Store::default(),
            script: Vec::new(),
            wired_inputs: None,
            traces: Vec::new(),
            expectations: None,
        }
    }
}

impl Peer for Transcript {
    fn kind(&self) -> PeerKind {
        PeerKind::Nobody
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0.borrow_mut().extend(bytes);
    }
}

impl Operator for Transcript {
    fn say(&mut self, message: &str) {
        self.write(format!("{message}\n").as_bytes());
    }

    fn print_line(&mut self, line: &[u8]) -> Result<(), Error> {
        self.write(&[line, b"\n"].concat());
        Ok(())
    }
}

/// A world in which no time passes and no message comes.
struct Stillness;

impl WallClock for Stillness {
    fn elapsed(&self) -> Time {
        Time::ZERO
    }

    fn sleep(&self, _: Time) {}

    fn unix_time(&self) -> Time {
        Time::ZERO
    }

    fn utc_offset(&self) -> i32 {
        0
    }
}

impl Inbox for Stillness {
    fn wait(&mut self, _: Time) -> bool {
        false
    }

    fn take(&mut self) -> Option<Message> {
        None
    }

    fn stop_request(&self) -> Option<Outcome> {
        None
    }
}
