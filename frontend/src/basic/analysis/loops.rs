//! FOR and DO loops: which statements close each, and which lie within it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Edge, Graph};
use crate::basic::cfg::control_stack::{Flow, Record, RecordKind, names_another_counter};
use crate::basic::syntax::ast::{Program, StatementId, StatementKind};

pub(crate) struct Loops {
    /// By the FOR or DO.
    pub(crate) all: BTreeMap<StatementId, Loop>,
    heads: FxHashMap<StatementId, Vec<StatementId>>,
}

pub(crate) struct Loop {
    pub(crate) record: Record,
    /// Its NEXTs, UNTILs and WHILEs, in order.
    pub(crate) closers: Vec<StatementId>,
    /// The statements on a path from the head to a closer, in order and without the head.
    pub(crate) body: Vec<StatementId>,
    /// The ways out of the body that pass no closer.
    pub(crate) exits: Vec<(StatementId, Edge)>,
}

impl Loops {
    pub(super) fn pair(program: &Program, flow: &Flow) -> Loops {
        let mut loops = Loops { all: BTreeMap::new(), heads: FxHashMap::default() };
        for id in 0..program.end() {
            let record = match program.kind(id) {
                StatementKind::For(_) => Record::For(id),
                StatementKind::Do => Record::Do(id),
                _ => {
                    let closes = program.closes(id).filter(|&kind| kind != RecordKind::Call);
                    let head = |&record: &Record| match record {
                        Record::For(head) | Record::Do(head) if record.kind() == closes => Some(head),
                        _ => None,
                    };
                    if closes.is_some() {
                        let heads = flow.tops(id).unwrap_or_default().iter().filter_map(head);
                        loops.heads.insert(
                            id,
                            heads.filter(|&head| !names_another_counter(program, id, head)).collect(),
                        );
                    }
                    continue;
                }
            };
            loops.all.insert(id, Loop { record, closers: Vec::new(), body: Vec::new(), exits: Vec::new() });
        }
        // An outer loop's closer also meets the record that a jump left behind, but is not meant for it.
        let settled: FxHashSet<_> =
            loops.heads.values().filter(|heads| heads.len() == 1).map(|heads| heads[0]).collect();
        for (&closer, heads) in &mut loops.heads {
            if heads.iter().any(|head| !settled.contains(head)) {
                heads.retain(|head| !settled.contains(head));
            }
            for &head in heads.iter() {
                loops.all.entry(head).and_modify(|closed| closed.closers.push(closer));
            }
        }
        for each in loops.all.values_mut() {
            each.closers.sort_unstable();
        }
        loops
    }

    pub(super) fn find_bodies(&mut self, program: &Program, graph: &Graph) {
        for (&head, each) in &mut self.all {
            let leads_on: FxHashSet<_> = graph
                .explore_backwards(each.closers.iter().copied(), |_, edge| edge.is_local() && edge.to != head)
                .collect();
            let is_closer = |id: StatementId| each.closers.binary_search(&id).is_ok();
            let goes_on = |from: StatementId, edge: Edge| {
                edge.is_local() && !is_closer(from) && !program.kind(from).clears_stack()
            };
            let first = leads_on.contains(&(head + 1)).then_some(head + 1);
            each.body = graph
                .explore(first, |from, edge| goes_on(from, edge) && leads_on.contains(&edge.to))
                .collect();
            each.body.sort_unstable();
            let edges = each.body.iter().flat_map(|&from| graph.edges(from).map(move |edge| (from, edge)));
            each.exits =
                edges.filter(|&(from, edge)| goes_on(from, edge) && !leads_on.contains(&edge.to)).collect();
        }
    }

    /// The heads of the loops that a statement closes.
    pub(crate) fn closed_by(&self, id: StatementId) -> &[StatementId] {
        self.heads.get(&id).map_or(&[], Vec::as_slice)
    }
}

impl Loop {
    /// The size of its record on the controller's stack.
    pub(crate) fn bytes(&self) -> usize {
        self.record.kind().map_or(0, RecordKind::bytes).into()
    }
}
