//! Finds the program in a file, as the controller would if the file were typed at its prompt.

use std::collections::BTreeMap;

use crate::{Diagnostic, Rule, Source, Span};

/// Commands and replies that surround a listing, and change nothing in it.
const CHATTER: [&str; 8] = ["READY", "RUN", "LIST", "SAVE", "PROG", "FPROG", "RAM", "ROM"];

pub(super) struct NumberedLine {
    /// From the number on.
    pub(super) span: Span,
    /// After the number.
    pub(super) body: Span,
}

/// Whether a file of unknown type looks like a BASIC listing.
pub(crate) fn recognises(source: &Source) -> bool {
    let has_word = |line: &NumberedLine| {
        let body = source.slice(line.body).trim_start();
        body.starts_with(['?', '$']) || (body.starts_with(char::is_alphabetic) && body.len() > 1)
    };
    let (lines, faults) = read(source);
    lines.values().filter(|line| has_word(line)).count() * 2 > lines.len() + faults.len()
}

/// The lines in the order of their numbers. A repeated number replaces its line, and a bare number
/// deletes it.
pub(super) fn read(source: &Source) -> (BTreeMap<u16, NumberedLine>, Vec<Diagnostic>) {
    let (mut lines, mut faults) = (BTreeMap::new(), Vec::new());
    let is_capture = source.lines().any(|line| source.slice(line).trim_start().starts_with('>'));
    let mut is_output = false;
    for line in source.lines() {
        let whole = source.slice(line);
        let text = whole.trim_start_matches(|c: char| c == '>' || is_blank(c));
        let start = line.end - text.len();
        let text = text.trim_end_matches(is_blank);
        let span = Span::new(start, start + text.len());
        let is_typed = whole.trim_start().starts_with('>');
        is_output &= !is_typed;
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        if is_output || text.is_empty() {
            continue;
        }
        if digits == 0 {
            let command = text.to_ascii_uppercase();
            let word = command.trim_end_matches(|c: char| c.is_ascii_digit() || " -#,".contains(c));
            is_output = is_typed && word == "RUN";
            if command == "NEW" {
                lines.clear();
            } else if !command.starts_with("REM")
                && !CHATTER.contains(&word)
                && !(is_capture && (is_typed || lines.is_empty()))
            {
                let fault = Diagnostic::error(
                    Rule::Syntax,
                    span,
                    "this line has no number, so it is not part of the program",
                );
                faults.push(fault.help("give it a number, join it to the line above, or begin it with REM"));
            }
            continue;
        }
        match text[..digits].parse() {
            Ok(number) if digits == text.len() => _ = lines.remove(&number),
            Ok(number) => {
                _ = lines.insert(number, NumberedLine { span, body: Span::new(start + digits, span.end) })
            }
            Err(_) => {
                let fault = Diagnostic::error(
                    Rule::Syntax,
                    Span::new(start, start + digits),
                    "this line number is too large",
                );
                faults.push(fault.help("line numbers go up to 65535"));
            }
        }
    }
    (lines, faults)
}

/// The line editor ignored control characters, such as tabs and flow control.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_ascii_control()
}
