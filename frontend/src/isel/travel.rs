//! Follows a job's position without running it, to find the moves that meet a limit switch, and those
//! that crawl.

use rcc_controllers::isel::{Action, Axes, Hazard, Kinematics, Limits, Machine, Scale, Step};
use rustc_hash::FxHashSet;

use super::check::{StoredProgram, finding};
use crate::{Diagnostic, Rule, Span};

/// How many stored steps are followed in all, since loops need not end.
const FUEL: u32 = 1_000_000;

pub(super) struct DryRun {
    limits: Limits,
    scale: Scale,
    kinematics: Kinematics,
    /// The axes whose position depends on the plant, until they are referenced again.
    unknown: Axes,
    reported: FxHashSet<(Span, Rule)>,
    fuel: u32,
}

impl DryRun {
    pub(super) fn new(machine: &Machine) -> DryRun {
        let (limits, kinematics) = (Limits::of(machine), Kinematics::at(machine.start()));
        let (unknown, reported) = Default::default();
        DryRun { limits, scale: Scale::of(machine), kinematics, unknown, reported, fuel: FUEL }
    }

    pub(super) fn initialise(&mut self) {
        self.kinematics.initialise();
    }

    pub(super) fn act(&mut self, action: &Action, axes: Axes, span: Span) -> Vec<Diagnostic> {
        let crawl = Hazard::of_return(action, &self.kinematics, axes).filter(|_| self.unknown == Axes(0));
        let overrun = self.follow(action, axes).filter(|&axis| !self.unknown.has(axis));
        if let Action::Reference(referenced) = *action {
            self.unknown.0 &= !referenced.0;
            self.limits.locate(referenced);
        }
        let mut findings = Vec::from_iter(overrun.and_then(|axis| self.report_overrun(axis, span)));
        findings.extend(crawl.map(|hazard| finding(hazard, span)));
        findings.retain(|finding| self.reported.insert((span, finding.rule)));
        findings
    }

    /// Returns the first axis that meets a switch.
    fn follow(&mut self, action: &Action, axes: Axes) -> Option<usize> {
        let mut first = None;
        for segment in self.kinematics.plan(action, axes) {
            // Once outside, only coming back and leaving again is news.
            if self.limits.admit(self.kinematics.position) {
                match self.limits.overrun(&segment) {
                    Some(overrun) => first = first.or(Some(overrun.axis)),
                    None => segment.extremes().for_each(|point| self.limits.visit(point)),
                }
            }
            self.kinematics.position = segment.end();
        }
        first
    }

    fn report_overrun(&self, axis: usize, span: Span) -> Option<Diagnostic> {
        let (name, (low, high)) = (Axes(1 << axis), self.limits.travel().0[axis].clone()?.into_inner());
        let remedy = if self.limits.is_located(axis) {
            format!("keep {name} within {}", self.scale.describe(axis, &[low, high]))
        } else {
            let length = self.scale.describe(axis, &[high.saturating_sub(low)]);
            format!("wherever {name} starts, it can cover only {length}")
        };
        let diagnostic =
            Diagnostic::warning(Rule::TravelLimit, span, format!("this takes {name} past its limit switch"));
        Some(diagnostic.label("the card replies 2").help(remedy))
    }

    /// Follows the path on which no input makes the program branch.
    pub(super) fn run(&mut self, program: &StoredProgram, axes: Axes) -> Vec<Diagnostic> {
        let mut actions = program.steps.iter().filter_map(Step::action);
        let mut may_crawl = || actions.any(|action| Hazard::depends_on_position(&action, axes));
        if self.fuel == 0 || (self.limits.travel().is_unbounded() && !may_crawl()) {
            // Looking through the program costs fuel too, since it may be started a million times.
            self.fuel = self.fuel.saturating_sub(program.steps.len() as u32);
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
