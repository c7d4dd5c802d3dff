//! Which lines use each variable, line, handler and signal.

use super::reference::{Reference, Referrer};
use crate::basic::analysis::variables::{Variables, spelling};
use crate::basic::builtin::Role;
use crate::basic::lower::lower;
use crate::basic::syntax::ast::{Expr, ExprKind, InputTarget, Program, StatementId, StatementKind};
use crate::list::{Table, signal_table};
use crate::{Options, Source};

/// Strings come last, by their numbers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Variable(String),
    String(u16),
    AnyString,
}

pub(super) fn cross_reference(source: &Source, program: &Program) -> String {
    let (lines, handlers) = lines_and_handlers(program);
    let signals = signal_table(&lower(program, source, None, &Options::default()));
    format!("{}\n{lines}\n{handlers}\n{signals}", variables(source, program))
}

fn variables(source: &Source, program: &Program) -> Table<Key> {
    let mut table = Table::new("Variables");
    let number = |id: StatementId| program.line_of(id).number;
    for variable in Variables::of(program, &Default::default()).all {
        let brackets = if variable.is_array { "()" } else { "" };
        let mut spellings = variable.mentions.iter().map(|&span| spelling(source, span) + brackets);
        let name = spellings.next().unwrap_or_default();
        table
            .row(Key::Variable(name.clone()), &name)
            .add("also spelt", spellings.filter(|other| *other != name))
            .add("DIM in", variable.dims.iter().map(|&(id, _)| number(id)))
            .add("set in", variable.writes.iter().map(|&id| number(id)))
            .add("read in", variable.reads.iter().map(|&(id, _)| number(id)));
    }
    let (set, read): (Vec<_>, Vec<_>) = (0..program.end()).map(|id| strings(program.kind(id))).unzip();
    for (label, uses) in [("set in", set), ("read in", read)] {
        for (id, string) in uses.iter().enumerate().flat_map(|(id, all)| all.iter().map(move |one| (id, one)))
        {
            let row = match string.constant_word() {
                Some(index) => table.row(Key::String(index), format_args!("$({index})")),
                None => table.row(Key::AnyString, "$(*)"),
            };
            row.add(label, [number(id)]);
        }
    }
    table
}

/// The numbers of the strings that a statement sets, and of those that it reads.
fn strings(kind: &StatementKind) -> (Vec<&Expr>, Vec<&Expr>) {
    let mut read = Vec::new();
    kind.walk(&mut |expr| {
        read.extend(if let ExprKind::String(index) = &expr.kind { Some(&**index) } else { None })
    });
    let set = match kind {
        StatementKind::AssignString(string, _) => vec![string],
        StatementKind::Input(input) => input.targets.iter().filter_map(InputTarget::string).collect(),
        // As in `ASC($(0),1)=65`, where the walk has come to that string first.
        StatementKind::Calls(calls)
            if calls[0].builtin.role == Role::Assignment
                && matches!(calls[0].arguments[0].kind, ExprKind::String(_)) =>
        {
            vec![read.remove(0)]
        }
        _ => Vec::new(),
    };
    (set, read)
}

fn lines_and_handlers(program: &Program) -> (Table<u32>, Table<u32>) {
    let (mut lines, mut handlers) = (Table::new("Lines"), Table::new("Handlers"));
    for id in 0..program.end() {
        for Reference { target, by } in Reference::all_in(program.kind(id)).filter(Reference::is_used) {
            let (table, label) = match by {
                Referrer::Jump => (&mut lines, "jumped to from".into()),
                Referrer::Subroutine => (&mut lines, "called from".into()),
                Referrer::Handler(call) => {
                    (&mut handlers, format!("{} in", call.builtin.name.trim_end_matches([' ', ','])))
                }
            };
            let state = if program.resolve(target).is_some() { "" } else { " (missing)" };
            let row = table.row(target.number, format_args!("{}{state}", target.number));
            row.add(&label, [program.line_of(id).number]);
        }
    }
    (lines, handlers)
}
