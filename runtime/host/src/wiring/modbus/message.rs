//! What the standard calls a protocol data unit: a function code and its data.

use rcc_iomap::modbus::Table;

pub(super) const MAX_LENGTH: usize = 253;

pub(super) const WRITE_COIL: u8 = 5;
pub(super) const WRITE_REGISTER: u8 = 6;
pub(super) const WRITE_COILS: u8 = 15;
pub(super) const WRITE_REGISTERS: u8 = 16;
/// Set in the function code of a refusal.
pub(super) const EXCEPTION: u8 = 0x80;
/// What a request to write one coil carries for a 1.
pub(super) const COIL_ON: u16 = 0xFF00;

pub(super) fn most_to_read(table: Table) -> u16 {
    if table.holds_bits() { 2000 } else { 125 }
}

pub(super) fn most_to_write(table: Table) -> u16 {
    if table.holds_bits() { 1968 } else { 123 }
}

/// Returns `None` if the function is not a read.
pub(super) fn table_read_by(function: u8) -> Option<Table> {
    Table::ALL.into_iter().find(|&table| table as u8 == function)
}

/// How the reply to one of our requests begins if it is granted, and its length.
pub(super) fn expected_reply(request: &[u8]) -> (Vec<u8>, usize) {
    let Some(table) = table_read_by(request[0]) else { return (request[..5].into(), 5) };
    let length = packed_length(table, u16::from_be_bytes([request[3], request[4]]));
    (vec![request[0], length as u8], 2 + length)
}

fn packed_length(table: Table, count: u16) -> usize {
    if table.holds_bits() { usize::from(count).div_ceil(8) } else { 2 * usize::from(count) }
}

/// A function code and two words, which is how every request begins.
pub(super) fn heading(function: u8, first: u16, second: u16) -> Vec<u8> {
    [&[function][..], &first.to_be_bytes(), &second.to_be_bytes()].concat()
}

/// A count of bytes, then the cells: bits from the lowest of each byte, or words high byte first.
pub(super) fn pack(table: Table, cells: &[u16]) -> Vec<u8> {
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
pub(super) fn unpack(table: Table, count: u16, data: &[u8]) -> Option<Vec<u16>> {
    let ((&length, bytes), expected) = (data.split_first()?, packed_length(table, count));
    let cell = |index: usize| match table.holds_bits() {
        true => u16::from(bytes[index / 8] >> (index % 8) & 1),
        false => u16::from_be_bytes([bytes[2 * index], bytes[2 * index + 1]]),
    };
    (usize::from(length) == expected && bytes.len() == expected)
        .then(|| (0..count.into()).map(cell).collect())
}
