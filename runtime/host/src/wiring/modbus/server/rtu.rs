//! The server as one unit on a serial line.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use rcc_core::Error;
use rcc_iomap::modbus::RtuServer;

use super::Server;
use crate::threads::{self, Rank, lock};
use crate::wiring::modbus::message::{EXCEPTION, WRITE_COILS, WRITE_REGISTERS};
use crate::wiring::modbus::rtu::{self, MAX_FRAME_LENGTH};
use crate::wiring::modbus::wire::{Serial, Wire};

/// Every unit obeys it, and none replies.
const BROADCAST: u8 = 0;
/// A silence that surely ends a frame, although a USB adapter hands bytes over in batches.
const END_OF_FRAME: Duration = Duration::from_millis(40);
const RETRY: Duration = Duration::from_millis(500);

pub(super) fn listen(server: Arc<Server>, config: RtuServer) -> Result<(), Error> {
    let (mut wire, path) = (Serial::new(&config.line), config.line.path.display().to_string());
    wire.open(RETRY).map_err(|cause| Error::new(format!("cannot serve Modbus on {path}: {cause}")))?;
    server.post.say(format!("note: serving Modbus RTU as unit {} on {path}", config.unit));
    let serve = move || {
        while let Err(cause) = converse(&server, &config, &mut wire) {
            server.post.say(format!("warning: the Modbus server has lost {path}: {cause}"));
            while wire.open(RETRY).is_err() {
                std::thread::sleep(RETRY);
            }
            server.post.say(format!("note: the Modbus server has {path} again"));
            std::thread::sleep(RETRY);
        }
    };
    threads::spawn("modbus", Rank::Device, serve).map(drop)
}

/// Returns once the server has stopped, which frees the port.
fn converse(server: &Server, config: &RtuServer, wire: &mut dyn Wire) -> io::Result<()> {
    let (mut heard, silence) = (Vec::new(), END_OF_FRAME + rtu::gap(wire));
    while !lock(&server.clients).is_stopped {
        let is_complete = !wire.receive(&mut heard, wire.now() + silence)?;
        let Some((unit, request)) = take_request(&mut heard, config.unit, is_complete) else { continue };
        let reply = rtu::frame(unit, &server.reply_to(&request));
        if unit == BROADCAST {
            continue;
        }
        wire.sleep_until(wire.now() + rtu::gap(wire));
        let deadline = wire.now() + wire.time_for(reply.len()) + RETRY;
        wire.send(&reply, deadline)?;
        // The reply to a single write would pass for the next request.
        while config.has_echo && heard.len() < 2 * MAX_FRAME_LENGTH && wire.receive(&mut heard, deadline)? {
            if let Some(rest) = rtu::after_echo(&heard, &reply) {
                heard = rest.into();
                break;
            }
        }
    }
    Ok(())
}

/// Takes the first request for this unit out of what has been heard, which may hold the traffic of
/// other units. A request of an unknown length is recognised only once it `is_complete`.
pub(in crate::wiring::modbus) fn take_request(
    heard: &mut Vec<u8>,
    unit: u8,
    is_complete: bool,
) -> Option<(u8, Vec<u8>)> {
    let request_at = |start: usize| {
        let length = match heard[start..] {
            [addressee, ..] if addressee != unit && addressee != BROADCAST => return None,
            [_, 1..=6, ..] => 8,
            [_, WRITE_COILS | WRITE_REGISTERS, _, _, _, _, count, ..] => 9 + usize::from(count),
            [_, ..EXCEPTION, ..] if is_complete && start == 0 => heard.len(),
            _ => return None,
        };
        let (addressee, request) = rtu::unframe(heard[start..].get(..length)?)?;
        Some((start + length, (addressee, request.to_vec())))
    };
    let found = (0..heard.len()).find_map(request_at);
    let spent = match found {
        Some((end, _)) => end,
        None if is_complete => heard.len(),
        None => heard.len().saturating_sub(2 * MAX_FRAME_LENGTH),
    };
    heard.drain(..spent);
    found.map(|(_, request)| request)
}
