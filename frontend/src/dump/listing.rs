//! The text of a dump's program. A remark without a number stands wherever something is wrong with the dump.

use std::ops::RangeInclusive;

use super::Dump;
use super::chain::{Damage, Line};
use crate::basic::stored::{self, Piece};
use crate::{Diagnostic, Rule, Span};

/// A file may have a million bad records, and a few are enough to show what is wrong.
const MAX_BAD_RECORDS: usize = 20;
/// This byte of code memory says that the board has statements of its own.
const ADD_ON_FLAG: (u16, u8) = (0x2002, 0x5A);
const READ_AGAIN: &str = "read the chip again, or mend what `rcc list` prints of this program";

#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) text: String,
    pub(crate) findings: Vec<Diagnostic>,
}

impl Dump {
    pub(crate) fn listing(&self) -> Listing {
        let (mut listing, chain) = (Listing::default(), &self.program().chain);
        self.review_file(&mut listing);
        let known: Vec<u8> = stored::ADD_ONS.filter(|&token| self.has_usual_add_on(token)).collect();
        let pieces = |line: Line| stored::pieces(line.body(&self.memory), &known);
        let is_later_rom =
            chain.lines.iter().any(|&line| pieces(line).iter().any(|piece| piece.is_among(stored::ADD_ONS)));
        let mut damage = chain.damage.iter().peekable();
        for index in 0..=chain.lines.len() {
            while let Some(damage) = damage.next_if(|damage| damage.lines_before == index) {
                self.report(damage, &mut listing);
            }
            if let Some(&line) = chain.lines.get(index) {
                listing.add_line(line.number, &pieces(line), is_later_rom);
            }
        }
        listing
    }

    fn review_file(&self, listing: &mut Listing) {
        for record in self.memory.bad_records.iter().take(MAX_BAD_RECORDS) {
            let span = listing.add(&format!("REM bad record in line {} of the dump", record.line));
            let error = Diagnostic::error(Rule::Syntax, span, record.to_string());
            listing.findings.push(error.label("its bytes are left out").help(READ_AGAIN));
        }
        if self.memory.is_cut_short {
            let span = listing.add("REM the dump has no last record");
            let warning = Diagnostic::warning(Rule::Syntax, span, "the file may be cut short");
            listing.findings.push(warning.help("if it is whole, end it with :00000001FF"));
        }
        if self.program().base.header(&self.memory) == Some(b'6') {
            let span = listing.add("REM the EPROM has the header of PROG6");
            let message = "after a reset the controller calls machine code at 4039H, and rcc does not";
            let warning = Diagnostic::warning(Rule::Unsupported, span, message)
                .label("that code decides whether program 1 runs")
                .help("if it sets anything up, list the program and do the same in its first line");
            listing.findings.push(warning);
        }
    }

    fn report(&self, damage: &Damage, listing: &mut Listing) {
        let offset = self.memory.offset(damage.at);
        let place = match self.program().chain.lines[..damage.lines_before].last() {
            Some(line) => format!("after line {}", line.number),
            None => "before any good line".into(),
        };
        let span = listing.add(&format!("REM damage at offset {offset}"));
        let error =
            Diagnostic::error(Rule::Syntax, span, format!("the dump is damaged at offset {offset}, {place}"));
        listing.findings.push(error.label(damage.cause.to_string()).help(READ_AGAIN));
    }

    /// A board picks its own add-on statements. If the dump has their table, that must give the usual name.
    fn has_usual_add_on(&self, token: u8) -> bool {
        let Some(name) = stored::spelling(token) else { return false };
        let (memory, (address, flag)) = (&self.memory, ADD_ON_FLAG);
        let places = [self.program().base.position(address), usize::from(address).checked_sub(memory.origin)];
        let entry = [&[token], name.as_bytes()].concat();
        let is_entry = |bytes: &[u8]| bytes.starts_with(&entry) && matches!(bytes.last(), Some(0 | 0xFF));
        places.into_iter().flatten().all(|at| memory.get(at) != Some(flag))
            || memory.bytes.windows(entry.len() + 1).any(is_entry)
    }
}

impl Listing {
    fn add(&mut self, line: &str) -> Span {
        let start = self.text.len();
        self.text.extend([line, "\n"]);
        Span::new(start, start + line.len())
    }

    fn add_line(&mut self, number: u16, pieces: &[Piece], is_later_rom: bool) {
        let (text, reads_back) = stored::line(number, pieces);
        let span = self.add(&text);
        let unknown = |range: RangeInclusive<u8>| {
            pieces.iter().find_map(|piece| match *piece {
                Piece::Unknown(byte) if range.contains(&byte) => Some(byte),
                _ => None,
            })
        };
        if let Some(token) = unknown(stored::ADD_ONS) {
            let message = format!("line {number} has the token {token:02X}H, a statement of the board's own");
            let help = "only the board's manual can say what it does; list the program, and write it anew";
            self.findings.push(Diagnostic::error(Rule::Unsupported, span, message).help(help));
        } else if !reads_back && unknown(0..=u8::MAX).is_none() {
            let message = format!("rcc cannot read line {number} as it is stored");
            let error = Diagnostic::error(Rule::Unsupported, span, message)
                .label("rcc finds other keywords in this text than the ROM stored")
                .help("list the program, and correct the line");
            self.findings.push(error);
        } else if is_later_rom && stored::has_sign_constant(pieces) {
            let warning =
                Diagnostic::warning(Rule::ControllerDiffers, span, "V1.31 gives ASC of a sign otherwise")
                    .label("rcc gives the token, as V1.1 does: 226 for ASC(*), where V1.31 gives 42")
                    .help("list the program, and write the character's code as a number");
            self.findings.push(warning);
        }
    }
}
