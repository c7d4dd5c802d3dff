//! The effects of branches, loops and locals.

use rcc_controllers::forth::cell::{self, Limit};

use super::stack::{Fact, Stack, State};
use super::{Checker, cells};
use crate::forth::ast::{Arm, Loop, LoopKind, Op};
use crate::{Diagnostic, Rule, Span};

impl Checker<'_> {
    /// Takes a flag. Goes on where it is set, and returns the state where it is not.
    fn test(&mut self, span: Span) -> State {
        self.need(span, 1, "( flag -- )");
        // The flag may depend on which stack it is, in a way that has not been followed.
        if self.state.stacks.len() > 1 && self.state.stacks.iter().any(|stack| stack.top().truth().is_none())
        {
            self.lose_depth();
        }
        let mut otherwise = self.state.unreachable();
        for mut stack in std::mem::take(&mut self.state.stacks) {
            let truth = stack.pop(1)[0].truth();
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
    fn single_depth(&mut self) -> isize {
        if self.state.stacks.len() > 1 {
            self.lose_depth();
        }
        self.state.stacks.first().map_or(0, Stack::depth)
    }

    fn discard(&mut self, span: Span, count: usize, notation: &str) {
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
        self.single_depth();
        self.need(span, 1, "( n -- n )");
        let start = self.single_depth() - 1;
        let (mut ends, mut widest) = (Vec::new(), None::<(f32, Span)>);
        for arm in arms {
            self.sequence(&mut arm.test);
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
            if !arm.is_default {
                self.single_depth();
                self.apply(arm.span, 2, "( n most -- )", |facts| vec![vec![facts[0]]]);
            }
            let unchosen = if arm.is_default { self.state.unreachable() } else { self.state.clone() };
            self.discard(arm.span, 1, "( n -- )");
            self.sequence(&mut arm.body);
            ends.push((format!("in arm {}", ends.len() + 1), std::mem::replace(&mut self.state, unchosen)));
        }
        self.sequence(rest);
        self.discard(end, 1, "( n -- )");
        ends.push(("when no arm is chosen".into(), self.state.clone()));
        self.join(span, start, ends);
    }

    /// Goes on from wherever the arms of a branch end. They began at depth `start`.
    fn join(&mut self, span: Span, start: isize, mut arms: Vec<(String, State)>) {
        arms.retain(|(_, state)| state.is_reachable());
        let Some((_, first)) = arms.first() else { return };
        self.state = first.clone();
        if arms.iter().any(|(_, state)| state.count != first.count) {
            return self.lose_depth();
        }
        for stack in arms[1..].iter().flat_map(|(_, state)| state.stacks.clone()) {
            self.state.add(stack);
        }
        let depths = arms.iter().map(|(name, state)| match &state.stacks[..] {
            [stack] => Some((name, stack.depth() - start)),
            _ => None,
        });
        if let Some(depths) = depths.collect::<Option<Vec<_>>>()
            && let Some(&(other, after)) = depths.iter().find(|(_, depth)| *depth != depths[0].1)
            && !self.state.is_told_by_flag()
        {
            let message = format!("the branches of this {} leave different depths", self.source.slice(span));
            let label = format!("{} {}, but {} {other}", change(depths[0].1), depths[0].0, change(after));
            let finding = Diagnostic::warning(Rule::StackImbalance, span, message).label(label);
            self.diagnostics.push(finding.help("make each branch leave the same number of cells"));
            self.lose_depth();
        }
    }

    pub(super) fn repetition(&mut self, span: Span, repeated: &mut Loop) {
        if repeated.kind.is_counted() {
            self.discard(span, 2, "( limit index -- )");
        }
        let (start, count) = (self.single_depth(), self.state.count);
        for stack in &mut self.state.stacks {
            stack.forget_values();
        }
        self.sequence(&mut repeated.body);
        let again = match repeated.kind {
            LoopKind::Loop => self.state.clone(),
            LoopKind::PlusLoop => {
                self.discard(repeated.end, 1, "( step -- )");
                self.state.clone()
            }
            LoopKind::Repeat => State { stacks: std::mem::take(&mut self.state.stacks), ..self.state },
            LoopKind::Until => self.test(repeated.end),
        };
        let drift = again.stacks.iter().map(|stack| stack.depth() - start).find(|&drift| drift != 0);
        repeated.is_balanced = again.count == count && drift.is_none();
        if let Some(drift) = drift
            && again.count == count
            && !self.state.is_reachable()
        {
            let (verb, outcome) = if drift > 0 { ("leaves", "overflow") } else { ("takes", "underflow") };
            let amount = cells(drift.unsigned_abs());
            let message =
                format!("each pass of this endless loop {verb} {amount}, so the stack will {outcome}");
            let finding = Diagnostic::warning(Rule::StackImbalance, span, message)
                .label(format!("its body has the effect {}", change(drift)))
                .related(repeated.end, "it goes round again here")
                .help("make the body leave the stack as it found it");
            self.diagnostics.push(finding);
        }
        if !repeated.is_balanced {
            self.lose_depth();
        }
    }

    pub(super) fn locals(&mut self, span: Span, body: &mut [Op], end: Span) {
        self.need(span, 1, "( count -- )");
        let arguments = self.checked_constant(Limit::LOCAL_COUNT, span);
        let results = usize::from(Limit::LOCAL.high);
        match arguments.map(usize::from) {
            Some(count) => {
                let notation = format_args!("`{count} ARG` takes {}", cells(count));
                self.apply(span, count + 1, notation, |_| vec![vec![Fact::Any; count + results]]);
            }
            None => self.lose_depth(),
        }
        let (first_result, count) = (self.single_depth() - results as isize, self.state.count);

        self.arguments.push(arguments);
        self.sequence(body);
        self.arguments.pop();

        self.need(end, 1, "( count -- )");
        let kept = self.checked_constant(Limit::LOCAL_COUNT, end).map(usize::from);
        self.discard(end, 1, "( count -- )");
        let (Some(arguments), Some(kept), true) = (arguments, kept, self.state.count == count) else {
            return self.lose_depth();
        };
        for mut stack in std::mem::take(&mut self.state.stacks) {
            let above = (stack.depth() - first_result).max(0) as usize;
            stack.pop(above + usize::from(arguments));
            self.state.add(stack.with(&vec![Fact::Any; kept]));
            if above < kept.max(1) {
                return self.lose_depth();
            }
        }
    }
}

/// A change of depth as a stack effect.
fn change(cells: isize) -> String {
    let names = |count: isize| " n".repeat(count.max(0) as usize);
    format!("({} --{} )", names(-cells), names(cells))
}
