//! From source text to the IR, with a folder for each language.
//!
//! This crate does no I/O and knows nothing of Cranelift. It is a part of the `rcc` command, not a
//! stable library.

mod allow;
mod basic;
mod diagnostic;
mod forth;
mod isel;
mod language;
mod palpc;
mod rules;
mod saved;
mod source;

use std::path::Path;

use allow::Allowances;
pub use basic::console as basic_console;
pub use diagnostic::{Diagnostic, Severity};
pub use forth::{ForthOptions, console as forth_console};
pub use isel::{Stream, Translation, card_program, translate};
pub use language::Language;
use rcc_core::{Dialect, Error};
use rcc_iomap::IoMap;
use rcc_ir::Program;
pub use rules::io_map::check_map;
pub use rules::{Definition, Example, Rule};
pub use source::{Source, Span};

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Without one, the file's extension gives the language and its content the dialect.
    pub dialect: Option<Dialect>,
    /// Lets a BASIC statement that does not parse through, to raise BAD SYNTAX if it is reached.
    pub lenient: bool,
    /// What `--io` says of the plant, for the checks that need it.
    pub io_map: IoMap,
    pub forth: ForthOptions,
    /// How PAL-PC's `#include` gets its file.
    pub read_included: Option<ReadSource>,
    /// Lets an [`Observer`](rcc_core::observer::Observer) stop the program at every statement.
    pub has_stop_points: bool,
}

pub type ReadSource = fn(&Path) -> Result<Source, Error>;

pub struct Compilation {
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// Nothing if any diagnostic is an error.
    pub program: Option<Program>,
}

/// Fails only if the language cannot be told. Faults in the source are diagnostics.
pub fn compile(source: &Source, options: &Options) -> Result<Compilation, Error> {
    let mut compilation = match Language::of(source, options.dialect)? {
        Language::Basic => basic::compile(source, options),
        Language::Forth => forth::compile(source, options),
        language @ (Language::Isel | Language::PalPc) => isel::compile(source, language, options),
    };
    sift(source, &mut compilation.diagnostics);
    Ok(compilation)
}

/// Drops the warnings that the source's comments allow, and puts the rest in order.
fn sift(source: &Source, diagnostics: &mut Vec<Diagnostic>) {
    if !diagnostics.is_empty() {
        let allowed = Allowances::of(source);
        diagnostics.retain(|diagnostic| diagnostic.is_error() || !allowed.cover(diagnostic));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    }
}

/// What [`compile`] reports and what every rule finds, less what the source's comments allow.
pub fn check(source: &Source, options: &Options) -> Result<Vec<Diagnostic>, Error> {
    let mut findings = match Language::of(source, options.dialect)? {
        Language::Basic => basic::check(source, options),
        Language::Forth => forth::check(source, options),
        language @ (Language::Isel | Language::PalPc) => isel::check(source, language, options),
    };
    let allowed = Allowances::of(source);
    findings.extend(allowed.faults.iter().cloned());
    findings.retain(|finding| !allowed.cover(finding));
    findings.sort_by_key(|finding| (finding.span.start, finding.rule));
    Ok(findings)
}
