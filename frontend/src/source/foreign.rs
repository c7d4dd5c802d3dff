//! Knows the files that are not a program's text.

use rcc_core::Error;
use rcc_core::preload::ERASED;

use super::normalise::END_OF_FILE;
use crate::Dump;

/// How much of a file is looked at to tell text from data.
const SAMPLE: usize = 64 << 10;

pub(crate) fn refusal(name: &str, kind: &str) -> Error {
    Error::new(format!(
        "{name} is {kind}, which rcc cannot read; rcc needs the program as plain text, or as a dump of the \
         RAM or the EPROM of Intel's BASIC-52"
    ))
}

/// Returns what a file is, if it is not a program's text. `text` is its decoding.
pub(super) fn kind(name: &str, bytes: &[u8], text: &str) -> Option<&'static str> {
    const DOCUMENTS: [&[u8]; 4] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0", b"%PDF-", b"{\\rtf"];
    let content = text.split(char::from(END_OF_FILE)).next().unwrap_or_default();
    let is_named = Dump::has_extension(name.as_ref());
    let is_cleared = || is_named && 2 * text.matches('\0').count() > text.len();
    Some(match bytes {
        _ if DOCUMENTS.iter().any(|mark| bytes.starts_with(mark)) => {
            "a binary file: a document or an archive"
        }
        [ERASED, ..] if bytes.iter().all(|&byte| byte == ERASED) => "a binary file: a dump of an erased chip",
        // Microsoft's BASICs mark a tokenised program so.
        [0xFF, 0..0xFE, ..] => "a tokenised program of another BASIC",
        _ if !is_cleared() && !is_data(content, &text[content.len()..]) => return None,
        _ if is_named || is_eprom(bytes) => "a binary file: a dump with no BASIC-52 program in it",
        _ => "a binary file",
    })
}

/// An EPROM is as large as a power of two, and what was not written stays erased.
fn is_eprom(bytes: &[u8]) -> bool {
    bytes.len() >= 1024 && bytes.len().is_power_of_two() && bytes.ends_with(&[ERASED; 16])
}

/// Data has control characters all through it. It may have a Ctrl-Z anywhere, so what little comes
/// before one is held to a higher standard.
fn is_data(content: &str, after: &str) -> bool {
    let sample = &content.as_bytes()[..content.len().min(SAMPLE)];
    let is_odd = |byte: &u8| {
        byte.is_ascii_control() && !b"\0\t\n\r\x0C\x02\x03\x05\x07\x08\x11\x13\x17\x1B\x7F".contains(byte)
    };
    let is_line_end = |byte: Option<&u8>| matches!(byte, Some(b'\r' | b'\n' | 0x02 | 0x03 | 0x17));
    let is_padded =
        |piece: &&[u8]| piece.is_empty() || is_line_end(piece.first()) || is_line_end(piece.last());
    let stray_nuls =
        sample.split(|&byte| byte == 0).filter(|piece| !is_padded(piece)).count().saturating_sub(2);
    let odd = sample.iter().filter(|byte| is_odd(byte)).count() + stray_nuls;
    let was_cut_early = content.len() < 400 && after.trim_matches(['\x1A', '\0']).len() > content.len();
    let is_doubtful = odd > 0
        || !content.contains(['\r', '\n', ' '])
        || !content.trim_start_matches('\u{FEFF}').starts_with(|first: char| first.is_ascii());
    (odd > 2 && odd * 50 > sample.iter().filter(|byte| byte.is_ascii()).count())
        || (was_cut_early && is_doubtful)
}
