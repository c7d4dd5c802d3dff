//! Follows a job's position without running it, to find the moves that meet a limit switch.

use rcc_controllers::isel::{Action, Axes, Envelope, Kinematics, Machine, Scale, Step};
use rustc_hash::FxHashSet;

use super::check::StoredProgram;
use crate::{Diagnostic, Rule, Span};

/// How many stored steps are followed in all, since loops need not end.
const FUEL: u32 = 1_000_000;

pub(super) struct DryRun {
    envelope: Envelope,
    scale: Scale,
    kinematics: Kinematics,
    /// The axes whose position depends on the plant, until they are referenced again.
    unknown: Axes,
    reported: FxHashSet<Span>,
    fuel: u32,
}

impl DryRun {
    pub(super) fn new(machine: &Machine) -> DryRun {
        let (kinematics, unknown, reported) = Default::default();
        DryRun {
            envelope: Envelope::of(machine),
            scale: Scale::of(machine),
            kinematics,
            unknown,
            reported,
            fuel: FUEL,
        }
    }

    pub(super) fn initialise(&mut self) {
        self.kinematics.initialise();
    }

    pub(super) fn act(&mut self, action: &Action, axes: Axes, span: Span) -> Option<Diagnostic> {
        if self.envelope.is_unbounded() {
            return None;
        }
        let mut excess = None;
        for segment in self.kinematics.plan(action, axes) {
            // Once outside, only coming back and leaving again is news.
            let was_inside = self.envelope.excess(self.kinematics.position).is_none();
            if was_inside && let Some(step) = segment.first_step_outside(&self.envelope) {
                excess = excess.or(self.envelope.excess(segment.point(step)));
            }
            self.kinematics.position = segment.end();
        }
        if let Action::Reference(referenced) = action {
            self.unknown.0 &= !referenced.0;
        }
        let axis = excess.filter(|&axis| !self.unknown.has(axis) && self.reported.insert(span))?;
        let (name, travel) = (Axes(1 << axis), self.envelope.0[axis].as_ref()?);
        let diagnostic =
            Diagnostic::warning(Rule::TravelLimit, span, format!("this takes {name} past its limit switch"));
        let travel = self.scale.describe(axis, &[*travel.start(), *travel.end()]);
        Some(diagnostic.label("the card replies 2").help(format!("keep {name} within {travel}")))
    }

    /// Follows the path on which no input makes the program branch.
    pub(super) fn run(&mut self, program: &StoredProgram, axes: Axes) -> Vec<Diagnostic> {
        if self.envelope.is_unbounded() || self.fuel == 0 {
            self.unknown = axes;
            return Vec::new();
        }
        let (mut diagnostics, mut passes_made, mut index) = (Vec::new(), vec![0; program.steps.len()], 0);
        let mut is_only_path = true;
        while self.fuel > 0
            && let Some(step) = program.steps.get(index)
        {
            self.fuel -= 1;
            let is_taken = match *step {
                Step::Act(action) => {
                    diagnostics.extend(self.act(&action, axes, program.spans[index]));
                    false
                }
                Step::MoveToPulse(_) => {
                    self.unknown = axes;
                    false
                }
                Step::Loop { passes, .. } => {
                    passes_made[index] = (passes_made[index] + 1) % passes;
                    passes_made[index] != 0
                }
                Step::Branch { .. } => true,
                _ => {
                    is_only_path &= step.target(index).is_none_or(|target| target == index as isize);
                    false
                }
            };
            index = if is_taken { program.target(index).unwrap_or(usize::MAX) } else { index + 1 };
        }
        if !is_only_path || index != program.steps.len() {
            self.unknown = axes;
        }
        diagnostics
    }
}
