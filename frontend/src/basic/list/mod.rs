//! `rcc list` for BASIC: the lines in LIST's form, with new numbers or as a cross-reference.

mod reference;
mod renumber;
mod xref;

use rustc_hash::FxHashSet;

use super::console::format;
use super::dialect::Descriptor;
use super::syntax::ast::Program;
use super::syntax::lexer::Token;
use super::syntax::listing::{self, is_blank};
use super::syntax::parser::{parse_with, tokens};
use super::{check, detect, stored};
use crate::{ListOptions, Listing, Options, Source, Span};

pub(super) fn list(source: &Source, options: &Options, wanted: ListOptions) -> Listing {
    let (program, found) = check::read(source, options);
    let (lines, mut diagnostics) = listing::read(source);
    // What does not parse is listed as it is, unless its meaning is needed.
    let is_needed = wanted.numbering.is_some() || wanted.is_cross_reference;
    let known: FxHashSet<Span> = diagnostics.iter().map(|diagnostic| diagnostic.span).collect();
    diagnostics.extend(
        found.into_iter().filter(|found| is_needed && found.is_error() && !known.contains(&found.span)),
    );

    let text = match wanted.numbering {
        Some(numbering) => match renumber::renumber(source, &program, numbering, &mut diagnostics) {
            Some(text) => text,
            None => return Listing { diagnostics, ..Listing::default() },
        },
        // This has the damage in its place, and lines that the damage has put out of order.
        None if source.dump().is_some() => source.text().into(),
        None => {
            let listed =
                lines.iter().map(|(&number, at)| line(number, source.slice(at.body), program.dialect));
            listed.map(|line| line + "\n").collect()
        }
    };
    let listed = Source::of_text(source.name(), text, source.encoding());
    if wanted.is_cross_reference {
        let text = match wanted.numbering {
            Some(_) => xref::cross_reference(&listed, &parse_like(&program, &listed)),
            None => xref::cross_reference(source, &program),
        };
        return Listing { text, diagnostics, ..Listing::default() };
    }
    let hidden_dialect =
        (options.dialect.is_none() && is_mistaken(&listed, &program)).then_some(program.dialect.id);
    Listing { text: listed.text().into(), diagnostics, hidden_dialect, ..Listing::default() }
}

/// Reads another text for the same board, so that it can run the same statements.
fn parse_like(program: &Program, source: &Source) -> Program {
    parse_with(source, program.dialect, program.preload.clone()).0
}

fn is_mistaken(listed: &Source, program: &Program) -> bool {
    detect::parse_in_best_dialect(listed, None).0.dialect != program.dialect
}

/// A line as LIST shows it, if that fits the line editor and means the same. Otherwise it stays as it was typed.
fn line(number: u16, typed: &str, dialect: &'static Descriptor) -> String {
    if dialect == stored::dialect()
        && let Some((line, true)) = stored::read(typed).map(|pieces| stored::line(number, &pieces))
    {
        return line;
    }
    let typed = typed.trim_start_matches(is_blank);
    let listed = Some(format::statements(typed, dialect))
        .filter(|listed| !dialect.loses_final_f && builtins(listed, dialect) == builtins(typed, dialect))
        .map(|listed| format::number(number, dialect) + &listed);
    let dense =
        (!typed.starts_with(|first: char| first.is_ascii_digit())).then(|| format!("{number}{typed}"));
    let spaced = format!("{number} {typed}");
    let mut forms = [listed, Some(spaced.clone()), dense].into_iter().flatten();
    forms.find(|form| fits(form, dialect)).unwrap_or(spaced)
}

/// The builtins in a text. A blank can decide between two, as in `LINE B,1`.
fn builtins(text: &str, dialect: &'static Descriptor) -> Vec<&'static str> {
    let spelling = |(token, _): (Token, Span)| match token {
        Token::Command(word) | Token::Function(word) | Token::Register(word) => Some(word.spelling),
        _ => None,
    };
    tokens(text, 0, dialect).into_iter().filter_map(spelling).collect()
}

fn fits(line: &str, dialect: &Descriptor) -> bool {
    line.chars().filter(|character| !character.is_ascii_control()).count() <= dialect.line_length
}
