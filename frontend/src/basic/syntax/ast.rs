//! A parsed program.
//!
//! Statements form one flat list. IF and ELSE are statements of their own that skip part of their
//! line, and loops are not matched by position, because that is how the controller ran them.

use std::ops::Range;

use rcc_core::abi::Service;
use rcc_core::num::Num;
use rcc_core::num::service::{ADD, DIVIDE, MULTIPLY, POWER, SUBTRACT};
use rcc_core::preload::Preload;
use rcc_ir::{Condition, Fault};

use crate::Span;
use crate::basic::builtin::{Builtin, Handler, Interrupts, Param};
use crate::basic::dialect::Descriptor;

/// A position in [`Program::statements`]. One past the last is the end of the program.
pub(crate) type StatementId = usize;

pub(crate) struct Program {
    pub(crate) dialect: &'static Descriptor,
    /// In the order of their numbers.
    pub(crate) lines: Vec<Line>,
    /// How many of the lines have a number. A console adds others after them.
    pub(crate) numbered: usize,
    pub(crate) statements: Vec<Statement>,
    /// LEN: the size of the program as tokens.
    pub(crate) stored_length: usize,
    pub(crate) preload: Preload,
}

pub(crate) struct Line {
    pub(crate) number: u16,
    pub(crate) span: Span,
    pub(crate) statements: Range<StatementId>,
}

pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
    /// A position in [`Program::lines`].
    pub(crate) line: usize,
}

pub(crate) enum StatementKind {
    Remark,
    /// It did not parse, and raises BAD SYNTAX.
    Invalid,
    /// With the reason.
    Unsupported(&'static str),
    Assign(Place, Expr),
    /// The string's number, and a string expression.
    AssignString(Expr, Expr),
    /// Builtin statements. Only DISPLAY has more than one.
    Calls(Vec<Call>),
    Dim(Vec<(Name, Expr)>),
    If(Expr),
    Else,
    Goto(Target),
    Gosub(Target),
    OnGoto(Expr, Vec<Target>),
    OnGosub(Expr, Vec<Target>),
    Return,
    Reti,
    For(Box<ForLoop>),
    Next(Option<Place>),
    Do,
    Until(Expr),
    While(Expr),
    End,
    Stop,
    /// READ does not see a DATA that directly follows THEN or ELSE.
    Data {
        items: Vec<Expr>,
        is_visible: bool,
    },
    Read(Vec<Place>),
    Restore,
    Push(Vec<Expr>),
    Pop(Vec<Place>),
    Print(Print),
    Input(Input),
}

pub(crate) struct ForLoop {
    pub(crate) counter: Place,
    pub(crate) start: Expr,
    pub(crate) limit: Expr,
    pub(crate) step: Option<Expr>,
}

pub(crate) struct Print {
    pub(crate) port: Option<Expr>,
    /// The least number of hexadecimal digits, for `PH0.` and `PH1.`.
    pub(crate) hex_digits: Option<u8>,
    pub(crate) items: Vec<Expr>,
    pub(crate) ends_line: bool,
}

pub(crate) struct Input {
    pub(crate) port: Option<u8>,
    /// The prompt with its quotes.
    pub(crate) prompt: Option<Span>,
    pub(crate) asks_with_mark: bool,
    pub(crate) targets: Vec<InputTarget>,
}

pub(crate) enum InputTarget {
    Number(Place),
    String(Expr),
}

impl InputTarget {
    /// Returns the number of the string, if it is one.
    pub(crate) fn string(&self) -> Option<&Expr> {
        if let InputTarget::String(number) = self { Some(number) } else { None }
    }
}

/// A line number that a statement refers to. The line need not exist.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) number: u32,
    pub(crate) span: Span,
}

/// What identifies a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NameKey(u16);

impl NameKey {
    pub(crate) fn of(name: &[u8]) -> NameKey {
        NameKey(rcc_controllers::basic::name_key(name))
    }

    /// The key in a symbol's origin.
    pub(crate) fn to_bits(self) -> u32 {
        self.0.into()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Name {
    pub(crate) key: NameKey,
    pub(crate) span: Span,
}

/// A variable, or an element of an array. The two are unrelated even if they share a name.
pub(crate) struct Place {
    pub(crate) name: Name,
    pub(crate) subscript: Option<Box<Expr>>,
}

pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

pub(crate) enum ExprKind {
    Number(Num),
    /// A constant that is out of range, or DATA that did not parse.
    Fault(Fault),
    Place(Place),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Call(Call),
    /// A quoted string. The span includes the quotes.
    Text,
    /// `$(n)`
    String(Box<Expr>),
    /// Values in one pair of parentheses, such as a point. Calls take them apart.
    Tuple(Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Compare(Condition),
    And,
    Or,
    Xor,
}

impl Operator {
    /// `None` for relations and logic, which need no decimal arithmetic.
    pub(crate) fn service(self) -> Option<&'static Service> {
        match self {
            Operator::Add => Some(&ADD),
            Operator::Subtract => Some(&SUBTRACT),
            Operator::Multiply => Some(&MULTIPLY),
            Operator::Divide => Some(&DIVIDE),
            Operator::Power => Some(&POWER),
            Operator::Compare(_) | Operator::And | Operator::Or | Operator::Xor => None,
        }
    }
}

pub(crate) struct Call {
    pub(crate) builtin: &'static Builtin,
    pub(crate) arguments: Vec<Expr>,
}

impl Call {
    /// Each argument with the parameter that takes it.
    pub(crate) fn bound_arguments(&self) -> impl Iterator<Item = (&'static Param, &Expr)> {
        self.builtin.arguments().zip(&self.arguments)
    }

    /// Whether it is `ONTICK 0,line`, which needs a line number and never uses it.
    pub(crate) fn cancels_tick(&self) -> bool {
        self.builtin.interrupts == Some(Interrupts::ArmsPeriodic)
            && self.arguments[0].constant().is_some_and(Num::is_zero)
    }

    /// The handler that the call installs.
    pub(crate) fn handler(&self) -> Option<(Handler, Target)> {
        self.bound_arguments().find_map(|(param, argument)| match param {
            Param::Line(handler) => Some((*handler, argument.as_target()?)),
            _ => None,
        })
    }
}

impl Expr {
    pub(crate) fn constant(&self) -> Option<Num> {
        if let ExprKind::Number(value) = self.kind { Some(value) } else { None }
    }

    /// Returns a constant as a parameter that is cut to a word takes it.
    pub(crate) fn constant_word(&self) -> Option<u16> {
        self.constant()?.to_word().ok()
    }

    pub(crate) fn as_target(&self) -> Option<Target> {
        Some(Target { number: self.constant()?.as_whole()?.try_into().ok()?, span: self.span })
    }

    /// Visits this expression and those within it, outermost first.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Fault(_) | ExprKind::Text => {}
            ExprKind::Place(place) => {
                if let Some(subscript) = &place.subscript {
                    subscript.walk(visit);
                }
            }
            ExprKind::Negate(inner) | ExprKind::String(inner) => inner.walk(visit),
            ExprKind::Binary(_, left, right) => {
                for side in [left, right] {
                    side.walk(visit);
                }
            }
            ExprKind::Call(Call { arguments: all, .. }) | ExprKind::Tuple(all) => {
                for one in all {
                    one.walk(visit);
                }
            }
        }
    }
}

impl StatementKind {
    /// The places that the statement gives a value to.
    pub(crate) fn assigned(&self) -> Vec<&Place> {
        match self {
            StatementKind::Assign(place, _) | StatementKind::Next(Some(place)) => vec![place],
            StatementKind::For(header) => vec![&header.counter],
            StatementKind::Read(places) | StatementKind::Pop(places) => places.iter().collect(),
            StatementKind::Input(input) => {
                let numbers = input
                    .targets
                    .iter()
                    .map(|target| if let InputTarget::Number(place) = target { Some(place) } else { None });
                numbers.flatten().collect()
            }
            Self::Remark
            | Self::Invalid
            | Self::Unsupported(_)
            | Self::AssignString(..)
            | Self::Calls(_)
            | Self::Dim(_)
            | Self::If(_)
            | Self::Else
            | Self::Goto(_)
            | Self::Gosub(_)
            | Self::OnGoto(..)
            | Self::OnGosub(..)
            | Self::Return
            | Self::Reti
            | Self::Next(None)
            | Self::Do
            | Self::Until(_)
            | Self::While(_)
            | Self::End
            | Self::Stop
            | Self::Data { .. }
            | Self::Restore
            | Self::Push(_)
            | Self::Print(_) => Vec::new(),
        }
    }

    /// Visits every expression in the statement, including the subscripts of what it assigns.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        let subscripts = self.assigned().into_iter().filter_map(|place| place.subscript.as_deref());
        for expr in subscripts.chain(self.operands()) {
            expr.walk(visit);
        }
    }

    fn operands(&self) -> Vec<&Expr> {
        use StatementKind as Kind;
        match self {
            Kind::Assign(_, one) | Kind::If(one) | Kind::Until(one) | Kind::While(one) => vec![one],
            Kind::OnGoto(index, _) | Kind::OnGosub(index, _) => vec![index],
            Kind::AssignString(string, value) => vec![string, value],
            Kind::Calls(calls) => calls.iter().flat_map(|call| &call.arguments).collect(),
            Kind::Dim(arrays) => arrays.iter().map(|(_, bound)| bound).collect(),
            Kind::For(header) => [&header.start, &header.limit].into_iter().chain(&header.step).collect(),
            Kind::Data { items, .. } | Kind::Push(items) => items.iter().collect(),
            Kind::Print(print) => print.port.iter().chain(&print.items).collect(),
            Kind::Input(input) => input.targets.iter().filter_map(InputTarget::string).collect(),
            Kind::Remark
            | Kind::Invalid
            | Kind::Unsupported(_)
            | Kind::Else
            | Kind::Goto(_)
            | Kind::Gosub(_)
            | Kind::Return
            | Kind::Reti
            | Kind::Next(_)
            | Kind::Do
            | Kind::End
            | Kind::Stop
            | Kind::Read(_)
            | Kind::Restore
            | Kind::Pop(_) => Vec::new(),
        }
    }

    /// The builtins that the statement calls as statements.
    pub(crate) fn commands(&self) -> &[Call] {
        if let StatementKind::Calls(calls) = self { calls } else { &[] }
    }

    pub(crate) fn clears_stack(&self) -> bool {
        self.commands().iter().any(|call| call.builtin.clears_stack())
    }

    pub(crate) fn clears_variables(&self) -> bool {
        self.commands().iter().any(|call| call.builtin.clears_variables())
    }

    /// Every use of a builtin, as a statement or in an expression.
    pub(crate) fn calls(&self) -> Vec<&Call> {
        let mut calls: Vec<&Call> = self.commands().iter().collect();
        self.walk(&mut |expr| {
            if let ExprKind::Call(call) = &expr.kind {
                calls.push(call);
            }
        });
        calls
    }

    /// The lines that the statement jumps to or calls.
    pub(crate) fn targets(&self) -> &[Target] {
        match self {
            StatementKind::Goto(target) | StatementKind::Gosub(target) => std::slice::from_ref(target),
            StatementKind::OnGoto(_, targets) | StatementKind::OnGosub(_, targets) => targets,
            Self::Remark
            | Self::Invalid
            | Self::Unsupported(_)
            | Self::Assign(..)
            | Self::AssignString(..)
            | Self::Calls(_)
            | Self::Dim(_)
            | Self::If(_)
            | Self::Else
            | Self::Return
            | Self::Reti
            | Self::For(_)
            | Self::Do
            | Self::Until(_)
            | Self::While(_)
            | Self::End
            | Self::Stop
            | Self::Data { .. }
            | Self::Read(_)
            | Self::Restore
            | Self::Push(_)
            | Self::Pop(_)
            | Self::Print(_)
            | Self::Input(_)
            | Self::Next(_) => &[],
        }
    }
}

impl Program {
    pub(in crate::basic) fn empty(dialect: &'static Descriptor) -> Program {
        Program {
            dialect,
            lines: Vec::new(),
            numbered: 0,
            statements: Vec::new(),
            stored_length: 1,
            preload: Preload::default(),
        }
    }

    pub(crate) fn end(&self) -> StatementId {
        self.statements.len()
    }

    pub(crate) fn kind(&self, id: StatementId) -> &StatementKind {
        &self.statements[id].kind
    }

    pub(crate) fn line_of(&self, id: StatementId) -> &Line {
        &self.lines[self.statements[id].line]
    }

    pub(crate) fn initial_mtop(&self) -> u16 {
        self.preload.top_of_memory.unwrap_or(self.dialect.profile.initial_mtop)
    }

    /// Whether any statement calls the service.
    pub(crate) fn commands(&self, service: &Service) -> bool {
        self.statements
            .iter()
            .flat_map(|statement| statement.kind.commands())
            .any(|call| call.builtin.calls(service))
    }

    pub(crate) fn has_interrupts(&self) -> bool {
        let calls = self.statements.iter().flat_map(|statement| statement.kind.commands());
        calls.filter_map(Call::handler).any(|(handler, _)| handler != Handler::Error)
    }

    /// The first statement of the line that a target names.
    pub(crate) fn resolve(&self, target: Target) -> Option<StatementId> {
        let numbered = &self.lines[..self.numbered];
        let index = numbered.binary_search_by_key(&target.number, |line| line.number.into()).ok()?;
        Some(self.lines[index].statements.start)
    }

    pub(crate) fn next_line(&self, id: StatementId) -> StatementId {
        self.line_of(id).statements.end
    }

    /// Where a false IF goes: past the first ELSE later on its line, however IFs nest.
    pub(crate) fn when_false(&self, id: StatementId) -> StatementId {
        let is_else = |&other: &StatementId| matches!(self.kind(other), StatementKind::Else);
        (id..self.next_line(id)).find(is_else).map_or(self.next_line(id), |found| found + 1)
    }

    /// Where TRY AGAIN restarts an INPUT: at the IF that leads to it, if one does.
    pub(crate) fn retry_point(&self, mut id: StatementId) -> StatementId {
        let earlier = |id: StatementId| (self.line_of(id).statements.start..id).rev();
        while let Some(StatementKind::If(_) | StatementKind::Else) =
            earlier(id).next().map(|before| self.kind(before))
            && let Some(leader) =
                earlier(id).find(|&before| matches!(self.kind(before), StatementKind::If(_)))
        {
            id = leader;
        }
        id
    }
}
