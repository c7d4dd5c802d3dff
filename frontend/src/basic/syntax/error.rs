//! Words a grammar's failure for someone who has never seen the grammar.

use lalrpop_util::ParseError;
use rcc_core::text;

use super::build::Context;
use super::keyword::Vocabulary;
use super::lexer::Token;
use super::parser::{Failure, Tokens};
use crate::basic::dialect::absent;
use crate::{Diagnostic, Rule, Span};

pub(in crate::basic) fn describe(failure: Failure, statement: &Tokens, cx: Context<'_>) -> Diagnostic {
    let end = statement.last().map_or(0, |(_, span)| span.end);
    if let Some(diagnostic) = unknown_statement(statement, cx) {
        return diagnostic;
    }
    match failure {
        ParseError::User { error } => *error,
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            unexpected(token, Span::new(start, end), &expected, statement, cx)
        }
        ParseError::ExtraToken { token: (start, token, end) } => {
            unexpected(token, Span::new(start, end), &[], statement, cx)
        }
        ParseError::InvalidToken { .. } => unfinished(end, &[], statement),
        ParseError::UnrecognizedEof { expected, .. } => unfinished(end, &expected, statement),
    }
}

/// The first word of a statement as a person reads it, in upper case.
pub(super) fn first_word(statement: &Tokens, cx: Context<'_>) -> (String, Span) {
    let start = statement[0].1.start;
    let text = cx.source.slice(statement[0].1.to(statement[statement.len() - 1].1));
    let length = text.bytes().take_while(u8::is_ascii_alphanumeric).count();
    (text[..length].to_ascii_uppercase(), Span::new(start, start + length))
}

/// A statement of another board, or a keyword with a slip in it.
fn unknown_statement(statement: &Tokens, cx: Context<'_>) -> Option<Diagnostic> {
    let (word, span) = first_word(statement, cx);
    let is_assignment = statement.iter().any(|(token, _)| matches!(token, Token::Equals));
    if let Some(absent) = absent::find(&word, cx.dialect.id).filter(|_| !is_assignment) {
        let message = format!("{word} is {}", absent.origin);
        return Some(Diagnostic::error(Rule::Unsupported, span, message).help(absent.remedy));
    }
    if is_assignment || word.len() < 3 || !matches!(statement[0].0, Token::Name(_)) {
        return None;
    }
    // Scanners and typists mix these up.
    let shape = |word: &str| word.trim_end_matches('.').replace(['I', 'L'], "1").replace('O', "0");
    let words = || Vocabulary::of(cx.dialect).statement_words();
    let meant =
        words().find(|other| shape(other) == shape(&word)).or_else(|| text::nearest(&word, words()))?;
    let diagnostic =
        Diagnostic::error(Rule::Syntax, span, format!("{word} is not a statement of {}", cx.dialect));
    Some(diagnostic.help(format!("did you mean {meant}? If not, name the program's dialect with --dialect")))
}

fn unexpected(
    token: Token,
    span: Span,
    expected: &[String],
    statement: &Tokens,
    cx: Context<'_>,
) -> Diagnostic {
    let (text, rest) = (cx.source.slice(span), &cx.source.text()[span.start..]);
    let diagnostic = |message: String, help: &str| Diagnostic::error(Rule::Syntax, span, message).help(help);
    match (token, statement[0].0) {
        (Token::OpenText, _) => {
            diagnostic("this string has no closing quote".into(), "end it with a quote on the same line")
        }
        (Token::Stray, _) if rest.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(".NOT.")) => {
            diagnostic(
                "the controller has no `.NOT.`".into(),
                "write NOT(x), which inverts all 16 bits, or compare with 0",
            )
        }
        (Token::Stray, _) if text.starts_with(['-', '+']) => diagnostic(
            "a hexadecimal constant cannot have a sign".into(),
            "put it in parentheses, as in -(10H)",
        ),
        (Token::Semicolon, Token::Print(_)) => {
            diagnostic("PRINT does not take `;`".into(), "separate items with commas, which print nothing")
        }
        (Token::Comma, Token::Next) => {
            diagnostic("NEXT takes one variable".into(), "write a NEXT for each loop, as in NEXT J : NEXT I")
        }
        (Token::Comma, Token::Dim | Token::Name(_)) if expected.iter().any(|name| name == r#"")""#) => {
            diagnostic("an array has only one dimension".into(), "compute one subscript, as in A(ROW*10+COL)")
        }
        (Token::Dollar, Token::Name(_)) => diagnostic(
            "strings have numbers, not names".into(),
            "reserve them with STRING, and write $(0), $(1) and so on",
        ),
        (Token::Reserved, _) => diagnostic(
            format!("{} is a command for the prompt", text.to_uppercase()),
            "it cannot be used in a program",
        ),
        (Token::Remark, _) => diagnostic("a remark needs a colon before it".into(), "write `: REM`"),
        _ if span == statement[0].1 => diagnostic(
            format!("a statement cannot begin with `{text}`"),
            "begin it with a keyword, or a variable to assign",
        ),
        _ => with_expectation(
            Diagnostic::error(Rule::Syntax, span, format!("unexpected `{text}`")),
            expected,
            statement,
        ),
    }
}

fn unfinished(end: usize, expected: &[String], statement: &Tokens) -> Diagnostic {
    if let [(Token::Name(_), span)] = *statement {
        let diagnostic = Diagnostic::error(Rule::Syntax, span, "this is not a statement of this dialect");
        return diagnostic.help("check its spelling, or name the program's dialect with --dialect");
    }
    with_expectation(
        Diagnostic::error(Rule::Syntax, Span::new(end, end), "this statement is not finished"),
        expected,
        statement,
    )
}

fn with_expectation(diagnostic: Diagnostic, expected: &[String], statement: &Tokens) -> Diagnostic {
    let allows = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
    let count = |wanted: fn(&Token) -> bool| statement.iter().filter(|(token, _)| wanted(token)).count();
    let is_unbalanced =
        count(|token| matches!(token, Token::Open)) > count(|token| matches!(token, Token::Close));
    let (wanted, help) = match () {
        () if allows("register") => ("a value", "an operand is missing"),
        () if allows("number") => ("a line number", "line numbers are written as constants"),
        () if allows("name") => ("a variable", "a name begins with a letter, and contains no keyword"),
        () if allows(")") && is_unbalanced => ("`)`", "close the parenthesis"),
        () if allows("TO") && matches!(statement[0].0, Token::For) => ("`TO`", "write FOR I=1 TO 10"),
        () if allows("GOSUB") && matches!(statement[0].0, Token::On) => {
            ("`GOTO` or `GOSUB`", "write ON N GOTO 100,200")
        }
        () if allows("=") && !allows("*") => (
            "`=`",
            "this is read as an assignment; if a keyword is meant, check its spelling and the dialect",
        ),
        () if allows("(") && !allows("*") => ("`(`", "the arguments go in parentheses"),
        () => ("the end of the statement", "put a comma between items, and a colon between statements"),
    };
    diagnostic.label(format!("expected {wanted}")).help(help)
}
