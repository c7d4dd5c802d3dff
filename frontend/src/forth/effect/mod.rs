//! Stack-effect inference, which is FORTH's type checker.
//!
//! Each word is interpreted once, over stacks of facts. Words cannot recurse, so the effect of every
//! callee is already known. The lowering relies on the result, so whatever is not certain is
//! unknown; and every finding is a warning, because the instrument only meets it at run time.

mod fact;
mod loops;
mod stack;
mod structure;

use std::fmt;

use fact::{Fact, Value};
use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::fault::{self, STACK_OVERFLOW};
use rcc_controllers::forth::service;
use rcc_core::abi;
use rcc_ir::BinaryOp;
use stack::{Stack, State};

use super::STACK_CAPACITY;
use super::ast::{Op, OpKind};
use super::builtin::{self, Action, Builtin, POSITION};
use super::dictionary::Dictionary;
use crate::{Diagnostic, Rule, Source, Span};

/// The most depths that are followed at once.
const MAX_DEPTHS: usize = 4;

pub(crate) struct Effect {
    /// The most cells that the word is seen to take.
    inputs: usize,
    /// What it may leave in their place: nothing at all if it never returns.
    outcomes: Vec<Vec<Fact>>,
    /// Whether the depth is known throughout. If not, the outcomes only show that it returns.
    is_exact: bool,
    /// Whether it always passes HALT or RUN.
    stops: bool,
    /// Each place where it reaches deeper than before.
    needs: Vec<Need>,
}

pub(crate) struct Need {
    pub(crate) inputs: usize,
    pub(crate) span: Span,
    /// The effect of the word that is there.
    pub(crate) notation: String,
}

impl Effect {
    /// How many cells the word takes and leaves, if that is always the same.
    pub(crate) fn fixed(&self) -> Option<(usize, usize)> {
        match &self.outcomes[..] {
            [outputs] if self.is_exact => Some((self.inputs, outputs.len())),
            _ => None,
        }
    }

    /// What a word with a fixed effect leaves, where that is always the same number.
    pub(super) fn constants(&self) -> impl Iterator<Item = Option<f32>> {
        self.outcomes.iter().take(1).flatten().map(|fact| fact.value.number())
    }

    /// Returns the first place that takes more than `depth` cells.
    pub(crate) fn first_need_above(&self, depth: usize) -> Option<&Need> {
        self.needs.iter().find(|need| need.inputs > depth)
    }
}

/// As in `( n n -- n )`, or `( -- n n | 0 )` where a flag decides.
impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            |fact: &Fact| if fact.value == Value::ZERO && self.outcomes.len() > 1 { " 0" } else { " n" };
        let outcomes: Vec<String> =
            self.outcomes.iter().map(|facts| facts.iter().map(name).collect()).collect();
        let outputs = match &outcomes[..] {
            [] => " never returns".into(),
            _ if !self.is_exact => " ?".into(),
            _ => outcomes.join(" |"),
        };
        write!(f, "({} --{outputs} )", " n".repeat(self.inputs))
    }
}

pub(crate) fn cells(count: usize) -> String {
    if count == 1 { "1 cell".into() } else { format!("{count} cells") }
}

/// Also marks the loops that are balanced.
pub(super) fn infer(
    body: &mut [Op],
    dictionary: &Dictionary,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Effect {
    let state = State { stacks: vec![Stack::default()], ..State::default() };
    let mut checker = Checker {
        dictionary,
        source,
        diagnostics,
        state,
        counts: 0,
        needs: Vec::new(),
        lowest: 0,
        is_in_doubt: false,
    };
    checker.sequence(body);
    let Checker { state, counts, needs, .. } = checker;
    let inputs = needs.last().map_or(0, |need| need.inputs);
    let outcome = |mut stack: Stack| {
        stack.take_in_all(inputs);
        stack.cells
    };
    let outcomes = state.stacks.into_iter().map(outcome).collect();
    Effect { inputs, outcomes, is_exact: counts == 0, stops: state.has_stopped, needs }
}

struct Checker<'a> {
    dictionary: &'a Dictionary,
    source: &'a Source,
    diagnostics: &'a mut Vec<Diagnostic>,
    state: State,
    /// How often the depth has been lost.
    counts: u32,
    needs: Vec<Need>,
    /// The least depth that any word has reached down to, since [`Self::reach_of`] last began.
    lowest: isize,
    /// Whether a flag that decides the depth has been lost, so that uneven branches may be right.
    is_in_doubt: bool,
}

impl Checker<'_> {
    fn sequence(&mut self, ops: &mut [Op]) {
        let mut previous = None;
        for op in ops {
            if !self.state.is_reachable() {
                let finding = previous.map(|endless| {
                    Diagnostic::warning(Rule::Unreachable, op.span, "this can never run")
                        .related(endless, "this never ends")
                        .help("`BEGIN ... REPEAT` is endless; a loop that ends is `BEGIN ... flag UNTIL`")
                });
                return self.diagnostics.extend(finding);
            }
            self.op(op);
            self.check_size(op.span);
            previous = Some(op.span);
        }
    }

    fn op(&mut self, Op { kind, span }: &mut Op) {
        match kind {
            OpKind::Number(number) => {
                for stack in &mut self.state.stacks {
                    stack.cells.push(Fact::of(Value::Exactly(*number)));
                }
            }
            OpKind::Builtin(builtin) => self.builtin(builtin, *span),
            OpKind::Call(id) => {
                let effect = &self.dictionary[*id].effect;
                self.apply(*span, effect.inputs, effect, |inputs| {
                    let mut outcomes = effect.outcomes.clone();
                    for fact in outcomes.iter_mut().flatten() {
                        fact.is_reading |= inputs.iter().any(|input| input.is_reading);
                    }
                    outcomes
                });
                self.state.has_stopped |= effect.stops;
                if !effect.is_exact {
                    self.lose_depth();
                }
            }
            OpKind::Quoted(..) | OpKind::Listing(_) | OpKind::Fail(_) => {}
            OpKind::Invalid => self.lose_depth(),
            OpKind::If { then, otherwise } => self.choice(*span, then, otherwise),
            OpKind::Case { arms, rest, end } => self.case(*span, arms, rest, *end),
            OpKind::Loop(repeated) => self.repetition(*span, repeated),
            OpKind::Locals { body, end } => self.locals(*span, body, *end),
        }
    }

    fn builtin(&mut self, builtin: &Builtin, span: Span) {
        let (inputs, notation) = (builtin.inputs.len(), &builtin.notation());
        self.need(span, inputs, notation);
        if matches!(builtin.action, Action::Pick | Action::Roll) {
            return self.reorder(builtin, span);
        }
        self.apply(span, inputs, notation, |facts| outcomes(builtin, facts));
        self.state.has_stopped |= [&service::HALT, &service::RUN].map(Action::Call).contains(&builtin.action);
        if let Action::SetLocal(_) = builtin.action {
            for stack in &mut self.state.stacks {
                stack.forget_values();
            }
        }
    }

    /// PICK and ROLL.
    fn reorder(&mut self, builtin: &Builtin, span: Span) {
        let Some(position) = self.constant_within(POSITION) else { return self.lose_depth() };
        let notation = format_args!("`{position} {}` reaches {} down", builtin.name, cells(position));
        self.apply(span, position + 1, notation, |facts| {
            let kept = usize::from(builtin.action == Action::Roll);
            vec![[&facts[kept..position], &facts[..1]].concat()]
        });
    }

    fn constant_within(&self, limit: Limit) -> Option<usize> {
        limit.check(self.state.constant()?).ok().map(usize::from)
    }

    /// Follows these ops, and returns the least depth that they reach down to.
    fn reach_of(&mut self, follow: impl FnOnce(&mut Self)) -> isize {
        let outer = std::mem::replace(&mut self.lowest, isize::MAX);
        follow(self);
        let lowest = self.lowest;
        self.lowest = outer.min(lowest);
        lowest
    }

    /// Notes that the word at `span` takes this many cells.
    fn need(&mut self, span: Span, count: usize, notation: impl fmt::Display) {
        for stack in &mut self.state.stacks {
            stack.reach(count);
            self.lowest = self.lowest.min(stack.depth() - count as isize);
        }
        let inputs = self.state.stacks.iter().map(|stack| stack.taken).max().unwrap_or(0);
        if self.state.count == 0 && inputs > self.needs.last().map_or(0, |need| need.inputs) {
            self.needs.push(Need { inputs, span, notation: notation.to_string() });
        }
    }

    /// Replaces the top cells of each stack by each of their outcomes.
    fn apply(
        &mut self,
        span: Span,
        inputs: usize,
        notation: impl fmt::Display,
        outcomes: impl Fn(&[Fact]) -> Vec<Vec<Fact>>,
    ) {
        self.need(span, inputs, notation);
        for mut stack in std::mem::take(&mut self.state.stacks) {
            let outcomes = outcomes(&stack.pop(inputs));
            for outputs in &outcomes {
                self.state.add(stack.clone().with(outputs));
            }
        }
    }

    fn check_size(&mut self, span: Span) {
        let stacks = &self.state.stacks;
        if stacks.iter().any(|stack| stack.depth() > STACK_CAPACITY as isize) {
            let message =
                format!("{}: this makes more than {STACK_CAPACITY} cells", fault::message(STACK_OVERFLOW));
            let finding = Diagnostic::warning(Rule::StackImbalance, span, message);
            self.diagnostics.push(finding.help("drop the cells that are no longer needed"));
            self.lose_depth();
        } else if stacks.len() > MAX_DEPTHS || stacks.iter().any(|stack| stack.taken > STACK_CAPACITY) {
            self.lose_depth();
        }
    }

    fn lose_depth(&mut self) {
        self.is_in_doubt |= self.state.stacks.len() > 1;
        self.start_counting_afresh();
    }

    fn start_counting_afresh(&mut self) {
        self.counts += 1;
        if self.state.is_reachable() {
            self.state = State { stacks: vec![Stack::default()], count: self.counts, ..self.state };
        }
    }
}

/// What a fixed word may leave in place of its inputs.
fn outcomes(builtin: &Builtin, inputs: &[Fact]) -> Vec<Vec<Fact>> {
    let is_reading = match builtin.action {
        // A count beside the reading ends a loop by itself.
        Action::Logic(BinaryOp::Or) => inputs.iter().all(|input| input.is_reading),
        _ if builtin.service().is_some_and(|service| service.effect == abi::Effect::Timed) => true,
        _ => inputs.iter().any(|input| input.is_reading),
    };
    let fact = |value| Fact { value, is_reading };
    let last = builtin.codes.as_ref().map_or(Value::Any, Value::among);
    let values: Vec<Value> = inputs.iter().map(|input| input.value).collect();
    let value = match (builtin.action, &values[..]) {
        (Action::Shuffle, _) => return vec![builtin.shuffle(inputs)],
        (Action::DupIfSet, &[value]) => {
            return match value.truth() {
                Some(is_set) => vec![vec![fact(value); 1 + usize::from(is_set)]],
                None => vec![vec![fact(value.when_set()); 2], vec![fact(Value::ZERO)]],
            };
        }
        // Whoever types a key knows what it will be.
        (Action::Flagged(_, true), _) => {
            return vec![vec![Fact::of(last.when_set()); 2], vec![fact(Value::ZERO)]];
        }
        (Action::Flagged(_, false), _) => {
            return vec![vec![fact(Value::Any), fact(Value::ZERO)], vec![fact(last.when_set())]];
        }
        // A zero that was inferred may really be -0.
        (Action::Arithmetic(op), &[Value::Exactly(a), Value::Exactly(b)]) if b != 0.0 => {
            Value::Exactly(builtin::fold(op, a, b))
        }
        (Action::Compare(condition), &[a, b]) => a.compared(condition, b),
        (Action::CompareWithZero(condition), &[a]) => a.compared(condition, Value::ZERO),
        (Action::Logic(_), &[a, b]) if a.is_flag() && b.is_flag() => Value::FLAG,
        _ => last,
    };
    let mut outputs = vec![fact(Value::Any); builtin.outputs.len()];
    if let Some(output) = outputs.last_mut() {
        output.value = value;
    }
    vec![outputs]
}
