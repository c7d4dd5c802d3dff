//! The text of a model, a test or a flag, and errors that point into it.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;
use rcc_core::{Error, text};

/// Far more than anyone writes, and little enough to read and to show at once.
pub const MAX_FILE_BYTES: usize = 1 << 20;

#[derive(Debug)]
struct File {
    name: String,
    text: String,
}

/// A stretch of a file.
#[derive(Clone, Debug)]
pub struct Span {
    file: Arc<File>,
    range: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

impl Span {
    /// The whole of a file, however it was saved.
    pub(crate) fn of_file(name: &str, bytes: &[u8]) -> Result<Span, Error> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(Error::new(format!("{name} is larger than 1 MB, which is the limit; divide it")));
        }
        let text = text::decode(bytes).0;
        let text = text.split('\x1A').next().unwrap_or_default().trim_end_matches('\0');
        Ok(Span::of_text(name, &text.replace("\r\n", "\n").replace('\r', "\n")))
    }

    pub(crate) fn of_text(name: &str, text: &str) -> Span {
        Span { range: 0..text.len(), file: Arc::new(File { name: name.into(), text: text.into() }) }
    }

    /// A stretch of the same file.
    pub(crate) fn at(&self, range: Range<usize>) -> Span {
        Span { file: self.file.clone(), range }
    }

    /// Where a stretch of `content` is within this span. Escapes may hide that, and then it is all of it.
    pub(crate) fn within(&self, content: &str, range: Range<usize>) -> Span {
        match self.text().find(content) {
            Some(offset) => {
                let start = self.range.start + offset;
                self.at(start + range.start..start + range.end)
            }
            None => self.clone(),
        }
    }

    pub(crate) fn text(&self) -> &str {
        self.file.text.get(self.range.clone()).unwrap_or_default()
    }

    pub fn file(&self) -> &str {
        &self.file.name
    }

    /// From 1.
    pub fn line(&self) -> usize {
        self.file.text.bytes().take(self.range.start).filter(|&byte| byte == b'\n').count() + 1
    }

    /// The cause, then this place over its line, then the remedy.
    pub fn error(&self, cause: impl Display, remedy: impl Display) -> Error {
        let label = Label::primary((), self.range.clone());
        let report =
            Diagnostic::error().with_message(&cause).with_label(label).with_note(format!("help: {remedy}"));
        let file = SimpleFile::new(&self.file.name, &self.file.text);
        let shown = term::emit_into_string(&term::Config::default(), &file, &report)
            .unwrap_or_else(|_| format!("{}:{}: {cause}; {remedy}", self.file(), self.line()));
        // Whoever reports an `Error` writes this word.
        let shown = shown.strip_prefix("error: ").unwrap_or(&shown).trim_end();
        Error::new(shown.replace(|character: char| character.is_control() && character != '\n', "\u{FFFD}"))
    }
}

/// The remedy for a name that is not among these.
pub(crate) fn suggest<'a>(name: &str, kind: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    const MAX_LISTED: usize = 20;
    let listed: Vec<&str> = known.clone().take(MAX_LISTED).collect();
    match text::nearest(name, known) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if listed.is_empty() => format!("there are no {kind}"),
        None => format!("the {kind} are `{}`", listed.join("`, `")),
    }
}
