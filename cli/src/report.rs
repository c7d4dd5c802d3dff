//! Writing what the commands have to say.

use std::io::{self, IsTerminal, Write};

use rcc_frontend::{Diagnostic, Source};
use rcc_runtime::{Error, say};

/// More diagnostics than this only push the first ones off the screen.
pub(crate) const MOST_FOR_PEOPLE: usize = 100;

/// As many as there is room for, in their order. Warnings give way to errors.
pub(crate) fn gravest(diagnostics: &[Diagnostic], room: usize) -> Vec<&Diagnostic> {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let mut warnings = 0..room.saturating_sub(errors);
    diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error() || warnings.next().is_some())
        .take(room)
        .collect()
}

/// Shows each diagnostic over its source, on standard error.
pub(crate) fn show(source: &Source, diagnostics: &[&Diagnostic]) {
    let colour =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for diagnostic in diagnostics {
        let _ = io::stderr().write_all(diagnostic.render(source, colour).as_bytes());
    }
}

pub(crate) fn mention_hidden(count: usize) {
    if count > 0 {
        say(format_args!("note: {count} more not shown; `rcc check --max-findings 0` shows all"));
    }
}

/// Writes to standard output. A reader that leaves early, such as `head`, is no failure.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    match io::stdout().write_all(bytes.as_ref()).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
