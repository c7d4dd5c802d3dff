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
pub(crate) mod dialect;
pub(crate) mod flow;
mod keyword;
mod lexer;
pub(crate) mod listing;
mod lower;
pub(crate) mod misread;
mod parser;
pub(crate) mod reference;
mod successors;
mod syntax_error;
mod typed;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, unreachable_pub, reason = "generated code")]
    grammar,
    "/basic/grammar.rs"
);

use dialect::Descriptor;
use rcc_core::Dialect;

use crate::language::FrontEnd;
use crate::{Compilation, Diagnostic, Options, Source};

pub(crate) struct Basic;

impl FrontEnd for Basic {
    fn extensions(&self) -> &'static [&'static str] {
        &["bas", "b52", "basic", "lis"]
    }

    fn has_dialect(&self, dialect: Dialect) -> bool {
        Descriptor::of(dialect).is_some()
    }

    fn recognises(&self, source: &Source) -> bool {
        listing::recognises(source)
    }

    fn compile(&self, source: &Source, options: &Options) -> Compilation {
        let (program, diagnostics) = check::read(source, options);
        let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
        Compilation {
            program: is_sound.then(|| lower::lower(&program, source, None, options.has_stop_points)),
            diagnostics,
        }
    }

    fn check(&self, source: &Source, options: &Options) -> Vec<Diagnostic> {
        check::check(source, options)
    }
}
