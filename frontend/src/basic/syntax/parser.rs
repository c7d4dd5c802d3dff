//! Cuts each line into statements and parses them one by one, so that one run reports every error.

use lalrpop_util::ParseError;
use rcc_controllers::basic::fault::BAD_SYNTAX;
use rcc_core::preload::Preload;

use super::ast::{Call, Expr, ExprKind, Line, Program, Statement, StatementKind};
use super::build::Context;
use super::crunch::crunch;
use super::grammar::{StatementParser, ValueParser};
use super::keyword::Vocabulary;
use super::lexer::{self, Token};
use super::listing::NumberedLine;
use super::{error, hints, listing, quirks, unread};
use crate::basic::builtin::{Action, Fitting};
use crate::basic::dialect::{Descriptor, absent, common};
use crate::{Diagnostic, Rule, Severity, Source, Span};

/// Each operator adds a level to the tree that later stages recurse on.
const MAX_OPERATORS: usize = 400;
/// Some thirty times what a controller holds, and little enough to compile in 1 GB of memory.
const MAX_STORED_LENGTH: usize = 2_000_000;
const MAX_STATEMENTS: usize = 200_000;
/// Beside its tokens, a stored line has a length, a number and a CR.
const LINE_OVERHEAD: usize = 4;

pub(in crate::basic) type Tokens = [(Token, Span)];
pub(in crate::basic) type Failure = ParseError<usize, Token, Box<Diagnostic>>;

pub(in crate::basic) fn parse(source: &Source, dialect: &'static Descriptor) -> (Program, Vec<Diagnostic>) {
    parse_with(source, dialect, Preload::default())
}

/// For a board that has machine code or an EPROM, and so can run more.
pub(in crate::basic) fn parse_with(
    source: &Source,
    dialect: &'static Descriptor,
    preload: Preload,
) -> (Program, Vec<Diagnostic>) {
    let (lines, diagnostics) = listing::read(source);
    let mut parser = Parser::new(source, dialect, diagnostics);
    parser.is_allen_bradley =
        !dialect.call_0_resets && !preload.has_code() && absent::is_allen_bradley(source);
    parser.program.preload = preload;
    for (number, line) in lines {
        let span = line.span;
        parser.numbered_line(number, line);
        if parser.program.end() > MAX_STATEMENTS || parser.program.stored_length > MAX_STORED_LENGTH {
            let message = format!(
                "the program has over {MAX_STATEMENTS} statements, or {MAX_STORED_LENGTH} bytes as tokens"
            );
            let diagnostic =
                Diagnostic::error(Rule::ProgramTooLong, span, message).label("it passes the limit here");
            let nothing = Program::empty(dialect);
            return (nothing, vec![diagnostic.help("split it into programs that run one after another")]);
        }
    }
    (parser.program, parser.diagnostics)
}

/// A console's program, then lines without a number, which no jump can name.
pub(in crate::basic) fn parse_at_prompt(
    source: &Source,
    dialect: &'static Descriptor,
    preload: Preload,
    lines: impl IntoIterator<Item = (u16, NumberedLine)>,
    unnumbered: impl IntoIterator<Item = Span>,
) -> (Program, Vec<Diagnostic>) {
    let mut parser = Parser::new(source, dialect, Vec::new());
    parser.program.preload = preload;
    for (number, line) in lines {
        parser.numbered_line(number, line);
    }
    for span in unnumbered {
        parser.add_line(0, NumberedLine { span, body: span });
    }
    (parser.program, parser.diagnostics)
}

/// The tokens of a piece of a line, which begins at this offset in its source.
pub(in crate::basic) fn tokens(
    text: &str,
    offset: usize,
    dialect: &'static Descriptor,
) -> Vec<(Token, Span)> {
    lexer::tokens(&crunch(text, offset, Vocabulary::of(dialect)), dialect)
}

/// How many bytes a line with these statements adds to a program.
pub(in crate::basic) fn stored_length(text: &str, dialect: &'static Descriptor) -> usize {
    token_bytes(text, dialect) + LINE_OVERHEAD
}

pub(in crate::basic) fn token_bytes(text: &str, dialect: &'static Descriptor) -> usize {
    crunch(text, 0, Vocabulary::of(dialect)).stored_length
}

/// The errors that a line would have, if these were its tokens.
pub(in crate::basic) fn errors_in(tokens: &Tokens, line_end: usize, cx: Context<'_>) -> Vec<Diagnostic> {
    let mut parser = Parser::new(cx.source, cx.dialect, Vec::new());
    parser.line(tokens, line_end);
    parser.diagnostics.into_iter().filter(Diagnostic::is_error).collect()
}

struct Parser<'a> {
    cx: Context<'a>,
    program: Program,
    diagnostics: Vec<Diagnostic>,
    is_allen_bradley: bool,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, dialect: &'static Descriptor, diagnostics: Vec<Diagnostic>) -> Parser<'a> {
        Parser {
            cx: Context { source, dialect },
            program: Program::empty(dialect),
            diagnostics,
            is_allen_bradley: false,
        }
    }

    fn numbered_line(&mut self, number: u16, line: NumberedLine) {
        self.program.stored_length += self.add_line(number, line) + LINE_OVERHEAD;
        self.program.numbered += 1;
    }

    /// Returns the size of its tokens.
    fn add_line(&mut self, number: u16, NumberedLine { span, body }: NumberedLine) -> usize {
        let Context { source, dialect } = self.cx;
        let crunched = crunch(source.slice(body), body.start, Vocabulary::of(dialect));
        let (tokens, first, reported) =
            (lexer::tokens(&crunched, dialect), self.program.end(), self.diagnostics.len());
        self.line(&tokens, span.end);
        if let Some(word) = hints::bare_logic(source, &tokens) {
            self.explain_bare_logic(word, reported);
        }
        if !self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            self.diagnostics.extend(quirks::in_line(&tokens, &self.program.statements[first..], self.cx));
        }
        self.program.lines.push(Line { number, span, statements: first..self.program.end() });
        crunched.stored_length
    }

    /// Takes the place of the diagnostics from `reported` on.
    fn explain_bare_logic(&mut self, span: Span, reported: usize) {
        let severity = self.diagnostics.drain(reported..).map(|diagnostic| diagnostic.severity).max();
        let word = self.cx.spelling(span);
        let warning = Diagnostic::warning(Rule::Syntax, span, format!("{word} needs a dot on each side"))
            .label("this is read as part of a variable's name")
            .help(format!("write .{word}."));
        self.diagnostics.push(Diagnostic { severity: severity.unwrap_or(warning.severity), ..warning });
    }

    fn line(&mut self, mut rest: &Tokens, line_end: usize) {
        // Whether the statement directly follows THEN or ELSE.
        let mut is_branch = false;
        loop {
            let length =
                rest.iter().take_while(|(token, _)| !matches!(token, Token::Colon | Token::Else)).count();
            if let [(Token::If, _), ..] = rest {
                rest = &rest[self.condition(&rest[..length])..];
                is_branch = true;
                continue;
            }
            let (tokens, separator) = (&rest[..length], rest.get(length).copied());
            match tokens {
                [] => self
                    .empty(separator.unwrap_or((Token::Colon, Span::new(line_end - 1, line_end))), is_branch),
                _ => self.statement(tokens, is_branch),
            }
            let Some((separator, span)) = separator else { return };
            is_branch = matches!(separator, Token::Else);
            if is_branch {
                self.push(StatementKind::Else, span);
            }
            rest = &rest[length + 1..];
        }
    }

    /// Parses `IF condition THEN`, and returns how many tokens that took. THEN may be left out.
    fn condition(&mut self, tokens: &Tokens) -> usize {
        let is_over = |pair: &Tokens| {
            matches!(pair[1].0, Token::Then)
                || (pair[0].0.ends_operand() && !pair[1].0.continues_expression())
        };
        let end = tokens.windows(2).position(is_over).map_or(tokens.len(), |last| last + 1);
        let kind = self.run(&tokens[1..end], tokens, |cx, stream| ValueParser::new().parse(cx, stream));
        self.push(kind.map_or(StatementKind::Invalid, StatementKind::If), span_of(&tokens[..end]));
        end + usize::from(matches!(tokens.get(end), Some((Token::Then, _))))
    }

    fn statement(&mut self, tokens: &Tokens, is_branch: bool) {
        let span = span_of(tokens);
        let is_jump = is_branch && matches!(tokens[0].0, Token::Number(_));
        let implied_goto = is_jump.then_some((Token::Goto, tokens[0].1));
        let mut tokens: Vec<_> = implied_goto.into_iter().chain(tokens.iter().copied()).collect();
        if let Some(reason) = self.why_unsupported(&tokens) {
            return self.push(StatementKind::Unsupported(reason), span);
        }
        if matches!(tokens[0].0, Token::Data) {
            let items = self.data(&tokens);
            return self.push(StatementKind::Data { items, is_visible: !is_branch }, span);
        }
        if let Some((_, first)) = tokens.drain(unread::length_read(&tokens, is_jump)..).next() {
            let warning = Diagnostic::warning(Rule::Syntax, first.to(span), "this text is ignored")
                .label("the controller has gone elsewhere before it reads this");
            self.diagnostics.push(warning.help("put `: REM` before it, or remove it"));
        }
        let kind = self.run(&tokens, &tokens, |cx, stream| StatementParser::new().parse(cx, stream));
        let kind = match kind {
            Some(StatementKind::Calls(mut calls))
                if matches!(calls[0].builtin.action, Action::MachineCode) =>
            {
                self.machine_call(calls.remove(0), &tokens)
            }
            kind => kind.unwrap_or(StatementKind::Invalid),
        };
        self.push(kind, span);
    }

    fn machine_call(&mut self, call: Call, tokens: &Tokens) -> StatementKind {
        let (address, has_code) = (call.arguments[0].constant_word(), self.program.preload.has_code());
        match address {
            Some(0) if self.cx.dialect.call_0_resets => {
                StatementKind::Calls(vec![Call { builtin: &common::RESTART, ..call }])
            }
            Some(..128) if !has_code => StatementKind::Unsupported(absent::NUMBERED_CALL),
            _ if !has_code => {
                StatementKind::Unsupported("CALL runs 8051 machine code; give that with --code")
            }
            Some(_) if tokens.len() == 2 => StatementKind::Calls(vec![call]),
            _ => {
                let error = Diagnostic::error(Rule::Syntax, call.arguments[0].span, "expected an address");
                self.diagnostics
                    .push(error.help("CALL takes one constant from 0 to 65535, as in CALL 9000H"));
                StatementKind::Invalid
            }
        }
    }

    fn why_unsupported(&self, tokens: &Tokens) -> Option<&'static str> {
        let preload = &self.program.preload;
        match tokens[0].0 {
            Token::Command(word) => match (word.builtins[0].action, word.builtins[0].needs) {
                (Action::Unsupported(reason), _) => Some(reason),
                (Action::MachineCode, _) if self.is_allen_bradley => Some(absent::FIRMWARE_CALL),
                (Action::MachineCode, _) if preload.has_code() => {
                    matches!(tokens, [_, (Token::Number(_), _), _, ..]).then_some(
                        "the routine would read the text after its address, by the ROM's service 39H, and a \
                         compiled program has no text; pass values by PUSH and POP",
                    )
                }
                (_, Some(Fitting::Driver(_))) if !preload.has_code() => {
                    Some("it hands the console to a driver in 8051 machine code; give that with --code")
                }
                (_, Some(Fitting::Eprom)) if preload.program_number.is_none() => Some(
                    "RROM runs a program of the EPROM; name the EPROM's dump, or all its programs in order",
                ),
                _ => None,
            },
            _ if self.is_allen_bradley => {
                let is_its_own =
                    absent::FIRMWARE_WORDS.contains(&error::first_word(tokens, self.cx).0.as_str());
                (is_its_own && !errors_in(tokens, span_of(tokens).end, self.cx).is_empty())
                    .then_some(absent::FIRMWARE_STATEMENT)
            }
            _ => None,
        }
    }

    /// An item is not looked at until READ reaches it, so a bad one does not spoil those before it.
    fn data(&mut self, statement: &Tokens) -> Vec<Expr> {
        let (mut items, mut depth) = (Vec::new(), 0);
        let is_separator = |(token, _): &(Token, Span)| {
            depth += i32::from(matches!(token, Token::Open)) - i32::from(matches!(token, Token::Close));
            depth == 0 && matches!(token, Token::Comma)
        };
        let mut end = 0;
        for tokens in statement[1..].split(is_separator) {
            end += 1 + tokens.len();
            let item = self.run(tokens, &statement[..end], |cx, stream| ValueParser::new().parse(cx, stream));
            let Some(item) = item else {
                if let Some(diagnostic) = self.diagnostics.last_mut().filter(|_| !items.is_empty()) {
                    diagnostic.severity = Severity::Warning;
                    diagnostic.message += "; READ raises BAD SYNTAX if it gets this far";
                }
                items.push(Expr { kind: ExprKind::Fault(BAD_SYNTAX), span: span_of(statement) });
                break;
            };
            items.push(item);
        }
        items
    }

    /// Nothing before a colon, an ELSE or the end of the line.
    fn empty(&mut self, (separator, span): (Token, Span), is_branch: bool) {
        use StatementKind::{End, Goto, Invalid, OnGoto, Reti, Return};
        let span = if self.cx.source.text().is_char_boundary(span.start) {
            span
        } else {
            Span::new(span.end, span.end)
        };
        let before =
            self.program.statements.last().filter(|statement| statement.line == self.program.lines.len());
        match (before.map(|statement| &statement.kind), separator) {
            (Some(Goto(_) | OnGoto(..) | Return | Reti | End | Invalid), _) => {}
            (Some(_), Token::Else) if !is_branch => {
                let warning = Diagnostic::warning(
                    Rule::Syntax,
                    span,
                    "a colon before ELSE raises BAD SYNTAX when the condition is true",
                );
                self.diagnostics.push(warning.help("remove the colon"));
            }
            _ => {
                let help = if is_branch {
                    "THEN and ELSE need a statement or a line number after them"
                } else {
                    "remove the extra colon"
                };
                self.diagnostics
                    .push(Diagnostic::error(Rule::Syntax, span, "a statement is missing here").help(help));
            }
        }
        self.push(Invalid, span);
    }

    /// Runs a grammar on `tokens`, which lie within `statement`.
    fn run<T>(
        &mut self,
        tokens: &Tokens,
        statement: &Tokens,
        grammar: impl FnOnce(Context<'_>, &mut dyn Iterator<Item = (usize, Token, usize)>) -> Result<T, Failure>,
    ) -> Option<T> {
        let result = if nesting(tokens) > MAX_OPERATORS {
            let diagnostic = Diagnostic::error(
                Rule::Syntax,
                span_of(statement),
                format!("this expression has over {MAX_OPERATORS} operators"),
            );
            Err(Box::new(diagnostic.help("split it into several statements")).into())
        } else {
            grammar(self.cx, &mut tokens.iter().map(|&(token, span)| (span.start, token, span.end)))
        };
        result.map_err(|failure| self.diagnostics.push(error::describe(failure, statement, self.cx))).ok()
    }

    fn push(&mut self, kind: StatementKind, span: Span) {
        self.program.statements.push(Statement { kind, span, line: self.program.lines.len() });
    }
}

fn span_of(tokens: &Tokens) -> Span {
    tokens[0].1.to(tokens[tokens.len() - 1].1)
}

/// The most operators and parentheses in one item of a statement.
fn nesting(tokens: &Tokens) -> usize {
    let (mut depth, mut count, mut most) = (0, 0, 0);
    for (token, _) in tokens {
        depth += i32::from(matches!(token, Token::Open)) - i32::from(matches!(token, Token::Close));
        count = if depth == 0 && matches!(token, Token::Comma) {
            0
        } else {
            count + usize::from(token.continues_expression())
        };
        most = most.max(count);
    }
    most
}
