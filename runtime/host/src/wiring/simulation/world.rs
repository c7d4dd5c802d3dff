//! Two Modbus units behind an unreliable wire, on a simulated clock. It frames its own replies, and
//! keeps a record of what was sent and of what took effect.

use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::threads::lock;
use crate::wiring::modbus::Wire;

pub(super) const TIMEOUT: Duration = Duration::from_millis(500);
const LATENCY: Duration = Duration::from_millis(4);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Transport {
    Tcp,
    Rtu { has_echo: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mishap {
    DropRequest,
    DropReply,
    DamageReply,
    Delay,
    Repeat,
    Refuse,
    Busy,
    HangUp,
}

/// A unit and a coil.
pub(super) type Coil = (u8, u8);

#[derive(Clone, Debug)]
pub(super) struct Sent {
    pub(super) time: Instant,
    pub(super) unit: u8,
    pub(super) write: Option<(Coil, bool)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub(super) time: Instant,
    /// Its place among the requests that were sent.
    pub(super) request: usize,
    pub(super) coil: Coil,
    pub(super) level: bool,
}

pub(super) struct World {
    pub(super) now: Instant,
    pub(super) random: fastrand::Rng,
    pub(super) transport: Transport,
    /// The chance that something befalls a request.
    pub(super) risk: f64,
    /// While the cable is out, a socket keeps its bytes for later, and a serial line loses them.
    pub(super) outage: Range<Instant>,
    /// While its gateway cannot reach it, a unit refuses everything.
    pub(super) breakdown: Range<Instant>,
    pub(super) sent: Vec<Sent>,
    /// Some of these may lie in the future.
    pub(super) effects: Vec<Effect>,
    is_open: bool,
    unsent: Vec<(usize, Vec<u8>)>,
    /// With their times of arrival. No bytes means that the peer hangs up.
    incoming: Vec<(Instant, Vec<u8>)>,
    /// Until when each unit on a serial line works on what it has received.
    occupied: [Instant; 3],
    /// Until when it is behind, after a stall.
    pub(super) behind: [Instant; 3],
}

impl World {
    pub(super) fn new(random: fastrand::Rng, transport: Transport) -> World {
        let now = Instant::now();
        World {
            now,
            random,
            transport,
            risk: 0.0,
            outage: now..now,
            breakdown: now..now,
            sent: Vec::new(),
            effects: Vec::new(),
            is_open: false,
            unsent: Vec::new(),
            incoming: Vec::new(),
            occupied: [now; 3],
            behind: [now; 3],
        }
    }

    pub(super) fn advance(&mut self, time: Instant) {
        if time >= self.outage.end {
            for (request, frame) in std::mem::take(&mut self.unsent) {
                self.serve(request, &frame, self.outage.end, None);
            }
        }
        self.now = self.now.max(time);
    }

    /// What a register shows tells which it is, and which request it answers.
    pub(super) fn reading(unit: u8, address: u8, request: usize) -> u16 {
        (u16::from(unit - 1) * 2 + u16::from(address / 10)) * 1000 + (request % 1000) as u16
    }

    fn split<'a>(&self, frame: &'a [u8]) -> (u8, &'a [u8]) {
        if self.transport == Transport::Tcp {
            (frame[6], &frame[7..])
        } else {
            (frame[0], &frame[1..frame.len() - 2])
        }
    }

    fn serve(&mut self, request: usize, frame: &[u8], arrival: Instant, mut mishap: Option<Mishap>) {
        let (unit, message) = self.split(frame);
        let (is_serial, occupied) = (self.transport != Transport::Tcp, self.occupied[usize::from(unit)]);
        // These are the limits that docs/io.md gives: a serial unit does not stall again while it catches up,
        // and one on a network acts within two timeouts.
        if is_serial && self.behind[usize::from(unit)] + LATENCY > arrival {
            mishap = mishap.filter(|&mishap| mishap != Mishap::Delay);
        }
        let delay = match mishap {
            Some(Mishap::DropRequest) => return,
            Some(Mishap::Delay) => TIMEOUT.mul_f64(self.random.f64() * if is_serial { 5.0 } else { 1.95 }),
            _ => Duration::ZERO,
        };
        let time = if is_serial { arrival.max(occupied) } else { arrival } + LATENCY + delay;
        self.occupied[usize::from(unit)] = time;
        if time > arrival + LATENCY {
            self.behind[usize::from(unit)] = time;
        }
        let reply = match (mishap, message) {
            _ if self.breakdown.contains(&time) => vec![message[0] | 0x80, 11],
            (Some(Mishap::Refuse), _) => vec![message[0] | 0x80, self.random.choice([4, 11]).unwrap()],
            (Some(Mishap::Busy), _) => vec![message[0] | 0x80, 6],
            (_, &[5, 0, coil, level, 0]) => {
                self.effects.push(Effect { time, request, coil: (unit, coil), level: level != 0 });
                message.into()
            }
            (_, &[4, 0, address, 0, 1]) => {
                [[4, 2], World::reading(unit, address, request).to_be_bytes()].concat()
            }
            _ => vec![message[0] | 0x80, 1],
        };
        let mut reply = if is_serial {
            with_crc([&[unit], &reply[..]].concat())
        } else {
            [&frame[..5], &[reply.len() as u8 + 1, unit], &reply].concat()
        };
        match mishap {
            Some(Mishap::DropReply) => return,
            // TCP checks its bytes, but a device may get the header wrong.
            Some(Mishap::DamageReply) => {
                let place = self.random.usize(..if is_serial { reply.len() } else { 7 });
                reply[place] ^= 1 << self.random.u8(..8);
            }
            Some(Mishap::HangUp) if !is_serial => return self.incoming.push((time, Vec::new())),
            Some(Mishap::Repeat) => self.incoming.push((time + LATENCY / 4, reply.clone())),
            _ => {}
        }
        let rest = reply.split_off(self.random.usize(1..reply.len()));
        self.incoming.extend([(time, reply), (time + LATENCY / 8, rest)]);
    }
}

fn with_crc(mut frame: Vec<u8>) -> Vec<u8> {
    let mut crc = 0xFFFF_u16;
    for bit in frame.iter().flat_map(|byte| (0..8).map(move |place| u16::from(byte >> place & 1))) {
        crc = if (crc ^ bit) & 1 == 1 { crc >> 1 ^ 0xA001 } else { crc >> 1 };
    }
    frame.extend(crc.to_le_bytes());
    frame
}

pub(super) struct SimulatedWire(pub(super) Arc<Mutex<World>>);

impl Wire for SimulatedWire {
    fn open(&mut self, timeout: Duration) -> io::Result<bool> {
        let world = &mut *lock(&self.0);
        if !world.is_open && world.transport == Transport::Tcp && world.outage.contains(&world.now) {
            world.advance(world.now + timeout);
            return Err(io::ErrorKind::TimedOut.into());
        }
        Ok(!std::mem::replace(&mut world.is_open, true))
    }

    fn send(&mut self, frame: &[u8], _: Instant) -> io::Result<()> {
        use Mishap::*;
        let world = &mut *lock(&self.0);
        let ((unit, message), request, now) = (world.split(frame), world.sent.len(), world.now);
        let write = (message[0] == 5).then(|| ((unit, message[2]), message[3] != 0));
        world.sent.push(Sent { time: now, unit, write });
        if world.transport == (Transport::Rtu { has_echo: true }) {
            let mut echo = frame.to_vec();
            echo[3] ^= u8::from(world.random.f64() < world.risk / 4.0);
            world.incoming.push((now, echo));
        }
        if !world.outage.contains(&now) {
            let mishap = world.random.choice([
                DropRequest,
                DropReply,
                DamageReply,
                Delay,
                Repeat,
                Refuse,
                Busy,
                HangUp,
            ]);
            let is_unlucky = world.random.f64() < world.risk;
            world.serve(request, frame, now, mishap.filter(|_| is_unlucky));
        } else if world.transport == Transport::Tcp {
            world.unsent.push((request, frame.into()));
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut Vec<u8>, deadline: Instant) -> io::Result<bool> {
        let world = &mut *lock(&self.0);
        if !world.unsent.is_empty() {
            world.advance(deadline.min(world.outage.end));
        }
        world.incoming.sort_by_key(|&(time, _)| time);
        if world.incoming.first().is_none_or(|&(time, _)| time > deadline) {
            world.advance(deadline);
            return Ok(false);
        }
        let (time, bytes) = world.incoming.remove(0);
        world.advance(time);
        if bytes.is_empty() {
            world.is_open = false;
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        buffer.extend(bytes);
        Ok(true)
    }

    fn abandon(&mut self) {
        let world = &mut *lock(&self.0);
        if world.transport == Transport::Tcp {
            (world.is_open, world.unsent, world.incoming) = (false, Vec::new(), Vec::new());
        }
    }

    fn now(&self) -> Instant {
        lock(&self.0).now
    }

    fn sleep_until(&mut self, time: Instant) {
        lock(&self.0).advance(time);
    }
}
