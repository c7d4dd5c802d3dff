//! Finds the words that an instrument was left with, in the log of a session at its FORTH prompt.
//!
//! The definitions stay where they are. Prompts, commands and replies become blanks.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::capture;
use super::rewrite::Rewrite;
use crate::{Diagnostic, Span};

const PROMPT: &str = "*Free";

pub(super) fn has_prompt(text: &str) -> bool {
    text.contains(PROMPT)
}

/// As in `*Free 8192*`.
pub(super) fn is_prompt(line: &str) -> bool {
    let free = line.trim_matches(is_blank).strip_prefix(PROMPT).and_then(|rest| rest.strip_suffix('*'));
    free.is_some_and(|bytes| bytes.trim().parse::<u32>().is_ok())
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_blank).filter(|word| !word.is_empty())
}

pub(super) fn keep_definitions(rewrite: &mut Rewrite<'_>) {
    if !is_log(rewrite) {
        return;
    }
    let mut session = Session { text: rewrite.text(), ..Session::default() };
    for (start, line) in rewrite.lines() {
        session.line(line, start);
    }
    let (kept, mut doubts) = session.finish();
    rewrite.doubts.append(&mut doubts);
    let mut kept = kept.into_iter().peekable();
    for (start, line) in rewrite.lines() {
        while kept.next_if(|lines| lines.end < start).is_some() {}
        if kept.peek().is_none_or(|lines| start < lines.start) {
            rewrite.blank(start..start + line.len());
        }
    }
}

/// A source may quote a session in a comment.
fn is_log(rewrite: &Rewrite<'_>) -> bool {
    let mut is_comment = false;
    rewrite.lines().any(|(_, line)| {
        is_comment = line.rfind(['(', ')']).map_or(is_comment, |at| line[at..].starts_with('('));
        !is_comment && is_prompt(line)
    })
}

/// Each name with the lines of its definitions, of which the last counts.
#[derive(Default)]
struct Dictionary<'a> {
    definitions: FxHashMap<&'a str, Vec<Range<usize>>>,
    /// In the order in which they were first defined.
    names: Vec<&'a str>,
}

#[derive(Default)]
struct Session<'a> {
    text: &'a str,
    dictionary: Dictionary<'a>,
    /// What a command has put aside, until it is known what takes its place.
    earlier: Option<Dictionary<'a>>,
    /// Where the definition in hand starts.
    open: Option<usize>,
    /// The word that the last line has defined, and one that the instrument then complained of.
    latest: Option<&'a str>,
    refused: Option<&'a str>,
    /// Whether the next definition begins another dictionary.
    is_stale: bool,
    /// The ULIST whose reply is in hand.
    listing: Option<Span>,
    doubts: Vec<Diagnostic>,
}

impl<'a> Session<'a> {
    fn line(&mut self, line: &'a str, start: usize) {
        let Some(first) = words(line).next() else { return };
        let (latest, end) = (self.latest.take(), start + line.len());
        if is_prompt(line) {
            (self.open, self.listing) = (None, None);
            return self.compare();
        }
        if let Some(opening) = self.open.or((first == ":").then_some(start)) {
            let is_closed = line.split('"').step_by(2).flat_map(words).any(|word| word == ";");
            self.open = (!is_closed).then_some(opening);
            return if is_closed {
                self.define(opening..end)
            };
        }
        match line.trim_matches(is_blank) {
            "ULIST" => (self.is_stale, self.listing) = (true, Some(Span::new(start, end))),
            "NEW" | "RECALL" => self.is_stale = true,
            "FORGET" => {
                let Dictionary { definitions, names } = &mut self.dictionary;
                names.pop().map(|name| definitions.remove(name));
            }
            _ => self.refused = latest.filter(|_| self.listing.is_none()).or(self.refused),
        }
    }

    fn define(&mut self, lines: Range<usize>) {
        if std::mem::take(&mut self.is_stale) {
            self.compare();
            self.earlier = Some(std::mem::take(&mut self.dictionary));
        }
        let name = words(&self.text[lines.clone()]).nth(1).unwrap_or_default();
        let Dictionary { definitions, names } = &mut self.dictionary;
        names.extend((!definitions.contains_key(name)).then_some(name));
        let versions = definitions.entry(name).or_default();
        if self.refused.take() == Some(name) {
            versions.pop();
        }
        versions.push(lines);
        self.latest = Some(name);
    }

    /// Warns if what was put aside is not simply listed again.
    fn compare(&mut self) {
        let Some(earlier) = self.earlier.take() else { return };
        let last =
            |dictionary: &Dictionary<'_>, name: &str| dictionary.definitions.get(name)?.last().cloned();
        let code = |lines: Range<usize>| self.text[lines].split(['(', ')']).step_by(2).flat_map(words);
        let is_lost = |name: &&&str| match (last(&earlier, name), last(&self.dictionary, name)) {
            (Some(old), Some(new)) => !code(old).eq(code(new)),
            _ => true,
        };
        let first = self.dictionary.names.first().and_then(|name| last(&self.dictionary, name));
        if let Some((lost, first)) = earlier.names.iter().find(is_lost).zip(first) {
            let warning = capture::other_program(Span::new(first.start, first.end));
            self.doubts.push(warning.label(format!("the program begins here, without the earlier {lost}")));
        }
    }

    /// Returns the lines to keep, in order.
    fn finish(mut self) -> (Vec<Range<usize>>, Vec<Diagnostic>) {
        self.compare();
        let mut kept: Vec<_> = self.dictionary.definitions.into_values().flatten().collect();
        kept.extend(self.open.map(|start| start..self.text.len()));
        kept.sort_by_key(|lines| lines.start);
        if let Some(command) = self.listing {
            let last = kept.last().map_or(command, |lines| Span::new(lines.start, lines.end));
            self.doubts.push(capture::cut_short(last));
        }
        (kept, self.doubts)
    }
}
