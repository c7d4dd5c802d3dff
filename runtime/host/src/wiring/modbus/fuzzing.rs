//! Feeds a fuzzer's bytes to the client's and the server's parsers, with no socket or port.

use std::io;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rcc_core::Dialect;
use rcc_iomap::{Connection, IoMap, Place, Plan};

use super::wire::Wire;
use super::{Client, Server, rtu, server, tcp};
use crate::wiring::Post;
use crate::wiring::bus::Bus;

fn plan(map: &str) -> Plan {
    let map = IoMap::parse("io.toml".as_ref(), map.as_bytes()).expect("the map parses");
    map.plan(Dialect::Rpbasic, None, &[], std::iter::empty()).expect("the map is sound")
}

/// Each piece begins with its length. No fuzzer would find a CRC, so one in two is given its own.
fn pieces(mut bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut pieces = Vec::new();
    while let Some((&length, rest)) = bytes.split_first() {
        let (piece, rest) = rest.split_at(rest.len().min(usize::from(length / 2)));
        pieces.push(if length % 2 == 1 { rtu::frame(1, piece) } else { piece.into() });
        bytes = rest;
    }
    pieces
}

/// An empty piece is a silence.
struct Scripted(std::vec::IntoIter<Vec<u8>>);

impl Wire for Scripted {
    fn open(&mut self, _: Duration) -> io::Result<bool> {
        Ok(false)
    }

    fn send(&mut self, _: &[u8], _: Instant) -> io::Result<()> {
        Ok(())
    }

    fn receive(&mut self, buffer: &mut Vec<u8>, _: Instant) -> io::Result<bool> {
        let piece = self.0.next().unwrap_or_default();
        buffer.extend(&piece);
        Ok(!piece.is_empty())
    }

    fn abandon(&mut self) {}
}

pub fn modbus_replies(bytes: &[u8]) {
    for route in ["tcp = 'rack'", "rtu = 'port'"] {
        let connections = plan(&format!(
            "modbus.a = {{ {route} }}
            outputs.'line.4' = {{ modbus = 'a', coil = 0, safe = 0 }}
            outputs.'aot.0' = {{ modbus = 'a', holding_register = 0, format = 'f32', safe = 0 }}
            inputs.'line.0' = {{ modbus = 'a', discrete_input = 0 }}
            inputs.'ain.0' = {{ modbus = 'a', input_register = 0, format = 'f32' }}"
        ))
        .connections;
        let Connection { place: Place::Modbus(first), .. } = &connections[0] else { unreachable!() };
        let mut client =
            Client::on(Box::new(Scripted(pieces(bytes).into_iter())), &first.remote, &connections);
        for turn in [0, 1, 1, 0] {
            let _ = (client.write(turn, &1.0.into()), client.read(turn));
        }
    }
}

pub fn modbus_requests(bytes: &[u8]) {
    let plan = plan(
        "[server]\nport = 0\nfill_gaps = true\n[server.signals]
        'ain.0' = { holding_register = 0, writable = true }
        'ain.1' = { holding_register = 1, writable = true, format = 'f32', raw = [0, 100] }
        'display.0' = { input_register = 65533, length = 3 }
        'line.0' = { coil = 0, writable = true }",
    );
    let post = Arc::new(Post::new(&plan, mpsc::channel().0, drop));
    let config = plan.server.as_ref().expect("the map has a server");
    let server = Server::new(config, &plan.connections, post, None).expect("nothing is retained");
    server.open_gate();
    let (mut stream, mut heard) = (Vec::new(), Vec::new());
    for piece in pieces(bytes) {
        stream.extend(&piece);
        heard.extend(&piece);
        while let Ok(Some((envelope, request))) = tcp::take_frame(&mut stream) {
            assert!(tcp::frame(envelope, &server.reply_to(&request)).len() <= 260);
        }
        if let Some((_, request)) = server::take_request(&mut heard, 1, piece.is_empty()) {
            server.reply_to(&request);
        }
    }
}
