//! Statements of boards that rcc does not model. They are no keywords, so names may hold them.

use rcc_core::Dialect;

use crate::Source;

/// Words that begin statements, with where they come from.
pub(in crate::basic) struct Absent {
    words: &'static [&'static str],
    /// The dialects that lack them, if another has them.
    only_in: Option<&'static [Dialect]>,
    pub(in crate::basic) origin: &'static str,
    pub(in crate::basic) remedy: &'static str,
}

static ABSENT: &[Absent] = &[
    Absent {
        words: &["I2CSTART", "I2CSTOP", "I2CPUT", "I2CGET", "RDSFR", "WRSFR"],
        only_in: Some(&[Dialect::Rpbasic, Dialect::Bac552]),
        origin: "an add-on statement of BASIC-52 V1.31",
        remedy: "if the program was written for that, add `--dialect basic52`",
    },
    Absent {
        words: &["SPROM", "SPI"],
        only_in: None,
        origin: "a statement of some RPC cards",
        remedy: "the manual names it without describing it, so rcc cannot run it",
    },
    Absent {
        words: &["ONTIME"],
        only_in: Some(&[Dialect::Rpbasic]),
        origin: "a statement of the RPC-52, and of other dialects",
        remedy: "an RPC-330 has ONTICK; for another controller add `--dialect basic52` or `--dialect bac552`",
    },
];

/// The word that a statement which did not parse begins with, if it is one of these.
pub(in crate::basic) fn find(word: &str, dialect: Dialect) -> Option<&'static Absent> {
    let name = word.trim_end_matches(|character: char| character.is_ascii_digit());
    ABSENT.iter().find(|absent| {
        absent.only_in.is_none_or(|only| only.contains(&dialect)) && absent.words.contains(&name)
    })
}

// The BASIC modules for Allen-Bradley's PLCs run Intel's language, and do all their I/O by CALL.

pub(in crate::basic) const FIRMWARE_CALL: &str = "on an Allen-Bradley 1746-BAS or 1771-DB, CALL runs a service of the \
     module's firmware, such as a transfer to the PLC. rcc lacks those services, so the program cannot be moved as it is";
pub(in crate::basic) const FIRMWARE_STATEMENT: &str = "this is a statement of an Allen-Bradley 1746-BAS or 1771-DB, \
     whose firmware rcc lacks. That goes for the services behind its CALLs too";
/// For an address below 128, in a listing with no sign of where it is from.
pub(in crate::basic) const NUMBERED_CALL: &str = "CALL runs 8051 machine code; give that with --code. If the listing \
     is from an Allen-Bradley 1746-BAS or 1771-DB, this is a firmware service that rcc lacks";
pub(in crate::basic) const FIRMWARE_WORDS: &[&str] = &["MODE", "ONDF1", "INPL", "INPS", "INPUT"];

/// Whether the program has CALLs and a banner or a remark names such a module, or it sets up one's port.
pub(in crate::basic) fn is_allen_bradley(source: &Source) -> bool {
    const SIGNS: &[&str] = &["1746-BAS", "1771-DB", "MODE(PRT", "MODE(DH485", "MODE(PGM"];
    let text = source.text().to_ascii_uppercase().replace(' ', "");
    let is_named = SIGNS.iter().any(|sign| text.contains(sign))
        || (text.contains("ALLEN-BRADLEY") && text.contains("BASICMODULE"));
    is_named && (text.contains("CALL") || text.contains("MODE("))
}
