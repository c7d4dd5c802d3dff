//! Modbus TCP's frames, in which a reply names its request.

use std::io;

use super::wire::{self, Wire};
use super::{Addressee, Framing, malformed, message};

/// What a frame has beside its message. A reply has that of its request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Envelope {
    transaction: u16,
    unit: u8,
}

pub(super) fn frame(envelope: Envelope, message: &[u8]) -> Vec<u8> {
    let header = [envelope.transaction, 0, message.len() as u16 + 1].map(u16::to_be_bytes);
    [header.as_flattened(), &[envelope.unit], message].concat()
}

/// Takes the first frame out of the buffer, if it is all there. After an error, nothing marks where
/// the next one starts.
pub(super) fn take_frame(buffer: &mut Vec<u8>) -> io::Result<Option<(Envelope, Vec<u8>)>> {
    let Some((&header, rest)) = buffer.split_first_chunk::<7>() else { return Ok(None) };
    let [high, low, 0, 0, 0, length @ 2..=254, unit] = header else { return Err(malformed()) };
    let Some(message) = rest.get(..usize::from(length) - 1).map(Vec::from) else { return Ok(None) };
    debug_assert!(message.len() <= message::MAX_LENGTH);
    buffer.drain(..header.len() + message.len());
    Ok(Some((Envelope { transaction: u16::from_be_bytes([high, low]), unit }, message)))
}

#[derive(Default)]
pub(super) struct Tcp {
    transaction: u16,
}

impl Framing for Tcp {
    fn ask(&mut self, wire: &mut dyn Wire, to: Addressee, request: &[u8]) -> io::Result<Vec<u8>> {
        wire::prepare(wire, to.gap, to.timeout)?;
        self.transaction = self.transaction.wrapping_add(1);
        let (envelope, deadline) =
            (Envelope { transaction: self.transaction, unit: to.unit }, wire.now() + to.timeout);
        wire.send(&frame(envelope, request), deadline)?;
        let mut buffer = Vec::new();
        while wire.now() <= deadline && wire.receive(&mut buffer, deadline)? {
            // A gateway may repeat an earlier reply.
            while let Some((returned, reply)) = take_frame(&mut buffer)? {
                if returned == envelope {
                    return Ok(reply);
                }
            }
        }
        Err(wire::no_reply())
    }
}
