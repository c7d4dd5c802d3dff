//! What each statement took on the controller, in machine cycles of Intel's ROM.
//!
//! The figures were fitted to that ROM in an emulator. A builtin has its own in its row. The ROM searches
//! for every line and variable from the start, and reads the text that it skips, so the layout counts.

use rustc_hash::FxHashSet;

use super::variables::Variables;
use crate::basic::builtin::Role;
use crate::basic::dialect::common::READ_REGISTER;
use crate::basic::syntax::ast::{
    Call, Expr, ExprKind, Name, Operator, Print, Program, StatementId, StatementKind as Kind, Target,
};
use crate::basic::syntax::lexer::Token;
use crate::basic::syntax::listing::is_blank;
use crate::basic::syntax::parser;
use crate::{Source, Span};

const PLAIN_STATEMENT: u64 = 170;
const BYTE_SKIPPED: u64 = 30;
const CHARACTER_PRINTED: u64 = 55;
const NEGATION: u64 = 220;
const STRING: u64 = 470;
const SUBSCRIPT: u64 = 300;
/// Any higher power of a number that is not about 1 is out of range.
const MAX_EXPONENT: i64 = 1000;

pub(crate) struct Cycles<'a> {
    program: &'a Program,
    source: &'a Source,
    variables: Variables,
}

impl<'a> Cycles<'a> {
    pub(crate) fn new(program: &'a Program, source: &'a Source) -> Cycles<'a> {
        Cycles { program, source, variables: Variables::of(program, &FxHashSet::default()) }
    }

    /// All that does not depend on a branch.
    pub(crate) fn statement(&self, id: StatementId) -> u64 {
        let (kind, span) = (self.program.kind(id), self.program.statements[id].span);
        let line = self.program.line_of(id);
        let is_branch =
            id > line.statements.start && matches!(self.program.kind(id - 1), Kind::If(_) | Kind::Else);
        let mut cycles = match kind {
            Kind::Goto(target) if target.span.start == span.start => return self.jump(*target),
            Kind::Else => return self.skip(span.end, line.span.end),
            _ if is_branch => 80 + self.own_part(kind, span),
            _ => self.own_part(kind, span),
        };
        if !matches!(kind, Kind::Data { .. }) {
            cycles += 520 * self.groupings(span);
            for place in kind.assigned() {
                let is_array = place.subscript.is_some();
                cycles += self.mention(place.name, is_array) + if is_array { SUBSCRIPT } else { 0 };
            }
            kind.walk(&mut |expr| cycles += self.operation(expr));
        }
        cycles
    }

    /// What a false IF passes over.
    pub(crate) fn when_false(&self, id: StatementId) -> u64 {
        let (next, line) = (self.program.when_false(id), self.program.line_of(id));
        let end = if next < line.statements.end {
            self.program.statements[next - 1].span.end
        } else {
            line.span.end
        };
        self.program.statements.get(id + 1).map_or(0, |first| self.skip(first.span.start, end))
    }

    /// Finding a line.
    pub(crate) fn jump(&self, target: Target) -> u64 {
        let lines = &self.program.lines[..self.program.numbered];
        let before = |number: u32| lines.partition_point(|line| u32::from(line.number) < number) as u64;
        let (far, all) = (before(target.number & !0xFF), before(target.number));
        100 + 115 * self.characters(target.span) + 24 * far + 31 * (all - far)
    }

    fn own_part(&self, kind: &Kind, span: Span) -> u64 {
        match kind {
            Kind::Assign(..) => 540,
            Kind::AssignString(_, value) => {
                let is_text = matches!(value.kind, ExprKind::Text);
                PLAIN_STATEMENT
                    + STRING
                    + if is_text { self.skip(value.span.start, value.span.end) } else { 0 }
            }
            Kind::Calls(calls) => calls.iter().map(|call| u64::from(call.builtin.cycles)).sum(),
            Kind::For(_) => 1100,
            Kind::Next(None) => 1330,
            Kind::Next(Some(_)) => 1440,
            Kind::If(_) | Kind::Until(_) | Kind::While(_) => 240,
            Kind::Goto(target) | Kind::Gosub(target) => PLAIN_STATEMENT + self.jump(*target),
            Kind::OnGoto(_, targets) | Kind::OnGosub(_, targets) => {
                400 + self.skip(targets[0].span.start, span.end)
            }
            // The keyword is not skipped.
            Kind::Remark | Kind::Data { .. } => {
                PLAIN_STATEMENT + self.skip(span.start, span.end) - BYTE_SKIPPED
            }
            Kind::Read(places) => PLAIN_STATEMENT + 950 * places.len() as u64,
            Kind::Pop(places) => PLAIN_STATEMENT + 320 * places.len() as u64,
            Kind::Dim(arrays) => {
                PLAIN_STATEMENT + arrays.iter().map(|&(name, _)| 320 + self.mention(name, true)).sum::<u64>()
            }
            Kind::Print(print) => PLAIN_STATEMENT + self.items(print),
            Kind::Input(_) => 2000,
            Kind::Invalid
            | Kind::Unsupported(_)
            | Kind::Else
            | Kind::Return
            | Kind::Reti
            | Kind::Do
            | Kind::End
            | Kind::Stop
            | Kind::Restore
            | Kind::Push(_) => PLAIN_STATEMENT,
        }
    }

    fn items(&self, print: &Print) -> u64 {
        let item = |item: &Expr| match &item.kind {
            ExprKind::Call(Call { builtin, .. }) if builtin.role == Role::PrintItem => 0,
            ExprKind::Text => {
                150 + CHARACTER_PRINTED * (self.source.slice(item.span).chars().count() as u64 - 2)
            }
            _ => 700,
        };
        print.items.iter().map(item).sum::<u64>() + if print.ends_line { 2 * CHARACTER_PRINTED } else { 0 }
    }

    /// Without its operands.
    fn operation(&self, expr: &Expr) -> u64 {
        match &expr.kind {
            ExprKind::Number(_) => self.constant(expr.span),
            ExprKind::Place(place) => {
                let is_array = place.subscript.is_some();
                260 + self.mention(place.name, is_array) + if is_array { SUBSCRIPT } else { 0 }
            }
            ExprKind::String(_) => STRING,
            ExprKind::Negate(_) => NEGATION,
            ExprKind::Binary(operator, _, right) => match (operator, right.constant()) {
                (Operator::Add, _) => 350,
                (Operator::Subtract, _) => 400,
                (Operator::Multiply, _) => 2500,
                (Operator::Divide, _) => 3800,
                (Operator::Compare(_), _) => 320,
                (Operator::And | Operator::Or | Operator::Xor, _) => 1100,
                (Operator::Power, None) => 15_000,
                (Operator::Power, Some(exponent)) => {
                    exponent.as_whole().map_or(130_000, |n| 4200 + 2700 * n.abs().min(MAX_EXPONENT) as u64)
                }
            },
            ExprKind::Call(call) => call.builtin.cycles.into(),
            ExprKind::Fault(_) | ExprKind::Text | ExprKind::Tuple(_) => 0,
        }
    }

    /// The ROM converts a constant's text each time that it meets it.
    fn constant(&self, span: Span) -> u64 {
        let text = self.source.slice(span).replace(is_blank, "").to_ascii_uppercase();
        let signed = text.trim_matches(['(', ')']);
        let digits = signed.trim_start_matches(['+', '-']);
        let sign = if signed.starts_with('-') { NEGATION } else { 0 };
        sign + match digits.as_bytes() {
            [b'A', b'S', b'C', ..] => READ_REGISTER.into(),
            [b'0'..=b'9', .., b'H'] => 280 + 340 * (digits.len() as u64 - 1),
            [b'0'..=b'9' | b'.', ..] => 410 + 50 * digits.len() as u64,
            // A word or a mark stands for it, as OFF and USING do.
            _ => 0,
        }
    }

    fn mention(&self, name: Name, is_array: bool) -> u64 {
        50 * (self.characters(name.span) - 1) + 14 * self.variables.named(name, is_array) as u64
    }

    /// The parentheses that belong to no subscript or function, and so are not in the tree.
    fn groupings(&self, span: Span) -> u64 {
        let tokens = parser::tokens(self.source.slice(span), span.start, self.program.dialect);
        let groups = |pair: &&[(Token, Span)]| {
            matches!(pair[1].0, Token::Open)
                && !matches!(pair[0].0, Token::Name(_) | Token::Function(_) | Token::Dollar)
        };
        tokens.windows(2).filter(groups).count() as u64
    }

    fn skip(&self, start: usize, end: usize) -> u64 {
        let text = self.source.slice(Span::new(start.min(end), end));
        BYTE_SKIPPED * parser::token_bytes(text, self.program.dialect) as u64
    }

    fn characters(&self, span: Span) -> u64 {
        self.source.slice(span).chars().filter(|&character| !is_blank(character)).count() as u64
    }
}
