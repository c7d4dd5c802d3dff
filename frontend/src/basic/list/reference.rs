//! The places where a statement names a line.

use crate::basic::syntax::ast::{Call, StatementKind, Target};

pub(super) struct Reference<'a> {
    pub(super) target: Target,
    pub(super) by: Referrer<'a>,
}

pub(super) enum Referrer<'a> {
    Jump,
    Subroutine,
    /// The call installs the line as a handler.
    Handler(&'a Call),
}

impl Reference<'_> {
    /// In the order of the text.
    pub(super) fn all_in(kind: &StatementKind) -> impl Iterator<Item = Reference<'_>> {
        let is_call = matches!(kind, StatementKind::Gosub(_) | StatementKind::OnGosub(..));
        let by = move || if is_call { Referrer::Subroutine } else { Referrer::Jump };
        let handlers = kind
            .commands()
            .iter()
            .filter_map(|call| Some(Reference { target: call.handler()?.1, by: Referrer::Handler(call) }));
        kind.targets().iter().map(move |&target| Reference { target, by: by() }).chain(handlers)
    }

    /// Whether the controller ever looks for the line.
    pub(super) fn is_used(&self) -> bool {
        !matches!(self.by, Referrer::Handler(call) if call.cancels_tick())
    }
}
