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

use crate::isel::Stream;
use crate::{Diagnostic, Options, Source};

pub(crate) fn translate(source: &Source, options: &Options) -> (Stream<'static>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let tokens = expand::expand(source, options, &mut diagnostics);
    let statements = parser::parse(&tokens, &mut diagnostics);
    (emit::emit(&statements, &mut diagnostics), diagnostics)
}

pub(crate) fn recognises(source: &Source) -> bool {
    let starts =
        |line: &str| line.trim_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("#axis"));
    source.text().lines().any(starts)
}
