//! Tokens from crunched text.

use logos::Logos;
use rcc_core::num::{Num, scan_constant};
use rcc_ir::{Condition, Fault};

use super::ast::{NameKey, Operator};
use super::crunch::Crunched;
use super::keyword::{Keyword, Vocabulary};
use crate::Span;
use crate::basic::builtin::{Layout, Role};
use crate::basic::dialect::Descriptor;

#[derive(Clone, Copy, Debug, Logos)]
#[logos(utf8 = false)]
pub(in crate::basic) enum Token {
    #[regex("[0-9.]", number)]
    Number(Constant),
    #[regex("[A-Z][A-Z0-9_]*", |lexer| NameKey::of(lexer.slice()))]
    Name(NameKey),
    #[token("\x02")]
    Text,
    #[token("\x03")]
    OpenText,
    #[regex(b"(?s-u)\x04.", |lexer| lexer.slice()[1])]
    Character(u8),
    /// Only until the context has told what it means.
    #[regex(b"(?s-u)\x01.", |lexer| lexer.slice()[1])]
    Keyword(u8),

    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("$")]
    Dollar,
    #[token("#")]
    Hash,
    #[token("%")]
    Percent,
    #[token("@")]
    At,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("**")]
    Power,
    #[token("=")]
    Equals,
    #[token("<>", |_| Condition::NotEqual)]
    #[token("<", |_| Condition::Less)]
    #[token("<=", |_| Condition::LessOrEqual)]
    #[token(">", |_| Condition::Greater)]
    #[token(">=", |_| Condition::GreaterOrEqual)]
    Relation(Condition),
    Logic(Operator),

    /// A builtin that begins a statement.
    Command(&'static Keyword),
    /// The same, for `NAME (address) value`.
    Addressed(&'static Keyword),
    /// The same, for one that ends with the variable that takes its result.
    Reader(&'static Keyword),
    /// A builtin with arguments in parentheses.
    Function(&'static Keyword),
    /// A builtin that is a value by itself, such as PI.
    Register(&'static Keyword),
    /// A mark after PRINT or INPUT that names a port.
    Port(u8),
    /// With the least number of digits, for hexadecimal.
    Print(Option<u8>),
    /// `LINE` as an option of DISPLAY.
    GraphicLine,
    Data,
    Dim,
    Display,
    Do,
    Else,
    End,
    For,
    Gosub,
    Goto,
    If,
    Input,
    Let,
    Next,
    On,
    Pop,
    Push,
    Read,
    Remark,
    Restore,
    Reti,
    Return,
    Step,
    Stop,
    Then,
    To,
    Until,
    Using,
    While,
    Reserved,
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::basic) struct Constant {
    /// A constant that is out of range fails when it is reached.
    pub(in crate::basic) value: Result<Num, Fault>,
    pub(in crate::basic) is_hexadecimal: bool,
}

fn number(lexer: &mut logos::Lexer<'_, Token>) -> Option<Constant> {
    let text = &lexer.source()[lexer.span().start..];
    let (value, length) = scan_constant(text)?;
    lexer.bump(length - 1);
    Some(Constant { value, is_hexadecimal: text[length - 1] == b'H' })
}

impl Token {
    pub(in crate::basic) fn ends_operand(self) -> bool {
        matches!(
            self,
            Token::Number(_)
                | Token::Name(_)
                | Token::Text
                | Token::Close
                | Token::Register(_)
                | Token::Using
        )
    }

    /// Whether it can follow a complete operand within an expression.
    pub(in crate::basic) fn continues_expression(self) -> bool {
        use Token::{Close, Comma, Equals, Logic, Minus, Open, Plus, Power, Relation, Slash, Star};
        matches!(
            self,
            Open | Close | Comma | Plus | Minus | Star | Slash | Power | Equals | Relation(_) | Logic(_)
        )
    }
}

pub(in crate::basic) fn tokens(crunched: &Crunched, dialect: &'static Descriptor) -> Vec<(Token, Span)> {
    let vocabulary = Vocabulary::of(dialect);
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let mut in_display = false;
    for (token, range) in Token::lexer(&crunched.bytes).spanned() {
        let mut span = crunched.spans[range.start].to(crunched.spans[range.end - 1]);
        let previous = tokens.last().map_or(Token::Colon, |&(token, _)| token);
        let after_io = matches!(previous, Token::Print(_) | Token::Input);
        let token = match token.unwrap_or(Token::Stray) {
            Token::Keyword(index) => {
                let keyword = vocabulary.get(index);
                let starts_option = in_display && matches!(previous, Token::Display | Token::Comma);
                let is_graphic = starts_option
                    && keyword.has_role(Role::Statement)
                    && dialect.display_forms(keyword.spelling).next().is_some();
                if is_graphic { Token::GraphicLine } else { classify(keyword, previous) }
            }
            Token::Character(code) => {
                Token::Number(Constant { value: Ok(u16::from(code).into()), is_hexadecimal: true })
            }
            Token::Number(constant) => match sign_before(&tokens) {
                // A sign is part of a decimal constant, so `-2**2` is 4, and `-10H` is an error.
                Some(sign) => {
                    span = tokens.pop().map_or(span, |(_, sign)| sign.to(span));
                    let is_character = crunched.bytes[range.start] < b' ';
                    let value = constant
                        .value
                        .map(|value| if matches!(sign, Token::Minus) { value.negate() } else { value });
                    if constant.is_hexadecimal && !is_character {
                        Token::Stray
                    } else {
                        Token::Number(Constant { value, ..constant })
                    }
                }
                None => Token::Number(constant),
            },
            Token::Semicolon if dialect.has_semicolon => Token::Comma,
            _ if after_io
                && let Some(&(_, port)) =
                    dialect.port_marks.iter().find(|(mark, _)| *mark == crunched.bytes[range.start]) =>
            {
                Token::Port(port)
            }
            Token::At if dialect.index_base.is_none() => Token::Stray,
            token => token,
        };
        in_display =
            matches!(token, Token::Display) || (in_display && !matches!(token, Token::Colon | Token::Else));
        tokens.push((token, span));
    }
    tokens
}

/// The last token, if it is a sign where an operand is expected.
fn sign_before(tokens: &[(Token, Span)]) -> Option<Token> {
    match tokens {
        [.., (before, _), (sign @ (Token::Plus | Token::Minus), _)] if !before.ends_operand() => Some(*sign),
        _ => None,
    }
}

/// Words such as LINE and TIME are statements or functions according to where they stand.
fn classify(keyword: &'static Keyword, previous: Token) -> Token {
    if let Some(token) = keyword.structural {
        return token;
    }
    let begins_statement =
        previous.ends_operand() || matches!(previous, Token::Colon | Token::Then | Token::Else);
    let is_command = keyword.has_role(Role::Statement) || keyword.has_role(Role::Test);
    let is_operand =
        keyword.builtins.iter().any(|builtin| !matches!(builtin.role, Role::Statement | Role::Test));
    if is_command && (begins_statement || !is_operand) {
        match keyword.builtins[0].layout {
            Layout::Commas => Token::Command(keyword),
            Layout::Addressed => Token::Addressed(keyword),
            Layout::Reader => Token::Reader(keyword),
        }
    } else if keyword
        .builtins
        .iter()
        .any(|builtin| builtin.role != Role::Statement && builtin.arguments().next().is_none())
    {
        Token::Register(keyword)
    } else {
        Token::Function(keyword)
    }
}
