//! From tokens to statements. After an error it goes on from the next statement.

use rcc_controllers::isel::Axes;
use rcc_core::text::nearest;

use super::ast::{Command, Kind, Leg, Motion, Statement, Target};
use super::lexer::{self, Token};
use crate::{Diagnostic, Rule, Source, Span};

/// A file with more errors than this is not PAL-PC, and the rest is not worth the memory.
const MAX_ERRORS: usize = 10_000;

const DIRECTIVES: &str = "#axis #steps #elev #units #ref_speed #gn #input #start #define #redefine #include";
const COMMANDS: &str = "move moveto movep reference null line set3don set3doff circle_cw circle_ccw repeat \
                        until goto loop send wait delay pulse tell set_port on_port on_key stop";
const INCH: f64 = 25.4;
const SMALLEST_PITCH: f64 = 0.001;

type Parse<T> = Result<T, Box<Diagnostic>>;

struct Parser<'a> {
    tokens: &'a [Token],
    /// The place of the last token that was taken.
    last: Span,
}

pub(super) fn parse(source: &Source, tokens: &[Token], diagnostics: &mut Vec<Diagnostic>) -> Vec<Statement> {
    let (mut parser, mut statements) = (Parser { tokens, last: Span::default() }, Vec::new());
    while let Some(first) = parser.take_if(|_| true) {
        if diagnostics.len() > MAX_ERRORS && diagnostics.last().is_some_and(Diagnostic::is_error) {
            break;
        }
        if [";", ":", "."].iter().any(|mark| first.is(mark)) {
            continue;
        }
        let kind = parser.statement(first).unwrap_or_else(|diagnostic| {
            diagnostics.push(*diagnostic);
            parser.skip_statement();
            Kind::Faulty
        });
        statements.push(Statement { kind, span: source.join(first.span, parser.last) });
    }
    statements
}

impl<'a> Parser<'a> {
    fn statement(&mut self, first: &Token) -> Parse<Kind> {
        if first.kind == lexer::Kind::Directive {
            return self.directive(first);
        }
        if first.kind == lexer::Kind::Word && self.accept(":") {
            return Ok(Kind::Label(first.text.clone()));
        }
        let kind = match &*first.text {
            "input" => return Ok(Kind::Input),
            "repeat" => return Ok(Kind::Repeat),
            "stop" => return self.expect(".").map(|()| Kind::Stop),
            "until" => Kind::Until(self.integer()?),
            _ => Kind::Command(self.command(first)?),
        };
        self.expect(";").map(|()| kind)
    }

    /// A directive needs no semicolon.
    fn directive(&mut self, name: &Token) -> Parse<Kind> {
        Ok(match &*name.text {
            "#axis" => Kind::Axis(self.axes("x, xy, xz or xyz", Axes::is_configuration)?),
            "#steps" => Kind::StepsPerTurn(self.list(|parser| parser.real_above(0.0))?),
            "#elev" => Kind::Pitch(self.list(|parser| parser.real_above(SMALLEST_PITCH))?),
            "#ref_speed" => Kind::ReferenceSpeeds(self.list(Parser::integer)?),
            "#units" | "#unit" => {
                Kind::Unit(self.word("mm, cm, zoll, zoll/10 or zoll/20", |unit| match unit {
                    "mm" => Some(1.0),
                    "cm" => Some(10.0),
                    "zoll" | "inch" => Some(INCH),
                    "zoll/10" | "inch/10" => Some(INCH / 10.0),
                    "zoll/20" | "inch/20" => Some(INCH / 20.0),
                    _ => None,
                })?)
            }
            "#gn" => Kind::Device(self.device()?),
            "#input" => Kind::Input,
            "#start" => Kind::Start,
            _ => return Err(unknown(name, "directive", DIRECTIVES).into()),
        })
    }

    fn command(&mut self, name: &Token) -> Parse<Command> {
        let plain = |text: String| Command::Stored(text, None);
        let some_axes = "axes, such as x or xyz";
        Ok(match &*name.text {
            "move" | "moverel" => Command::Move(Motion::Relative, self.list(Parser::leg)?),
            "moveto" | "moveabs" => Command::Move(Motion::Absolute, self.list(Parser::leg)?),
            "movep" => Command::Move(Motion::ToPulse, self.list(Parser::leg)?),
            "reference" => Command::Reference(self.axes(some_axes, |_| true)?),
            "null" => Command::Null(self.axes(some_axes, |_| true)?),
            "line" => Command::Plane(self.axes("xy, xz or yz", |axes| axes.iter().count() == 2)?),
            "set3don" | "set3doff" => Command::Interpolate3d(name.is("set3don")),
            "circle_cw" | "circle_ccw" => Command::Circle {
                counter_clockwise: name.is("circle_ccw"),
                leg: self.leg()?,
                angles: [self.after(",", Parser::real)?, self.after(",", Parser::real)?],
            },
            "goto" => Command::Stored("3 0".into(), Some(self.target()?)),
            "loop" => {
                let count = self.integer()?;
                self.word("`,` or `times`", |word| matches!(word, "," | "times").then_some(()))?;
                Command::Stored(format!("3 {count}"), Some(self.target()?))
            }
            "send" => plain(format!("1 {}", self.character()?)),
            "delay" => plain(format!("5 {}", self.integer()?)),
            "wait" => self.wait()?,
            "pulse" => plain(format!("4 {}", self.pulse()?)),
            "tell" => plain(format!("8 {}{}", self.device()?, self.order()?)),
            "set_port" => {
                self.port_bits().map(|[address, bit, value]| Command::SetPort { address, bit, value })?
            }
            "on_port" => {
                let [address, bit, value] = self.port_bits()?;
                Command::Stored(format!("o {address},{bit},{value}"), Some(self.after(",", Parser::target)?))
            }
            "on_key" => {
                Command::Stored(format!("k {}", self.integer()?), Some(self.after(",", Parser::target)?))
            }
            _ => return Err(unknown(name, "command", COMMANDS).into()),
        })
    }

    /// A bare number is a delay. With a target, or in quotes, it is a sync character.
    fn wait(&mut self) -> Parse<Command> {
        let is_quoted = self.peek().is_some_and(|token| token.kind == lexer::Kind::Quoted);
        let number = self.character()?;
        Ok(match self.accept(",") {
            true => Command::Stored(format!("2 {number}"), Some(self.target()?)),
            false if is_quoted => Command::Stored(format!("2 {number},0"), None),
            false => Command::Stored(format!("5 {number}"), None),
        })
    }

    fn pulse(&mut self) -> Parse<u8> {
        if self.accept("sync") {
            return self.word("`in` or `out`", |word| match word {
                "out" => Some(5),
                "in" => Some(6),
                _ => None,
            });
        }
        self.word("`on`, `off`, `in`, `out` or `sync`", |word| match word {
            "on" => Some(1),
            "off" => Some(2),
            "out" => Some(3),
            "in" | "wait" => Some(4),
            _ => None,
        })
    }

    /// What `tell` asks of another card, as the card writes it.
    fn order(&mut self) -> Parse<String> {
        if let Some(order) = self.take_if(|token| token.kind == lexer::Kind::Quoted) {
            return Ok(order.text.to_string());
        }
        let order = match self.word("`start` or `reference`", |word| {
            ["start", "reference"].iter().position(|&known| known == word)
        })? {
            0 => "S".into(),
            _ => format!("R{}", self.axes("axes, such as x or xyz", |_| true)?.0),
        };
        if self.accept(",") {
            self.expect("wait")?;
        }
        Ok(order)
    }

    fn port_bits(&mut self) -> Parse<[i64; 3]> {
        Ok([self.integer()?, self.after(",", Parser::integer)?, self.after("=", Parser::integer)?])
    }

    fn leg(&mut self) -> Parse<Leg> {
        let leg = Leg { distance: self.real()?, speed: self.after("(", Parser::integer)? };
        self.expect(")").map(|()| leg)
    }

    fn target(&mut self) -> Parse<Target> {
        match self.take_if(|token| token.kind == lexer::Kind::Word) {
            Some(label) => Ok(Target::Label(label.text.clone(), label.span)),
            None => self.word("a label or an offset", |word| word.parse().ok()).map(Target::Offset),
        }
    }

    fn axes(&mut self, wanted: &str, is_allowed: fn(Axes) -> bool) -> Parse<Axes> {
        self.word(wanted, |word| {
            let mut bits = word.chars().map(|letter| "xyz".find(letter).map(|axis| 1 << axis));
            let sum = bits.try_fold(0, |sum, bit| bit.filter(|bit| sum & bit == 0).map(|bit| sum | bit));
            sum.map(Axes).filter(|&axes| is_allowed(axes))
        })
    }

    fn character(&mut self) -> Parse<i64> {
        match self.take_if(|token| token.kind == lexer::Kind::Quoted && token.text.len() == 1) {
            Some(quoted) => Ok(quoted.text.as_bytes()[0].into()),
            None => self.integer(),
        }
    }

    fn device(&mut self) -> Parse<i64> {
        self.word("a device number from 0 to 9", |word| {
            word.parse().ok().filter(|number| (0..=9).contains(number))
        })
    }

    fn integer(&mut self) -> Parse<i64> {
        self.word("a whole number", |word| word.parse().ok())
    }

    fn real(&mut self) -> Parse<f64> {
        self.word("a number", |word| word.parse().ok().filter(|number: &f64| number.abs() < 1e12))
    }

    fn real_above(&mut self, least: f64) -> Parse<f64> {
        let number = self.real()?;
        let diagnostic =
            || Diagnostic::error(Rule::OutOfRange, self.last, format!("this must be greater than {least}"));
        if number > least {
            Ok(number)
        } else {
            Err(diagnostic().help("steps = distance × #steps / #elev").into())
        }
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn after<T>(&mut self, mark: &str, item: impl Fn(&mut Self) -> Parse<T>) -> Parse<T> {
        self.expect(mark).and_then(|()| item(self))
    }

    fn expect(&mut self, text: &str) -> Parse<()> {
        self.word(&format!("`{text}`"), |word| (word == text).then_some(()))
    }

    /// Takes the next token if it means something, and otherwise says what was `wanted`.
    fn word<T>(&mut self, wanted: &str, meaning: impl Fn(&str) -> Option<T>) -> Parse<T> {
        let next = self.peek();
        if let Some(value) =
            next.filter(|token| token.kind != lexer::Kind::Quoted).and_then(|token| meaning(&token.text))
        {
            self.take_if(|_| true);
            return Ok(value);
        }
        let is_on_this_line = self.tokens.first().is_some_and(|token| token.kind != lexer::Kind::LineEnd);
        Err(Box::new(match next {
            Some(token) if is_on_this_line => {
                let message = format!("expected {wanted}, not `{}`", token.text.escape_debug());
                Diagnostic::error(Rule::Syntax, token.span, message)
            }
            _ => Diagnostic::error(Rule::Syntax, self.last, format!("expected {wanted} after this")),
        }))
    }

    fn accept(&mut self, text: &str) -> bool {
        self.take_if(|token| token.is(text)).is_some()
    }

    fn peek(&self) -> Option<&'a Token> {
        self.tokens.iter().find(|token| token.kind != lexer::Kind::LineEnd)
    }

    fn take_if(&mut self, is_wanted: impl Fn(&Token) -> bool) -> Option<&'a Token> {
        let index = self.tokens.iter().position(|token| token.kind != lexer::Kind::LineEnd)?;
        let token = Some(&self.tokens[index]).filter(|token| is_wanted(token))?;
        (self.tokens, self.last) = (&self.tokens[index + 1..], token.span);
        Some(token)
    }

    /// Up to a semicolon, or to a line that starts with a word.
    fn skip_statement(&mut self) {
        while let Some(token) = self.tokens.split_off_first() {
            let starts_statement =
                |next: &Token| matches!(next.kind, lexer::Kind::Word | lexer::Kind::Directive);
            if token.is(";")
                || token.kind == lexer::Kind::LineEnd && self.tokens.first().is_some_and(starts_statement)
            {
                break;
            }
        }
    }
}

fn unknown(token: &Token, what: &str, known: &str) -> Diagnostic {
    let diagnostic = Diagnostic::error(
        Rule::Syntax,
        token.span,
        format!("`{}` is not a {what}", token.text.escape_debug()),
    );
    diagnostic.help(match nearest(&token.text, known.split_whitespace()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the {what}s are {}", known.split_whitespace().collect::<Vec<_>>().join(", ")),
    })
}
