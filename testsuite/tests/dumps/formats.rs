//! Writes memory as a chip's reader does.

fn digits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

pub(crate) fn intel_hex(base: u32, memory: &[u8]) -> String {
    let record = |kind: u8, offset: u16, data: &[u8]| {
        let bytes = [&[data.len() as u8][..], &offset.to_be_bytes(), &[kind], data].concat();
        format!(":{}{:02X}\r\n", digits(&bytes), sum(&bytes).wrapping_neg())
    };
    let (mut text, mut bank) = (String::new(), 0);
    for (address, row) in (base..).step_by(16).zip(memory.chunks(16)) {
        if address >> 16 != bank {
            bank = address >> 16;
            text += &record(4, 0, &address.to_be_bytes()[..2]);
        }
        text += &record(0, address as u16, row);
    }
    text + &record(1, 0, &[])
}

pub(crate) fn s_records(base: u32, memory: &[u8]) -> String {
    let width = if base as usize + memory.len() > 0x10000 { 3 } else { 2 };
    let record = |kind: usize, address: u32, data: &[u8]| {
        let bytes = [&[(width + data.len() + 1) as u8], &address.to_be_bytes()[4 - width..], data].concat();
        format!("S{kind}{}{:02X}\n", digits(&bytes), !sum(&bytes))
    };
    let rows = (base..).step_by(32).zip(memory.chunks(32));
    rows.map(|(address, row)| record(width - 1, address, row)).collect::<String>()
        + &record(11 - width, 0, &[])
}
