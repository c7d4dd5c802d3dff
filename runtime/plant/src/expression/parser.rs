//! Parses an expression by precedence climbing.

use std::ops::Range;

use rcc_core::Error;

use super::Operator::{self, *};
use super::Term;
use super::token::{self, Slip, Token};
use crate::file::{Span, Spanned, suggest};

/// It bounds the parser's stack.
const MAX_NESTING: usize = 100;
/// It bounds the time to read one, and the length of a message that shows it.
const MAX_LENGTH: usize = 10_000;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Either,
    Both,
    Denial,
    Comparison,
    Sum,
    Product,
    Sign,
    Exponent,
}

const INFIX: [(Level, &[Operator]); 6] = [
    (Level::Either, &[Or]),
    (Level::Both, &[And]),
    (Level::Comparison, &[Equal, Unequal, Less, AtMost, Greater, AtLeast]),
    (Level::Sum, &[Add, Subtract]),
    (Level::Product, &[Multiply, Divide, Remainder]),
    (Level::Exponent, &[Power]),
];

pub(super) fn parse(text: &str, span: &Span) -> Result<Vec<Spanned<Term>>, Error> {
    if text.len() > MAX_LENGTH {
        let cause = format!("this expression is longer than {MAX_LENGTH} bytes, which is the limit");
        return Err(span.within(text, 0..0).error(cause, "give its parts names under [values]"));
    }
    let mut parser = Parser { text, token: Token::End, range: 0..0, nesting: 0, terms: Vec::new() };
    parser.whole().map_err(|slip| span.within(text, slip.range).error(slip.cause, slip.remedy))?;
    let place = |(value, range)| Spanned { value, span: span.within(text, range) };
    Ok(parser.terms.into_iter().map(place).collect())
}

struct Parser<'a> {
    text: &'a str,
    token: Token<'a>,
    range: Range<usize>,
    nesting: usize,
    terms: Vec<(Term, Range<usize>)>,
}

impl<'a> Parser<'a> {
    fn whole(&mut self) -> Result<(), Slip> {
        self.take()?;
        self.expression(Level::Any)?;
        match self.token {
            Token::End => Ok(()),
            Token::Mark(")") => Err(self.slip("this `)` closes nothing", "remove it")),
            Token::Mark(",") => Err(self.slip("this `,` is in no function", "write decimals with a point")),
            _ => Err(self.slip("an operator is missing before this", "add one, such as `*` or `and`")),
        }
    }

    /// Reads as far as operators bind more tightly than `outer`.
    fn expression(&mut self, outer: Level) -> Result<(), Slip> {
        if self.nesting > MAX_NESTING {
            let cause = format!("this is nested more than {MAX_NESTING} deep, which is the limit");
            return Err(self.slip(&cause, "give its parts names under [values]"));
        }
        self.nesting += 1;
        self.operand()?;
        let mut previous = Level::Any;
        while let Some((level, operator)) = self.infix().filter(|&(level, _)| level > outer) {
            if level == Level::Comparison && previous == level {
                return Err(self.slip("comparisons do not chain", "write `a < b and b < c`"));
            }
            let (_, range) = self.take()?;
            self.expression(if operator == Power { Level::Sign } else { level })?;
            self.terms.push((Term::Apply(operator), range));
            previous = level;
        }
        self.nesting -= 1;
        Ok(())
    }

    fn infix(&self) -> Option<(Level, Operator)> {
        let (Token::Mark(spelling) | Token::Word(spelling)) = self.token else { return None };
        INFIX.iter().find_map(|&(level, operators)| {
            Some((
                level,
                *operators.iter().find(|operator| operator.spelling().eq_ignore_ascii_case(spelling))?,
            ))
        })
    }

    fn operand(&mut self) -> Result<(), Slip> {
        let is_infix = self.infix().is_some();
        let (token, range) = self.take()?;
        let term = match token {
            Token::Number(number) => Term::Number(number),
            Token::Text(bytes) => Term::Text(bytes),
            Token::Mark("(") => {
                return self.expression(Level::Any).and_then(|()| self.close(range).map(drop));
            }
            Token::Mark("+") => return self.expression(Level::Sign),
            Token::Mark("-") => self.expression(Level::Sign).map(|()| Term::Apply(Negate))?,
            Token::Word(word) if word.eq_ignore_ascii_case("not") => {
                self.expression(Level::Denial).map(|()| Term::Apply(Not))?
            }
            Token::Word(word) if !is_infix && self.token == Token::Mark("(") => {
                return self.call(word, range);
            }
            Token::Word(word) if !is_infix => Term::Name(word.into()),
            _ => return Err(Slip::new(range, "a value is missing here", "write a number, a name or `(`")),
        };
        self.terms.push((term, range));
        Ok(())
    }

    fn call(&mut self, name: &str, range: Range<usize>) -> Result<(), Slip> {
        let functions = Operator::ALL.iter().copied().filter(|operator| operator.is_function());
        let Some(function) =
            functions.clone().find(|function| function.spelling().eq_ignore_ascii_case(name))
        else {
            let remedy = suggest(name, "functions", functions.map(Operator::spelling));
            return Err(Slip::new(range, format!("there is no function `{name}`"), remedy));
        };
        let (_, opening) = self.take()?;
        self.expression(Level::Any)?;
        let mut count = 1;
        while self.token == Token::Mark(",") {
            self.take()?;
            self.expression(Level::Any)?;
            count += 1;
        }
        let range = range.start..self.close(opening)?.end;
        let arity = function.arity();
        if count < arity || count > arity && !matches!(function, Min | Max) {
            let cause = format!("`{name}` takes {arity} argument{}", if arity == 1 { "" } else { "s" });
            return Err(Slip::new(range, cause, format!("it has {count} here")));
        }
        self.terms.extend((arity..=count).map(|_| (Term::Apply(function), range.clone())));
        Ok(())
    }

    fn close(&mut self, opening: Range<usize>) -> Result<Range<usize>, Slip> {
        match self.token {
            Token::Mark(")") => Ok(self.take()?.1),
            Token::End => Err(Slip::new(opening, "this `(` is never closed", "add `)`")),
            _ => Err(self.slip("an operator or `)` is missing before this", "add one")),
        }
    }

    fn take(&mut self) -> Result<(Token<'a>, Range<usize>), Slip> {
        let (token, range) = token::next(self.text, self.range.end)?;
        Ok((std::mem::replace(&mut self.token, token), std::mem::replace(&mut self.range, range)))
    }

    fn slip(&self, cause: &str, remedy: &str) -> Slip {
        Slip::new(self.range.clone(), cause, remedy)
    }
}
