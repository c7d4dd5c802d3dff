//! Modbus: a client for TCP and RTU devices, and a TCP server.
//!
//! A *message* here is the standard's protocol data unit: a function code and its data.

mod client;
mod link;
mod server;

pub(super) use client::Buses;
use rcc_iomap::modbus::Table;
pub(super) use server::Server;

const WRITE_COIL: u8 = 5;
const WRITE_REGISTER: u8 = 6;
const WRITE_COILS: u8 = 15;
const WRITE_REGISTERS: u8 = 16;
/// Set in the function code of a refusal.
const EXCEPTION: u8 = 0x80;
/// What a request to write one coil carries for a 1.
const COIL_ON: u16 = 0xFF00;

fn most_to_read(table: Table) -> u16 {
    if table.holds_bits() { 2000 } else { 125 }
}

/// A function code and two words, which is how every request begins.
fn heading(function: u8, first: u16, second: u16) -> Vec<u8> {
    [&[function][..], &first.to_be_bytes(), &second.to_be_bytes()].concat()
}

/// A count of bytes, then the cells: bits from the lowest of each byte, or words high byte first.
fn pack(table: Table, cells: &[u16]) -> Vec<u8> {
    let bytes: Vec<u8> = if table.holds_bits() {
        cells
            .chunks(8)
            .map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit != 0)))
            .collect()
    } else {
        cells.iter().flat_map(|word| word.to_be_bytes()).collect()
    };
    [&[bytes.len() as u8][..], &bytes].concat()
}

/// Returns `None` unless the data holds exactly `count` cells.
fn unpack(table: Table, count: u16, data: &[u8]) -> Option<Vec<u16>> {
    let ((&length, bytes), count) = (data.split_first()?, usize::from(count));
    let expected = if table.holds_bits() { count.div_ceil(8) } else { 2 * count };
    let cell = |index: usize| match table.holds_bits() {
        true => u16::from(bytes[index / 8] >> (index % 8) & 1),
        false => u16::from_be_bytes([bytes[2 * index], bytes[2 * index + 1]]),
    };
    (usize::from(length) == expected && bytes.len() == expected).then(|| (0..count).map(cell).collect())
}
