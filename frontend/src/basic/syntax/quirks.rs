//! Text that rcc takes as it was meant, and that the controller refuses or reads otherwise.

use super::ast::{Call, Statement};
use super::build::Context;
use super::lexer::Token;
use super::listing::is_blank;
use super::parser::Tokens;
use crate::basic::builtin::{Action, Inline, Lookalike};
use crate::{Diagnostic, Rule, Span};

/// The highest string that the controller can address.
const MAX_STRING: u16 = 254;
const REFUSED: &str = "the controller raises BAD SYNTAX here";

pub(super) fn in_line(tokens: &Tokens, statements: &[Statement], cx: Context<'_>) -> Vec<Diagnostic> {
    let mut found: Vec<_> = (0..tokens.len()).filter_map(|index| at_token(&tokens[index..], cx)).collect();
    for kind in statements.iter().map(|statement| &statement.kind) {
        let odd = kind.targets().iter().filter(|target| is_scientific(&cx.spelling(target.span)));
        found.extend(odd.map(|target| {
            differs(target.span, "a line number cannot have a point or an exponent")
                .label(REFUSED)
                .help(format!("write {}", target.number))
        }));
    }
    for statement in statements {
        found.extend(statement.kind.calls().into_iter().filter_map(|call| in_call(call, statement.span, cx)));
    }
    found
}

fn at_token(tokens: &Tokens, cx: Context<'_>) -> Option<Diagnostic> {
    let (token, span) = tokens[0];
    let (text, after) = (cx.source.slice(span), &cx.source.text()[span.end..]);
    let parenthesis = || {
        differs(span, "the controller needs the parenthesis right after this word")
            .label("with a blank, it reads an array's name")
            .help("remove the blank")
    };
    Some(match (token, tokens.get(1).map(|next| next.0)) {
        (Token::Function(word), _)
            if word.lookalike() == Some(Lookalike::Name) && after.starts_with(is_blank) =>
        {
            parenthesis()
        }
        (Token::Using | Token::Number(_), _) if text.split_once('(')?.0.ends_with(is_blank) => parenthesis(),
        (Token::Relation(_) | Token::Power, _) if text.contains(is_blank) => {
            differs(span, "an operator cannot hold a blank")
                .label(REFUSED)
                .help(format!("write {}", cx.spelling(span)))
        }
        (Token::Command(word), Some(Token::Else))
            if matches!(word.builtins[0].action, Action::Inline(Inline::Clear)) =>
        {
            differs(span, "the controller takes this ELSE for a letter after CLEAR")
                .help("put the CLEAR in a line of its own")
        }
        (Token::Dollar, _) => match tokens[1..] {
            [(Token::Open, _), (Token::Number(number), span), (Token::Close, _), ..]
                if number.value.ok()?.to_word().ok()? > MAX_STRING =>
            {
                differs(span, format!("the controller's strings go up to $({MAX_STRING})"))
                    .label("it raises BAD ARGUMENT here")
                    .help("use fewer strings")
            }
            _ => return None,
        },
        (Token::Name(_), _)
            if cx.dialect.loses_final_f && text.ends_with(['F', 'f']) && after.starts_with(' ') =>
        {
            differs(span, format!("the controller loses the last F of {}", cx.spelling(span)))
                .label("before a blank, it reads another variable")
                .help("remove the blank; rcc keeps the F, so it may compute what the plant never did")
        }
        (Token::Name(_), _) => {
            let stem = cx.dialect.stems.iter().find(|&stem| text.to_ascii_uppercase().contains(stem))?;
            differs(span, format!("the controller finds the keyword {stem} in {}", cx.spelling(span)))
                .label(REFUSED)
                .help("give the variable another name")
        }
        _ => return None,
    })
}

fn in_call(call: &Call, statement: Span, cx: Context<'_>) -> Option<Diagnostic> {
    let first = call.arguments.first();
    if let Some(refusal) = call.builtin.refusal {
        let value = first.and_then(|first| first.constant_word());
        let applies = refusal.when.is_none_or(|domain| value.is_some_and(|value| domain.contains(value)));
        return applies.then(|| differs(statement, refusal.cause).label(REFUSED).help(refusal.remedy));
    }
    let span =
        first.filter(|_| cx.dialect.ladder.as_ptr_range().contains(&std::ptr::from_ref(call.builtin)))?.span;
    let spelling = cx.spelling(span);
    let digits = spelling.trim_start_matches('@');
    (digits.len() != 3 || !digits.bytes().all(|byte| byte.is_ascii_digit())).then(|| {
        differs(span, format!("the controller reads exactly three digits after {}", call.builtin.name))
            .help("write a constant with its leading zeros, as in 007, or an index, as in @007")
    })
}

fn is_scientific(constant: &str) -> bool {
    constant.contains(['E', '.']) && !constant.ends_with('H')
}

fn differs(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(Rule::ControllerDiffers, span, message)
}
