//! BASIC-52 and its relatives.
//!
//! `listing` finds the numbered lines, `crunch` and `lexer` split each as the ROM did, `parser`
//! builds the `ast`, `flow` works out what the control stack can hold, and `lower` writes the IR.

mod ast;
mod builtin;
mod check;
mod crunch;
mod detect;
mod flow;
mod keyword;
mod lexer;
mod listing;
mod lower;
mod parser;
mod syntax_error;
mod typed;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, unreachable_pub, reason = "generated code")]
    grammar,
    "/basic/grammar.rs"
);

pub(crate) use listing::recognises;

use crate::{Compilation, Diagnostic, Options, Severity, Source};

pub(crate) fn compile(source: &Source, options: &Options) -> Compilation {
    let (program, mut diagnostics) = match options.dialect {
        Some(dialect) => parser::parse(source, dialect),
        None => detect::parse_in_best_dialect(source),
    };
    if options.lenient {
        diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Warning);
    }
    diagnostics.extend(check::certain_faults(&program));
    let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
    Compilation { program: is_sound.then(|| lower::lower(&program, source)), diagnostics }
}
