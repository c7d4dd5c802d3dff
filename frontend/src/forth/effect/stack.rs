//! What the checker knows of the stack at one point of a word.

use super::fact::{Fact, Value};

/// The stack on one way through a word, relative to where counting began.
#[derive(Clone, Default)]
pub(super) struct Stack {
    pub(super) cells: Vec<Fact>,
    /// How many cells from before that have been brought into `cells`.
    pub(super) taken: usize,
}

impl Stack {
    pub(super) fn depth(&self) -> isize {
        self.cells.len() as isize - self.taken as isize
    }

    /// Makes sure that `cells` has at least this many.
    pub(super) fn reach(&mut self, count: usize) {
        self.take_in_all(self.taken + count.saturating_sub(self.cells.len()));
    }

    pub(super) fn take_in_all(&mut self, taken: usize) {
        self.cells.splice(..0, std::iter::repeat_n(Fact::ANY, taken.saturating_sub(self.taken)));
        self.taken = self.taken.max(taken);
    }

    /// The top cells, deepest first.
    pub(super) fn pop(&mut self, count: usize) -> Vec<Fact> {
        self.reach(count);
        self.cells.split_off(self.cells.len() - count)
    }

    pub(super) fn with(mut self, cells: &[Fact]) -> Stack {
        self.cells.extend(cells);
        self
    }

    pub(super) fn top(&self) -> Value {
        self.cells.last().map_or(Value::Any, |fact| fact.value)
    }

    pub(super) fn forget_values(&mut self) {
        self.cells.fill(Fact::ANY);
    }
}

/// Every stack that is possible. There are several after a word such as KEY, until its flag is
/// tested, and none where control never comes.
#[derive(Clone, Default)]
pub(super) struct State {
    /// No two have the same depth.
    pub(super) stacks: Vec<Stack>,
    /// Counting starts afresh wherever the depth is lost. Only depths of one count can be compared,
    /// and count 0 began with the word.
    pub(super) count: u32,
    /// Whether every way here has passed HALT or RUN. Only loading goes on after those.
    pub(super) has_stopped: bool,
}

impl State {
    pub(super) fn add(&mut self, mut stack: Stack) {
        let Some(same) = self.stacks.iter_mut().find(|other| other.depth() == stack.depth()) else {
            return self.stacks.push(stack);
        };
        stack.take_in_all(same.taken);
        same.take_in_all(stack.taken);
        for (fact, other) in same.cells.iter_mut().zip(stack.cells) {
            *fact = fact.either(other);
        }
    }

    pub(super) fn is_reachable(&self) -> bool {
        !self.stacks.is_empty()
    }

    pub(super) fn unreachable(&self) -> State {
        State { stacks: Vec::new(), ..*self }
    }

    /// The top cell, if it is the same constant on every stack.
    pub(super) fn constant(&self) -> Option<f32> {
        self.stacks.iter().map(Stack::top).reduce(Value::either)?.number()
    }

    /// Whether the flag on top tells which of two stacks it is.
    pub(super) fn is_told_by_flag(&self) -> bool {
        matches!(&self.stacks[..], [a, b] if a.top().truth().zip(b.top().truth()).is_some_and(|(a, b)| a != b))
    }
}
