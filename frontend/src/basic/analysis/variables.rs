//! Every variable, with its spellings and the statements that use it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::basic::syntax::ast::{Expr, ExprKind, Name, NameKey, Place, Program, StatementId, StatementKind};
use crate::{Source, Span};

pub(crate) const BOUND_WITHOUT_DIM: f64 = 10.0;

/// A position in [`Variables::all`].
pub(crate) type VariableId = usize;

#[derive(Default)]
pub(crate) struct Variables {
    /// In the order of their first use.
    pub(crate) all: Vec<Variable>,
    /// By name, and whether it is an array.
    ids: FxHashMap<(NameKey, bool), VariableId>,
}

#[derive(Default)]
pub(crate) struct Variable {
    pub(crate) is_array: bool,
    /// Every use of the name, in the order of the program.
    pub(crate) mentions: Vec<Span>,
    pub(crate) reads: Vec<(StatementId, Span)>,
    /// NEXT does not count, since its FOR does.
    pub(crate) writes: Vec<StatementId>,
    /// Each DIM of an array, with its position there.
    pub(crate) dims: Vec<(StatementId, usize)>,
    /// A statement that did not parse names it, and so may read or write it.
    pub(crate) is_in_doubt: bool,
}

impl Variables {
    pub(crate) fn of(program: &Program, in_doubt: &FxHashSet<NameKey>) -> Variables {
        let mut variables = Variables::default();
        for (id, kind) in program.statements.iter().map(|statement| &statement.kind).enumerate() {
            if let StatementKind::Dim(arrays) = kind {
                for (position, &(name, _)) in arrays.iter().enumerate() {
                    variables.mention(name, true).dims.push((id, position));
                }
            }
            for place in kind.assigned() {
                let variable = variables.mention(place.name, place.subscript.is_some());
                variable.writes.extend((!matches!(kind, StatementKind::Next(_))).then_some(id));
            }
            kind.walk(&mut |expr| {
                if let ExprKind::Place(Place { name, subscript }) = &expr.kind {
                    variables.mention(*name, subscript.is_some()).reads.push((id, name.span));
                }
            });
        }
        for ((key, _), &id) in &variables.ids {
            variables.all[id].is_in_doubt = in_doubt.contains(key);
        }
        variables
    }

    pub(crate) fn id(&self, place: &Place) -> VariableId {
        self.ids[&(place.name.key, place.subscript.is_some())]
    }

    pub(super) fn named(&self, name: Name, is_array: bool) -> VariableId {
        self.ids[&(name.key, is_array)]
    }

    pub(crate) fn scalar(&self, name: Name) -> VariableId {
        self.ids[&(name.key, false)]
    }

    /// The variable that an expression consists of, unless it is an array.
    pub(crate) fn plain(&self, expr: &Expr) -> Option<VariableId> {
        match expr.kind {
            ExprKind::Place(Place { name, subscript: None }) => Some(self.scalar(name)),
            _ => None,
        }
    }

    pub(crate) fn read_by(&self, expr: &Expr) -> Vec<VariableId> {
        let mut read = Vec::new();
        expr.walk(&mut |expr| {
            if let ExprKind::Place(place) = &expr.kind {
                read.push(self.id(place));
            }
        });
        read
    }

    fn mention(&mut self, name: Name, is_array: bool) -> &mut Variable {
        let id = *self.ids.entry((name.key, is_array)).or_insert_with(|| {
            self.all.push(Variable { is_array, ..Variable::default() });
            self.all.len() - 1
        });
        self.all[id].mentions.push(name.span);
        &mut self.all[id]
    }
}

impl Variable {
    /// Its first spelling.
    pub(crate) fn name(&self, source: &Source) -> String {
        spelling(source, self.mentions[0])
    }
}

/// A name as the controller reads it.
pub(crate) fn spelling(source: &Source, span: Span) -> String {
    source
        .slice(span)
        .chars()
        .filter(char::is_ascii_graphic)
        .map(|letter| letter.to_ascii_uppercase())
        .collect()
}
