//! From source text to the IR, with a folder for each language.
//!
//! This crate does no I/O and knows nothing of Cranelift. It is a part of the `rcc` command, not a
//! stable library.

mod allow;
mod basic;
mod diagnostic;
mod dump;
mod forth;
mod isel;
mod language;
mod list;
mod options;
mod palpc;
mod reference;
mod rules;

mod source;

use allow::Allowances;
pub use basic::console as basic_console;
pub use diagnostic::{Diagnostic, Severity};
pub use dump::{Dump, machine_code};
pub use forth::{ForthOptions, console as forth_console};
pub use isel::{Stream, Translation, card_program};
pub use language::Language;
pub use list::{ListOptions, Listing, Numbering, list};
pub use options::{Options, ReadSource};
use rcc_core::Error;
use rcc_ir::Program;
pub use reference::word_reference;
pub use rules::io_map::check_map;
pub use rules::{Definition, Example, Rule};
pub use source::{SavedBytes, Source, Span};

pub struct Compilation {
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub program: Option<Program>,
}

/// Fails only if the language cannot be told. What is wrong in the source is in the diagnostics.
pub fn compile(source: &Source, options: &Options) -> Result<Compilation, Error> {
    let mut compilation = Language::of(source, options.dialect)?.front_end().compile(source, options);
    finish_build(source, &mut compilation.diagnostics);
    Ok(compilation)
}

/// Fails if the source is neither isel nor PAL-PC.
pub fn translate<'a>(source: &'a Source, options: &Options) -> Result<Translation<'a>, Error> {
    let mut translation = match Language::of(source, options.dialect)? {
        Language::Isel => isel::Reading::of(source).translate(options),
        Language::PalPc => palpc::read(source, options).translate(options),
        Language::Basic | Language::Forth => {
            let name = source.name();
            return Err(Error::new(format!("{name} is not for an isel card; name an isel or PAL-PC source")));
        }
    };
    finish_build(source, &mut translation.diagnostics);
    Ok(translation)
}

/// Returns what [`compile`] reports and what every lint finds, less what the source's comments allow.
pub fn check(source: &Source, options: &Options) -> Result<Vec<Diagnostic>, Error> {
    let mut findings = Language::of(source, options.dialect)?.front_end().check(source, options);
    findings.extend(source.doubts());
    let allowed = Allowances::of(source);
    findings.extend(allowed.warnings.iter().cloned());
    findings.retain(|finding| !allowed.cover(finding));
    findings.sort_by_cached_key(|finding| (source.reading_order(finding.span), finding.rule));
    note_origins(source, &mut findings);
    Ok(findings)
}

/// Returns the findings of `delay-loop` alone, for a build that is to run on the real clock.
pub fn delay_loops(source: &Source, options: &Options) -> Result<Vec<Diagnostic>, Error> {
    let is_basic = Language::of(source, options.dialect)? == Language::Basic;
    let mut findings = if is_basic { basic::delay_loops(source, options) } else { Vec::new() };
    finish_build(source, &mut findings);
    findings.retain(|finding| finding.rule == Rule::DelayLoop);
    Ok(findings)
}

/// Drops the warnings that the source's comments allow, and puts the rest in order.
fn finish_build(source: &Source, diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.extend(source.doubts());
    if !diagnostics.is_empty() {
        let allowed = Allowances::of(source);
        diagnostics.retain(|diagnostic| diagnostic.is_error() || !allowed.cover(diagnostic));
        diagnostics.sort_by_cached_key(|diagnostic| source.reading_order(diagnostic.span));
        note_origins(source, diagnostics);
    }
}

/// Says by which directives a place was included, or which of a dump's programs it is in.
fn note_origins(source: &Source, diagnostics: &mut [Diagnostic]) {
    for diagnostic in diagnostics {
        if let Some(number) = source.part() {
            diagnostic.message += &format!(" (program {number})");
        }
        let directives = source.inclusion_chain(diagnostic.span).skip(1);
        diagnostic.related.extend(directives.map(|directive| (directive, "included here".into())));
    }
}
