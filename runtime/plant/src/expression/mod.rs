//! The expression language, as far as its syntax.

mod operator;
mod parser;
mod token;

pub(crate) use operator::Operator;
use rcc_core::Error;

use crate::file::{Span, Spanned};

/// Words that mean something in an expression, and so can name nothing else.
pub(crate) const RESERVED: [&str; 6] = ["time", "and", "or", "not", "true", "false"];

/// Terms in postfix order, so that only the parser recurses.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub(crate) terms: Vec<Spanned<Term>>,
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(f64),
    Text(Vec<u8>),
    Name(String),
    Apply(Operator),
}

impl Expression {
    /// `span` is where the text is written, with its quotes.
    pub(crate) fn parse(text: &str, span: &Span) -> Result<Expression, Error> {
        let terms = parser::parse(text, span)?;
        Ok(Expression { terms, text: text.trim().into(), span: span.clone() })
    }

    pub(crate) fn number(number: f64, span: &Span) -> Expression {
        let terms = vec![Spanned { value: Term::Number(number), span: span.clone() }];
        Expression { terms, text: number.to_string(), span: span.clone() }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = (&str, &Span)> {
        self.terms.iter().filter_map(|term| match &term.value {
            Term::Name(name) => Some((name.as_str(), &term.span)),
            _ => None,
        })
    }
}
