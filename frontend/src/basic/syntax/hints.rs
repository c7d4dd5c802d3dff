//! Other ways to read a line: in another dialect, or with a keyword taken as part of a name.

use super::ast::Line;
use super::build::Context;
use super::keyword::Vocabulary;
use super::lexer::Token;
use super::parser::{Tokens, errors_in, tokens};
use crate::basic::analysis::variables::Variable;
use crate::basic::builtin::{Lookalike, Role};
use crate::basic::dialect::{DIALECTS, Descriptor};
use crate::{Diagnostic, Source, Span};

/// Each one costs a parse of the line.
const MAX_SUSPECTS: usize = 8;

/// What was meant as a name, and the keyword that the controller finds in it.
#[derive(Clone, Copy)]
pub(crate) struct HiddenKeyword {
    pub(crate) name: Span,
    pub(crate) keyword: Span,
}

/// The word that makes a bad line correct in another dialect, and that dialect.
pub(crate) fn foreign_word(
    source: &Source,
    line: &Line,
    own: &'static Descriptor,
) -> Option<(Span, &'static Descriptor)> {
    let body = body(source, line);
    DIALECTS.iter().copied().filter(|&dialect| dialect != own).find_map(|dialect| {
        let tokens = tokens(source.slice(body), body.start, dialect);
        let &(_, word) = tokens.iter().find(|(token, _)| match token {
            Token::Command(word) | Token::Function(word) | Token::Register(word) => {
                word.builtins.iter().all(|builtin| !own.has(builtin))
            }
            token => matches!(token, Token::Display),
        })?;
        errors_in(&tokens, body.end, Context { source, dialect }).is_empty().then_some((word, dialect))
    })
}

/// The dialect in which a variable that is only read, or only written, would be an input or an output.
pub(crate) fn foreign_name(source: &Source, variable: &Variable) -> Option<&'static Descriptor> {
    let role = match (variable.reads.is_empty(), variable.writes.is_empty()) {
        (false, true) => Role::Function,
        (true, false) => Role::Assignment,
        _ => return None,
    };
    // IE and IP are too likely to be meant as variables.
    let name = Some(variable.name(source)).filter(|name| name.len() > 2 && !variable.is_in_doubt)?;
    let arguments = usize::from(variable.is_array) + usize::from(role == Role::Assignment);
    DIALECTS.iter().copied().find(|&dialect| {
        let forms = Vocabulary::of(dialect).named(&name).into_iter().flat_map(|word| &word.builtins);
        forms.into_iter().any(|form| form.role == role && form.arguments().count() == arguments)
    })
}

/// The names whose keywords account for some of a line's errors, and the errors that then remain.
pub(crate) fn names_behind_errors(
    source: &Source,
    line: &Line,
    dialect: &'static Descriptor,
) -> Option<(Vec<HiddenKeyword>, Vec<Diagnostic>)> {
    let body = body(source, line);
    let errors = |names: &[HiddenKeyword]| errors_with_names(source, body, dialect, names);
    let all = suspects(source, body, dialect);
    let spelt_like = |one: &HiddenKeyword| -> Vec<_> {
        let is_alike =
            |other: &&HiddenKeyword| source.slice(other.name).eq_ignore_ascii_case(source.slice(one.name));
        all.iter().filter(is_alike).copied().collect()
    };
    let without = |index: usize| [&all[..index], &all[index + 1..]].concat();
    let fewest = errors(&all).len();
    let needed =
        (0..all.len()).filter(|&index| errors(&without(index)).len() > fewest).map(|index| all[index]);
    let choices = [Vec::new()].into_iter().chain(all.iter().map(spelt_like)).chain([needed.collect()]);
    let tried = choices.map(|names| (errors(&names), names));
    let (remaining, names) = tried.min_by_key(|(remaining, _)| remaining.len())?;
    (!names.is_empty()).then_some((names, remaining))
}

/// The name that a statement begins with, if it would also be correct as an assignment to that.
pub(crate) fn name_assigned(
    source: &Source,
    statement: Span,
    dialect: &'static Descriptor,
) -> Option<HiddenKeyword> {
    let text = source.slice(statement);
    let length = text.bytes().take_while(|&byte| is_in_name(byte)).count();
    text[length..].trim_start().strip_prefix('=')?;
    let all = suspects(source, statement, dialect);
    let first =
        *all.first().filter(|first| first.name.start == statement.start && first.keyword != first.name)?;
    errors_with_names(source, statement, dialect, &all).is_empty().then_some(first)
}

fn suspects(source: &Source, text: Span, dialect: &'static Descriptor) -> Vec<HiddenKeyword> {
    words(source, text).filter_map(|word| suspect(source, word, dialect)).take(MAX_SUSPECTS).collect()
}

fn body(source: &Source, line: &Line) -> Span {
    let digits = source.slice(line.span).bytes().take_while(u8::is_ascii_digit).count();
    Span::new(line.span.start + digits, line.span.end)
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// What a person would take for the words of a line, outside its strings and its remark.
fn words(source: &Source, body: Span) -> impl Iterator<Item = Span> {
    let (mut at, mut is_quoted) = (body.start, false);
    let runs = source.slice(body).as_bytes().chunk_by(|&a, &b| is_in_name(a) && is_in_name(b));
    let words = runs.filter_map(move |run| {
        at += run.len();
        is_quoted ^= run == b"\"";
        (!is_quoted && run[0].is_ascii_alphabetic()).then(|| Span::new(at - run.len(), at))
    });
    words.take_while(|&word| !source.slice(word).eq_ignore_ascii_case("REM"))
}

/// A word that holds a keyword and more, or is a keyword and is assigned to.
fn suspect(source: &Source, name: Span, dialect: &'static Descriptor) -> Option<HiddenKeyword> {
    let after = &source.text().as_bytes()[name.end..];
    // A keyword may reach past the word: `P.` is short for PRINT, even in `TEMP.AND.3`.
    let next = after.iter().copied().find(|&byte| byte != b' ');
    let reach = if next == Some(b'(') {
        &b"("[..]
    } else {
        after.get(..1).filter(|&next| next == b".").unwrap_or_default()
    };
    let word = [source.slice(name).as_bytes(), reach].concat().to_ascii_uppercase();
    let vocabulary = Vocabulary::of(dialect);
    let keyword = (0..name.range().len()).find_map(|at| {
        let is_whole = |&(index, length): &(u8, usize)| {
            vocabulary.get(index).lookalike() != Some(Lookalike::Name) || word[at + length..] == *b"("
        };
        let (_, length) = vocabulary.matches(&word[at..]).find(is_whole)?;
        let length = length - usize::from(word[at + length - 1] == b'(');
        Some(Span::new(name.start + at, name.start + at + length))
    })?;
    (keyword != name || next == Some(b'=')).then_some(HiddenKeyword { name, keyword })
}

/// An AND, OR or XOR between two operands that lacks its dots, and so has become part of a name.
pub(super) fn bare_logic(source: &Source, tokens: &Tokens) -> Option<Span> {
    tokens.iter().enumerate().find_map(|(index, &(token, name))| {
        let follows_operand = index > 0 && tokens[index - 1].0.ends_operand();
        let has_operand = matches!(
            tokens.get(index + 1),
            Some((Token::Open | Token::Function(_) | Token::Register(_) | Token::Number(_), _))
        );
        matches!(token, Token::Name(_)).then_some(())?;
        words(source, name).find(|&word| {
            ["AND", "OR", "XOR"].iter().any(|logic| source.slice(word).eq_ignore_ascii_case(logic))
                && (follows_operand || word.start > name.start)
                && (has_operand || word.end < name.end)
        })
    })
}

fn errors_with_names(
    source: &Source,
    body: Span,
    dialect: &'static Descriptor,
    names: &[HiddenKeyword],
) -> Vec<Diagnostic> {
    let mut text = source.slice(body).to_owned();
    for HiddenKeyword { name, .. } in names {
        text.replace_range(name.start - body.start..name.end - body.start, &"Q".repeat(name.range().len()));
    }
    errors_in(&tokens(&text, body.start, dialect), body.end, Context { source, dialect })
}
