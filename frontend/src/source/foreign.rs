//! Knows the files that are not a program's text.

use super::normalise::END_OF_FILE;

/// How much of a file is looked at to tell text from data.
const SAMPLE: usize = 64 << 10;

/// Returns what a file is, if it is not a program's text. `text` is its decoding.
pub(super) fn kind(bytes: &[u8], text: &str) -> Option<&'static str> {
    const DOCUMENTS: [&[u8]; 4] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0", b"%PDF-", b"{\\rtf"];
    match text.split(char::from(END_OF_FILE)).next().unwrap_or_default() {
        _ if is_tokenised(bytes) => Some("a tokenised BASIC program"),
        _ if DOCUMENTS.iter().any(|mark| bytes.starts_with(mark)) => {
            Some("a binary file: a document or an archive")
        }
        content if is_intel_hex(content) => {
            Some("a binary file in Intel HEX form, such as an EPROM's contents")
        }
        content if is_data(content, &text[content.len()..]) => Some("a binary file"),
        _ => None,
    }
}

/// BASIC-52 keeps each line as its length, its number, its tokens and a CR, and ends with 01H. It
/// marks a program in EPROM with 55H, and Microsoft's BASICs mark theirs with 0FFH.
fn is_tokenised(bytes: &[u8]) -> bool {
    let (mut rest, mut lines) = (bytes.strip_prefix(&[0x55]).unwrap_or(bytes), 0);
    while let Some((line, after)) = rest.first().and_then(|&length| rest.split_at_checked(length.into()))
        && let [_, _, _, tokens @ .., b'\r'] = line
        && str::from_utf8(tokens).is_err()
    {
        (rest, lines) = (after, lines + 1);
    }
    (lines > 0 && rest.first() == Some(&1)) || lines > 2 || matches!(bytes, [0xFF, 0..0xFE, ..])
}

fn is_intel_hex(text: &str) -> bool {
    let record = text.split_whitespace().next().and_then(|first| first.strip_prefix(':'));
    record.is_some_and(|digits| digits.len() >= 10 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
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
    let is_erased = !content.is_empty() && content.chars().all(|character| character == 'ÿ');
    let was_cut_early = content.len() < 400 && after.trim_matches(['\x1A', '\0']).len() > content.len();
    let is_doubtful = odd > 0
        || !content.contains(['\r', '\n', ' '])
        || !content.trim_start_matches('\u{FEFF}').starts_with(|first: char| first.is_ascii());
    (odd > 2 && odd * 50 > sample.iter().filter(|byte| byte.is_ascii()).count())
        || is_erased
        || (was_cut_early && is_doubtful)
}
