use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::graph::Edge;
use crate::basic::analysis::loops::Loop;
use crate::basic::analysis::tasks::MAIN;
use crate::basic::analysis::{Analysis, Paths};
use crate::basic::cfg::control_stack::Record;
use crate::basic::syntax::ast::{Program, StatementId, StatementKind as Kind};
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
other kind or CLEAR S discards it.",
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
        for (jump, _) in
            exits.chain(only_exit).filter(|&(_, to)| meets_again(program, paths, head, escaped, to))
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
        if into_main.any(|edge| goes_on(program, paths, jump, edge.to)) {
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

/// Whether the loop can start again, or a closer of its kind can run, over the record that was left.
fn meets_again(
    program: &Program,
    paths: &Paths,
    head: StatementId,
    escaped: &Loop,
    from: StatementId,
) -> bool {
    let uncovers = |id: StatementId| {
        if paths.flow.tops(id)?.contains(&escaped.record) { program.closes(id) } else { None }
    };
    let follows =
        |id, edge: Edge| edge.is_local() && uncovers(id).is_none() && !program.kind(id).clears_stack();
    paths.graph.explore([from], follows).any(|id| id == head || uncovers(id) == escaped.record.kind())
}

/// Whether the program, after a jump out of a routine, can come to the same jump or expects interrupts.
fn goes_on(program: &Program, paths: &Paths, jump: StatementId, from: StatementId) -> bool {
    let is_handler = paths.tasks.outermost[jump] != 0;
    let mut ahead = paths.graph.explore([from], |id, _| !program.kind(id).clears_stack());
    ahead.any(|id| id == jump || (is_handler && is_main_loop(program, paths, id)))
}

/// A FOR runs out, but any other way back keeps the program going.
fn is_main_loop(program: &Program, paths: &Paths, id: StatementId) -> bool {
    !matches!(program.kind(id), Kind::Next(_))
        && paths.graph.edges(id).any(|edge| edge.is_local() && edge.to <= id)
}
