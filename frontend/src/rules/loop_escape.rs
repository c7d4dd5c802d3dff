use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::{Edge, EdgeKind};
use crate::basic::analysis::loops::Loop;
use crate::basic::analysis::tasks::MAIN;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::cfg::control_stack::Record;
use crate::basic::syntax::ast::{Expr, Program, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "loop-escape",
    summary: "A jump leaves a loop or a subroutine, and its frame stays on the stack.",
    explanation: "\
FOR, DO, GOSUB and interrupts each put a frame on one small stack, and a GOTO takes nothing off it.
The program works at first. When it has jumped out of a FOR nine times, or a subroutine some fifty
times, it stops with C-STACK. An outer NEXT that meets the stale frame fails at once.

Leave a FOR by setting its counter to the limit and going to the NEXT, and a subroutine by RETURN. A
jump is not reported if the frame can do no harm: the program ends, or a RETURN, an outer loop of the
other kind or CLEAR S discards it. A later test that the jump's own condition decides is followed only
the way that it goes.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 FOR I=0 TO 7\n20 IF AIN(I)>4000 THEN 40\n30 NEXT I\n40 GOTO 10\n",
        corrected: "10 FOR I=0 TO 7\n20 IF AIN(I)>4000 THEN I=7\n30 NEXT I\n40 GOTO 10\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let (program, Ok(paths)) = (&analysis.program, &analysis.paths) else { return Vec::new() };
    let mut found = Vec::new();
    for (&head, escaped) in &paths.loops.all {
        let exits =
            escaped.exits.iter().filter(|&&(from, exit)| paths.graph.edges(from).any(|edge| edge == exit));
        let exits = exits.map(|&(from, edge)| (jump_after(program, from, edge.to, escaped), edge.to));
        // If every path jumps away, nothing leads to the NEXT.
        let only_exit =
            if escaped.closers.is_empty() { paths.graph.edges(head).collect() } else { Vec::new() };
        let only_exit = only_exit
            .into_iter()
            .map(|edge| (jump_after(program, head, edge.to, escaped), edge.to))
            .filter(|&(jump, _)| jump != head);
        for (jump, _) in exits
            .chain(only_exit)
            .filter(|&(jump, to)| Escape { analysis, paths, jump }.meets_again(head, escaped, to))
        {
            let (name, help) = match escaped.record {
                Record::For(_) => (
                    "FOR",
                    "set the counter to its limit and go to the NEXT, or put the loop in a subroutine and RETURN",
                ),
                _ => ("DO", "leave by the UNTIL or WHILE, or put the loop in a subroutine and RETURN"),
            };
            let warning = report(analysis, jump, &format!("a {name} loop"));
            found.push(warning.related(analysis.span(head), "the loop begins here").help(help));
        }
    }
    for (jump, _) in analysis.live().filter(|&(id, kind)| {
        paths.tasks.outermost[id] & MAIN == 0 && !kind.clears_stack() && paths.loops.closed_by(id).is_empty()
    }) {
        let mut into_main = paths
            .graph
            .edges(jump)
            .filter(|edge| edge.is_local() && paths.tasks.outermost[edge.to] & MAIN != 0);
        if into_main.any(|edge| Escape { analysis, paths, jump }.goes_on(edge.to)) {
            let routine =
                if paths.tasks.outermost[jump] == 0 { "a subroutine" } else { "an interrupt handler" };
            let help = "set a flag and return, and let the main program make the jump";
            found.push(report(analysis, jump, routine).help(help));
        }
    }
    // One jump may leave several loops.
    found.sort_by_key(|finding| finding.span.start);
    found.dedup_by_key(|finding| finding.span);
    found
}

fn report(analysis: &Analysis<'_>, jump: StatementId, left: &str) -> Diagnostic {
    Diagnostic::warning(
        Rule::LoopEscape,
        analysis.span(jump),
        format!("this leaves {left} with its frame on the stack"),
    )
    .label("leads to C-STACK")
}

/// The GOTO that a branch out of a loop leads straight to, within the loop's text. Else the branch.
fn jump_after(program: &Program, branch: StatementId, to: StatementId, escaped: &Loop) -> StatementId {
    let is_jump = |id: StatementId| matches!(program.kind(id), Kind::Goto(_) | Kind::OnGoto(..));
    let end = escaped.closers.last().map_or(program.end(), |&last| last.max(program.next_line(branch)));
    let is_straight =
        |id: StatementId| !matches!(program.kind(id), Kind::Else | Kind::End | Kind::Return | Kind::Reti);
    let mut ahead = (to..end).take_while(|&id| is_straight(id) && program.closes(id).is_none());
    if is_jump(branch) { branch } else { ahead.find(|&id| is_jump(id)).unwrap_or(branch) }
}

/// What can follow a jump.
struct Escape<'a> {
    analysis: &'a Analysis<'a>,
    paths: &'a Paths,
    jump: StatementId,
}

impl Escape<'_> {
    /// Whether the loop can start again, or a closer of its kind can run, over the record that was left.
    fn meets_again(&self, head: StatementId, escaped: &Loop, from: StatementId) -> bool {
        let (program, paths) = (&self.analysis.program, self.paths);
        let uncovers = |id: StatementId| {
            if paths.flow.tops(id)?.contains(&escaped.record) { program.closes(id) } else { None }
        };
        let follows = |id, edge: Edge| edge.is_local() && uncovers(id).is_none() && self.can_take(id, edge);
        paths.graph.explore([from], follows).any(|id| id == head || uncovers(id) == escaped.record.kind())
    }

    /// Whether the program, after a jump out of a routine, can come to the same jump or expects interrupts.
    fn goes_on(&self, from: StatementId) -> bool {
        let (program, paths) = (&self.analysis.program, self.paths);
        let is_handler = paths.tasks.outermost[self.jump] != 0;
        let mut ahead = paths.graph.explore([from], |id, edge| self.can_take(id, edge));
        ahead.any(|id| id == self.jump || (is_handler && is_main_loop(program, paths, id)))
    }

    /// Whether the frame that was left can be carried along an edge.
    fn can_take(&self, id: StatementId, edge: Edge) -> bool {
        match (self.analysis.program.kind(id), edge.kind) {
            (Kind::If(test) | Kind::Until(test) | Kind::While(test), EdgeKind::When(holds)) => {
                self.outcome(id, test) != Some(!holds)
            }
            (kind, _) => !kind.clears_stack(),
        }
    }

    /// The outcome of a test further down, if what held at the jump decides it.
    fn outcome(&self, id: StatementId, test: &Expr) -> Option<bool> {
        let (Analysis { program, variables, .. }, jump) = (self.analysis, self.jump);
        let is_unchanged = |variable: usize| {
            let writes = &variables.all[variable].writes;
            writes.get(writes.partition_point(|&write| write <= jump)).is_none_or(|&write| write > id)
        };
        (jump < id && variables.read_by(test).into_iter().all(is_unchanged)).then_some(())?;
        let guard = (jump > program.line_of(jump).statements.start).then(|| program.kind(jump - 1));
        match guard {
            Some(Kind::If(guard)) if guard.has_value_of(test) && program.kind(id).calls().is_empty() => {
                Some(true)
            }
            _ => self.analysis.range(jump, test).truth(),
        }
    }
}

/// A FOR runs out, but any other way back keeps the program going.
fn is_main_loop(program: &Program, paths: &Paths, id: StatementId) -> bool {
    !matches!(program.kind(id), Kind::Next(_))
        && paths.graph.edges(id).any(|edge| edge.is_local() && edge.to <= id)
}
