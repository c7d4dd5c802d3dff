//! A Modbus TCP rack on loopback, with a chosen delay and a chosen share of faults.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) input: bool,
    pub(crate) coils: [bool; 8],
    /// When each coil was last written, and when it last changed.
    pub(crate) written: [Option<Instant>; 8],
    pub(crate) changed: [Option<Instant>; 8],
    pub(crate) delay: Duration,
    /// The chance that a request goes wrong.
    pub(crate) risk: f64,
    pub(crate) requests: u64,
    pub(crate) faults: u64,
}

#[derive(Clone)]
pub(crate) struct Rack {
    memory: Arc<Mutex<Memory>>,
    /// Its table in a map.
    pub(crate) table: String,
}

impl Rack {
    pub(crate) fn start() -> io::Result<Rack> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let rack = Rack {
            memory: Arc::default(),
            table: format!("[modbus.rack]\ntcp = '{}'\n", listener.local_addr()?),
        };
        let own = rack.clone();
        thread::spawn(move || {
            for (seed, stream) in (0..).zip(listener.incoming().flatten()) {
                let own = own.clone();
                thread::spawn(move || own.serve(stream, fastrand::Rng::with_seed(seed)));
            }
        });
        Ok(rack)
    }

    pub(crate) fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().expect("the rack does not panic")
    }

    fn serve(&self, mut stream: TcpStream, mut random: fastrand::Rng) -> io::Result<()> {
        stream.set_nodelay(true)?;
        loop {
            let mut frame = [0; 12];
            stream.read_exact(&mut frame)?;
            let delay = self.memory().delay;
            thread::sleep(delay);
            let (mut memory, function) = (self.memory(), frame[7]);
            let is_faulty = random.f64() < memory.risk;
            (memory.requests, memory.faults) = (memory.requests + 1, memory.faults + u64::from(is_faulty));
            let reply = match (is_faulty.then(|| random.u8(..6)), function) {
                (Some(0), _) => continue,
                (Some(1), _) => return Ok(()),
                (Some(2), _) => vec![0xFF; 9],
                (Some(fault), _) => vec![function | 0x80, [4, 6, 11][usize::from(fault - 3)]],
                (None, 5) => {
                    let (coil, level) = (usize::from(frame[9]), frame[10] != 0);
                    memory.written[coil] = Some(Instant::now());
                    if std::mem::replace(&mut memory.coils[coil], level) != level {
                        memory.changed[coil] = memory.written[coil];
                    }
                    frame[7..].into()
                }
                (None, _) => vec![function, 1, memory.input.into()],
            };
            drop(memory);
            stream.write_all(&[&frame[..5], &[reply.len() as u8 + 1, frame[6]], &reply].concat())?;
        }
    }
}
