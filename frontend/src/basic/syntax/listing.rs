//! Finds the program in a file, as the controller would if the file were typed at its prompt.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::transcript::{self, Entry, Kind};
use crate::source::capture;
use crate::{Diagnostic, Rule, Source, Span};

#[derive(Clone, Copy)]
pub(in crate::basic) struct NumberedLine {
    /// From the number on.
    pub(in crate::basic) span: Span,
    /// After the number.
    pub(in crate::basic) body: Span,
}

/// Whether a file of unknown type looks like a BASIC listing.
pub(crate) fn recognises(source: &Source) -> bool {
    let has_word = |line: &NumberedLine| {
        let body = source.slice(line.body).trim_start();
        body.starts_with(['?', '$']) || (body.starts_with(char::is_alphabetic) && body.len() > 1)
    };
    let (lines, diagnostics) = read(source);
    let strays = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    lines.values().filter(|line| has_word(line)).count() * 2 > lines.len() + strays
}

/// The lines in the order of their numbers. A repeated number replaces its line, and a bare number
/// deletes it. Of several programs, the last counts.
pub(in crate::basic) fn read(source: &Source) -> (BTreeMap<u16, NumberedLine>, Vec<Diagnostic>) {
    if source.dump().is_some() {
        // Nothing here was typed, and a blank at the end of a line is a byte of the program.
        let lines = source.lines().map(|span| transcript::split_number(source, span));
        let numbered = lines.filter_map(|(number, line)| Some((number?, line)));
        return (numbered.collect(), source.dump_findings().into());
    }
    let entries = transcript::entries(source);
    let mut editor = Editor {
        source,
        is_capture: entries.iter().any(|entry| entry.is_typed),
        memory: Memory::default(),
        earlier: None,
        ending: None,
        last_typed: 0,
        open_list: None,
        notices: Vec::new(),
    };
    editor.memory.slips.extend(transcript::torn_start(source, &entries).map(torn_start));
    for entry in entries {
        editor.take(entry);
    }
    editor.finish()
}

/// One program.
#[derive(Default)]
struct Memory {
    lines: BTreeMap<u16, NumberedLine>,
    /// The lines that are as they were typed, which LIST spells in its own way.
    typed: FxHashSet<u16>,
    /// These go with the program, if another takes its place.
    slips: Vec<Diagnostic>,
}

/// A command after which the lines so far no longer count, once there are others.
#[derive(Clone, Copy)]
struct Ending {
    command: Span,
    /// Whether it only lists the program, which should then be the same.
    is_list: bool,
}

/// The controller's line editor.
struct Editor<'a> {
    source: &'a Source,
    is_capture: bool,
    memory: Memory,
    /// What has been put aside, until it is known what takes its place.
    earlier: Option<(Memory, Ending)>,
    ending: Option<Ending>,
    /// Where the last thing was typed. What comes after it is one reply.
    last_typed: usize,
    /// The last line of a reply to LIST that has not ended.
    open_list: Option<Span>,
    notices: Vec<Diagnostic>,
}

impl Editor<'_> {
    fn take(&mut self, Entry { kind, span, is_typed }: Entry) {
        if is_typed || kind == Kind::Ready {
            self.compare();
            self.ending.take_if(|ending| ending.is_list);
            self.open_list = None;
        }
        if is_typed {
            self.last_typed = span.start;
        }
        self.open_list = self.open_list.map(|_| span);
        match kind {
            Kind::Numbered => self.enter(span, is_typed),
            Kind::List { is_whole } => {
                self.open_list = self.open_list.or(is_typed.then_some(span));
                self.ending = self.ending.or(is_whole.then_some(Ending { command: span, is_list: true }));
            }
            Kind::Switch => self.ending = Some(Ending { command: span, is_list: false }),
            // A file to be sent to a controller clears it first, and means nothing by that.
            Kind::New if !self.is_capture => self.memory = Memory::default(),
            Kind::New => self.start_afresh(Ending { command: span, is_list: false }),
            Kind::Other if !(self.is_capture && (is_typed || self.memory.lines.is_empty())) => {
                let message = "this line has no number, so it is not part of the program";
                let help = "give it a number, join it to the line above, or begin it with REM";
                self.memory.slips.push(Diagnostic::error(Rule::Syntax, span, message).help(help));
            }
            Kind::Other | Kind::Ready | Kind::Chatter | Kind::Remark => {}
        }
    }

    fn enter(&mut self, span: Span, is_typed: bool) {
        let (number, line) = transcript::split_number(self.source, span);
        let Some(number) = number else {
            let digits = Span::new(span.start, line.body.start);
            let error = Diagnostic::error(Rule::Syntax, digits, "this line number is too large");
            return self.memory.slips.push(error.help("line numbers go up to 65535"));
        };
        // A script may go on after a LIST that it has no reply to.
        let goes_on =
            !self.is_capture && self.memory.lines.last_key_value().is_none_or(|(&last, _)| last < number);
        if let Some(ending) = self.ending.take().filter(|ending| !(ending.is_list && goes_on)) {
            self.start_afresh(ending);
        }
        let Memory { lines, typed, slips } = &mut self.memory;
        let is_bare = line.body.range().is_empty();
        let earlier = if is_bare { lines.remove(&number) } else { lines.insert(number, line) };
        if is_typed {
            typed.insert(number);
            return;
        }
        // A terminal that echoes whole lines logs each typed one again.
        let was_typed = typed.remove(&number);
        slips.extend(match earlier {
            Some(earlier) if is_bare => Some(deletion(number, earlier.span, span)),
            Some(earlier) if !was_typed && earlier.span.start >= self.last_typed => {
                Some(repetition(number, earlier.span, span))
            }
            None if is_bare => Some(stray_number(number, span)),
            _ => None,
        });
    }

    fn start_afresh(&mut self, ending: Ending) {
        self.compare();
        (self.earlier, self.ending) = (Some((std::mem::take(&mut self.memory), ending)), None);
    }

    /// Warns if what was put aside is not simply listed again.
    fn compare(&mut self) {
        let Some((earlier, ending)) = self.earlier.take() else { return };
        let spelling = |line: &NumberedLine| self.source.slice(line.body).chars().filter(|&c| !is_blank(c));
        let is_lost = |&(number, old): &(&u16, &NumberedLine)| match self.memory.lines.get(number) {
            Some(_) if ending.is_list && earlier.typed.contains(number) => false,
            Some(new) => !spelling(old).eq(spelling(new)),
            None => true,
        };
        if let Some((_, lost)) = earlier.lines.iter().find(is_lost) {
            self.notices
                .push(capture::other_program(ending.command).related(lost.span, "this is in the other one"));
        }
    }

    fn finish(mut self) -> (BTreeMap<u16, NumberedLine>, Vec<Diagnostic>) {
        self.compare();
        let (Memory { lines, slips, .. }, mut diagnostics) = (self.memory, self.notices);
        diagnostics.extend(slips);
        diagnostics.extend(self.open_list.map(capture::cut_short));
        if lines.is_empty() && !diagnostics.iter().any(Diagnostic::is_error) {
            let warning = Diagnostic::warning(
                Rule::Syntax,
                Span::default(),
                "there are no numbered lines in this file",
            );
            diagnostics.push(warning.help("check that the program was saved or captured in full"));
        }
        (lines, diagnostics)
    }
}

fn torn_start(span: Span) -> Diagnostic {
    Diagnostic::warning(Rule::Syntax, span, "the capture seems to begin in the middle of the listing")
        .label("this has no number, and is left out")
        .help("start the capture before you type LIST; if this is only a title, begin it with REM")
}

fn repetition(number: u16, earlier: Span, later: Span) -> Diagnostic {
    Diagnostic::warning(Rule::DuplicateLine, later, format!("line {number} is given twice"))
        .label("this takes its place")
        .related(earlier, "this is lost")
        .help("give one of them another number, or remove the earlier one")
}

fn deletion(number: u16, earlier: Span, later: Span) -> Diagnostic {
    Diagnostic::warning(Rule::DuplicateLine, later, format!("this number by itself deletes line {number}"))
        .related(earlier, "this is lost")
        .help("remove it if it is a page number, or join it to the line above if that was wrapped")
}

fn stray_number(number: u16, span: Span) -> Diagnostic {
    Diagnostic::warning(
        Rule::MissingLine,
        span,
        format!("there is no line {number} for this number to delete"),
    )
    .help("join it to the line above if that was wrapped, or remove it if it is a page number")
}

/// The line editor ignored control characters, such as tabs and flow control.
pub(in crate::basic) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_ascii_control()
}
