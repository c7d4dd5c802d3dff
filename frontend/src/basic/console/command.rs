//! What a line typed at the prompt asks for.

use std::ops::RangeInclusive;
use std::str::FromStr;

use rcc_core::Dialect;

use crate::basic::dialect::Descriptor;
use crate::basic::syntax::listing::is_blank;

const LAST_SLOT: u8 = 7;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command<'a> {
    /// An empty line or a remark.
    Nothing,
    /// A line of the program, with its statements.
    Enter(u16, &'a str),
    /// Statements to run at once.
    Immediate(&'a str),
    Run,
    Continue,
    New,
    List {
        port: Option<u8>,
        lines: RangeInclusive<u16>,
    },
    Null(u8),
    Save(u8),
    Load(u8),
}

/// A number that its command cannot take, with what it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfRange(pub &'static str);

const LINE: OutOfRange = OutOfRange("line numbers go up to 65535");
const SLOT: OutOfRange = OutOfRange("the flash holds programs 0 to 7");

impl Command<'_> {
    pub fn parse(line: &str, dialect: Dialect) -> Result<Command<'_>, OutOfRange> {
        let line = line.trim_matches(is_blank);
        let statements = line.trim_start_matches(|character: char| character.is_ascii_digit());
        if statements.len() < line.len() {
            return Ok(Command::Enter(number(&line[..line.len() - statements.len()], LINE)?, statements));
        }
        let dense = line.replace(is_blank, "").to_ascii_uppercase();
        let (word, rest) = dense.split_at(dense.bytes().take_while(u8::is_ascii_alphabetic).count());
        let is_number = rest.bytes().all(|byte| byte.is_ascii_digit());
        let slot = || {
            number(&format!("0{rest}"), SLOT)
                .and_then(|slot| if slot > LAST_SLOT { Err(SLOT) } else { Ok(slot) })
        };
        Ok(match (word, rest) {
            ("", "") => Command::Nothing,
            _ if line.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("REM")) => Command::Nothing,
            ("RUN", "") => Command::Run,
            ("CONT", "") => Command::Continue,
            ("NEW", "") => Command::New,
            ("SAVE", _) if is_number => Command::Save(slot()?),
            ("LOAD", _) if is_number => Command::Load(slot()?),
            ("NULL", _) if is_number => {
                // The card keeps the low byte.
                Command::Null(number::<u16>(&format!("0{rest}"), OutOfRange("NULL takes 0 to 255"))? as u8)
            }
            ("LIST", _) if let Some(list) = list(rest, dialect) => list?,
            _ => Command::Immediate(line),
        })
    }
}

/// Returns `None` if the arguments are malformed.
fn list(arguments: &str, dialect: Dialect) -> Option<Result<Command<'static>, OutOfRange>> {
    let (port, range) = match arguments.strip_prefix('#') {
        None => (None, arguments),
        Some(range) if let Some(printer) = Descriptor::of(dialect).and_then(|dialect| dialect.printer) => {
            (Some(printer), range)
        }
        Some(rest) => {
            let (port, range) = rest.split_once(',').unwrap_or((rest, ""));
            (Some(port.parse().ok()?), range)
        }
    };
    let (first, last) = range.split_once('-').unwrap_or((range, ""));
    let bound = |digits: &str, default| if digits.is_empty() { Ok(default) } else { number(digits, LINE) };
    let is_sound = first.bytes().chain(last.bytes()).all(|byte| byte.is_ascii_digit());
    is_sound.then(|| Ok(Command::List { port, lines: bound(first, 0)?..=bound(last, u16::MAX)? }))
}

fn number<T: FromStr>(digits: &str, range: OutOfRange) -> Result<T, OutOfRange> {
    digits.parse().map_err(|_| range)
}
