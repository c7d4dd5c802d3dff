//! Stack-effect inference, which is FORTH's type checker.
//!
//! Each word is interpreted once, over stacks of facts. Words cannot recurse, so the effect of every
//! callee is already known. The lowering relies on the result, so whatever is not certain is
//! unknown; and every finding is a warning, because the instrument only meets it at run time.

mod stack;
mod structure;

use std::fmt;

use rcc_controllers::forth::cell::{self, Limit};
use rcc_controllers::forth::fault::{self, ILLEGAL_USE, STACK_OVERFLOW};
use rcc_ir::Condition;
use stack::{Fact, Stack, State};

use super::STACK_CAPACITY;
use super::ast::{Op, OpKind};
use super::builtin::{self, Action, Builtin, Local};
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

    /// Returns the first place that takes more than `depth` cells.
    pub(crate) fn first_need_above(&self, depth: usize) -> Option<&Need> {
        self.needs.iter().find(|need| need.inputs > depth)
    }
}

/// As in `( n n -- n )`, or `( -- n n | 0 )` where a flag decides.
impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |fact: &Fact| if *fact == Fact::ZERO && self.outcomes.len() > 1 { " 0" } else { " n" };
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
    let state = State { stacks: vec![Stack::default()], count: 0 };
    let mut checker = Checker {
        dictionary,
        source,
        diagnostics,
        state,
        counts: 0,
        needs: Vec::new(),
        arguments: Vec::new(),
    };
    checker.sequence(body);
    let Checker { state, counts, needs, .. } = checker;
    let inputs = needs.last().map_or(0, |need| need.inputs);
    let outcome = |mut stack: Stack| {
        stack.take_in_all(inputs);
        stack.cells
    };
    Effect { inputs, outcomes: state.stacks.into_iter().map(outcome).collect(), is_exact: counts == 0, needs }
}

struct Checker<'a> {
    dictionary: &'a Dictionary,
    source: &'a Source,
    diagnostics: &'a mut Vec<Diagnostic>,
    state: State,
    /// How often the depth has been lost.
    counts: u32,
    needs: Vec<Need>,
    /// How many arguments each open ARG has, where that is known.
    arguments: Vec<Option<u16>>,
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
                    stack.cells.push(Fact::Exactly(*number));
                }
            }
            OpKind::Builtin(builtin) => self.builtin(builtin, *span),
            OpKind::Call(id) => {
                let effect = &self.dictionary[*id].effect;
                self.apply(*span, effect.inputs, effect, |_| effect.outcomes.clone());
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
        let (inputs, outputs) = (builtin.inputs.len(), vec![Fact::Any; builtin.outputs.len()]);
        let notation = &builtin.notation();
        self.need(span, inputs, notation);
        self.check_limits(builtin, span);
        if matches!(builtin.action, Action::Pick | Action::Roll) {
            return self.reorder(builtin, span);
        }
        self.apply(span, inputs, notation, |facts| match (builtin.action, facts) {
            (Action::Shuffle, _) => vec![builtin.shuffle(facts)],
            (Action::DupIfSet, &[fact]) => match fact.truth() {
                Some(is_set) => vec![vec![fact; 1 + usize::from(is_set)]],
                None => vec![vec![Fact::NonZero; 2], vec![Fact::ZERO]],
            },
            (Action::Flagged(_, true), _) => vec![vec![Fact::Any, Fact::NonZero], vec![Fact::ZERO]],
            (Action::Flagged(_, false), _) => vec![vec![Fact::Any, Fact::ZERO], vec![Fact::NonZero]],
            // A zero that was inferred may really be -0.
            (Action::Arithmetic(op), &[Fact::Exactly(a), Fact::Exactly(b)]) if b != 0.0 => {
                vec![vec![Fact::Exactly(builtin::fold(op, a, b))]]
            }
            (Action::CompareWithZero(Condition::Equal), &[fact]) => {
                vec![vec![fact.truth().map_or(Fact::Any, |is_set| Fact::Exactly((!is_set).into()))]]
            }
            _ => vec![outputs.clone()],
        });
        if let Action::SetLocal(_) = builtin.action {
            for stack in &mut self.state.stacks {
                stack.forget_values();
            }
        }
    }

    /// PICK and ROLL.
    fn reorder(&mut self, builtin: &Builtin, span: Span) {
        let limit = Limit::new("positions", 1, STACK_CAPACITY as u16, ILLEGAL_USE);
        let Some(position) = self.checked_constant(limit, span) else { return self.lose_depth() };
        let position = usize::from(position);
        let notation = format_args!("`{position} {}` reaches {} down", builtin.name, cells(position));
        self.apply(span, position + 1, notation, |facts| {
            let kept = usize::from(builtin.action == Action::Roll);
            vec![[&facts[kept..position], &facts[..1]].concat()]
        });
    }

    fn check_limits(&mut self, builtin: &Builtin, span: Span) {
        let [stack] = &self.state.stacks[..] else { return };
        let facts = stack.clone().pop(builtin.inputs.len());
        for (fact, input) in facts.into_iter().zip(builtin.inputs) {
            let (Some(number), Some(mut limit)) = (fact.number(), input.limit) else { continue };
            if let Action::GetLocal(Local::Argument) | Action::SetLocal(Local::Argument) = builtin.action {
                (limit.what, limit.high) =
                    ("arguments here", self.arguments.last().copied().flatten().unwrap_or(limit.high));
            }
            self.check_limit(number, limit, span);
        }
    }

    fn checked_constant(&mut self, limit: Limit, span: Span) -> Option<u16> {
        self.check_limit(self.state.constant()?, limit, span)
    }

    fn check_limit(&mut self, number: f32, limit: Limit, span: Span) -> Option<u16> {
        let checked = limit.check(number).inspect_err(|&fault| {
            let (word, number) = (self.source.slice(span), cell::format(number));
            let message = format!("{}: `{word}` is given {number}", fault::message(fault));
            let remedy = format!("the {} are {} to {}", limit.what, limit.low, limit.high);
            self.diagnostics.push(Diagnostic::warning(Rule::OutOfRange, span, message).help(remedy));
        });
        checked.ok()
    }

    /// Notes that the word at `span` takes this many cells.
    fn need(&mut self, span: Span, count: usize, notation: impl fmt::Display) {
        for stack in &mut self.state.stacks {
            stack.reach(count);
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
        self.counts += 1;
        if self.state.is_reachable() {
            self.state = State { stacks: vec![Stack::default()], count: self.counts };
        }
    }
}
