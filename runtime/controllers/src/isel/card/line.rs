//! The serial line: lines in, replies out.

use rcc_core::abi::Fallible;
use rcc_core::scheduler;
use rcc_core::serial::COM;

use super::{Activity, CANCELLED, Card, Request, START};
use crate::isel::protocol::{Command, Complaint, Direct, MAX_LINE_LENGTH, significant_bytes};

pub(super) const ACKNOWLEDGE: u8 = b'0';

#[derive(Default)]
pub(super) struct Receiver {
    /// The significant bytes since the last CR.
    partial: Vec<u8>,
    /// A line that ended a hold, and has yet to be obeyed.
    put_back: Option<Vec<u8>>,
    pub(super) ends_replies: bool,
    /// Whether the command in hand is to be acknowledged when it is done.
    pub(super) owes_reply: bool,
}

impl Card {
    pub(in crate::isel) fn listen(&mut self) -> Fallible<i64> {
        if self.run.take_compiled_start() {
            return Ok(0);
        }
        if self.request == Some(Request::SelfTest) {
            self.test_until_reset()?;
        }
        loop {
            self.conclude();
            let starts = match self.receive()? {
                Some(line) => self.obey(&line)?,
                None => self.start_by_button(),
            };
            if starts {
                return Ok(self.launch());
            }
        }
    }

    /// Ends the command in hand.
    pub(super) fn conclude(&mut self) {
        if std::mem::take(&mut self.line.owes_reply) {
            self.reply(ACKNOWLEDGE, "");
        }
        if std::mem::replace(&mut self.activity, Activity::Idle) != Activity::Idle {
            self.start.take();
            if self.pulse_out {
                let risk = "a real card takes that for the Start button, and runs the program again";
                self.board.warn_once(format!("the program ends with the pulse output on; {risk}"));
            }
        }
    }

    /// Acknowledges a command now if `early`, or else when it is done.
    pub(super) fn begin(&mut self, early: bool) {
        (self.activity, self.line.owes_reply) = (Activity::Busy, !early);
        self.stop.lapse();
        if early {
            self.reply(ACKNOWLEDGE, "");
        }
    }

    /// Stands still after a stop, until the move is taken up again or given up.
    pub(super) fn hold(&mut self) -> Fallible<()> {
        (self.activity, self.line.owes_reply) = (Activity::Held, false);
        self.reply(Complaint::Stopped.reply(), "");
        self.start.take();
        if self.host.is_some() {
            self.await_some(&[START.only()], |card| card.start.take().then_some(()))?;
        }
        while self.host.is_none()
            && let Some(line) = self.receive()?
        {
            match self.decoder.parse(&line).map(|parsed| parsed.command) {
                Ok(Command::Direct(Direct::Start { early })) => {
                    self.begin(early);
                    break;
                }
                Ok(
                    Command::Ignored | Command::Direct(Direct::Position | Direct::Peek(_) | Direct::PeekRom),
                )
                | Err(_) => _ = self.obey(&line)?,
                Ok(_) => {
                    self.line.put_back = Some(line);
                    return Err(CANCELLED);
                }
            }
        }
        self.activity = Activity::Busy;
        self.stop.take();
        Ok(())
    }

    pub(super) fn reply(&mut self, code: u8, data: &str) {
        if self.host.is_some() {
            let code = if code == ACKNOWLEDGE { &[][..] } else { &[code] };
            return self.show(&[code, data.as_bytes()].concat());
        }
        let end: &[u8] = if self.line.ends_replies { b"\r\n" } else { b"" };
        self.board.line(0).write(&[&[code], data.as_bytes(), end].concat());
    }

    /// Sends something that is not a reply.
    pub(super) fn transmit(&mut self, bytes: &[u8]) -> Fallible<()> {
        if self.host.is_some() && !self.board.line(0).is_attached() {
            self.show_transmission(bytes);
            return self.board.check_diversion();
        }
        self.board.line(0).write(bytes);
        scheduler::wait_to_send(self, 0)
    }

    /// Waits for a byte that `is_wanted`, and drops the others.
    pub(super) fn await_byte(&mut self, is_wanted: impl Fn(u8) -> bool) -> Fallible<u8> {
        self.await_some(&[COM.only()], |card| {
            std::iter::from_fn(|| card.board.take_byte(0)).find(|&byte| is_wanted(byte))
        })
    }

    pub(super) fn warn_of_unfinished_line(&mut self) {
        if !self.line.partial.is_empty() && !self.board.may_receive(0) {
            self.board
                .warn_once("the input ended inside a command; the card ends lines at CR, not LF".into());
        }
    }

    /// The next line, or `None` if the Start button comes first.
    fn receive(&mut self) -> Fallible<Option<Vec<u8>>> {
        scheduler::wait_to_send(self, 0)?;
        self.await_some(&[START.only()], |card| match card.line.put_back.take() {
            None if card.start.take() => Some(None),
            line => line.or_else(|| card.assemble()).map(Some),
        })
    }

    fn assemble(&mut self) -> Option<Vec<u8>> {
        while let Some(byte) = self.board.take_byte(0) {
            let partial = &mut self.line.partial;
            if byte == b'\r' {
                return Some(std::mem::take(partial));
            }
            // A waiting card hears nothing but `@`.
            let is_open = !partial.is_empty() || byte == b'@' || self.decoder.is_storing();
            if is_open && partial.len() <= MAX_LINE_LENGTH {
                partial.extend(significant_bytes(&[byte]));
            }
        }
        None
    }
}
