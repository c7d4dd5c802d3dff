//! What is said of a terminal's log, in any language.

use crate::{Diagnostic, Rule, Span};

/// `start` is where the program that counts begins.
pub(crate) fn other_program(start: Span) -> Diagnostic {
    Diagnostic::warning(Rule::DuplicateLine, start, "this file has another listing, which is left out")
        .label("rcc starts afresh here")
        .help("only the last program counts; give each a file of its own")
}

pub(crate) fn cut_short(last: Span) -> Diagnostic {
    Diagnostic::warning(Rule::Syntax, last, "the capture ends before the listing does")
        .label("no prompt follows, so the rest may be missing")
        .help("capture it again, and wait for the prompt; if it is whole, delete the command that lists it")
}
