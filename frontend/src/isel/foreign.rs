//! Knows the other formats in which milling jobs come, so that one message can name them.

use std::fmt;

use crate::{Diagnostic, Rule, Source, Span};

/// How many commands are enough to tell by.
const SAMPLE: usize = 200;
const NCP_WORDS: [&str; 7] = ["IMF_PBL", "FASTABS", "FASTVEL", "CWABS", "CCWABS", "GETTOOL", "PROGEND"];

#[derive(Clone, Copy)]
pub(crate) enum Format {
    GCode,
    Ncp,
}

impl Format {
    pub(crate) const REMEDY: &str = "export the job as PAL-PC, or as the card's own commands such as @0A";

    /// Returns the format, and the first line that shows it.
    pub(crate) fn of(source: &Source) -> Option<(Format, Span)> {
        let commands = source.lines().map(|line| (line, without_remarks(source.slice(line))));
        let sample: Vec<_> = commands.filter(|(_, command)| !command.is_empty()).take(SAMPLE).collect();
        let is_native = |command: &str| command.starts_with('@') || command.starts_with("#AXIS");
        if sample.iter().any(|(_, command)| is_native(command)) {
            return None;
        }
        if let Some(&(line, _)) = sample.iter().find(|(_, command)| is_ncp(command)) {
            return Some((Format::Ncp, line));
        }
        let blocks: Vec<_> = sample.iter().filter(|(_, command)| is_block(command)).collect();
        let &&(line, _) = blocks.iter().find(|(_, block)| block.contains(['G', 'M']))?;
        (2 * blocks.len() > sample.len()).then_some((Format::GCode, line))
    }

    pub(crate) fn diagnose(source: &Source) -> Option<Diagnostic> {
        let (format, line) = Format::of(source)?;
        let message = format!("this file is {format}, which rcc does not read");
        Some(Diagnostic::error(Rule::Unsupported, line, message).help(Format::REMEDY))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Format::GCode => "G-code",
            Format::Ncp => "isel's NCP format",
        })
    }
}

/// In capitals, and without blanks or the `%` of a tape.
fn without_remarks(line: &str) -> String {
    let code = line.split(';').next().unwrap_or_default();
    let characters = code.split(['(', ')']).step_by(2).flat_map(str::chars);
    let is_significant = |character: &char| !character.is_whitespace() && *character != '%';
    characters.filter(is_significant).map(|character| character.to_ascii_uppercase()).collect()
}

fn is_ncp(command: &str) -> bool {
    let command =
        command.trim_start_matches(|character: char| character == 'N' || character.is_ascii_digit());
    let is_move = command.strip_prefix("MOVEABS").is_some_and(|rest| rest.starts_with(['X', 'Y', 'Z']));
    is_move || NCP_WORDS.iter().any(|word| command.starts_with(word))
}

/// Whether a command is letters, each with its number.
fn is_block(command: &str) -> bool {
    let is_number =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| b"0123456789+-.".contains(&byte));
    let mut numbers = command.split(|character: char| character.is_ascii_uppercase());
    numbers.next() == Some("") && numbers.all(is_number)
}
