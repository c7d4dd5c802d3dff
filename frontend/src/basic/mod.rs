//! BASIC-52 and its relatives.
//!
//! `listing` finds the numbered lines, `crunch` and `lexer` split each as the ROM did, `parser`
//! builds the `ast`, `flow` works out what the control stack can hold, and `lower` writes the IR.

pub(crate) mod analysis;
pub(crate) mod ast;
pub(crate) mod builtin;
mod check;
pub mod console;
mod crunch;
mod detect;
pub(crate) mod flow;
mod keyword;
mod lexer;
pub(crate) mod listing;
mod lower;
pub(crate) mod misread;
mod parser;
mod syntax_error;
mod typed;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, unreachable_pub, reason = "generated code")]
    grammar,
    "/basic/grammar.rs"
);

pub(crate) use check::check;
pub(crate) use listing::recognises;

use crate::{Compilation, Diagnostic, Options, Source};

pub(crate) fn compile(source: &Source, options: &Options) -> Compilation {
    let (program, diagnostics) = check::read(source, options);
    let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
    Compilation {
        program: is_sound.then(|| lower::lower(&program, source, None, options.has_stop_points)),
        diagnostics,
    }
}
