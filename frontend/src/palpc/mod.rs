//! PAL-PC, which is translated into an isel stream and goes on from there.
//!
//! `lexer` and `expand` give the tokens with definitions and included files in place, `parser`
//! makes statements of them, and `emit` writes the card's lines.

mod ast;
mod circle;
mod emit;
mod expand;
mod lexer;
mod parser;
mod scale;

use rcc_core::Dialect;

use crate::isel::Reading;
use crate::language::FrontEnd;
use crate::{Compilation, Diagnostic, Options, Source};

pub(crate) struct PalPc;

impl FrontEnd for PalPc {
    fn extensions(&self) -> &'static [&'static str] {
        &["pal"]
    }

    fn has_dialect(&self, dialect: Dialect) -> bool {
        dialect == Dialect::Palpc
    }

    fn recognises(&self, source: &Source) -> bool {
        let starts =
            |line: &str| line.trim_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("#axis"));
        source.text().lines().any(starts)
    }

    fn compile(&self, source: &Source, options: &Options) -> Compilation {
        read(source, options).compile(source, options)
    }

    fn check(&self, source: &Source, options: &Options) -> Vec<Diagnostic> {
        read(source, options).check(options)
    }
}

pub(crate) fn read(source: &Source, options: &Options) -> Reading<'static> {
    if let Some(refusal) = Reading::of_foreign(source) {
        return refusal;
    }
    let mut diagnostics = Vec::new();
    let tokens = expand::expand(source, options, &mut diagnostics);
    let statements = parser::parse(source, &tokens, &mut diagnostics);
    Reading { stream: emit::emit(&statements, &options.io_map.machine, &mut diagnostics), diagnostics }
}
