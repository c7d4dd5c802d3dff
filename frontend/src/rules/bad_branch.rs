use rcc_controllers::isel::Step;
use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::isel::check::StoredProgram;
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "bad-branch",
    summary: "A stored isel program branches or loops in a way that the card cannot follow.",
    explanation: "\
An offset counts commands from the one that has it. The card does not check where that leads, and
outside the program it runs whatever its memory holds; rcc stops there with the reply E. A loop must
go backwards, loops nest at most 15 deep, and a branch out of a loop leaves its count half spent.

The rule also covers a missing PAL-PC label, and a start with no program stored.",
    examples: &[
        Example {
            dialect: Dialect::Isel,
            failing: "@01\n@0i\n0 100,900\n3 5,-2\n9\n",
            corrected: "@01\n@0i\n0 100,900\n3 5,-1\n9\n",
        },
        Example {
            dialect: Dialect::Palpc,
            failing: "#axis x;\nagain: move 1(900);\nloop 5 times agian;\nstop.\n",
            corrected: "#axis x;\nagain: move 1(900);\nloop 5 times again;\nstop.\n",
        },
    ],
    lints: &[Lint::IselProgram(stray_branches), Lint::IselProgram(broken_loops)],
};

fn stray_branches(program: &StoredProgram) -> Vec<Diagnostic> {
    let stray = |(index, step): (usize, &Step)| {
        let (Some(target), None) = (step.target(index), program.target(index)) else { return None };
        let place = if target < 0 { "before the start" } else { "past the end" };
        let diagnostic = Diagnostic::warning(
            Rule::BadBranch,
            program.spans[index],
            format!("this goes {place} of the program"),
        );
        let remedy =
            format!("an offset here must be from {} to {}", -(index as isize), program.steps.len() - index);
        Some(diagnostic.label("a card would run whatever its memory holds there").help(remedy))
    };
    program.steps.iter().enumerate().filter_map(stray).collect()
}

/// A branch out of a loop leaves its counter half spent.
fn broken_loops(program: &StoredProgram) -> Vec<Diagnostic> {
    // The loops around the step in hand, as their first and last steps, innermost last.
    let (mut loops, mut diagnostics) = (Vec::<(usize, usize)>::new(), Vec::new());
    for (index, step) in program.steps.iter().enumerate().rev() {
        while loops.pop_if(|&mut (first, _)| first > index).is_some() {}
        let Some(target) = program.target(index) else { continue };
        if let Some(&(_, last)) = loops.last().filter(|&&(first, last)| !(first..=last).contains(&target)) {
            let diagnostic =
                Diagnostic::warning(Rule::BadBranch, program.spans[index], "this branches out of a loop");
            let remedy = "the loop keeps its count, so its next run is short; branch to the loop's own command instead";
            diagnostics.push(diagnostic.related(program.spans[last], "the loop").help(remedy));
        }
        loops.extend(matches!(step, Step::Loop { .. }).then_some((target, index)));
    }
    diagnostics
}
