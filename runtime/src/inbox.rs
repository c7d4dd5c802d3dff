//! How the threads that wait on the outside world reach the controller's thread.

use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

pub(crate) enum Message {
    Bytes {
        line: usize,
        bytes: Vec<u8>,
    },
    /// The line's source has ended for good.
    Closed {
        line: usize,
    },
    Reading(crate::wiring::Reading),
}

pub(crate) struct Inbox {
    sender: Sender<Message>,
    receiver: Receiver<Message>,
    /// A message that ended a wait, held until the clock has caught up.
    held: Option<Message>,
}

impl Inbox {
    pub(crate) fn new() -> Inbox {
        let (sender, receiver) = mpsc::channel();
        Inbox { sender, receiver, held: None }
    }

    pub(crate) fn sender(&self) -> Sender<Message> {
        self.sender.clone()
    }

    /// Waits for a message without taking it, and gives whether there is one.
    pub(crate) fn wait(&mut self, timeout: Duration) -> bool {
        if self.held.is_none() {
            self.held = self.receiver.recv_timeout(timeout).ok();
        }
        self.held.is_some()
    }

    #[inline]
    pub(crate) fn take(&mut self) -> Option<Message> {
        self.held.take().or_else(|| self.receiver.try_recv().ok())
    }
}
