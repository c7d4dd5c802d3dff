//! Comments that allow a rule: `rcc: allow RULE, RULE` and `rcc: allow-file RULE, RULE`.
//!
//! Outside a comment or a string these words are an error in every language, so nothing here needs
//! to know a language's comments.

use rustc_hash::FxHashSet;

use crate::{Diagnostic, Rule, Source, Span};

const MARK: &str = "rcc:";

pub(crate) struct Allowances<'a> {
    source: &'a Source,
    /// Each rule with the base of a file and a line of it, or with no line for all of them.
    allowed: FxHashSet<(Rule, usize, Option<usize>)>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Allowances<'_> {
    pub(crate) fn of(source: &Source) -> Allowances<'_> {
        let mut allowances = Allowances { source, allowed: FxHashSet::default(), warnings: Vec::new() };
        for file in source.files() {
            allowances.read(file);
        }
        allowances
    }

    fn read(&mut self, file: &Source) {
        // The rules of comments that stand alone, and so wait for a line of code.
        let mut waiting = FxHashSet::default();
        for (number, line) in (1..).zip(file.lines()) {
            if waiting.is_empty() && !file.slice(line).contains(':') {
                continue;
            }
            // Some terminals had only capitals.
            let text = &file.slice(line).to_ascii_lowercase();
            let (code, directive) = text.split_once(MARK).unwrap_or((text, ""));
            let is_quoted = code.matches('"').count() % 2 == 1 && directive.contains('"');
            if !is_quoted && let Some(names) = directive.trim_start().strip_prefix("allow") {
                match names.strip_prefix("-file") {
                    Some(names) => {
                        let rules = self.rules(names, line.end);
                        self.allowed.extend(rules.into_iter().map(|rule| (rule, file.base(), None)));
                    }
                    None => waiting.extend(self.rules(names, line.end)),
                }
            }
            self.allowed.extend(waiting.iter().map(|&rule| (rule, file.base(), Some(number))));
            if !opens_with_comment(code) {
                waiting.clear();
            }
        }
    }

    /// A comment on an `#include` covers all that it includes.
    pub(crate) fn cover(&self, diagnostic: &Diagnostic) -> bool {
        self.source.inclusion_chain(diagnostic.span).any(|span| {
            let (base, line) = (self.source.file_at(span.start).base(), self.source.line_of(span.start));
            [None, Some(line)].into_iter().any(|place| self.allowed.contains(&(diagnostic.rule, base, place)))
        })
    }

    /// Reads the list of names that `text` begins with. The text runs up to the offset `end`.
    fn rules(&mut self, mut text: &str, end: usize) -> Vec<Rule> {
        let mut rules = Vec::new();
        loop {
            text = text.trim_start();
            let length =
                text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'-').count();
            let span = Span::new(end - text.len(), end - text.len() + length);
            match text[..length].parse::<Rule>() {
                Ok(rule) => rules.push(rule),
                Err(error) => {
                    let diagnostic = Diagnostic::warning(Rule::BadAllow, span, "this allows nothing");
                    let unnamed = || "name a rule; `rcc explain` lists them".into();
                    self.warnings.push(diagnostic.help(if length == 0 {
                        unnamed()
                    } else {
                        error.to_string()
                    }));
                    return rules;
                }
            }
            match text[length..].trim_start().strip_prefix(',') {
                Some(rest) => text = rest,
                None => return rules,
            }
        }
    }
}

/// Whether a line is blank, or has only a line number before a comment of some language.
fn opens_with_comment(line: &str) -> bool {
    let text = line.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace() || c == '>');
    line.trim().is_empty()
        || text.starts_with("rem")
        || line.trim_start().starts_with(['(', '/', '{', ';', '\\'])
}
