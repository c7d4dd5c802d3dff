//! Modbus RTU's frames. A reply does not name its request, and the one to a single write is the same
//! as the request, so an echo and a late reply both need care.
//!
//! A frame's own fields give its length, because Linux cannot time the silence at its end.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::time::Duration;

use rcc_iomap::modbus::Table;

use super::message::{self, EXCEPTION, WRITE_COIL, WRITE_REGISTER};
use super::wire::{self, Wire};
use super::{Addressee, Framing, malformed};

pub(super) const MAX_FRAME_LENGTH: usize = message::MAX_LENGTH + 3;
/// The standard's least silence between frames, however fast the line is.
const MIN_GAP: Duration = Duration::from_micros(1750);
/// For how many timeouts a unit may go on answering the requests that it had queued.
const MAX_DRAIN: u32 = 4;

fn crc(bytes: &[u8]) -> [u8; 2] {
    let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0xA001 } else { 0 };
    bytes.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift)).to_le_bytes()
}

pub(super) fn frame(unit: u8, message: &[u8]) -> Vec<u8> {
    let body = [&[unit], message].concat();
    [&body[..], &crc(&body)].concat()
}

/// Returns the unit and the message, if this is one whole, undamaged frame.
pub(super) fn unframe(frame: &[u8]) -> Option<(u8, &[u8])> {
    let (body @ [unit, _, ..], &check) = frame.split_last_chunk()? else { return None };
    (check == crc(body)).then(|| (*unit, &body[1..]))
}

/// The silence that parts two frames.
pub(super) fn gap(wire: &dyn Wire) -> Duration {
    wire.time_for(4).max(MIN_GAP)
}

/// How long the line may be busy with something else before a request.
fn patience(wire: &dyn Wire, to: Addressee) -> Duration {
    to.timeout + wire.time_for(MAX_FRAME_LENGTH)
}

/// Returns what follows the first copy of `sent`.
pub(super) fn after_echo<'a>(heard: &'a [u8], sent: &[u8]) -> Option<&'a [u8]> {
    heard.windows(sent.len()).position(|window| window == sent).map(|start| &heard[start + sent.len()..])
}

/// Finds a frame that could answer the request, among noise and other replies.
fn find_reply<'a>(heard: &'a [u8], unit: u8, request: &[u8]) -> Option<&'a [u8]> {
    let shapes = [message::expected_reply(request), (vec![request[0] | EXCEPTION], 2)];
    (0..heard.len()).filter(|&start| heard[start] == unit).find_map(|start| {
        let (_, length) = shapes.iter().find(|(beginning, _)| heard[start + 1..].starts_with(beginning))?;
        unframe(heard[start..].get(..length + 3)?).map(|(_, message)| message)
    })
}

pub(super) struct Rtu {
    /// Whether the line hears itself, as the map says and as far as is known.
    declared_echo: Option<bool>,
    has_echo: Option<bool>,
    /// What each unit was asked and may yet answer.
    owed: BTreeMap<u8, Owed>,
}

#[derive(PartialEq)]
enum Owed {
    Reads,
    /// This write, and perhaps reads.
    Write(Vec<u8>),
    Writes,
}

impl Rtu {
    pub(super) fn new(declared_echo: Option<bool>) -> Rtu {
        Rtu { declared_echo, has_echo: declared_echo, owed: BTreeMap::new() }
    }

    /// Returns a reply that is certain to be about this request.
    fn ask_in_step(&mut self, wire: &mut dyn Wire, to: Addressee, request: &[u8]) -> io::Result<Vec<u8>> {
        let is_read = message::table_read_by(request[0]).is_some();
        let earlier = self.owed.remove(&to.unit);
        let owed = match &earlier {
            None | Some(Owed::Reads) if is_read => Owed::Reads,
            None | Some(Owed::Reads) => Owed::Write(request.into()),
            Some(Owed::Write(write)) if is_read || write == request => Owed::Write(write.clone()),
            Some(_) => Owed::Writes,
        };
        // Any copy of one write confirms it as well as another.
        let is_certain = earlier.is_none() || !is_read && owed != Owed::Writes;
        self.owed.insert(to.unit, owed);
        let reply = self.exchange(wire, to, request)?;
        if earlier.is_some() {
            // The unit answers in order, so once it falls silent it has nothing left to say.
            wire::await_silence(wire, to.timeout, to.timeout * MAX_DRAIN)?;
        }
        let is_refusal = earlier.is_some() && reply[0] & EXCEPTION != 0;
        self.owed.remove(&to.unit);
        if is_certain && !is_refusal { Ok(reply) } else { self.ask_in_step(wire, to, request) }
    }

    fn exchange(&mut self, wire: &mut dyn Wire, to: Addressee, request: &[u8]) -> io::Result<Vec<u8>> {
        let (silence, patience) = (gap(wire).max(to.gap), patience(wire, to));
        wire::await_silence(wire, silence, patience)?;
        let sent = frame(to.unit, request);
        let deadline =
            wire.now() + to.timeout + wire.time_for(sent.len() + message::expected_reply(request).1 + 3);
        wire.send(&sent, deadline)?;
        let mut heard = Vec::new();
        while wire.now() <= deadline
            && heard.len() < 8 * MAX_FRAME_LENGTH
            && wire.receive(&mut heard, deadline)?
        {
            let answer = match (self.has_echo, after_echo(&heard, &sent)) {
                (Some(false), _) => &heard[..],
                (_, Some(answer)) => answer,
                (None, None) if !sent.starts_with(&heard) => &heard[..],
                (_, None) => continue,
            };
            let Some(reply) = find_reply(answer, to.unit, request) else { continue };
            let is_read = message::table_read_by(request[0]).is_some();
            let surplus = heard.len() - (reply.len() + 3);
            match self.has_echo {
                // A few stray bytes are the line turning round. More may be a damaged echo.
                None if surplus < sent.len() / 2 => self.has_echo = Some(false),
                None if answer.len() < heard.len() => self.has_echo = Some(true),
                Some(false) if self.declared_echo.is_none() && is_read && surplus >= sent.len() / 2 => {
                    self.has_echo = None
                }
                _ => {}
            }
            return Ok(reply.into());
        }
        let answer = after_echo(&heard, &sent);
        if self.declared_echo.is_none() && (answer.is_some() || self.has_echo == Some(true)) {
            self.has_echo = answer.map(|_| true);
        }
        Err(match answer {
            Some([]) => io::Error::new(ErrorKind::TimedOut, "no reply came in time, only the adapter's echo"),
            None if heard.is_empty() => wire::no_reply(),
            _ => malformed(),
        })
    }
}

impl Framing for Rtu {
    fn ask(&mut self, wire: &mut dyn Wire, to: Addressee, request: &[u8]) -> io::Result<Vec<u8>> {
        let patience = patience(wire, to);
        if wire::prepare(wire, Duration::ZERO, patience)? {
            self.has_echo = self.declared_echo;
        }
        let table = match (request[0], self.has_echo) {
            (WRITE_COIL, None) => Table::Coils,
            (WRITE_REGISTER, None) => Table::HoldingRegisters,
            _ => return self.ask_in_step(wire, to, request),
        };
        // Only a read shows whether the line echoes. Any answer will do, and so will the echo alone.
        let read = message::heading(table as u8, u16::from_be_bytes([request[1], request[2]]), 1);
        let probe = |rtu: &mut Rtu, wire: &mut dyn Wire| match rtu.ask_in_step(wire, to, &read) {
            _ if rtu.has_echo.is_some() => Ok(()),
            Err(cause) if cause.kind() == ErrorKind::TimedOut => Ok(()),
            result => result.and(Err(malformed())),
        };
        let before = probe(self, wire);
        if self.has_echo.is_some() {
            return self.ask_in_step(wire, to, request);
        }
        // The write goes out all the same, as it may be a safe value, and a second read tells what came
        // back. Some devices ignore a function that they lack, so two silent reads show no echo either.
        self.has_echo = Some(false);
        let reply = self.ask_in_step(wire, to, request);
        self.has_echo = None;
        let reply = reply.and_then(|reply| probe(self, wire).map(|()| reply))?;
        if self.has_echo.is_none() {
            before?;
        }
        if *self.has_echo.get_or_insert(false) { self.ask_in_step(wire, to, request) } else { Ok(reply) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example in the standard's guide to serial lines.
    #[test]
    fn the_check_is_the_standard_one() {
        assert_eq!(frame(2, &[7]), [2, 7, 0x41, 0x12]);
    }
}
