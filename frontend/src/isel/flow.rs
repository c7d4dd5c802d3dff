//! Faults in a stored program's branches.

use rcc_controllers::isel::Step;

use super::check::StoredProgram;
use crate::{Diagnostic, Rule};

impl StoredProgram {
    /// Where a step may branch to, if that is a step or the end.
    pub(super) fn target(&self, index: usize) -> Option<usize> {
        usize::try_from(self.steps[index].target(index)?).ok().filter(|&target| target <= self.steps.len())
    }
}

pub(super) fn check(program: &StoredProgram) -> Vec<Diagnostic> {
    let mut faults = stray_branches(program);
    // Where a stray branch was meant to go is anybody's guess.
    if faults.is_empty() {
        faults.extend(unreachable(program));
    }
    faults.extend(broken_loops(program));
    faults
}

fn stray_branches(program: &StoredProgram) -> Vec<Diagnostic> {
    let stray = |(index, step): (usize, &Step)| {
        let target = step.target(index).filter(|_| program.target(index).is_none())?;
        let place = if target < 0 { "before the start" } else { "past the end" };
        let fault = Diagnostic::warning(
            Rule::BadBranch,
            program.spans[index],
            format!("this goes {place} of the program"),
        );
        let remedy =
            format!("an offset here must be from {} to {}", -(index as isize), program.steps.len() - index);
        Some(fault.label("a card would run whatever its memory holds there").help(remedy))
    };
    program.steps.iter().enumerate().filter_map(stray).collect()
}

/// A branch out of a loop leaves its counter half spent.
fn broken_loops(program: &StoredProgram) -> Vec<Diagnostic> {
    // The loops around the step in hand, as their first and last steps, innermost last.
    let (mut loops, mut faults) = (Vec::<(usize, usize)>::new(), Vec::new());
    for (index, step) in program.steps.iter().enumerate().rev() {
        while loops.pop_if(|&mut (first, _)| first > index).is_some() {}
        let Some(target) = program.target(index) else { continue };
        if let Some(&(_, last)) = loops.last().filter(|&&(first, last)| !(first..=last).contains(&target)) {
            let fault =
                Diagnostic::warning(Rule::BadBranch, program.spans[index], "this branches out of a loop");
            let remedy = "the loop keeps its count, so its next run is short; branch to the loop's own command instead";
            faults.push(fault.related(program.spans[last], "the loop").help(remedy));
        }
        loops.extend(matches!(step, Step::Loop { .. }).then_some((target, index)));
    }
    faults
}

fn unreachable(program: &StoredProgram) -> impl Iterator<Item = Diagnostic> {
    let (mut reached, mut pending) = (vec![false; program.steps.len()], vec![0]);
    while let Some(index) = pending.pop() {
        if reached.get_mut(index).is_some_and(|seen| !std::mem::replace(seen, true)) {
            pending.extend(program.target(index));
            pending.extend((!matches!(program.steps[index], Step::Branch { .. })).then_some(index + 1));
        }
    }
    (1..reached.len()).filter(move |&index| reached[index - 1] && !reached[index]).map(|index| {
        let fault =
            Diagnostic::warning(Rule::Unreachable, program.spans[index], "nothing leads to this command");
        fault
            .related(program.spans[index - 1], "this always branches")
            .help("check the offsets, or delete it")
    })
}
