use std::collections::{BTreeMap, BTreeSet};

use rcc_core::Dialect;
use rustc_hash::FxHashMap;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::Edge;
use crate::basic::analysis::tasks::{MAIN, Priority, TaskSet};
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::cfg::control_stack::RecordKind;
use crate::basic::syntax::ast::StatementId;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "stack-depth",
    summary: "Loops, subroutines and interrupts can nest deeper than the control stack.",
    explanation: "\
The stack has 157 bytes, or 158 in RPBASIC. A FOR takes 17, and a DO, a GOSUB or an interrupt takes 3.
An interrupt comes on top of whatever the program is doing, so the overflow may take years to happen.

rcc adds the deepest point of the main program to the handlers that can be active together, taking
each once, and reports the statement that no longer fits. A subroutine that can call itself has no
worst case, and is reported at that call; allow the rule there if you know what limits it.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 GOSUB 100 : GOTO 10\n100 IF LINE(0) THEN GOSUB 100\n110 RETURN\n",
        corrected: "10 GOSUB 100 : GOTO 10\n100 IF LINE(0) THEN GOTO 100\n110 RETURN\n",
    }],
    lints: &[Lint::Basic(check)],
};

/// The records on the stack at some moment, from the bottom: what pushed each, and its bytes.
type Stack = Vec<(StatementId, usize)>;

/// Calls that nest deeper than this have overflowed long before.
const MAX_CALL_DEPTH: usize = 64;

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let Ok(paths) = &analysis.paths else { return Vec::new() };
    let capacity = analysis.program.dialect.control_stack as usize;
    let mut open_loops = vec![Vec::new(); analysis.program.end()];
    for (&head, each) in &paths.loops.all {
        for &id in &each.body {
            open_loops[id].push((head, each.bytes()));
        }
    }
    let mut search = Search {
        paths,
        open_loops,
        known: FxHashMap::default(),
        callers: Vec::new(),
        recursive: BTreeSet::new(),
    };
    let worst = search.worst();
    let mut found: Vec<_> = search
        .recursive
        .iter()
        .map(|&call| {
            Diagnostic::warning(Rule::StackDepth, analysis.span(call), "this subroutine can call itself")
                .label("raises C-STACK within about 50 levels")
                .help("use GOTO or a loop, unless something is sure to limit the depth")
        })
        .collect();
    let fitting = (0..worst.len()).take_while(|&last| bytes(&worst[..=last]) <= capacity).count();
    if let Some(&(overflow, _)) = worst.get(fitting) {
        let message = format!("the control stack can need {} bytes, and has {capacity}", bytes(&worst));
        let warning =
            Diagnostic::warning(Rule::StackDepth, analysis.span(overflow), message).label("raises C-STACK");
        let beneath = worst[..fitting].iter().rev().take(12);
        let warning = beneath.fold(warning, |warning, &(id, bytes)| {
            warning.related(analysis.span(id), format!("{bytes} bytes"))
        });
        found.push(warning.help("nest less deeply; a DO loop takes 3 bytes where a FOR takes 17"));
    }
    found
}

fn bytes(stack: &[(StatementId, usize)]) -> usize {
    stack.iter().map(|(_, bytes)| bytes).sum()
}

fn deeper(one: Stack, other: Stack) -> Stack {
    if bytes(&other) > bytes(&one) { other } else { one }
}

struct Search<'a> {
    paths: &'a Paths,
    /// The loops that each statement lies in.
    open_loops: Vec<Stack>,
    /// The deepest stack of each routine, by its entry.
    known: FxHashMap<StatementId, Stack>,
    /// The entries of the routines that are being searched.
    callers: Vec<StatementId>,
    recursive: BTreeSet<StatementId>,
}

impl Search<'_> {
    fn worst(&mut self) -> Stack {
        let tasks = &self.paths.tasks;
        let mut interrupts: FxHashMap<TaskSet, Stack> = FxHashMap::default();
        let mut worst = Stack::new();
        for id in (0..tasks.outermost.len()).filter(|&id| tasks.outermost[id] & MAIN != 0) {
            // A subroutine may enable handlers while it runs.
            let after = self.paths.graph.edges(id).filter(|edge| edge.is_local());
            let enabled = after.fold(tasks.enabled[id], |set, edge| set | tasks.enabled[edge.to]);
            let own = self.at(id);
            let above = interrupts.entry(enabled).or_insert_with(|| self.interrupts(enabled));
            if bytes(&own) + bytes(above) > bytes(&worst) {
                worst = [&own[..], above].concat();
            }
        }
        worst
    }

    /// Software handlers all nest. Above them comes one hardware handler, and then the timer's.
    fn interrupts(&mut self, enabled: TaskSet) -> Stack {
        let mut levels: BTreeMap<_, Stack> = BTreeMap::new();
        for handler in self.paths.tasks.among(enabled) {
            let stack =
                [vec![(handler.installed_at, RecordKind::Call.bytes().into())], self.routine(handler.entry)]
                    .concat();
            let level = levels
                .entry((handler.priority, (handler.priority == Priority::Software).then_some(handler.cause)))
                .or_default();
            *level = deeper(std::mem::take(level), stack);
        }
        levels.into_values().flatten().collect()
    }

    fn routine(&mut self, entry: StatementId) -> Stack {
        if let Some(known) = self.known.get(&entry) {
            return known.clone();
        }
        let Paths { graph, tasks, .. } = self.paths;
        // A jump into the main program is a `loop-escape`.
        let is_main = |id: StatementId| tasks.outermost[id] & MAIN != 0;
        let own = graph
            .explore([entry], |from, edge: Edge| edge.is_local() && (is_main(from) || !is_main(edge.to)));
        self.callers.push(entry);
        let mut deepest = own.map(|id| self.at(id)).fold(Stack::new(), deeper);
        self.callers.pop();
        deepest.truncate(MAX_CALL_DEPTH);
        self.known.insert(entry, deepest.clone());
        deepest
    }

    /// The deepest stack that a statement makes, above its routine's record.
    fn at(&mut self, id: StatementId) -> Stack {
        let paths = self.paths;
        let mut own = Stack::from_iter(paths.loops.all.get(&id).map(|opened| (id, opened.bytes())));
        for callee in paths.graph.callees(id) {
            if self.callers.contains(&callee) {
                self.recursive.insert(id);
            } else if self.callers.len() < MAX_CALL_DEPTH {
                own =
                    deeper(own, [vec![(id, RecordKind::Call.bytes().into())], self.routine(callee)].concat());
            }
        }
        [&self.open_loops[id][..], &own].concat()
    }
}
