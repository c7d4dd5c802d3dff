//! Gives a program new line numbers, and then reads it again to see that it is still the same program.

use std::{mem, ptr};

use super::reference::Reference;
use super::{fits, line, parse_like};
use crate::basic::builtin::Action;
use crate::basic::dialect::absent;
use crate::basic::syntax::ast::{Line, Program, Statement, StatementKind, Target};
use crate::basic::syntax::lexer::Token;
use crate::basic::syntax::parser;
use crate::{Diagnostic, Numbering, Rule, Source, Span};

struct Renumbering<'a> {
    source: &'a Source,
    program: &'a Program,
    /// For each of the program's lines.
    numbers: Vec<u16>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// Returns `None` if there is an error among the diagnostics, old or new.
pub(super) fn renumber(
    source: &Source,
    program: &Program,
    Numbering { start, step }: Numbering,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let numbers: Vec<u16> = (start..=u16::MAX).step_by(step.into()).take(program.lines.len()).collect();
    if let Some(line) = program.lines.get(numbers.len()) {
        let number = usize::from(start) + usize::from(step) * numbers.len();
        let message = format!("line {} would become {number}, and line numbers go up to 65535", line.number);
        diagnostics
            .push(Diagnostic::error(Rule::Syntax, line.span, message).help("take a lower start or step"));
        return None;
    }
    let mut renumbering = Renumbering { source, program, numbers, diagnostics };
    renumbering.refuse_unread();
    let text: String =
        program.lines.iter().enumerate().map(|(index, line)| renumbering.line(index, line)).collect();
    if !renumbering.is_refused() {
        renumbering.compare(&Source::of_text(source.name(), text.clone(), source.encoding()));
    }
    (!renumbering.is_refused()).then_some(text)
}

impl Renumbering<'_> {
    fn is_refused(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// rcc does not parse a statement that it cannot run, such as LIST. The one number after CALL or RROM is no
    /// line's, but some of Allen-Bradley's routines pop one.
    fn refuse_unread(&mut self) {
        let is_allen_bradley = absent::is_allen_bradley(self.source);
        for Statement { kind, span, .. } in &self.program.statements {
            let StatementKind::Unsupported(_) = kind else { continue };
            let tokens = parser::tokens(self.source.slice(*span), span.start, self.program.dialect);
            let is_known = matches!(tokens[..], [(Token::Command(word), _), _]
                if !matches!(word.builtins[0].action, Action::Unsupported(_)));
            let has_number = tokens.iter().any(|(token, _)| matches!(token, Token::Number(_)));
            if has_number && (is_allen_bradley || !is_known) {
                let message = "rcc cannot tell whether this statement names a line";
                let help = "put REM before it, renumber, and then mend it by hand";
                self.diagnostics.push(Diagnostic::error(Rule::Unsupported, *span, message).help(help));
            }
        }
    }

    fn line(&mut self, index: usize, old: &Line) -> String {
        let Renumbering { source, program, .. } = *self;
        let digits = source.slice(old.span).bytes().take_while(u8::is_ascii_digit).count();
        let (mut body, mut done) = (String::new(), old.span.start + digits);
        for reference in old.statements.clone().flat_map(|id| Reference::all_in(program.kind(id))) {
            let Target { span, .. } = reference.target;
            match program.resolve(reference.target) {
                Some(id) => {
                    body += source.slice(Span::new(done, span.start));
                    body += &self.numbers[program.statements[id].line].to_string();
                    done = span.end;
                }
                None if reference.is_used() => self.keep_missing(reference.target),
                None => {}
            }
        }
        body += source.slice(Span::new(done, old.span.end));
        let (number, dialect) = (self.numbers[index], program.dialect);
        let new = line(number, &body, dialect);
        if !fits(&new, dialect) && fits(source.slice(old.span), dialect) {
            let message = format!(
                "as line {number}, this has over the {} characters that the controller takes",
                dialect.line_length
            );
            let warning = Diagnostic::warning(Rule::LineTooLong, old.span, message);
            self.diagnostics.push(warning.help("split the line, or take lower numbers"));
        }
        new + "\n"
    }

    fn keep_missing(&mut self, Target { number, span }: Target) {
        let is_taken = self.numbers.binary_search_by_key(&number, |&new| new.into()).is_ok();
        self.diagnostics.push(if is_taken {
            Diagnostic::error(
                Rule::MissingLine,
                span,
                format!("there is no line {number}, but there would be"),
            )
            .label("this would lead to a line that was never meant")
            .help("correct the number first, or add the line")
        } else {
            Diagnostic::warning(Rule::MissingLine, span, format!("there is no line {number}"))
                .label("this stays as it is")
                .help("correct the number, or add the line")
        });
    }

    /// A number can choose among a builtin's forms, as in `ONITR 1`, or run into the text after it.
    fn compare(&mut self, renumbered: &Source) {
        let (old, new) = (self.program, parse_like(self.program, renumbered));
        let is_same = |before: &StatementKind, after: &StatementKind| {
            let forms = |kind: &StatementKind| -> Vec<_> {
                kind.calls().iter().map(|call| ptr::from_ref(call.builtin)).collect()
            };
            let leads = |program: &Program, kind: &StatementKind| -> Vec<_> {
                let used = Reference::all_in(kind).filter(Reference::is_used);
                used.map(|reference| Some(program.statements[program.resolve(reference.target)?].line))
                    .collect()
            };
            mem::discriminant(before) == mem::discriminant(after)
                && forms(before) == forms(after)
                && leads(old, before) == leads(&new, after)
        };
        for (index, line) in old.lines.iter().enumerate() {
            let mut after = new.lines.get(index).map_or(0..0, |line| line.statements.clone());
            let is_changed =
                |&id: &usize| !after.next().is_some_and(|other| is_same(old.kind(id), new.kind(other)));
            if let Some(id) = line.statements.clone().find(is_changed) {
                let message = "with the new number, this statement would mean something else";
                let error = Diagnostic::error(Rule::Syntax, old.statements[id].span, message);
                self.diagnostics
                    .push(error.help("take a higher start, or write the statement in its longest form"));
            }
        }
    }
}
