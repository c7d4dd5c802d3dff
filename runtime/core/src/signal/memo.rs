//! Memos: words of the frame that spare hot code a call for each input and output.
//!
//! A memo holds what an input service last returned, or what an output service was last given. The call
//! that fills it in shows which signals it rests on, and it is forgotten when anything but a query touches
//! one of them. Code uses a memo only while it has budget left, which means that no event is due.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use crate::abi::Frame;

#[derive(Default)]
pub(crate) struct Memos {
    frame: Rc<[Cell<i64>]>,
    words: Range<usize>,
    is_any_known: bool,
    /// For each signal, the memos that have ever rested on it.
    dependents: Vec<Vec<usize>>,
    /// The memo of the service that is running.
    current: Option<usize>,
    is_in_query: bool,
}

impl Memos {
    /// Moves to the frame that is about to run.
    pub(crate) fn bind(&mut self, frame: &Frame, words: Range<usize>) {
        *self = Memos { frame: frame.shared_words(), words, is_any_known: true, ..Memos::default() };
        self.forget_all();
    }

    #[inline]
    pub(crate) fn begin(&mut self, memo: Option<usize>, is_query: bool) {
        (self.current, self.is_in_query) = (memo, is_query);
    }

    /// The service has returned, and its memo may hold this word.
    #[inline]
    pub(crate) fn end(&mut self, word: Option<i64>) {
        self.is_in_query = false;
        if let Some((memo, word)) = self.current.take().zip(word) {
            self.frame[memo].set(word);
            self.is_any_known = true;
        }
    }

    #[inline]
    pub(super) fn note_touch(&mut self, signal: usize) {
        if !self.is_in_query {
            self.forget(signal);
        }
        if let Some(memo) = self.current
            && self.dependents.get(signal).is_none_or(|memos| !memos.contains(&memo))
        {
            self.dependents.resize(self.dependents.len().max(signal + 1), Vec::new());
            self.dependents[signal].push(memo);
        }
    }

    #[inline]
    pub(super) fn forget(&self, signal: usize) {
        for &memo in self.dependents.get(signal).into_iter().flatten() {
            self.frame[memo].set(Frame::UNKNOWN);
        }
    }

    #[inline]
    pub(crate) fn forget_all(&mut self) {
        if std::mem::take(&mut self.is_any_known) {
            for word in &self.frame[self.words.clone()] {
                word.set(Frame::UNKNOWN);
            }
        }
    }
}
