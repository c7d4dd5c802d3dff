//! The words that come in pairs. A missing or stray one is reported, and parsing goes on.

use rcc_controllers::forth::fault::{COMPILER_OVERFLOW, ILLEGAL_USE, MATCHING_PAIRS, MISSING_ARG};

use super::{Parser, refusal};
use crate::forth::ast::{Arm, Loop, LoopKind, Op, OpKind};
use crate::forth::builtin::Keyword::{self, *};
use crate::forth::builtin::{Action, Builtin};
use crate::{Rule, Span};

const MAX_NESTING: usize = 100;

impl Parser<'_, '_> {
    /// Reads one word or structure.
    pub(super) fn op(&mut self) -> Option<Op> {
        let token = self.advance()?;
        let kind = match self.dictionary.action(token.word) {
            Some(Action::Structure(keyword)) => self.structure(keyword, token.span),
            _ => self.word(token),
        };
        Some(Op { kind, span: token.span })
    }

    /// Reads up to one of `ends`, and returns which it was and where. The last one closes `opening`.
    pub(super) fn until(
        &mut self,
        ends: &'static [Keyword],
        opening: Span,
    ) -> (Vec<Op>, Option<Keyword>, Span) {
        self.open.push(ends);
        let mut ops = Vec::new();
        let met = loop {
            let Some(&token) = self.tokens.first() else { break None };
            match self.dictionary.action(token.word) {
                Some(Action::Structure(keyword)) if keyword == Colon || self.expects(keyword) => {
                    break Some((keyword, token.span));
                }
                _ => ops.extend(self.op()),
            }
        };
        self.open.pop();
        if let Some((keyword, span)) = met.filter(|(keyword, _)| ends.contains(keyword)) {
            self.advance();
            return (ops, Some(keyword), span);
        }
        if self.is_abandoned {
            return (vec![Op { kind: OpKind::Invalid, span: opening }], None, opening);
        }
        let closer = ends[ends.len() - 1].name();
        let cause = format!("`{}` has no `{closer}`", self.source.slice(opening));
        let diagnostic = refusal(Rule::UnmatchedStructure, opening, MATCHING_PAIRS, cause);
        self.diagnostics.push(match met {
            Some((_, span)) => {
                diagnostic.related(span, "it is still open here").help(format!("add `{closer}`"))
            }
            None => diagnostic.help(format!("add `{closer}`")),
        });
        ops.push(Op { kind: OpKind::Invalid, span: opening });
        (ops, None, opening)
    }

    fn expects(&self, keyword: Keyword) -> bool {
        self.open.iter().any(|ends| ends.contains(&keyword))
    }

    fn structure(&mut self, keyword: Keyword, span: Span) -> OpKind {
        if self.open.len() > MAX_NESTING {
            let cause = format!("structures are nested more than {MAX_NESTING} deep");
            let diagnostic = refusal(Rule::Unsupported, span, COMPILER_OVERFLOW, cause);
            self.diagnostics.push(diagnostic.help("split the word into smaller ones"));
            self.is_abandoned = true;
            let rest = self.tokens.iter().position(|token| token.word == Semicolon.name());
            self.tokens = &self.tokens[rest.unwrap_or(self.tokens.len())..];
            return OpKind::Invalid;
        }
        match keyword {
            If => match self.until(&[Else, Endif], span) {
                (then, Some(Else), _) => OpKind::If { then, otherwise: self.until(&[Endif], span).0 },
                (then, ..) => OpKind::If { then, otherwise: Vec::new() },
            },
            Case => self.case(span),
            Do | Begin => {
                let ends: &[_] = if keyword == Do { &[PlusLoop, Keyword::Loop] } else { &[Until, Repeat] };
                let (body, closer, end) = self.until(ends, span);
                let kind = match closer {
                    Some(Keyword::Loop) => LoopKind::Loop,
                    Some(PlusLoop) => LoopKind::PlusLoop,
                    Some(Repeat) => LoopKind::Repeat,
                    Some(_) => LoopKind::Until,
                    None => return OpKind::Invalid,
                };
                OpKind::Loop(Loop { kind, body, end, is_balanced: false })
            }
            Arg => {
                let (body, _, end) = self.until(&[Res], span);
                OpKind::Locals { body, end }
            }
            _ => self.stray(keyword, span),
        }
    }

    fn case(&mut self, opening: Span) -> OpKind {
        let mut arms = Vec::new();
        loop {
            match self.until(&[Of, Elsof, Endcase], opening) {
                (test, Some(keyword @ (Of | Elsof)), span) => {
                    self.open.push(&[Of, Elsof, Endcase]);
                    let (body, ..) = self.until(&[Endof], span);
                    self.open.pop();
                    arms.push(Arm { test, span, is_default: keyword == Elsof, body });
                }
                (rest, _, end) => return OpKind::Case { arms, rest, end },
            }
        }
    }

    fn stray(&mut self, keyword: Keyword, span: Span) -> OpKind {
        let opener = match keyword {
            Else | Endif => If,
            Of | Elsof | Endcase => Case,
            Endof => Of,
            Keyword::Loop | PlusLoop => Do,
            Repeat | Until => Begin,
            Res => Arg,
            _ => Colon,
        };
        let message = if opener == Arg { MISSING_ARG } else { MATCHING_PAIRS };
        let cause = format!("`{}` has no `{}` of its own", keyword.name(), opener.name());
        let diagnostic = refusal(Rule::UnmatchedStructure, span, message, cause);
        self.diagnostics.push(diagnostic.help(format!("add `{}` before it, or remove it", opener.name())));
        OpKind::Invalid
    }

    /// Whether a word that belongs inside a structure is there. If not, that is reported.
    pub(super) fn is_in_place(&mut self, builtin: &Builtin, span: Span) -> bool {
        let (opener, closer, message) = match builtin.action {
            Action::Index | Action::Leave => (Do, Keyword::Loop, ILLEGAL_USE),
            Action::GetLocal(_) | Action::SetLocal(_) => (Arg, Res, MISSING_ARG),
            _ => return true,
        };
        if !self.expects(closer) {
            let cause = format!("`{}` is outside `{} ... {}`", builtin.name, opener.name(), closer.name());
            let diagnostic = refusal(Rule::UnmatchedStructure, span, message, cause);
            self.diagnostics.push(
                diagnostic.help("use it in the word that has the structure, and pass values on the stack"),
            );
        }
        self.expects(closer)
    }
}
