//! The bytes of a state file. Numbers are 32-bit little-endian, and the rest is in postcard's encoding.
//!
//! Format 1 is `RCCSTATE`, the version, a CRC-32 of the body, and the body: the dialect's name and the
//! named sections. A run that ends in good order leaves this.
//!
//! Format 2 spares an SD card while memory keeps changing. It has the body's length before the body,
//! and from the next multiple of 4096 two slots, which are overwritten in turn. A slot is blank, or has
//! a CRC-32 of a [`Patch`], its length and the patch. A power cut can tear only the older of the two.

use std::io;

use rcc_core::state::Sections;
use serde::{Deserialize, Serialize};

const MAGIC: &[u8; 8] = b"RCCSTATE";
const PLAIN: u32 = 1;
const SLOTTED: u32 = 2;
/// No slot shares a block of the disk with anything else.
const BLOCK: usize = 4096;
const SLOT_SIZE: usize = 4 * BLOCK;
/// Where the body of format 2 begins.
const SLOTTED_HEADER: usize = MAGIC.len() + 12;

/// All that differs from the body.
#[derive(Serialize, Deserialize)]
struct Patch {
    sequence: u64,
    length: usize,
    /// Each with its offset.
    runs: Vec<(usize, Vec<u8>)>,
}

pub(super) fn body(dialect: &str, sections: &Sections) -> io::Result<Vec<u8>> {
    postcard::to_stdvec(&(dialect, sections)).map_err(io::Error::other)
}

pub(super) fn plain_file(body: &[u8]) -> Vec<u8> {
    [MAGIC.as_slice(), &PLAIN.to_le_bytes(), &crc32fast::hash(body).to_le_bytes(), body].concat()
}

pub(super) fn slotted_file(body: &[u8]) -> Vec<u8> {
    let mut file = [MAGIC.as_slice(), &SLOTTED.to_le_bytes(), &record(body)].concat();
    file.resize(first_slot(body) + 2 * SLOT_SIZE, 0);
    file
}

/// Returns where to write what, to make a slotted file of `base` hold `body`. `None` if that takes more
/// than a slot. `sequence` must be one more than the last time.
pub(super) fn slot(base: &[u8], body: &[u8], sequence: u64) -> Option<(u64, Vec<u8>)> {
    let mut runs: Vec<(usize, Vec<u8>)> = Vec::new();
    let changed = body.iter().enumerate().filter(|&(offset, byte)| base.get(offset) != Some(byte));
    for (offset, &byte) in changed.take(SLOT_SIZE) {
        match runs.last_mut() {
            Some((start, run)) if *start + run.len() == offset => run.push(byte),
            _ => runs.push((offset, vec![byte])),
        }
    }
    let bytes = record(&postcard::to_stdvec(&Patch { sequence, length: body.len(), runs }).ok()?);
    (bytes.len() <= SLOT_SIZE).then(|| (first_slot(base) as u64 + sequence % 2 * SLOT_SIZE as u64, bytes))
}

fn first_slot(body: &[u8]) -> usize {
    (SLOTTED_HEADER + body.len()).next_multiple_of(BLOCK)
}

fn record(bytes: &[u8]) -> Vec<u8> {
    [&crc32fast::hash(bytes).to_le_bytes(), &(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

fn take_number(bytes: &[u8]) -> Result<(u32, &[u8]), &'static str> {
    bytes
        .split_first_chunk()
        .map(|(number, rest)| (u32::from_le_bytes(*number), rest))
        .ok_or("it is cut short")
}

fn checked(checksum: u32, bytes: &[u8]) -> Result<&[u8], &'static str> {
    if checksum == crc32fast::hash(bytes) { Ok(bytes) } else { Err("its checksum does not match") }
}

fn read_record(bytes: &[u8]) -> Result<&[u8], &'static str> {
    let (checksum, rest) = take_number(bytes)?;
    let (length, rest) = take_number(rest)?;
    checked(checksum, rest.get(..length as usize).ok_or("it is cut short")?)
}

fn patched_body(file: &[u8], after_version: &[u8]) -> Result<Vec<u8>, &'static str> {
    let base = read_record(after_version)?;
    let slots =
        file.get(first_slot(base)..).filter(|slots| slots.len() == 2 * SLOT_SIZE).ok_or("it is cut short")?;
    let (mut patches, mut torn) = (Vec::<Patch>::new(), 0);
    for slot in slots.chunks(SLOT_SIZE) {
        match read_record(slot) {
            Ok([]) => {}
            Ok(bytes) => patches.push(postcard::from_bytes(bytes).map_err(|_| "it is malformed")?),
            Err(_) => torn += 1,
        }
    }
    if torn == 2 {
        return Err("neither checksum of its changes matches");
    }
    let mut body = base.to_vec();
    if let Some(Patch { length, runs, .. }) = patches.into_iter().max_by_key(|patch| patch.sequence) {
        body.resize(length.min(base.len() + SLOT_SIZE), 0);
        for (offset, run) in runs {
            let place = body.get_mut(offset..).and_then(|rest| rest.get_mut(..run.len()));
            place.ok_or("it is malformed")?.copy_from_slice(&run);
        }
    }
    Ok(body)
}

/// Reads a state file that must belong to `dialect`, or says why it cannot.
pub(super) fn decode(file: &[u8], dialect: &str) -> Result<Sections, String> {
    let (owner, sections) = contents(file)?;
    if owner != dialect {
        return Err(format!(
            "it belongs to a {owner} controller, not {dialect}; name another folder, or compile with `--dialect {owner}`"
        ));
    }
    Ok(sections)
}

/// Returns the name of the dialect that a state file belongs to, and its sections.
pub(super) fn contents(file: &[u8]) -> Result<(String, Sections), String> {
    let damaged = |why: &str| format!("it is damaged ({why}); restore a copy, or delete it to start afresh");
    let rest = file.strip_prefix(MAGIC).ok_or_else(|| damaged("it does not begin as a state file does"))?;
    let body = match take_number(rest).map_err(damaged)? {
        (PLAIN, rest) => {
            take_number(rest).and_then(|(checksum, body)| checked(checksum, body)).map(Vec::from)
        }
        (SLOTTED, rest) => patched_body(file, rest),
        (version, _) => {
            return Err(format!(
                "it is damaged, or has format {version} from a newer rcc; this one reads formats {PLAIN} and {SLOTTED}"
            ));
        }
    };
    postcard::from_bytes(&body.map_err(damaged)?).map_err(|_| damaged("it is malformed"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_is_cut_anywhere_leaves_the_old_state_or_the_new() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut state = Sections::from([("ram".into(), vec![7; 5000])]);
        let base = body("a", &state).unwrap();
        let mut file = slotted_file(&base);
        for sequence in 0..12 {
            let old = state.clone();
            let ram = state.get_mut("ram").unwrap();
            ram.resize(random.usize(4990..5010), 1);
            ram[random.usize(..4990)] = random.u8(8..);
            let (offset, bytes) = slot(&base, &body("a", &state).unwrap(), sequence).unwrap();
            for (index, &byte) in bytes.iter().enumerate() {
                file[offset as usize + index] = byte;
                assert!([&old, &state].contains(&&decode(&file, "a").unwrap()));
            }
            assert_eq!(decode(&file, "a").unwrap(), state);
        }
    }

    #[test]
    fn a_change_that_outgrows_a_slot_has_none() {
        assert!(slot(&[0; 20_000], &[1; 20_000], 0).is_none());
        assert!(slot(&[0; 20_000], &[[1; 10_000], [0; 10_000]].concat(), 0).is_some());
    }
}
