//! Puts stand-ins where the program cannot be followed as written, so that one error is reported
//! once, and not again as all that it cuts off.

use rcc_ir::Fault;
use rustc_hash::FxHashSet;

use crate::Source;
use crate::basic::builtin::Param;
use crate::basic::syntax::ast::{Expr, ExprKind, NameKey, Program, StatementId, StatementKind as Kind};
use crate::basic::syntax::keyword::Keyword;
use crate::basic::syntax::lexer::Token;
use crate::basic::syntax::parser;

/// What the statements that did not parse may have been meant to do.
#[derive(Default)]
pub(super) struct Unparsed {
    pub(super) names: FxHashSet<NameKey>,
    pub(super) hides_paths: bool,
    pub(super) hides_data: bool,
}

pub(super) fn repair(program: &mut Program, source: &Source) -> Unparsed {
    let mut unparsed = Unparsed::default();
    let entries = entries(program);
    for id in 0..program.end() {
        let span = program.statements[id].span;
        let unknown = || Expr { kind: ExprKind::Fault(Fault::BAD_ARGUMENT), span };
        let goes_nowhere = program.kind(id).targets().iter().all(|&target| program.resolve(target).is_none());
        let kind = &mut program.statements[id].kind;
        *kind = match std::mem::replace(kind, Kind::Remark) {
            Kind::Invalid => {
                let tokens: Vec<Token> = parser::tokens(source.slice(span), span.start, program.dialect)
                    .into_iter()
                    .map(|(token, _)| token)
                    .collect();
                unparsed.note(&tokens);
                // In `IF MOTOR=1`, the condition parses as MO, and the error begins at TO.
                let before =
                    source.text()[..span.start].bytes().rev().take_while(u8::is_ascii_alphanumeric).count();
                let stub =
                    parser::tokens(&source.text()[span.start - before..span.start], 0, program.dialect);
                unparsed.names.extend(
                    stub.iter().filter_map(
                        |(token, _)| {
                            if let Token::Name(key) = token { Some(key) } else { None }
                        },
                    ),
                );
                match tokens[..] {
                    [Token::If, ..] => Kind::If(unknown()),
                    [] | [Token::Colon | Token::Else] => Kind::Remark,
                    _ => Kind::Push(vec![unknown()]),
                }
            }
            Kind::Unsupported(_) => Kind::Push(vec![unknown()]),
            Kind::Gosub(_) if goes_nowhere => Kind::Push(vec![unknown()]),
            Kind::OnGosub(index, _) if goes_nowhere => Kind::Push(vec![index]),
            // CONT could go on, but a STOP before a subroutine is meant as the end.
            Kind::Stop if entries.contains(&(id + 1)) => Kind::End,
            Kind::Calls(calls) if calls[0].builtin.restarts() => Kind::End,
            Kind::Calls(mut calls) if calls[0].cancels_tick() => {
                calls[0].arguments[1] = unknown();
                Kind::Calls(calls)
            }
            kind => kind,
        };
    }
    unparsed
}

/// Where subroutines and handlers begin, with the remarks that head them.
fn entries(program: &Program) -> FxHashSet<StatementId> {
    let mut entries = FxHashSet::default();
    for kind in program.statements.iter().map(|statement| &statement.kind) {
        let called = if matches!(kind, Kind::Gosub(_) | Kind::OnGosub(..)) { kind.targets() } else { &[] };
        let handlers = kind.commands().iter().filter_map(|call| Some(call.handler()?.1));
        for mut id in called.iter().copied().chain(handlers).filter_map(|target| program.resolve(target)) {
            while entries.insert(id)
                && id > 0
                && matches!(program.kind(id - 1), Kind::Remark | Kind::Data { .. })
            {
                id -= 1;
            }
        }
    }
    entries
}

impl Unparsed {
    fn note(&mut self, tokens: &[Token]) {
        use Token::{Command, Do, For, Gosub, Goto, Name, Next, Number, Reti, Return, Then, Until, While};
        let names_line = |keyword: &Keyword| {
            keyword
                .builtins
                .iter()
                .flat_map(|builtin| builtin.params)
                .any(|param| matches!(param, Param::Line(_)))
        };
        for token in tokens {
            match *token {
                Name(key) => _ = self.names.insert(key),
                Goto | Gosub | Then | Return | Reti => self.hides_paths = true,
                Token::Data | Token::Restore => self.hides_data = true,
                Command(keyword) => {
                    self.hides_paths |= names_line(keyword)
                        || keyword.builtins.iter().any(|builtin| builtin.allocates_strings())
                }
                _ => {}
            }
        }
        // A mistyped keyword, as in `GOSIB 100`, is read as one name.
        self.hides_paths |= matches!(tokens, [For | Next | Do | Until | While | Number(_), ..] | [Name(_)]);
    }
}
