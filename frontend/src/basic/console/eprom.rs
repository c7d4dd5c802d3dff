//! The commands of Intel's prompt that work on its EPROM.

use rcc_core::Dialect;

use crate::basic::dialect::Descriptor;
use crate::basic::syntax::listing::is_blank;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EpromCommand {
    /// PROG adds the selected program.
    Program,
    /// PROG1 to PROG6 say what a reset does.
    Header(u8),
    /// ROM selects a program, counted from 1.
    Rom(u16),
    Ram,
    /// XFER copies the selected program to RAM, and selects that.
    Transfer,
    Erase,
}

impl EpromCommand {
    pub fn are_in(dialect: Dialect) -> bool {
        Descriptor::of(dialect).is_some_and(|dialect| dialect.has_eprom)
    }

    /// Returns `None` for any other line.
    pub fn parse(line: &str) -> Option<EpromCommand> {
        let dense = line.replace(is_blank, "").to_ascii_uppercase();
        let (word, digits) = dense.split_at(dense.bytes().take_while(u8::is_ascii_alphabetic).count());
        Some(match (word, digits) {
            ("PROG" | "FPROG", "") => EpromCommand::Program,
            ("PROG" | "FPROG", _) => {
                EpromCommand::Header(digits.parse().ok().filter(|n| (1..=6).contains(n))?)
            }
            ("ROM", "") => EpromCommand::Rom(1),
            ("ROM", _) => EpromCommand::Rom(digits.parse().ok()?),
            ("RAM", "") => EpromCommand::Ram,
            ("XFER", "") => EpromCommand::Transfer,
            ("ERASE", "") => EpromCommand::Erase,
            _ => return None,
        })
    }
}
