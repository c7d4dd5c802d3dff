//! Follows constants to the fixed words that take them: through the stack, into the words that are
//! called, and along the passes of counted loops.
//!
//! It is a partial run of each word, in which whatever comes from outside is unknown.

use rcc_controllers::forth::cell::{self, Limit};
use rcc_controllers::forth::equipment::Tcs;
use rcc_controllers::forth::precondition::Precondition;
use rcc_ir::{BinaryOp, Condition, UnaryOp};

use super::ast::{Arm, Loop, LoopKind, Op, OpKind, any, next_index};
use super::builtin::{self, Action, Builtin, Local, POSITION};
use super::dictionary::{Dictionary, WordId};
use super::unit::Unit;
use crate::Span;

/// The ops that one word, and all words together, may spend on calls and on further passes.
const MAX_OPS_PER_WORD: usize = 20_000;
const MAX_OPS: usize = 1_000_000;
/// More than any range that an index could run through.
const MAX_PASSES: usize = 300;
/// Each call takes native stack.
const MAX_CALLS: usize = 8;

/// `None` if it is not known.
type Cell = Option<f32>;

/// A fixed word, with arguments of which some are known.
pub(crate) struct Use<'a> {
    pub(crate) span: Span,
    /// The calls that the constants came through, outermost first.
    pub(crate) calls: &'a [Span],
    /// That of the innermost loop.
    pub(crate) index: Cell,
    /// The deepest comes first.
    pub(crate) arguments: Vec<(Cell, Option<Limit>)>,
    pub(crate) precondition: Option<&'static Precondition>,
    pub(crate) equipment: &'a Tcs,
}

/// Callees come before their callers.
pub(crate) fn for_each_use(unit: &Unit<'_>, visit: &mut dyn FnMut(Use<'_>)) {
    let words = unit.dictionary.all();
    let mut allowance = MAX_OPS;
    for body in words.iter().map(|word| &word.definition.body[..]).chain([unit.immediate]) {
        let fuel = allowance.min(MAX_OPS_PER_WORD);
        let mut run = Run {
            dictionary: unit.dictionary,
            equipment: &unit.equipment,
            visit,
            fuel,
            stack: Vec::new(),
            calls: Vec::new(),
            index: None,
            may_leave: false,
            is_guarded: false,
            arguments: None,
        };
        run.sequence(body);
        allowance -= fuel - run.fuel;
    }
}

struct Run<'a> {
    dictionary: &'a Dictionary,
    equipment: &'a Tcs,
    visit: &'a mut dyn FnMut(Use<'_>),
    fuel: usize,
    /// The top of the stack. Nothing is known of what lies under it.
    stack: Vec<Cell>,
    calls: Vec<Span>,
    /// The innermost loop's index, and whether this pass has met LEAVE.
    index: Cell,
    may_leave: bool,
    /// Whether a called word is in a branch that may not run. Its own constants have been seen before.
    is_guarded: bool,
    /// Those of the open ARG, if their number is known.
    arguments: Option<Vec<Cell>>,
}

impl Run<'_> {
    fn sequence(&mut self, ops: &[Op]) {
        for Op { kind, span } in ops {
            self.fuel = self.fuel.saturating_sub(1);
            match kind {
                OpKind::Number(number) => self.stack.push(Some(*number)),
                OpKind::Builtin(builtin) => self.builtin(builtin, *span),
                OpKind::Call(id) => self.call(*id, *span),
                OpKind::Quoted(..) | OpKind::Listing(_) | OpKind::Fail(_) => {}
                OpKind::Invalid => self.stack.clear(),
                OpKind::If { then, otherwise } => self.choice(then, otherwise),
                OpKind::Case { arms, rest, .. } => self.case(arms, rest),
                OpKind::Loop(repeated) => self.repetition(repeated),
                OpKind::Locals { body, end } => self.locals(*span, body, *end),
            }
            // Each branch copies the stack, so it must stay small.
            if self.stack.len() > POSITION.high.into() {
                self.stack.clear();
            }
        }
    }

    fn pop(&mut self) -> Cell {
        self.stack.pop().flatten()
    }

    /// The deepest comes first.
    fn pop_many(&mut self, count: usize) -> Vec<Cell> {
        let mut cells: Vec<Cell> = (0..count).map(|_| self.pop()).collect();
        cells.reverse();
        cells
    }

    fn note(
        &mut self,
        span: Span,
        arguments: Vec<(Cell, Option<Limit>)>,
        precondition: Option<&'static Precondition>,
    ) {
        if !self.is_guarded && arguments.iter().any(|(cell, _)| cell.is_some()) {
            let Run { ref calls, index, equipment, .. } = *self;
            (self.visit)(Use { span, calls, index, arguments, precondition, equipment });
        }
    }

    /// Takes a count or a position, and returns it if it is known and allowed.
    fn take_count(&mut self, span: Span, limit: Limit) -> Option<usize> {
        let count = self.pop();
        self.note(span, vec![(count, Some(limit))], None);
        limit.check(count?).ok().map(usize::from)
    }

    fn builtin(&mut self, builtin: &Builtin, span: Span) {
        if let Action::Pick | Action::Roll = builtin.action {
            let Some(position) = self.take_count(span, POSITION) else { return self.stack.clear() };
            let cells = self.pop_many(position);
            self.stack.extend(cells[usize::from(builtin.action == Action::Roll)..].iter().chain(&cells[..1]));
            return;
        }
        let inputs = self.pop_many(builtin.inputs.len());
        let limits = builtin.inputs.iter().map(|input| match (builtin.action, &self.arguments) {
            (Action::GetLocal(Local::Argument) | Action::SetLocal(Local::Argument), Some(arguments)) => input
                .limit
                .map(|limit| Limit { what: "arguments here", high: arguments.len() as u16, ..limit }),
            _ => input.limit,
        });
        self.note(span, inputs.iter().copied().zip(limits).collect(), builtin.precondition);

        match (builtin.action, &inputs[..]) {
            (Action::Shuffle, _) => self.stack.extend(builtin.shuffle(&inputs)),
            (Action::DupIfSet, &[Some(number)]) => {
                self.stack.extend(vec![Some(number); 1 + usize::from(number != 0.0)]);
            }
            (Action::DupIfSet | Action::Flagged(..) | Action::SetLocal(_), _) => self.stack.clear(),
            (Action::Leave, _) => (self.index, self.may_leave) = (None, true),
            (Action::Index, _) => self.stack.push(self.index),
            (Action::GetLocal(Local::Argument), &[Some(number)]) => {
                let position = Limit::LOCAL.check(number).ok().map(|number| usize::from(number) - 1);
                let argument = position.and_then(|position| *self.arguments.as_ref()?.get(position)?);
                self.stack.push(argument);
            }
            (action, _) => {
                let numbers: Option<Vec<f32>> = inputs.into_iter().collect();
                let result = numbers.and_then(|numbers| self.evaluate(action, &numbers));
                self.stack.extend(builtin.outputs.iter().map(|_| result));
            }
        }
    }

    fn evaluate(&self, action: Action, numbers: &[f32]) -> Cell {
        let has_negatives = self.dictionary.version.is_none_or(|version| version == 3);
        let bits = |number| cell::bits(number, has_negatives);
        let result = match (action, numbers) {
            (Action::Arithmetic(op), &[a, b]) => builtin::fold(op, a, b),
            (Action::Square, &[a]) => a * a,
            (Action::Unary(UnaryOp::Abs), &[a]) => a.abs(),
            (Action::Unary(UnaryOp::Negate), &[a]) => -a,
            (Action::Unary(UnaryOp::Truncate), &[a]) => a.trunc(),
            (Action::Unary(UnaryOp::Sqrt), &[a]) => a.sqrt(),
            (Action::Choose(condition), &[a, b]) => {
                if condition.holds(a, b) {
                    a
                } else {
                    b
                }
            }
            (Action::Middle, &[a, b, c]) => a.min(b).max(a.max(b).min(c)),
            (Action::Logic(BinaryOp::And), &[a, b]) => (bits(a) & bits(b)).into(),
            (Action::Logic(BinaryOp::Or), &[a, b]) => (bits(a) | bits(b)).into(),
            (Action::Logic(BinaryOp::Xor), &[a, b]) => (bits(a) ^ bits(b)).into(),
            (Action::Compare(condition), &[a, b]) => condition.holds(a, b).into(),
            (Action::CompareWithZero(condition), &[a]) => condition.holds(a, 0.0).into(),
            _ => return None,
        };
        Some(result).filter(|result: &f32| !result.is_nan())
    }

    /// A word that is given no constant has shown all that it can by itself.
    fn call(&mut self, id: WordId, span: Span) {
        let word = &self.dictionary[id];
        let inputs = word.effect.fixed().map(|(inputs, _)| inputs);
        let is_given_constant =
            self.stack.iter().rev().take(inputs.unwrap_or(usize::MAX)).any(Option::is_some);
        if is_given_constant && self.fuel > 0 && self.calls.len() < MAX_CALLS {
            self.calls.push(span);
            self.sequence(&word.definition.body);
            self.calls.pop();
        } else if let Some(inputs) = inputs {
            self.pop_many(inputs);
            self.stack.extend(word.effect.constants());
        } else {
            self.stack.clear();
        }
    }

    /// Keeps what holds of the other stack too, counting from the top.
    fn merge(&mut self, other: &[Cell]) {
        let pairs = self.stack.iter().rev().zip(other.iter().rev());
        self.stack = pairs.map(|(&a, &b)| a.filter(|_| a == b)).rev().collect();
    }

    fn choice(&mut self, then: &[Op], otherwise: &[Op]) {
        if let Some(flag) = self.pop() {
            return self.sequence(if flag != 0.0 { then } else { otherwise });
        }
        let before = self.stack.clone();
        self.branch(then);
        let taken = std::mem::replace(&mut self.stack, before);
        self.branch(otherwise);
        self.merge(&taken);
    }

    /// Follows ops that may not run. Their test may be there to keep this very index or argument out.
    fn branch(&mut self, ops: &[Op]) {
        let (index, was_guarded) = (self.index.take(), self.is_guarded);
        self.is_guarded |= !self.calls.is_empty();
        self.sequence(ops);
        (self.index, self.is_guarded) = (index.filter(|_| !self.may_leave), was_guarded);
    }

    fn case(&mut self, arms: &[Arm], rest: &[Op]) {
        let mut ends = Vec::new();
        'arms: {
            for arm in arms {
                self.sequence(&arm.test);
                let most = if arm.is_default { None } else { self.pop() };
                let argument = self.pop();
                let is_at_most = argument.zip(most).map(|(a, b)| Condition::LessOrEqual.holds(a, b));
                if arm.is_default || is_at_most == Some(true) {
                    if ends.is_empty() {
                        self.sequence(&arm.body)
                    } else {
                        self.branch(&arm.body)
                    }
                    break 'arms;
                }
                if is_at_most.is_none() {
                    let before = self.stack.clone();
                    self.branch(&arm.body);
                    ends.push(std::mem::replace(&mut self.stack, before));
                }
                self.stack.push(argument);
            }
            if ends.is_empty() {
                self.sequence(rest)
            } else {
                self.branch(rest)
            }
            self.pop();
        }
        for end in ends {
            self.merge(&end);
        }
    }

    /// Follows the passes that are sure to happen, and then one that stands for all the others.
    fn repetition(&mut self, Loop { kind, body, .. }: &Loop) {
        if !kind.is_counted() {
            if self.fuel > 0 && self.stack.iter().any(Option::is_some) {
                self.sequence(body);
                if *kind == LoopKind::Until && self.pop().is_some_and(|flag| flag != 0.0) {
                    return;
                }
            }
            return self.any_pass(body);
        }
        let (index, limit) = (self.pop(), self.pop());
        let outer = (std::mem::replace(&mut self.index, index), std::mem::take(&mut self.may_leave));
        if !self.sure_passes(*kind, body, limit) {
            self.index = None;
            self.any_pass(body);
        }
        (self.index, self.may_leave) = outer;
    }

    /// Returns whether they were all the passes.
    fn sure_passes(&mut self, kind: LoopKind, body: &[Op], limit: Cell) -> bool {
        for _ in 0..MAX_PASSES {
            let Some(index) = self.index.filter(|_| self.fuel > 0) else { break };
            self.fuel -= 1;
            self.sequence(body);
            let step = if kind == LoopKind::PlusLoop { self.pop() } else { Some(1.0) };
            let (Some(step), Some(limit), false) = (step, limit, self.may_leave) else { break };
            self.index = next_index(index, step, limit);
            if self.index.is_none() {
                return true;
            }
        }
        false
    }

    fn any_pass(&mut self, body: &[Op]) {
        self.stack.clear();
        self.sequence(body);
        self.stack.clear();
    }

    fn locals(&mut self, span: Span, body: &[Op], end: Span) {
        let mut arguments = self.take_count(span, Limit::LOCAL_COUNT).map(|count| self.pop_many(count));
        if any(body, &mut |kind| kind.is(Action::SetLocal(Local::Argument))) {
            arguments.iter_mut().for_each(|arguments| arguments.fill(None));
        }
        let outer = std::mem::replace(&mut self.arguments, arguments);
        self.stack.clear();
        self.sequence(body);
        self.take_count(end, Limit::LOCAL_COUNT);
        self.stack.clear();
        self.arguments = outer;
    }
}
