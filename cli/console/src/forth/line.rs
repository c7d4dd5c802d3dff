//! The instrument's own line editor: BS and TAB move the cursor, and DELETE removes what is under it.

use rcc_core::ascii::{BACKSPACE, BELL, DELETE, TAB};

pub(super) const MAX_LINE_LENGTH: usize = 4096;

pub(super) struct LineEditor {
    text: Vec<u8>,
    cursor: usize,
    /// How many characters show at once, and the first of them.
    window: usize,
    first: usize,
    /// Whether a character has been lost for want of room.
    has_overflowed: bool,
}

impl LineEditor {
    /// Without a window, the line never scrolls.
    pub(super) fn new(window: Option<usize>) -> LineEditor {
        let window = window.unwrap_or(MAX_LINE_LENGTH);
        LineEditor { text: Vec::new(), cursor: 0, window, first: 0, has_overflowed: false }
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(super) fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// Returns what to send to the terminal.
    pub(super) fn press(&mut self, key: u8) -> Vec<u8> {
        let (first, width, is_at_end) = (self.first, self.visible().len(), self.cursor == self.text.len());
        // What does the job if nothing else on the screen has to move.
        let echo = match key {
            BACKSPACE if self.cursor > 0 => {
                self.cursor -= 1;
                Some(BACKSPACE)
            }
            TAB if !is_at_end => {
                self.cursor += 1;
                Some(self.text[self.cursor - 1])
            }
            DELETE if !self.text.is_empty() => {
                // Nothing is under the cursor at the end of the line, so the last character goes.
                self.cursor -= usize::from(is_at_end);
                self.text.remove(self.cursor);
                None
            }
            b' '.. if key != DELETE && self.text.len() < MAX_LINE_LENGTH => {
                self.text.insert(self.cursor, key);
                self.cursor += 1;
                is_at_end.then_some(key)
            }
            _ => {
                self.has_overflowed |= key >= b' ' && key != DELETE;
                return vec![BELL];
            }
        };
        self.first = self.first.clamp(self.cursor.saturating_sub(self.window), self.cursor);
        match echo {
            Some(byte) if self.first == first => vec![byte],
            _ => self.redraw(width),
        }
    }

    fn visible(&self) -> &[u8] {
        &self.text[self.first..self.text.len().min(self.first + self.window)]
    }

    fn redraw(&self, old_width: usize) -> Vec<u8> {
        let mut shown = self.visible().to_vec();
        shown.resize(shown.len().max(old_width), b' ');
        let back = vec![BACKSPACE; shown.len() - (self.cursor - self.first)];
        [b"\r", &shown[..], &back].concat()
    }
}
