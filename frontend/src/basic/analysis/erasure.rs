//! What a statement that does a CLEAR erases, although the program goes on to use it.

use rustc_hash::FxHashSet;

use super::graph::Edge;
use super::variables::{BOUND_WITHOUT_DIM, Variable};
use super::{Analysis, Paths};
use crate::basic::syntax::ast::{StatementId, StatementKind as Kind};

pub(crate) struct Erasure<'a> {
    analysis: &'a Analysis<'a>,
    /// The statements that can run before the clear has, and lead to it.
    before: FxHashSet<StatementId>,
    after: FxHashSet<StatementId>,
}

impl<'a> Erasure<'a> {
    pub(crate) fn by(
        analysis: &'a Analysis<'a>,
        Paths { graph, tasks, .. }: &Paths,
        clear: StatementId,
    ) -> Erasure<'a> {
        let first_time = graph.reached_without(&analysis.program, clear);
        let on_the_way = |_, edge: Edge| edge.stays_in_task() && first_time.contains(&edge.to);
        let mut before: FxHashSet<_> = graph.explore_backwards([clear], on_the_way).collect();
        let called: Vec<_> = before.iter().flat_map(|&id| graph.callees(id)).collect();
        before.extend(graph.explore(called, |from, edge| edge.stays_in_task() && from != clear));
        let handlers = tasks.handlers.iter().map(|handler| handler.entry);
        let after =
            graph.explore(graph.edges(clear).map(|edge| edge.to).chain(handlers), |_, _| true).collect();
        Erasure { analysis, before, after }
    }

    /// A variable that is erased, with the statement whose work is lost.
    pub(crate) fn first_loss(&self) -> Option<(&'a Variable, StatementId)> {
        let mut certain = self.analysis.variables.all.iter().filter(|variable| !variable.is_in_doubt);
        certain.find_map(|variable| {
            Some((variable, self.lost_value(variable).or_else(|| self.lost_dim(variable))?))
        })
    }

    fn lost_value(&self, variable: &Variable) -> Option<StatementId> {
        let is_zero = |id| match self.analysis.program.kind(id) {
            Kind::Assign(_, value) => self.analysis.range(id, value).truth() == Some(false),
            // A loop's counter is not kept for later.
            kind => matches!(kind, Kind::For(_)),
        };
        let write = variable.writes.iter().copied().find(|&id| self.before.contains(&id) && !is_zero(id))?;
        // A statement such as `N=N+1` needs the old value, and one that leads to the clear is wasted again.
        let reads = |id: StatementId| variable.reads.binary_search_by_key(&id, |&(read, _)| read).is_ok();
        let is_used_before = variable.reads.iter().any(|(id, _)| self.before.contains(id));
        let mut later = variable.writes.iter().filter(|id| self.after.contains(id));
        let is_renewed = later.any(|id| is_used_before || !(reads(*id) || self.before.contains(id)));
        (variable.reads.iter().any(|(id, _)| self.after.contains(id)) && !is_renewed).then_some(write)
    }

    fn lost_dim(&self, array: &Variable) -> Option<StatementId> {
        let mut uses = array.writes.iter().chain(array.reads.iter().map(|(id, _)| id));
        let is_needed = uses.any(|id| self.after.contains(id))
            && !array.dims.iter().any(|(id, _)| self.after.contains(id) && !self.before.contains(id));
        let is_large = |&(id, position): &(StatementId, usize)| match self.analysis.program.kind(id) {
            Kind::Dim(arrays) => self.analysis.range(id, &arrays[position].1).high > BOUND_WITHOUT_DIM,
            _ => false,
        };
        let dim = array.dims.iter().find(|dim| is_needed && self.before.contains(&dim.0) && is_large(dim));
        dim.map(|&(id, _)| id)
    }
}
