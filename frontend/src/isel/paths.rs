//! The modes in which each step of a stored program can be reached, whatever the inputs do.

use rcc_controllers::isel::{Action, Modes, Step};
use rustc_hash::FxHashSet;

use super::check::StoredProgram;

/// What can follow from starting a program in certain modes.
#[derive(Default)]
pub(super) struct Paths {
    /// Each action with its step, once for each of the modes that it can meet.
    pub(super) actions: Vec<(usize, Action, Modes)>,
    /// The modes that the program can leave behind.
    pub(super) exits: Vec<Modes>,
}

pub(super) fn follow(program: &StoredProgram, entry: Modes) -> Paths {
    let (mut paths, mut seen, mut pending) = (Paths::default(), FxHashSet::default(), vec![(0, entry)]);
    while let Some((index, mut modes)) = pending.pop() {
        if !seen.insert((index, modes)) {
            continue;
        }
        let Some(step) = program.steps.get(index) else {
            paths.exits.push(modes);
            continue;
        };
        if let Some(action) = step.action() {
            paths.actions.push((index, action, modes));
            modes = modes.after(&action);
        }
        if !matches!(step, Step::Loop { passes: 1, .. }) {
            pending.extend(program.target(index).map(|target| (target, modes)));
        }
        if !matches!(step, Step::Branch { .. }) {
            pending.push((index + 1, modes));
        }
    }
    paths
}
