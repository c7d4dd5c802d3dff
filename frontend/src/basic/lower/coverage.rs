//! The lines and branches that a run can count.

use rcc_core::coverage::{Passage, Point};
use rcc_ir::Value;

use super::Lowerer;
use crate::basic::builtin::Role;
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};

impl Lowerer<'_> {
    /// A statement that cannot be reached has its points too, or it would not be missed.
    pub(super) fn declare_points(&mut self) {
        for id in 0..self.program.end() {
            let mut passages = match self.program.kind(id) {
                Kind::If(_) => vec![Passage::True, Passage::False],
                Kind::Calls(calls) if calls.iter().any(|call| call.builtin.role == Role::Test) => {
                    vec![Passage::True, Passage::False]
                }
                Kind::Next(_) | Kind::Until(_) | Kind::While(_) => vec![Passage::Repeated, Passage::Left],
                Kind::OnGoto(_, targets) | Kind::OnGosub(_, targets) => {
                    (0..=u16::MAX).take(targets.len()).map(Passage::Case).collect()
                }
                _ => Vec::new(),
            };
            passages.extend(self.enters_line(id).then_some(Passage::Entered));
            for passage in passages {
                self.b.declare_point(self.point(id, passage));
            }
        }
    }

    pub(super) fn count_line(&mut self) {
        if self.enters_line(self.current) {
            self.count(Passage::Entered);
        }
    }

    pub(super) fn count(&mut self, passage: Passage) {
        self.b.pass(self.point(self.current, passage));
    }

    /// The present statement takes the first way if the integer is not 0, and else the second.
    pub(super) fn count_branch(&mut self, condition: Value, [taken, other]: [Passage; 2]) {
        self.b.decide(condition, self.point(self.current, taken), other);
    }

    /// Whether it is the first statement of its line that does anything.
    fn enters_line(&self, id: StatementId) -> bool {
        let is_idle = |id| matches!(self.program.kind(id), Kind::Remark | Kind::Data { .. });
        !is_idle(id) && (self.program.line_of(id).statements.start..id).rev().all(is_idle)
    }

    fn point(&self, id: StatementId, passage: Passage) -> Point {
        self.source.point(self.program.statements[id].span.start, passage)
    }
}
