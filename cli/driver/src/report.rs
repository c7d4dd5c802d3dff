//! Diagnostics, on standard error.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;

use rcc_frontend::{Diagnostic, Dump, Source};
use rcc_host::say;

/// More diagnostics than this only push the first ones off the screen.
pub const MAX_SHOWN: usize = 100;

/// Returns as many as there is room for, in their order. Warnings give way to errors.
pub fn most_severe(diagnostics: &[Diagnostic], room: usize) -> Vec<&Diagnostic> {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let mut warnings = 0..room.saturating_sub(errors);
    diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error() || warnings.next().is_some())
        .take(room)
        .collect()
}

/// Shows each diagnostic over its source, on standard error.
pub fn show(source: &Source, diagnostics: &[&Diagnostic]) {
    let colour =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for diagnostic in diagnostics {
        let _ = io::stderr().write_all(diagnostic.render(source, colour).as_bytes());
    }
}

pub fn mention_hidden(count: usize) {
    if count > 0 {
        say(format_args!("note: {count} more not shown; `rcc check --max-findings 0` shows all"));
    }
}

/// Says that a dump has other programs than its first, once however often a command compiles it.
fn mention_programs(source: &Source) {
    static MENTIONED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if let Some(choice) = source.dump().and_then(Dump::choice)
        && MENTIONED.lock().is_ok_and(|mut names| names.insert(source.name().into()))
    {
        say(format_args!("note: {} {choice}", source.name()));
    }
}

/// Shows what a build has found.
pub fn build(source: &Source, diagnostics: &[Diagnostic]) {
    mention_programs(source);
    let shown = most_severe(diagnostics, MAX_SHOWN);
    show(source, &shown);
    mention_hidden(diagnostics.len() - shown.len());
    match diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() {
        0 => {}
        1 => say(format_args!("error: {} has 1 error", source.name())),
        count => say(format_args!("error: {} has {count} errors", source.name())),
    }
}
