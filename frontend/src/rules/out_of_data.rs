use std::collections::BTreeSet;

use rcc_controllers::basic::bac552::service::ON_ERROR;
use rcc_controllers::basic::fault::{self, NO_DATA};
use rcc_core::Dialect;
use rustc_hash::FxHashMap;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::EdgeKind;
use crate::basic::analysis::range::Range;
use crate::basic::analysis::tasks::MAIN;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::syntax::ast::{Expr, ExprKind, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "out-of-data",
    summary: "READ needs more items than the program's DATA has.",
    explanation: "\
The controller stops with NO DATA, which a plain ONERR does not trap. Often an item was dropped, a point
stands for a comma, a loop grew without its table, or a RESTORE is missing. READ does not see a DATA
that directly follows THEN or ELSE.

rcc counts the fewest items that any path can have read, so a loop that stops at an end mark is not
reported.",
    examples: &[Example {
        dialect: Dialect::Basic52,
        failing: "10 FOR I=0 TO 3 : READ STP(I) : NEXT I\n20 DATA 3,6,12\n",
        corrected: "10 FOR I=0 TO 3 : READ STP(I) : NEXT I\n20 DATA 3,6,12,9\n",
    }],
    lints: &[Lint::Basic(check)],
};

/// A subroutine that is nested deeper is taken to read nothing.
const MAX_DEPTH: usize = 16;

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Some(mut counter) = Counter::of(analysis) else { return Vec::new() };
    counter.routine(0, 0);
    let (id, need) = match (counter.overrun, counter.endless_read()) {
        (Some((id, count)), _) => (id, format!("this makes at least {count} in all")),
        (None, Some(id)) => (id, "the program comes back here, with no RESTORE".into()),
        (None, None) => return Vec::new(),
    };
    let message = match counter.items {
        0 => "there is no DATA to read".into(),
        1 => "the DATA has only 1 item".into(),
        items => format!("the DATA has only {items} items"),
    };
    let warning = Diagnostic::warning(Rule::OutOfData, analysis.span(id), message)
        .label(format!("raises NO DATA: {need}"))
        .help("add the missing items, or RESTORE before they are read again");
    let last = (0..analysis.program.end()).rfind(|&id| !items(analysis.program.kind(id)).is_empty());
    vec![
        last.into_iter()
            .fold(warning, |warning, id| warning.related(analysis.span(id), "the DATA ends here")),
    ]
}

fn items(kind: &Kind) -> &[Expr] {
    if let Kind::Data { items, is_visible: true, .. } = kind { items } else { &[] }
}

/// Finds the fewest items that can have been read at each statement.
struct Counter<'a> {
    analysis: &'a Analysis<'a>,
    paths: &'a Paths,
    items: usize,
    /// From each statement until its routine returns.
    may_read: Vec<bool>,
    may_restore: Vec<bool>,
    /// The fewest that each subroutine reads, by its entry.
    routines: FxHashMap<StatementId, usize>,
    /// The first statement after which too many have been read, and how many.
    overrun: Option<(StatementId, usize)>,
}

impl<'a> Counter<'a> {
    /// Returns `None` if nothing is read, running out is handled, or the count cannot be followed.
    fn of(analysis: &'a Analysis<'a>) -> Option<Counter<'a>> {
        let (program, paths) = (&analysis.program, analysis.paths.as_ref().ok()?);
        analysis.live().find(|(_, kind)| matches!(kind, Kind::Read(_)))?;
        let all = || program.statements.iter().flat_map(|statement| items(&statement.kind));
        let number = Range::point(fault::bac552_number(NO_DATA)?.into());
        let is_restore = |id| matches!(program.kind(id), Kind::Restore);
        if analysis.is_data_in_doubt
            || all().any(|item| matches!(item.kind, ExprKind::Fault(_)))
            || analysis
                .commands([&ON_ERROR])
                .any(|(id, call)| analysis.range(id, &call.arguments[0]).overlaps(number))
            || analysis.live().any(|(id, _)| is_restore(id) && paths.tasks.running[id] & !MAIN != 0)
        {
            return None;
        }
        let may_read = paths.graph.gather(|id| matches!(program.kind(id), Kind::Read(_)));
        let (items, may_restore) = (all().count(), paths.graph.gather(is_restore));
        Some(Counter {
            analysis,
            paths,
            items,
            may_read,
            may_restore,
            routines: FxHashMap::default(),
            overrun: None,
        })
    }

    /// Returns the fewest items that a routine reads before it returns.
    fn routine(&mut self, entry: StatementId, depth: usize) -> usize {
        if self.routines.contains_key(&entry) || !self.may_read[entry] || depth > MAX_DEPTH {
            return self.routines.get(&entry).copied().unwrap_or(0);
        }
        self.routines.insert(entry, 0);
        let (graph, program) = (&self.paths.graph, &self.analysis.program);
        let (mut before, mut pending) = (FxHashMap::from_iter([(entry, 0)]), BTreeSet::from([entry]));
        while let Some(id) = graph.visit().and_then(|()| pending.pop_first()) {
            let after = self.after(id, &before, depth);
            for edge in graph.edges(id).filter(|edge| edge.is_local()) {
                let goes_round =
                    edge.kind == EdgeKind::When(true) && matches!(program.kind(id), Kind::Next(_));
                let count = if goes_round { before[&id] } else { after };
                if before.get(&edge.to).is_none_or(|&known| count < known) {
                    before.insert(edge.to, count);
                    pending.insert(edge.to);
                }
            }
        }
        for (&id, &count) in &before {
            let after = self.after(id, &before, depth);
            if count <= self.items && after > self.items && self.overrun.is_none_or(|(other, _)| id < other) {
                self.overrun = Some((id, after));
            }
        }
        let returns = before.iter().filter(|&(&id, _)| matches!(program.kind(id), Kind::Return | Kind::Reti));
        let fewest = returns.map(|(_, &count)| count).min().unwrap_or(0);
        self.routines.insert(entry, fewest);
        fewest
    }

    /// The count once a statement is done, or for a NEXT its whole loop.
    fn after(&mut self, id: StatementId, before: &FxHashMap<StatementId, usize>, depth: usize) -> usize {
        let (paths, count) = (self.paths, before[&id]);
        count.saturating_add(match self.analysis.program.kind(id) {
            _ if self.restores(id) => return 0,
            Kind::Read(places) => places.len(),
            Kind::Next(_) => {
                let &[head] = paths.loops.closed_by(id) else { return count };
                let each_pass = before.get(&head).map_or(0, |&start| count.saturating_sub(start));
                let mut body = paths.loops.all[&head].body.iter();
                if each_pass == 0 || body.any(|&inner| self.restores(inner) || paths.graph.visit().is_none())
                {
                    return count;
                }
                each_pass.saturating_mul(paths.passes(head).unwrap_or(1) - 1)
            }
            _ => paths.graph.callees(id).map(|entry| self.routine(entry, depth + 1)).min().unwrap_or(0),
        })
    }

    fn restores(&self, id: StatementId) -> bool {
        matches!(self.analysis.program.kind(id), Kind::Restore)
            || self.paths.graph.callees(id).any(|entry| self.may_restore[entry])
    }

    /// A statement that reads on every pass of a loop that has no way out.
    fn endless_read(&self) -> Option<StatementId> {
        let (graph, program) = (&self.paths.graph, &self.analysis.program);
        let reads = |&id: &StatementId| {
            let fewest = graph.callees(id).map(|entry| self.routines.get(&entry).copied().unwrap_or(0)).min();
            matches!(program.kind(id), Kind::Read(_)) || fewest > Some(0)
        };
        let may_end = graph.gather(|id| graph.can_end_at(id));
        self.analysis.live().find_map(|(id, _)| {
            let mut edges = graph.edges(id);
            let (top, None) = (edges.next()?.to, edges.next()) else { return None };
            (top < id && self.may_read[top] && !self.may_restore[top] && !may_end[top]).then_some(())?;
            let always: Vec<_> = graph.unavoidable(top, id).collect();
            always.iter().copied().find(reads).filter(|_| always.last() == Some(&id))
        })
    }
}
