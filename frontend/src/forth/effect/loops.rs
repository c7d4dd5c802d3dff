//! The effects of loops, and those that leak cells.

use super::fact::Fact;
use super::stack::State;
use super::structure::change;
use super::{Checker, cells};
use crate::forth::STACK_CAPACITY;
use crate::forth::ast::{Loop, LoopKind, any, next_index};
use crate::forth::builtin::Action;
use crate::{Diagnostic, Rule, Span};

/// A loop that changes the depth has gone past either end of the stack by then.
const MAX_PASSES: usize = 2 * STACK_CAPACITY + 2;

impl Checker<'_> {
    /// The body is followed once, knowing nothing of the cells that it finds.
    pub(super) fn repetition(&mut self, span: Span, repeated: &mut Loop) {
        let bounds = if repeated.kind.is_counted() { self.take_bounds(span) } else { None };
        let (start, count) = (self.single_depth(), self.state.count);
        for stack in &mut self.state.stacks {
            stack.forget_values();
        }
        let (mut step, mut is_wait) = (Some(1.0), false);
        let lowest = self.reach_of(|this| {
            this.sequence(&mut repeated.body);
            if repeated.kind == LoopKind::PlusLoop {
                step = this.state.constant();
                this.discard(repeated.end, 1, "( step -- )");
            }
        });
        let again = match repeated.kind {
            LoopKind::Loop | LoopKind::PlusLoop => self.state.clone(),
            LoopKind::Repeat => State { stacks: std::mem::take(&mut self.state.stacks), ..self.state },
            LoopKind::Until => {
                let flags = self.state.stacks.iter().filter_map(|stack| stack.cells.last());
                is_wait = flags.filter(|flag| flag.value.truth() != Some(true)).any(|flag| flag.is_reading);
                self.test(repeated.end)
            }
        };
        let drift = again.stacks.iter().map(|stack| stack.depth() - start).find(|&drift| drift != 0);
        repeated.is_balanced = again.count == count && drift.is_none();
        let Some(drift) = drift.filter(|_| again.count == count) else {
            if !repeated.is_balanced {
                self.lose_depth();
            }
            return;
        };

        if let (Some((limit, first)), Some(step), [_]) = (bounds, step, &again.stacks[..])
            && !any(&repeated.body, &mut |kind| kind.is(Action::Leave))
        {
            let indices = std::iter::successors(Some(first), |&index| next_index(index, step, limit));
            return self.further_passes(
                span,
                indices.take(MAX_PASSES).count(),
                drift,
                start - lowest.min(start),
            );
        }
        if (is_wait || !self.state.is_reachable()) && !again.has_stopped {
            self.report_leak(span, repeated.end, drift);
        }
        self.lose_depth();
    }

    /// DO. Returns the limit and the first index, if they are constants.
    fn take_bounds(&mut self, span: Span) -> Option<(f32, f32)> {
        self.need(span, 2, "( limit index -- )");
        let bounds = match &self.state.stacks[..] {
            [stack] if let [.., limit, index] = stack.cells[..] => {
                limit.value.number().zip(index.value.number())
            }
            _ => None,
        };
        self.discard(span, 2, "( limit index -- )");
        bounds
    }

    /// Adds all passes but the first. Each changes the depth by `drift`, and takes `inputs` cells.
    fn further_passes(&mut self, span: Span, passes: usize, drift: isize, inputs: isize) {
        if passes == 1 {
            return;
        }
        let further = passes as isize - 1;
        let taken = inputs + (further - 1) * (-drift).max(0);
        let left = vec![Fact::ANY; (taken + further * drift) as usize];
        let notation = format_args!("each pass has the effect {}", change(drift));
        self.apply(span, taken as usize, notation, |_| vec![left.clone()]);
    }

    fn report_leak(&mut self, span: Span, end: Span, drift: isize) {
        let (verb, outcome) = if drift > 0 { ("leaves", "overflow") } else { ("takes", "underflow") };
        let amount = cells(drift.unsigned_abs());
        let message = if self.state.is_reachable() {
            format!("each pass of this wait {verb} {amount}, so the stack will {outcome} if the wait is long")
        } else {
            format!("each pass of this endless loop {verb} {amount}, so the stack will {outcome}")
        };
        let finding = Diagnostic::warning(Rule::StackImbalance, span, message)
            .label(format!("its body has the effect {}", change(drift)))
            .related(end, "it goes round again here")
            .help("make the body leave the stack as it found it");
        self.diagnostics.push(finding);
    }
}
