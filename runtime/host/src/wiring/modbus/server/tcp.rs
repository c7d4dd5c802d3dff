//! The server's TCP port, with a thread for each client.

use std::io;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rcc_core::Error;

use super::Server;
use crate::channel;
use crate::threads::{self, Rank, lock};
use crate::wiring::modbus::{tcp, wire};

const MAX_CLIENTS: usize = 32;
/// A client that asks for nothing is dropped after this long.
const IDLE_TIMEOUT: Duration = Duration::from_secs(120);
/// After this long, it gives up its place to a new one if there is no other.
const DISPENSABLE: Duration = Duration::from_secs(5);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);

struct Client {
    stream: TcpStream,
    last_request: Mutex<Instant>,
}

pub(super) fn listen(server: Arc<Server>, address: SocketAddr) -> Result<(), Error> {
    let refuse = |cause: io::Error| {
        let remedy = "choose another `port` or `address` in [server]";
        Error::new(format!("cannot serve Modbus on {address}: {cause}; {remedy}"))
    };
    let listener = TcpListener::bind(address).map_err(refuse)?;
    server.post.say(format!("note: serving Modbus TCP on {}", listener.local_addr().map_err(refuse)?));
    threads::spawn("modbus", Rank::Background, move || accept(&server, &listener)).map(drop)
}

fn accept(server: &Arc<Server>, listener: &TcpListener) {
    let (mut clients, mut has_warned): (Vec<(Arc<Client>, JoinHandle<()>)>, _) = (Vec::new(), false);
    for stream in listener.incoming() {
        let Ok(stream) = stream else {
            thread::sleep(PAUSE_AFTER_FAILURE);
            continue;
        };
        clients.retain(|(_, thread)| !thread.is_finished());
        if clients.len() >= MAX_CLIENTS {
            if !std::mem::replace(&mut has_warned, true) {
                let remedy = "a new one takes the place of an idle one, or is turned away";
                server.post.say(format!("warning: the Modbus server has {MAX_CLIENTS} clients; {remedy}"));
            }
            clients.sort_by_cached_key(|(client, _)| *lock(&client.last_request));
            if lock(&clients[0].0.last_request).elapsed() < DISPENSABLE {
                continue;
            }
            let _ = clients.remove(0).0.stream.shutdown(Shutdown::Both);
        }
        let client = Arc::new(Client { stream, last_request: Mutex::new(Instant::now()) });
        let (server, own) = (server.clone(), client.clone());
        let thread = threads::spawn("modbus", Rank::Background, move || {
            let _ = converse(&server, &own);
            let _ = own.stream.shutdown(Shutdown::Both);
        });
        clients.extend(thread.ok().map(|thread| (client, thread)));
    }
}

/// A broken frame ends the connection.
fn converse(server: &Server, Client { stream, last_request }: &Client) -> io::Result<()> {
    channel::tune(stream)?;
    stream.set_nonblocking(true)?;
    let (mut buffer, mut deadline) = (Vec::new(), Instant::now() + IDLE_TIMEOUT);
    while wire::receive(stream, &mut buffer, deadline)? {
        while let Some((envelope, request)) = tcp::take_frame(&mut buffer)? {
            *lock(last_request) = Instant::now();
            deadline = Instant::now() + IDLE_TIMEOUT;
            wire::send(stream, &tcp::frame(envelope, &server.reply_to(&request)), deadline)?;
        }
    }
    Ok(())
}
