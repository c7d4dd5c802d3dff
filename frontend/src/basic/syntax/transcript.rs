//! Tells the lines of a file apart: those of a program, the commands around them, and what a running
//! program printed.

use super::listing::{NumberedLine, is_blank};
use super::parser;
use crate::basic::dialect::DIALECTS;
use crate::{Diagnostic, Source, Span};

/// How many lines are enough to tell a listing from a table of readings.
const SAMPLE: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Numbered,
    Remark,
    Ready,
    List {
        is_whole: bool,
    },
    New,
    /// A command that puts another program in the place of this one.
    Switch,
    /// One that leaves the program as it is, or a prompt with nothing after it.
    Chatter,
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) kind: Kind,
    /// Without the prompt.
    pub(super) span: Span,
    /// Whether it follows a prompt, which only a terminal's log has.
    pub(super) is_typed: bool,
}

/// Returns every line but blank ones and a program's output.
pub(super) fn entries(source: &Source) -> Vec<Entry> {
    let (mut entries, mut is_output) = (Vec::new(), false);
    for line in source.lines() {
        let whole = source.slice(line).trim_start_matches(is_blank);
        let is_typed = whole.starts_with('>');
        if whole.is_empty() || (is_output && !is_typed) {
            continue;
        }
        let text = whole.trim_start_matches(|c: char| c == '>' || is_blank(c));
        let (start, text) = (line.end - text.len(), text.trim_end_matches(is_blank));
        let kind = kind_of(text);
        is_output =
            is_typed && !text.is_empty() && matches!(kind, Kind::Switch | Kind::Chatter | Kind::Other);
        entries.push(Entry { kind, span: Span::new(start, start + text.len()), is_typed });
    }
    // A log may begin while a program prints, or after LIST has been typed.
    let (opening, session) = entries.split_at(entries.iter().position(|entry| entry.is_typed).unwrap_or(0));
    let has_program = session.iter().any(|entry| matches!(entry.kind, Kind::Numbered));
    if has_program && !is_listing(source, opening) {
        entries.drain(..opening.len());
    }
    entries
}

/// Returns the first line of a log, if it looks like the end of a line of the listing that follows it.
pub(super) fn torn_start(source: &Source, entries: &[Entry]) -> Option<Span> {
    let [Entry { kind: Kind::Other, span, is_typed: false }, next, ..] = *entries else { return None };
    let runs_on = next.kind == Kind::Numbered && !next.is_typed && source.line_of(next.span.start) == 2;
    (runs_on && entries.iter().any(|entry| entry.is_typed)).then_some(span)
}

/// The number is `None` if it is too large.
pub(super) fn split_number(source: &Source, span: Span) -> (Option<u16>, NumberedLine) {
    let text = source.slice(span);
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    (text[..digits].parse().ok(), NumberedLine { span, body: Span::new(span.start + digits, span.end) })
}

fn kind_of(text: &str) -> Kind {
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return Kind::Numbered;
    }
    let command = text.to_ascii_uppercase();
    let word = command.trim_end_matches(|c: char| c.is_ascii_digit() || is_blank(c) || "-#,".contains(c));
    let is_alone = word == command;
    match word {
        _ if text.is_empty() => Kind::Chatter,
        _ if command.starts_with("REM") => Kind::Remark,
        "READY" => Kind::Ready,
        "LIST" => Kind::List { is_whole: is_alone },
        "NEW" if is_alone => Kind::New,
        "LOAD" | "ROM" | "RROM" | "RAM" | "XFER" | "EXECUTE" => Kind::Switch,
        "RUN" | "SAVE" | "PROG" | "FPROG" => Kind::Chatter,
        _ => Kind::Other,
    }
}

/// Whether at least half of the lines that begin with a number are statements of some dialect.
fn is_listing(source: &Source, entries: &[Entry]) -> bool {
    let is_statement = |entry: &&Entry| {
        let (Some(number), line) = split_number(source, entry.span) else { return false };
        let errors =
            |dialect| parser::parse_at_prompt(source, dialect, Default::default(), [(number, line)], []).1;
        !line.body.range().is_empty()
            && DIALECTS.iter().any(|&dialect| !errors(dialect).iter().any(Diagnostic::is_error))
    };
    let numbered = entries.iter().filter(|entry| entry.kind == Kind::Numbered).take(SAMPLE);
    2 * numbered.clone().filter(is_statement).count() >= numbered.count()
}
