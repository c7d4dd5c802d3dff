//! Takes out of a source what a logger or a word processor put in.

use std::ops::Range;

use super::{Source, forth_log, log, typography};
use crate::{Diagnostic, Language};

/// For each byte of a text, the part of the file that it stands for.
pub(super) type Origins = Vec<Range<usize>>;

/// One pass over a text, from its start to its end. A pass that changes nothing copies nothing.
pub(super) struct Rewrite<'a> {
    old: &'a str,
    new: String,
    /// How much of `old` is accounted for in `new`.
    done: usize,
    /// Those of `old`, and those of `new`.
    origins: Option<(&'a Origins, Origins)>,
    /// What the pass had to guess. The spans are in the new text.
    pub(super) doubts: Vec<Diagnostic>,
}

impl<'a> Rewrite<'a> {
    pub(super) fn text(&self) -> &'a str {
        self.old
    }

    /// Each line without its end, and where it starts.
    pub(super) fn lines(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.old
            .split('\n')
            .scan(0, |next, line| Some((std::mem::replace(next, *next + line.len() + 1), line)))
    }

    /// The range must not be empty, and must come after all earlier ones. Returns where the text now is.
    pub(super) fn replace(&mut self, range: Range<usize>, text: &str) -> Range<usize> {
        self.keep_up_to(range.start);
        self.new.push_str(text);
        if let Some((old, new)) = &mut self.origins {
            new.resize(self.new.len(), old[range.start].start..old[range.end - 1].end);
        }
        self.done = range.end;
        self.new.len() - text.len()..self.new.len()
    }

    /// Leaves blanks, so that what follows keeps its column.
    pub(super) fn blank(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.replace(range.clone(), &" ".repeat(range.len()));
        }
    }

    fn keep_up_to(&mut self, end: usize) {
        self.new.push_str(&self.old[self.done..end]);
        if let Some((old, new)) = &mut self.origins {
            new.extend_from_slice(&old[self.done..end]);
        }
    }
}

impl Source {
    pub(super) fn mend(&mut self, mut origins: Option<&mut Origins>) {
        self.rewrite(origins.as_deref_mut(), log::blank_stamps);
        self.rewrite(origins.as_deref_mut(), log::halve_echo);
        if self.text.is_ascii() && !forth_log::has_prompt(&self.text) {
            return;
        }
        let language = Language::of(self, None).ok();
        self.rewrite(origins.as_deref_mut(), |rewrite| typography::retype(rewrite, language));
        // This moves nothing, so the doubts so far keep their places.
        if language == Some(Language::Forth) {
            self.rewrite(origins, forth_log::keep_definitions);
        }
    }

    fn rewrite(&mut self, origins: Option<&mut Origins>, pass: impl FnOnce(&mut Rewrite<'_>)) {
        let tracked = origins.as_deref().map(|old| (old, Origins::new()));
        let mut rewrite =
            Rewrite { old: &self.text, new: String::new(), done: 0, origins: tracked, doubts: Vec::new() };
        pass(&mut rewrite);
        self.doubts.append(&mut rewrite.doubts);
        if rewrite.done == 0 {
            return;
        }
        rewrite.keep_up_to(self.text.len());
        let (text, new_origins) = (rewrite.new, rewrite.origins.map(|(_, new)| new));
        if let Some((origins, new)) = origins.zip(new_origins) {
            *origins = new;
        }
        (self.line_starts, self.text) = (super::line_starts(&text).collect(), text);
    }
}
