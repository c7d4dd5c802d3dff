//! Where control can go from a statement. The control stack's analysis, the lints' graph and the
//! placing of safepoints all take it from here.

use rcc_controllers::basic::InputStyle;

use super::control_stack::{Record, RecordKind};
use crate::basic::builtin::{Handler, Role};
use crate::basic::syntax::ast::{Call, Program, StatementId, StatementKind as Kind};

/// A statement in one of these may be one past the last, which is the end of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Successor {
    /// On to the next statement, in a straight line.
    FallThrough {
        clears_stack: bool,
    },
    /// To the next statement or the next line, by a jump that is always taken.
    Skip(StatementId),
    /// One side of an IF.
    When(bool, StatementId),
    /// One side of a ladder test, or of an INPUT that may find nothing.
    Choice(StatementId),
    /// Back to where an INPUT asks again.
    Retry(StatementId),
    Goto(StatementId),
    /// One line of an ON GOTO.
    Case(StatementId),
    Call(StatementId),
    /// To the next statement, once a subroutine has returned.
    AfterCall,
    /// Into the body of a loop, with this record pushed.
    Open(Record),
    /// To wherever the latest record of this kind says. A loop may also end, and go on.
    Close(RecordKind),
    /// To a handler that the statement installs, at some later time.
    Handler(Handler, StatementId),
}

impl Program {
    /// A jump to a missing line leads nowhere.
    pub(crate) fn successors(&self, id: StatementId) -> Vec<Successor> {
        let (kind, next, next_line) = (self.kind(id), id + 1, self.next_line(id));
        let targets = kind.targets().iter().filter_map(|&target| self.resolve(target));
        match kind {
            Kind::Invalid | Kind::Unsupported(_) | Kind::End => Vec::new(),
            Kind::Remark
            | Kind::Assign(..)
            | Kind::AssignString(..)
            | Kind::Dim(_)
            | Kind::Data { .. }
            | Kind::Read(_)
            | Kind::Restore
            | Kind::Push(_)
            | Kind::Pop(_)
            | Kind::Print(_) => vec![Successor::FallThrough { clears_stack: false }],
            Kind::Calls(calls) => self.after_builtins(id, calls),
            // CONT goes on.
            Kind::Stop => vec![Successor::Skip(next)],
            Kind::Else => vec![Successor::Skip(next_line)],
            Kind::If(_) => vec![Successor::When(true, next), Successor::When(false, self.when_false(id))],
            Kind::Input(_) => match self.dialect.profile.input {
                InputStyle::Packet => vec![Successor::Choice(next), Successor::Choice(next_line)],
                InputStyle::OneLine | InputStyle::Lines => {
                    vec![Successor::Skip(next), Successor::Retry(self.retry_point(id))]
                }
            },
            Kind::Goto(_) => targets.map(Successor::Goto).collect(),
            Kind::OnGoto(..) => targets.map(Successor::Case).collect(),
            Kind::Gosub(_) | Kind::OnGosub(..) => {
                targets.map(Successor::Call).chain([Successor::AfterCall]).collect()
            }
            Kind::For(_) => vec![Successor::Open(Record::For(id))],
            Kind::Do => vec![Successor::Open(Record::Do(id))],
            Kind::Next(_) => vec![Successor::Close(RecordKind::For)],
            Kind::Until(_) | Kind::While(_) => vec![Successor::Close(RecordKind::Do)],
            Kind::Return | Kind::Reti => vec![Successor::Close(RecordKind::Call)],
        }
    }

    /// Returns the kind of record that a statement closes, if it closes one.
    pub(crate) fn closes(&self, id: StatementId) -> Option<RecordKind> {
        if let [Successor::Close(kind)] = self.successors(id)[..] { Some(kind) } else { None }
    }

    fn after_builtins(&self, id: StatementId, calls: &[Call]) -> Vec<Successor> {
        if calls.iter().any(|call| !call.builtin.returns()) {
            return Vec::new();
        }
        let mut successors = if calls.iter().any(|call| call.builtin.role == Role::Test) {
            vec![Successor::Choice(id + 1), Successor::Choice(self.next_line(id))]
        } else {
            vec![Successor::FallThrough { clears_stack: self.kind(id).clears_stack() }]
        };
        for (handler, target) in calls.iter().filter_map(Call::handler) {
            successors.extend(self.resolve(target).map(|entry| Successor::Handler(handler, entry)));
        }
        successors
    }
}
