//! What is wrong in a source: one type, whichever language or rule finds it.

use std::borrow::Cow;
use std::ops::Range;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::diagnostic::LabelStyle;
use codespan_reporting::files::{Error as LookupError, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self};
use rcc_core::text::printable;
use rcc_ir::Fault;

use crate::{Rule, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        if self == Severity::Error { "error" } else { "warning" }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub rule: Rule,
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// What to say under the span.
    pub label: String,
    /// Other places that bear on it.
    pub related: Vec<(Span, String)>,
    /// The remedy.
    pub help: Option<String>,
    /// If the controller itself would refuse the text, its fault and the cause.
    pub(crate) refusal: Option<Box<(Fault, String)>>,
}

impl Diagnostic {
    pub(crate) fn error(rule: Rule, span: Span, message: impl Into<String>) -> Diagnostic {
        let (label, related) = Default::default();
        Diagnostic {
            rule,
            severity: Severity::Error,
            message: message.into(),
            span,
            label,
            related,
            help: None,
            refusal: None,
        }
    }

    pub(crate) fn warning(rule: Rule, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(rule, span, message) }
    }

    pub(crate) fn label(self, label: impl Into<String>) -> Diagnostic {
        Diagnostic { label: label.into(), ..self }
    }

    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related.push((span, label.into()));
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The diagnostic over its lines of source.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let severity = if self.is_error() { codespan::Severity::Error } else { codespan::Severity::Warning };
        let label = |style, span: Span, message: &str| {
            let base = source.file_at(span.start).base();
            codespan::Label::new(style, base, span.start - base..span.end - base)
                .with_message(printable(message))
        };
        let primary = label(LabelStyle::Primary, self.span, &self.label);
        let related = self.related.iter().map(|(span, text)| label(LabelStyle::Secondary, *span, text));
        let report = codespan::Diagnostic::new(severity)
            .with_code(self.rule.name())
            .with_message(printable(&self.message))
            .with_labels([primary].into_iter().chain(related).collect())
            .with_notes(self.help.iter().map(|help| format!("help: {}", printable(help))).collect());
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &Included(source), &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}: {}\n", printable(source.name()), printable(&self.message)),
        }
    }
}

/// A source with the files that it includes, each known by its first offset.
struct Included<'a>(&'a Source);

impl<'a> Files<'a> for Included<'_> {
    type FileId = usize;
    type Name = Cow<'a, str>;
    type Source = &'a str;

    fn name(&'a self, base: usize) -> Result<Cow<'a, str>, LookupError> {
        Ok(printable(self.0.file_at(base).name()))
    }

    fn source(&'a self, base: usize) -> Result<&'a str, LookupError> {
        Ok(self.0.file_at(base).printable())
    }

    fn line_index(&'a self, base: usize, offset: usize) -> Result<usize, LookupError> {
        self.0.file_at(base).line_index((), offset)
    }

    fn line_range(&'a self, base: usize, line: usize) -> Result<Range<usize>, LookupError> {
        self.0.file_at(base).line_range((), line)
    }
}

impl<'a> Files<'a> for Source {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, LookupError> {
        Ok(self.name())
    }

    fn source(&'a self, (): ()) -> Result<&'a str, LookupError> {
        Ok(self.text())
    }

    fn line_index(&'a self, (): (), offset: usize) -> Result<usize, LookupError> {
        Ok(self.line_starts().partition_point(|&start| start <= offset) - 1)
    }

    fn line_range(&'a self, (): (), line: usize) -> Result<Range<usize>, LookupError> {
        let start_of = |line: usize| self.line_starts().get(line).copied().unwrap_or(self.text().len());
        Ok(start_of(line)..start_of(line + 1))
    }
}
