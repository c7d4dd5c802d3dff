//! Lowering for a console, which compiles the program again with each line that is typed.
//!
//! The statements are the program's, then an END, then the typed ones. The control stack and the
//! runtime's handlers outlive each compilation, so the program's labels and the numbers of its
//! counters must not depend on the typed line or on the flow analysis. Hence every statement is
//! lowered, every record describes itself, and the numbers that a record can hold are given out first.

use rcc_core::manifest::Origin;
use rcc_ir::{Label, Type};

use super::Lowerer;
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryMode {
    /// By RUN, or by CONT with the stack as the program left it. The flow analysis holds.
    AtStart,
    Anywhere,
}

pub(in crate::basic) struct Prompt {
    pub(in crate::basic) entry_mode: EntryMode,
    /// A label that only ends, and is the same in every compilation.
    pub(in crate::basic) exit: Label,
    /// Where the typed line starts. The labels from this one on do not outlive it.
    pub(in crate::basic) typed: Label,
}

impl Prompt {
    pub(in crate::basic) fn new(entry_mode: EntryMode) -> Prompt {
        Prompt { entry_mode, exit: Label::START, typed: Label::START }
    }
}

impl Lowerer<'_> {
    pub(super) fn is_open(&self) -> bool {
        self.prompt.as_ref().is_some_and(|prompt| prompt.entry_mode == EntryMode::Anywhere)
    }

    pub(super) fn is_unnumbered(&self, id: StatementId) -> bool {
        id >= self.program_end()
    }

    /// Whether the program, or the typed line, has no such statement.
    pub(super) fn is_past_the_end(&self, id: StatementId) -> bool {
        id == self.program_end() || id >= self.program.end()
    }

    fn program_end(&self) -> StatementId {
        let added = self.program.lines.get(self.program.numbered);
        added.map_or(self.program.end(), |line| line.statements.start)
    }

    pub(super) fn fix_shared_numbers(&mut self) {
        if self.prompt.is_none() {
            return;
        }
        for id in 0..self.program_end() {
            let kind = self.program.kind(id);
            if let Kind::For(header) = kind {
                self.loops.counter_number(&header.counter);
            }
            if matches!(kind, Kind::For(_) | Kind::Do | Kind::Gosub(_) | Kind::OnGosub(..)) {
                self.locate(id);
                let after = self.block_of(id + 1);
                self.b.label(after);
            }
        }
        let end = self.block_of(self.program.end());
        let exit = self.b.label(end);
        // The console puts it in the records of the calls that a typed line has made.
        self.b.clear_site();
        self.b.note_call(end);
        if let Some(prompt) = &mut self.prompt {
            prompt.exit = exit;
        }
    }

    /// Before each statement is lowered.
    pub(super) fn note_labels(&mut self, id: StatementId) {
        if self.prompt.is_some() && id == self.program_end() + 1 {
            let block = self.block_of(id);
            let typed = self.b.label(block);
            if let Some(prompt) = &mut self.prompt {
                prompt.typed = typed;
            }
        }
    }

    /// CLEAR cannot reach the variables that only earlier lines named, so it tells the console.
    pub(super) fn note_clearing(&mut self) {
        if self.prompt.is_some() {
            let cleared = self.b.symbol(Origin::Cleared, "cleared", Type::Int, 0);
            self.set(cleared, 1);
        }
    }
}
