//! Builds tree nodes for the grammar, checking types and choosing among a builtin's forms.

use rcc_controllers::basic::InputStyle;
use rcc_core::num::{Format, Num};

use super::ast::{Call, Expr, ExprKind, Input, Operator, Place, StatementKind, Target};
use super::keyword::Keyword;
use super::lexer::Constant;
use crate::basic::builtin::{Builtin, Param, Role};
use crate::basic::dialect::{Descriptor, common};
use crate::{Diagnostic, Rule, Source, Span};

pub(in crate::basic) type Checked<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Copy)]
pub(in crate::basic) struct Context<'a> {
    pub(in crate::basic) source: &'a Source,
    pub(in crate::basic) dialect: &'static Descriptor,
}

/// What an expression can be used as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Number,
    Text,
    String,
    /// A function that can only be assigned to a string.
    StringSource,
    PrintItem,
    Tuple,
}

fn kind_of(expr: &Expr) -> Kind {
    match &expr.kind {
        ExprKind::Text => Kind::Text,
        ExprKind::String(_) => Kind::String,
        ExprKind::Tuple(_) => Kind::Tuple,
        ExprKind::Call(call) if call.builtin.role == Role::StringSource => Kind::StringSource,
        ExprKind::Call(call) if call.builtin.role == Role::PrintItem => Kind::PrintItem,
        _ => Kind::Number,
    }
}

fn require(expr: Expr, allowed: &[Kind], wanted: &str) -> Checked<Expr> {
    let (rule, found, help) = match kind_of(&expr) {
        kind if allowed.contains(&kind) => return Ok(expr),
        Kind::Number => (
            Rule::TypeMismatch,
            "a number",
            "assign text in quotes, another string, or one byte with ASC($(n),p)=code",
        ),
        Kind::Text | Kind::String => {
            (Rule::TypeMismatch, "a string", "strings have no operators; take one byte with ASC($(n),p)")
        }
        Kind::StringSource => {
            (Rule::TypeMismatch, "a string function", "assign it to a string first, as in $(0)=COM$(0)")
        }
        Kind::PrintItem => {
            (Rule::TypeMismatch, "an option of PRINT", "it works only as an item of PRINT, between commas")
        }
        Kind::Tuple => (Rule::Syntax, "a list", "parentheses hold one value here"),
    };
    let message = format!("expected {wanted}, found {found}");
    Err(Diagnostic::error(rule, expr.span, message).label(format!("this is {found}")).help(help).into())
}

pub(in crate::basic) fn number(expr: Expr) -> Checked<Expr> {
    require(expr, &[Kind::Number], "a number")
}

pub(in crate::basic) fn string(expr: Expr) -> Checked<Expr> {
    require(expr, &[Kind::Text, Kind::String, Kind::StringSource], "a string")
}

pub(in crate::basic) fn print_item(expr: Expr) -> Checked<Expr> {
    require(expr, &[Kind::Number, Kind::Text, Kind::String, Kind::PrintItem], "something to print")
}

pub(in crate::basic) fn literal(value: impl Into<Num>, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(value.into()), span }
}

pub(in crate::basic) fn constant(constant: Constant, span: Span) -> Expr {
    Expr { kind: constant.value.map_or_else(ExprKind::Fault, ExprKind::Number), span }
}

pub(in crate::basic) fn target(line: Expr) -> Checked<Target> {
    let diagnostic = || {
        Diagnostic::error(Rule::Syntax, line.span, "expected a line number")
            .help("write a whole number from 0 to 65535")
    };
    line.as_target().ok_or_else(|| diagnostic().into())
}

pub(in crate::basic) fn binary(operator: Operator, left: Expr, right: Expr) -> Checked<Expr> {
    let span = left.span.to(right.span);
    Ok(Expr { kind: ExprKind::Binary(operator, number(left)?.into(), number(right)?.into()), span })
}

pub(in crate::basic) fn negated_exponent(span: Span) -> Box<Diagnostic> {
    let diagnostic = Diagnostic::error(Rule::Syntax, span, "a negated exponent needs parentheses");
    diagnostic
        .label("the controller would take the wrong operands here")
        .help("write it as in 2**(-A)")
        .into()
}

impl Context<'_> {
    /// A use of whichever form of a builtin has one of these roles and takes these arguments.
    pub(in crate::basic) fn call(
        self,
        keyword: &Keyword,
        roles: &[Role],
        arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<Call> {
        let forms = keyword.builtins.iter().copied().filter(|builtin| roles.contains(&builtin.role));
        self.choose(keyword.spelling, forms.collect(), arguments, span)
    }

    pub(in crate::basic) fn function(
        self,
        keyword: &Keyword,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        let call =
            self.call(keyword, &[Role::Function, Role::StringSource, Role::PrintItem], arguments, span)?;
        Ok(Expr { kind: ExprKind::Call(call), span })
    }

    pub(in crate::basic) fn command(
        self,
        keyword: &Keyword,
        roles: &[Role],
        arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<StatementKind> {
        self.call(keyword, roles, arguments, span).map(|call| StatementKind::Calls(vec![call]))
    }

    /// Only where INPUT asks for line after line may it have nothing to fill.
    pub(in crate::basic) fn input(self, input: Input, span: Span) -> Checked<StatementKind> {
        if input.targets.is_empty() && self.dialect.profile.input != InputStyle::Lines {
            let diagnostic = Diagnostic::error(Rule::Syntax, span, "this INPUT has no variable");
            return Err(diagnostic.help("name one, as in INPUT \"How many\",N").into());
        }
        Ok(StatementKind::Input(input))
    }

    /// A BAC552's `@n`.
    pub(in crate::basic) fn indexed(self, index: Expr, span: Span) -> Checked<Expr> {
        let base = literal(self.dialect.index_base.unwrap_or_default(), span);
        let arguments = vec![binary(Operator::Add, base, index)?];
        Ok(Expr { kind: ExprKind::Call(Call { builtin: &common::INDEXED, arguments }), span })
    }

    pub(in crate::basic) fn using(self, span: Span) -> Checked<Expr> {
        let format = self
            .spelling(span)
            .split_once('(')
            .and_then(|(_, rest)| parse_format(rest.strip_suffix(')')?))
            .ok_or_else(|| {
                let diagnostic =
                    Diagnostic::error(Rule::Syntax, span, "this is not a format that USING takes");
                diagnostic
                    .help("write USING(0), USING(F0) to USING(F8), or up to eight marks as in USING(##.#)")
            })?;
        let call = Call { builtin: &common::USING, arguments: vec![literal(u16::from(format.code()), span)] };
        Ok(Expr { kind: ExprKind::Call(call), span })
    }

    /// One option of DISPLAY. `word` is what the option begins with, if that decides its meaning.
    pub(in crate::basic) fn display_option(
        self,
        word: &str,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<Call> {
        self.choose("DISPLAY", self.dialect.display_forms(word).collect(), arguments, span)
    }

    pub(in crate::basic) fn display_value(self, value: Expr) -> Checked<Call> {
        let (span, spelling) = (value.span, self.spelling(value.span));
        match &value.kind {
            ExprKind::Tuple(_) => self.display_option("AT", vec![value], span),
            _ if self.dialect.display_forms(&spelling).any(|form| form.arguments().next().is_none()) => {
                self.display_option(&spelling, Vec::new(), span)
            }
            _ => self.display_option("", vec![value], span),
        }
    }

    fn choose(
        self,
        name: &str,
        forms: Vec<&'static Builtin>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Checked<Call> {
        let flatten = |argument: Expr| match argument.kind {
            ExprKind::Tuple(members) => members,
            _ => vec![argument],
        };
        let mut arguments: Vec<Expr> = arguments.into_iter().flat_map(flatten).collect();
        let has_room = |form: &&Builtin| form.arguments().count() == arguments.len();
        let fits = |(param, argument): (&Param, &Expr)| match param {
            Param::String => kind_of(argument) == Kind::String,
            Param::Text => kind_of(argument) == Kind::Text,
            Param::Line(_) => argument.as_target().is_some(),
            _ => kind_of(argument) == Kind::Number,
        };
        // Only the value tells `ONITR 1`, which turns an interrupt off, from `ONITR 1000`.
        let is_implausible = |form: &&Builtin| {
            form.arguments().zip(&arguments).any(|(param, argument)| param.rejects(argument.constant()))
        };
        let fitting =
            forms.iter().copied().filter(has_room).filter(|form| form.arguments().zip(&arguments).all(fits));
        let Some(builtin) = fitting.min_by_key(is_implausible) else {
            let usage: Vec<String> = forms.iter().map(|form| format!("`{}`", form.usage())).collect();
            let misfit = forms
                .iter()
                .copied()
                .find(has_room)
                .and_then(|form| form.arguments().zip(&arguments).find(|&pair| !fits(pair)));
            let diagnostic = match misfit {
                _ if forms.is_empty() => {
                    return Err(Diagnostic::error(
                        Rule::Syntax,
                        span,
                        format!("{name} cannot be used in this way"),
                    )
                    .help("it is a reserved word; if a variable is meant, rename it")
                    .into());
                }
                Some((Param::Line(_), argument)) => {
                    Diagnostic::error(Rule::Syntax, argument.span, "expected a line number")
                }
                Some((_, argument)) => Diagnostic::error(
                    Rule::TypeMismatch,
                    argument.span,
                    format!("{name} cannot take this argument"),
                ),
                None => {
                    Diagnostic::error(Rule::Syntax, span, format!("{name} has the wrong number of arguments"))
                }
            };
            return Err(diagnostic.help(format!("write {}", usage.join(" or "))).into());
        };
        for (param, argument) in builtin.arguments().zip(&mut arguments) {
            if matches!(param, Param::Switch(..)) && self.is_off(argument) {
                *argument = literal(0, argument.span);
            }
        }
        Ok(Call { builtin, arguments })
    }

    /// Only the spelling tells, since names such as OVF have the same key.
    fn is_off(self, argument: &Expr) -> bool {
        matches!(&argument.kind, ExprKind::Place(Place { name, subscript: None }) if self.spelling(name.span) == "OFF")
    }

    /// The text of a span as the controller read it.
    pub(in crate::basic) fn spelling(self, span: Span) -> String {
        self.source.slice(span).to_ascii_uppercase().split_whitespace().collect()
    }
}

fn parse_format(text: &str) -> Option<Format> {
    if let Some(digits) = text.strip_prefix('F') {
        return digits.parse().ok().filter(|&count| count <= 8).map(Format::Exponential);
    }
    let (before, after) = text.split_once('.').unwrap_or((text, ""));
    let is_picture = !before.is_empty()
        && before.len() + after.len() <= 8
        && before.chars().chain(after.chars()).all(|mark| mark == '#');
    if text == "0" {
        Some(Format::Free)
    } else {
        is_picture.then_some(Format::Fixed { before: before.len() as u8, after: after.len() as u8 })
    }
}
