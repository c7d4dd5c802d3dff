//! Finds the program in a file, as the controller would if the file were typed at its prompt.

use std::collections::BTreeMap;

use crate::{Diagnostic, Rule, Source, Span};

/// Commands and replies that surround a listing, and change nothing in it.
const CHATTER: [&str; 8] = ["READY", "RUN", "LIST", "SAVE", "PROG", "FPROG", "RAM", "ROM"];

pub(in crate::basic) struct NumberedLine {
    /// From the number on.
    pub(in crate::basic) span: Span,
    /// After the number.
    pub(in crate::basic) body: Span,
}

pub(crate) struct Replacement {
    pub(crate) number: u16,
    pub(crate) earlier: Span,
    pub(crate) later: Span,
}

/// Whether a file of unknown type looks like a BASIC listing.
pub(crate) fn recognises(source: &Source) -> bool {
    let has_word = |line: &NumberedLine| {
        let body = source.slice(line.body).trim_start();
        body.starts_with(['?', '$']) || (body.starts_with(char::is_alphabetic) && body.len() > 1)
    };
    let (lines, diagnostics) = read(source);
    lines.values().filter(|line| has_word(line)).count() * 2 > lines.len() + diagnostics.len()
}

/// The lines in the order of their numbers. A repeated number replaces its line, and a bare number
/// deletes it.
pub(in crate::basic) fn read(source: &Source) -> (BTreeMap<u16, NumberedLine>, Vec<Diagnostic>) {
    let Editor { lines, diagnostics, .. } = Editor::given(source);
    (lines, diagnostics)
}

/// The lines that take the place of earlier ones. In a terminal capture that is done on purpose.
pub(crate) fn replacements(source: &Source) -> Vec<Replacement> {
    if is_capture(source) { Vec::new() } else { Editor::given(source).replacements }
}

/// Whether the file is the record of a session at the controller's prompt.
fn is_capture(source: &Source) -> bool {
    source.lines().any(|line| source.slice(line).trim_start_matches(is_blank).starts_with('>'))
}

/// The controller's line editor.
#[derive(Default)]
struct Editor {
    lines: BTreeMap<u16, NumberedLine>,
    replacements: Vec<Replacement>,
    diagnostics: Vec<Diagnostic>,
}

impl Editor {
    fn given(source: &Source) -> Editor {
        let (mut editor, is_capture) = (Editor::default(), is_capture(source));
        // Whether the lines are the reply to a command other than LIST, and so no part of the program.
        let mut is_output = false;
        for line in source.lines() {
            let whole = source.slice(line);
            let text = whole.trim_start_matches(|c: char| c == '>' || is_blank(c));
            let start = line.end - text.len();
            let text = text.trim_end_matches(is_blank);
            let span = Span::new(start, start + text.len());
            let is_typed = whole.trim_start_matches(is_blank).starts_with('>');
            is_output &= !is_typed;
            if is_output || text.is_empty() {
                continue;
            }
            if text.starts_with(|c: char| c.is_ascii_digit()) {
                editor.enter(text, span);
                continue;
            }
            let command = text.to_ascii_uppercase();
            let word =
                command.trim_end_matches(|c: char| c.is_ascii_digit() || is_blank(c) || "-#,".contains(c));
            let is_remark = command.starts_with("REM");
            is_output = is_typed && !is_remark && !["LIST", "NEW", "READY"].contains(&word);
            if command == "NEW" {
                editor.lines.clear();
            } else if !is_remark
                && !CHATTER.contains(&word)
                && !(is_capture && (is_typed || editor.lines.is_empty()))
            {
                let message = "this line has no number, so it is not part of the program";
                let help = "give it a number, join it to the line above, or begin it with REM";
                editor.diagnostics.push(Diagnostic::error(Rule::Syntax, span, message).help(help));
            }
        }
        editor
    }

    fn enter(&mut self, text: &str, span: Span) {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let body = Span::new(span.start + digits, span.end);
        let Ok(number) = text[..digits].parse() else {
            let diagnostic = Diagnostic::error(
                Rule::Syntax,
                Span::new(span.start, body.start),
                "this line number is too large",
            );
            return self.diagnostics.push(diagnostic.help("line numbers go up to 65535"));
        };
        let earlier = if digits == text.len() {
            self.lines.remove(&number)
        } else {
            self.lines.insert(number, NumberedLine { span, body })
        };
        self.replacements.extend(earlier.map(|earlier| Replacement {
            number,
            earlier: earlier.span,
            later: span,
        }));
    }
}

/// The line editor ignored control characters, such as tabs and flow control.
pub(in crate::basic) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_ascii_control()
}
