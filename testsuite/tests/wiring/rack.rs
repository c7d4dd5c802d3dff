//! A remote I/O rack, played by tokio-modbus.

use std::future::{self, Ready};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex, MutexGuard};

use tokio::runtime::{Builder, Runtime};
use tokio_modbus::server::{Service, rtu, tcp};
use tokio_modbus::{ExceptionCode, Request, Response, SlaveRequest};
use tokio_serial::{SerialPort, SerialStream};

#[derive(Default)]
pub(crate) struct Memory {
    pub(crate) coils: [bool; 12],
    pub(crate) discrete_inputs: [bool; 12],
    pub(crate) holding_registers: [u16; 12],
    pub(crate) input_registers: [u16; 12],
    /// Each change of a coil, with the unit that it was sent to.
    pub(crate) history: Vec<(u8, u16, bool)>,
    pub(crate) is_silent: bool,
    pub(crate) requests: Vec<Request<'static>>,
    pub(crate) connections: usize,
    /// Asked before each request is served.
    pub(crate) mischief: Option<Mischief>,
}

pub(crate) type Mischief = Box<dyn FnMut(&Request<'_>) -> Option<Misdeed> + Send>;

pub(crate) enum Misdeed {
    Ignore,
    Refuse(ExceptionCode),
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Memory>>);

fn cells<T>(table: &mut [T], address: u16, count: u16) -> Result<&mut [T], ExceptionCode> {
    table.get_mut(address.into()..(address + count).into()).ok_or(ExceptionCode::IllegalDataAddress)
}

impl Memory {
    fn answer(
        &mut self,
        SlaveRequest { slave, request }: SlaveRequest<'_>,
    ) -> Result<Response, ExceptionCode> {
        Ok(match request {
            Request::ReadCoils(at, count) => Response::ReadCoils(cells(&mut self.coils, at, count)?.into()),
            Request::ReadDiscreteInputs(at, count) => {
                Response::ReadDiscreteInputs(cells(&mut self.discrete_inputs, at, count)?.into())
            }
            Request::ReadInputRegisters(at, count) => {
                Response::ReadInputRegisters(cells(&mut self.input_registers, at, count)?.into())
            }
            Request::WriteSingleCoil(at, level) => {
                if std::mem::replace(&mut cells(&mut self.coils, at, 1)?[0], level) != level {
                    self.history.push((slave, at, level));
                }
                Response::WriteSingleCoil(at, level)
            }
            Request::WriteMultipleCoils(at, levels) => {
                cells(&mut self.coils, at, levels.len() as u16)?.copy_from_slice(&levels);
                Response::WriteMultipleCoils(at, levels.len() as u16)
            }
            Request::WriteSingleRegister(at, word) => {
                cells(&mut self.holding_registers, at, 1)?[0] = word;
                Response::WriteSingleRegister(at, word)
            }
            Request::WriteMultipleRegisters(at, words) => {
                cells(&mut self.holding_registers, at, words.len() as u16)?.copy_from_slice(&words);
                Response::WriteMultipleRegisters(at, words.len() as u16)
            }
            _ => return Err(ExceptionCode::IllegalFunction),
        })
    }
}

impl Service for Shared {
    type Request = SlaveRequest<'static>;
    type Response = Option<Response>;
    type Exception = ExceptionCode;
    type Future = Ready<Result<Option<Response>, ExceptionCode>>;

    fn call(&self, request: Self::Request) -> Self::Future {
        let mut memory = self.0.lock().unwrap();
        memory.requests.push(request.request.clone());
        future::ready(match memory.mischief.as_mut().and_then(|mischief| mischief(&request.request)) {
            Some(Misdeed::Refuse(exception)) => Err(exception),
            None if !memory.is_silent => memory.answer(request).map(Some),
            _ => Ok(None),
        })
    }
}

enum Transport {
    Tcp(SocketAddr),
    /// The far side is held open, so that the terminal lasts while clients come and go.
    Rtu {
        near: OwnedFd,
        far: SerialStream,
    },
}

pub(crate) struct Rack {
    shared: Shared,
    transport: Transport,
    runtime: Option<Runtime>,
}

fn runtime() -> Runtime {
    Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap()
}

impl Rack {
    pub(crate) fn on_tcp() -> Rack {
        // No client takes its port from this loopback address, so the port is still free at a restart.
        let transport = Transport::Tcp("127.0.0.2:0".parse().unwrap());
        let mut rack = Rack { shared: Shared::default(), transport, runtime: None };
        rack.start();
        rack
    }

    pub(crate) fn on_rtu() -> Rack {
        let (runtime, shared) = (runtime(), Shared::default());
        let (server, mut far) = runtime.block_on(async { SerialStream::pair() }).unwrap();
        far.set_exclusive(false).unwrap();
        #[expect(unsafe_code, reason = "the stream offers only a raw descriptor")]
        // SAFETY: `server` keeps the descriptor open while it is borrowed.
        let near = unsafe { BorrowedFd::borrow_raw(server.as_raw_fd()) }.try_clone_to_owned().unwrap();
        runtime.spawn(rtu::Server::new(server).serve_forever(shared.clone()));
        Rack { shared, transport: Transport::Rtu { near, far }, runtime: Some(runtime) }
    }

    /// The line of a map that leads to it.
    pub(crate) fn route(&self) -> String {
        match &self.transport {
            Transport::Tcp(address) => format!("tcp = \"{address}\""),
            Transport::Rtu { far, .. } => format!("rtu = \"{}\"", far.name().unwrap()),
        }
    }

    pub(crate) fn memory(&self) -> MutexGuard<'_, Memory> {
        self.shared.0.lock().unwrap()
    }

    pub(crate) fn misbehave(&self, mischief: impl FnMut(&Request<'_>) -> Option<Misdeed> + Send + 'static) {
        self.memory().mischief = Some(Box::new(mischief));
    }

    /// Switches it off, which clears its outputs.
    pub(crate) fn stop(&mut self) {
        self.runtime.take_if(|_| matches!(self.transport, Transport::Tcp(_)));
        let mut memory = self.memory();
        (memory.is_silent, memory.coils, memory.holding_registers) = (true, [false; 12], [0; 12]);
    }

    pub(crate) fn start(&mut self) {
        self.memory().is_silent = false;
        let Transport::Tcp(address) = &mut self.transport else { return };
        let (runtime, shared) = (self.runtime.insert(runtime()), self.shared.clone());
        let listener = runtime.block_on(tokio::net::TcpListener::bind(*address)).unwrap();
        *address = listener.local_addr().unwrap();
        let connect = move |stream, _| {
            shared.0.lock().unwrap().connections += 1;
            future::ready(Ok(Some((shared.clone(), stream))))
        };
        runtime.spawn(async move { tcp::Server::new(listener).serve(&connect, drop).await });
    }

    /// Sends malformed frames while it is stopped.
    pub(crate) fn babble(&self) {
        match &self.transport {
            Transport::Tcp(address) => {
                let listener = TcpListener::bind(address).unwrap();
                let tails: [&[u8]; 3] =
                    [&[0, 0, 0, 0, 1], &[0, 0, 0, 4, 1, 5, 0xFF, 0xFF], &[0, 0, 0, 200, 1, 4, 2]];
                for tail in tails {
                    let (mut stream, mut request) = (listener.accept().unwrap().0, [0; 12]);
                    let _ = stream
                        .read_exact(&mut request)
                        .and_then(|()| stream.write_all(&[&request[..2], tail].concat()));
                }
            }
            Transport::Rtu { near, .. } => {
                let mut random = fastrand::Rng::with_seed(7);
                for length in 0..150 {
                    let noise = std::iter::repeat_with(|| random.u8(..)).take(length % 12);
                    let _ = rustix::io::write(near, &[1].into_iter().chain(noise).collect::<Vec<_>>());
                    std::thread::sleep(std::time::Duration::from_millis(10));
                }
            }
        }
    }
}
