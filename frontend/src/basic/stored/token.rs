//! The tokens of Intel's ROM.

use std::ops::RangeInclusive;

pub(super) const PRINT: u8 = 0x89;
pub(super) const REM: u8 = 0x96;
pub(super) const ASC: u8 = 0xD1;
pub(super) const USING: u8 = 0xD2;
/// From here on, LIST puts no blanks round a token.
pub(super) const FIRST_FUNCTION: u8 = 0xB0;
pub(super) const SIGNS: RangeInclusive<u8> = 0xE0..=0xEF;
/// What a board's own statements may take.
pub(crate) const ADD_ONS: RangeInclusive<u8> = 0x10..=0x1F;
/// Shorter ways to type a token.
pub(super) const SHORT_FORMS: [(u8, &str); 3] = [(PRINT, "?"), (PRINT, "P."), (USING, "U.(")];

/// Each row has the tokens from one value on. The first is V1.31's usual add-on.
#[rustfmt::skip]
const ROWS: &[(u8, &[&str])] = &[
    (0x10, &["I2CSTART", "I2CSTOP", "I2CPUT", "I2CGET", "WRSFR", "RDSFR"]),
    (0x80, &["LET", "CLEAR", "PUSH", "GOTO", "PWM", "PH0.", "UI", "UO"]),
    (0x88, &["POP", "PRINT", "CALL", "DIM", "STRING", "BAUD", "CLOCK", "PH1."]),
    (0x90, &["STOP", "ONTIME", "ONEX1", "RETI", "DO", "RESTORE", "REM", "NEXT"]),
    (0x98, &["ONERR", "ON", "INPUT", "READ", "DATA", "RETURN", "IF", "GOSUB"]),
    (0xA0, &["FOR", "WHILE", "UNTIL", "END", "TAB", "THEN", "TO", "STEP"]),
    (0xA8, &["ELSE", "SPC", "CR", "IDLE", "ST@", "LD@", "PGM", "RROM"]),
    (0xB0, &["ABS", "INT", "SGN", "NOT", "COS", "TAN", "SIN", "SQR"]),
    (0xB8, &["CBY", "EXP", "ATN", "LOG", "DBY", "XBY", "PI", "RND"]),
    (0xC0, &["GET", "FREE", "LEN", "XTAL", "MTOP", "TIME", "IE", "IP"]),
    (0xC8, &["TIMER0", "TIMER1", "TIMER2", "T2CON", "TCON", "TMOD", "RCAP2", "PORT1"]),
    (0xD0, &["PCON", "ASC(", "USING(", "CHR("]),
    (0xE0, &["(", "**", "*", "+", "/", "-", ".XOR.", ".AND.", ".OR."]),
    (0xEA, &["=", ">=", "<=", "<>", "<", ">"]),
    (0xF0, &["RUN", "LIST", "NULL", "NEW", "CONT", "PROG", "XFER", "RAM", "ROM", "FPROG"]),
];

pub(crate) fn spelling(token: u8) -> Option<&'static str> {
    let (first, row) = ROWS.iter().rfind(|(first, _)| *first <= token)?;
    row.get(usize::from(token - first)).copied()
}

/// The token that the ROM finds at the start of an upper-cased text, with the length of its spelling.
pub(super) fn starting(text: &str) -> Option<(u8, usize)> {
    let all =
        ROWS.iter().flat_map(|&(first, row)| (first..=u8::MAX).zip(row.iter().copied())).chain(SHORT_FORMS);
    let first = text.bytes().next();
    all.filter(|(_, spelling)| spelling.bytes().next() == first && text.starts_with(spelling))
        .map(|(token, spelling)| (token, spelling.len()))
        .max_by_key(|&(_, length)| length)
}

/// Whether the ROM leaves a character as it is, outside strings and remarks.
pub(super) fn is_plain(byte: u8) -> bool {
    byte.is_ascii_graphic() && !byte.is_ascii_lowercase() && !b"(*+/-=<>?".contains(&byte)
}
