//! The effects of branches and locals.

use rcc_controllers::forth::cell::{self, Limit};
use rcc_ir::Condition;

use super::fact::{Fact, Value};
use super::stack::{Stack, State};
use super::{Checker, cells};
use crate::forth::ast::{Arm, Op};
use crate::{Diagnostic, Rule, Span};

impl Checker<'_> {
    /// Takes a flag. Goes on where it is set, and returns the state where it is not.
    pub(super) fn test(&mut self, span: Span) -> State {
        self.need(span, 1, "( flag -- )");
        // The flag may depend on which stack it is, in a way that has not been followed.
        if self.state.stacks.len() > 1 && self.state.stacks.iter().any(|stack| stack.top().truth().is_none())
        {
            self.lose_depth();
        }
        let mut otherwise = self.state.unreachable();
        for mut stack in std::mem::take(&mut self.state.stacks) {
            let truth = stack.pop(1)[0].value.truth();
            if truth != Some(true) {
                otherwise.add(stack.clone());
            }
            if truth != Some(false) {
                self.state.add(stack);
            }
        }
        otherwise
    }

    /// For a structure that needs one depth to count from.
    pub(super) fn single_depth(&mut self) -> isize {
        if self.state.stacks.len() > 1 {
            self.lose_depth();
        }
        self.state.stacks.first().map_or(0, Stack::depth)
    }

    pub(super) fn discard(&mut self, span: Span, count: usize, notation: &str) {
        self.apply(span, count, notation, |_| vec![Vec::new()]);
    }

    pub(super) fn choice(&mut self, span: Span, then: &mut [Op], otherwise: &mut [Op]) {
        let untaken = self.test(span);
        let start =
            [&self.state, &untaken].into_iter().flat_map(|state| &state.stacks).map(Stack::depth).min();
        self.sequence(then);
        let taken = std::mem::replace(&mut self.state, untaken);
        self.sequence(otherwise);
        let arms = vec![("when true".into(), taken), ("when false".into(), self.state.clone())];
        self.join(span, start.unwrap_or(0), arms);
    }

    pub(super) fn case(&mut self, span: Span, arms: &mut [Arm], rest: &mut [Op], end: Span) {
        self.need(span, 1, "( n -- n )");
        let start = self.state.stacks.iter().map(Stack::depth).min().unwrap_or(0) - 1;
        let (mut ends, mut widest) = (Vec::new(), None::<(f32, Span)>);
        for arm in arms {
            let (depth, count) = (self.state.stacks.iter().map(Stack::depth).min(), self.state.count);
            let lowest = self.reach_of(|this| this.sequence(&mut arm.test));
            // What earlier arms took says nothing of an argument that has been changed since.
            if depth.is_some_and(|depth| lowest < depth || self.state.count != count) {
                widest = None;
            }
            let most = if arm.is_default { Some(f32::INFINITY) } else { self.state.constant() };
            match (most, widest) {
                (_, Some((covered, earlier))) if most.unwrap_or(f32::INFINITY) <= covered => {
                    let finding =
                        Diagnostic::warning(Rule::Unreachable, arm.span, "this arm can never be chosen")
                            .related(
                                earlier,
                                format!("this takes everything up to {}", cell::format(covered)),
                            )
                            .help("OF means \"at most\", so put the arms in rising order with ELSOF last");
                    self.diagnostics.push(finding);
                }
                (Some(most), _) => widest = Some((most, arm.span)),
                _ => {}
            }
            let unchosen = if arm.is_default { self.state.unreachable() } else { self.at_most(arm.span) };
            self.discard(arm.span, 1, "( n -- )");
            self.sequence(&mut arm.body);
            ends.push((format!("in arm {}", ends.len() + 1), std::mem::replace(&mut self.state, unchosen)));
        }
        self.sequence(rest);
        self.discard(end, 1, "( n -- )");
        ends.push(("when no arm is chosen".into(), self.state.clone()));
        self.join(span, start, ends);
    }

    /// OF. Goes on where the argument is at most the top cell, and returns the state where it is not.
    fn at_most(&mut self, span: Span) -> State {
        self.need(span, 2, "( n most -- )");
        let is_decided = |stack: &&Stack| {
            let facts = &stack.cells[stack.cells.len() - 2..];
            facts[0].value.compared(Condition::LessOrEqual, facts[1].value).truth().is_some()
        };
        // As with a flag, the argument may depend on which stack it is.
        if self.state.stacks.iter().filter(|stack| !is_decided(stack)).count() > 1 {
            self.lose_depth();
        }
        let mut otherwise = self.state.unreachable();
        for mut stack in std::mem::take(&mut self.state.stacks) {
            let facts = stack.pop(2);
            for (state, is_chosen) in [(&mut self.state, true), (&mut otherwise, false)] {
                let value = match facts[1].value {
                    Value::Exactly(most) => facts[0].value.keeping(|number| (number <= most) == is_chosen),
                    _ => Some(facts[0].value),
                };
                if let Some(value) = value {
                    state.add(stack.clone().with(&[Fact { value, ..facts[0] }]));
                }
            }
        }
        otherwise
    }

    /// Goes on from wherever the arms of a branch end. They began at depth `start`.
    fn join(&mut self, span: Span, start: isize, mut arms: Vec<(String, State)>) {
        arms.retain(|(_, state)| state.is_reachable());
        let Some((_, first)) = arms.first() else { return };
        self.state = State { has_stopped: arms.iter().all(|(_, state)| state.has_stopped), ..first.clone() };
        if arms.iter().any(|(_, state)| state.count != first.count) {
            return self.lose_depth();
        }
        for stack in arms[1..].iter().flat_map(|(_, state)| state.stacks.clone()) {
            self.state.add(stack);
        }
        // No program goes on from an arm that stops it, so that may leave anything.
        let has_stopping_arm = arms.extract_if(.., |(_, state)| state.has_stopped).count() > 0;
        let depths = arms.iter().map(|(name, state)| match &state.stacks[..] {
            [stack] => Some((name, stack.depth() - start)),
            _ => None,
        });
        if let Some(depths) = depths.collect::<Option<Vec<_>>>()
            && let Some(&(other, after)) = depths.iter().find(|(_, depth)| *depth != depths[0].1)
            && !self.state.is_told_by_flag()
            && !self.is_in_doubt
        {
            let message = format!("the branches of this {} leave different depths", self.source.slice(span));
            let label = format!("{} {}, but {} {other}", change(depths[0].1), depths[0].0, change(after));
            let finding = Diagnostic::warning(Rule::StackImbalance, span, message).label(label);
            self.diagnostics.push(finding.help("make each branch leave the same number of cells"));
            self.start_counting_afresh();
        } else if has_stopping_arm && self.state.stacks.len() > 1 {
            self.lose_depth();
        }
    }

    pub(super) fn locals(&mut self, span: Span, body: &mut [Op], end: Span) {
        self.need(span, 1, "( count -- )");
        let arguments = self.constant_within(Limit::LOCAL_COUNT);
        let results = usize::from(Limit::LOCAL.high);
        match arguments {
            Some(count) => {
                let notation = format_args!("`{count} ARG` takes {}", cells(count));
                self.apply(span, count + 1, notation, |_| vec![vec![Fact::ANY; count + results]]);
            }
            None => self.lose_depth(),
        }
        let (first_result, count) = (self.single_depth() - results as isize, self.state.count);

        self.sequence(body);

        self.need(end, 1, "( count -- )");
        let kept = self.constant_within(Limit::LOCAL_COUNT);
        self.discard(end, 1, "( count -- )");
        let (Some(arguments), Some(kept), true) = (arguments, kept, self.state.count == count) else {
            return self.lose_depth();
        };
        for mut stack in std::mem::take(&mut self.state.stacks) {
            let above = (stack.depth() - first_result).max(0) as usize;
            stack.pop(above + arguments);
            self.state.add(stack.with(&vec![Fact::ANY; kept]));
            if above < kept.max(1) {
                return self.lose_depth();
            }
        }
    }
}

/// A change of depth as a stack effect.
pub(super) fn change(cells: isize) -> String {
    let names = |count: isize| " n".repeat(count.max(0) as usize);
    format!("({} --{} )", names(-cells), names(cells))
}
