//! Finds the words that an instrument was left with, in the log of a session at its FORTH prompt.
//!
//! The definitions stay where they are. Prompts, commands and replies become blanks.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::capture;
use super::rewrite::Rewrite;
use crate::forth::lexer;
use crate::{Diagnostic, Rule, Span};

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
    let mut exchange = 0;
    for (start, line) in rewrite.lines().filter(|(_, line)| is_prompt(line)) {
        session.exchange(exchange..start);
        (session.open, session.listing) = (None, None);
        session.compare();
        exchange = start + line.len();
    }
    session.exchange(exchange..rewrite.text().len());
    let (kept, mut doubts) = session.finish();
    rewrite.doubts.append(&mut doubts);
    let (text, mut done) = (rewrite.text(), 0);
    for definition in kept.into_iter().chain(std::iter::once(text.len()..text.len())) {
        for line in text[done..definition.start].split('\n') {
            rewrite.blank(done..done + line.len());
            done += line.len() + 1;
        }
        done = definition.end;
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

/// Each name with the text of its definitions, of which the last counts.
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
    /// A word that the instrument has complained of.
    refused: Option<&'a str>,
    /// Whether the next definition begins another dictionary.
    is_stale: bool,
    /// The ULIST whose reply is in hand.
    listing: Option<Span>,
    doubts: Vec<Diagnostic>,
}

impl<'a> Session<'a> {
    /// Takes what stands between two prompts: a typed line, and its reply.
    fn exchange(&mut self, range: Range<usize>) {
        let (text, mut slips) = (&self.text[..range.end], Vec::new());
        let tokens = lexer::tokens_from(text, range.start, None, &mut slips);
        if slips.iter().any(|slip| slip.rule == Rule::ProgramTooLong) {
            return self.define(range);
        }
        let lines = tokens.chunk_by(|left, right| !text[left.span.end..right.span.start].contains('\n'));
        let mut latest = None;
        for (index, line) in lines.enumerate() {
            // A reply may hold any word, but seldom begins with one of these.
            let is_typed = index == 0 || self.open.is_some() || line[0].word == ":" || line.len() == 1;
            let answered = latest.take().filter(|_| self.listing.is_none());
            for token in line {
                latest = None;
                match (self.open, token.word) {
                    (Some(start), ";") => {
                        self.open = None;
                        self.define(start..token.span.end);
                        latest = words(&text[start..]).nth(1);
                    }
                    (Some(_), _) => {}
                    (None, ":") if is_typed => self.open = Some(token.span.start),
                    (None, "ULIST") if is_typed => (self.is_stale, self.listing) = (true, Some(token.span)),
                    (None, "NEW" | "RECALL") if is_typed => self.is_stale = true,
                    (None, "FORGET") if is_typed => {
                        let Dictionary { definitions, names } = &mut self.dictionary;
                        names.pop().map(|name| definitions.remove(name));
                    }
                    (None, _) => self.refused = answered.or(self.refused),
                }
            }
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

    /// Returns the text to keep, in order.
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
