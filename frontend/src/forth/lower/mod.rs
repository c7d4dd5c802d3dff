//! FORTH to the IR.
//!
//! The top of the stack is followed at compile time, as IR values, and the rest is in memory. Where
//! the depth is known the memory is never touched. Words cannot recurse and each task gets its own
//! copy of those that it calls, so every cell, index and return address has a variable of its own.

mod call;
mod coverage;
mod flow;
mod locals;
mod loops;
mod program;
mod stack;
mod word;

use std::collections::BTreeMap;

use flow::Waiting;
use rcc_controllers::forth::cell::Limit;
use rcc_controllers::forth::{Task, service};
use rcc_core::abi::{Effect, Service};
use rcc_core::manifest::Origin;
use rcc_ir::{Array, Block, Builder, Type, Value, Var};
use rustc_hash::FxHashSet;
use stack::{Cell, Path, SpillStack};

use super::ast::{Op, OpKind};
use super::builtin::Action;
use super::dictionary::{Dictionary, WordId};
use super::unit::Unit;
use crate::source::Charset;
use crate::{Source, Span};

pub(super) fn lower(unit: &Unit<'_>, charset: &Charset, input: Input) -> rcc_ir::Program {
    // At the terminal the variables are an array, whatever a line does, so that all lines agree.
    let mut lowerer = Lowerer::program(unit, matches!(input, Input::Terminal { .. }), input);
    // Only the lowering knows, after inlining, whether every variable is named by a constant.
    if matches!(lowerer.variables, Variables::Separate { is_indexed: true, .. }) {
        lowerer = Lowerer::program(unit, true, input);
    }
    lowerer.b.finish(charset.glyphs())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Input {
    File { has_stop_points: bool },
    Terminal { starts_programs: bool },
}

impl Input {
    fn starts_programs(self) -> bool {
        self != Input::Terminal { starts_programs: false }
    }
}

enum Variables {
    /// These can live in registers. If the program turns out to index them, it is lowered again.
    Separate {
        vars: Vec<Var>,
        is_indexed: bool,
    },
    Indexed(Array),
}

struct Lowerer<'a> {
    b: Builder,
    dictionary: &'a Dictionary,
    source: &'a Source,
    input: Input,
    is_traced: bool,
    variables: Variables,
    task: Task,
    /// Whether this is the code that runs as it is loaded, and whether an ERROR word may take over from it.
    is_loading: bool,
    is_guarded: bool,
    /// Where each program that has been installed begins.
    entries: BTreeMap<(Task, WordId), Block>,
    memory: SpillStack,
    /// The stack at the point that is being lowered.
    path: Path,
    /// The other ways of getting there, while a flag still tells them apart.
    forks: Vec<Waiting>,
    /// The variables that hold the cached cells at the head of the innermost loop.
    homes: Vec<Var>,
    counters: Vec<loops::Counter>,
    frames: Vec<locals::LocalFrame>,
    /// The words that are called and not yet lowered, with whether their cells are in variables.
    subroutines: BTreeMap<(WordId, bool), call::Subroutine>,
    /// Where the words begin at which a line counts as entered.
    line_entries: FxHashSet<usize>,
    /// The copy of a user's word that is being lowered.
    scope: Option<u32>,
    /// The word that faults should point at, and its scope, until the builder has been told.
    unlocated: Option<(Span, Option<u32>)>,
}

impl<'a> Lowerer<'a> {
    fn program(unit: &Unit<'a>, is_indexed: bool, input: Input) -> Lowerer<'a> {
        let mut b = Builder::new(unit.dictionary.instrument.id, unit.source.name());
        let count = Limit::VARIABLE.high;
        let variables = if is_indexed {
            Variables::Indexed(b.array_symbol(
                Origin::Array { key: 0 },
                "variables",
                Type::Float,
                u32::from(count) + 1,
            ))
        } else {
            let vars = (1..=count).map(|number| {
                b.symbol(Origin::Scalar { key: number.into() }, format!("variable{number}"), Type::Float, 0)
            });
            Variables::Separate { vars: vars.collect(), is_indexed }
        };
        let mut lowerer = Lowerer {
            memory: SpillStack::new(&mut b, Task::Background),
            b,
            dictionary: unit.dictionary,
            source: unit.source,
            input,
            is_traced: unit.is_traced,
            variables,
            task: Task::Background,
            is_loading: true,
            is_guarded: false,
            entries: BTreeMap::new(),
            path: Path::default(),
            forks: Vec::new(),
            homes: Vec::new(),
            counters: Vec::new(),
            frames: Vec::new(),
            subroutines: BTreeMap::new(),
            line_entries: FxHashSet::default(),
            scope: None,
            unlocated: None,
        };
        if let Input::File { .. } = input {
            lowerer.declare_points(unit);
        }
        lowerer.unit(unit);
        lowerer
    }

    fn sequence(&mut self, ops: &[Op]) {
        for op in ops {
            if !self.b.is_open() {
                return;
            }
            self.op(op);
        }
    }

    fn op(&mut self, op: &Op) {
        self.at(op.span);
        self.count_line(op.span);
        if self.input == (Input::File { has_stop_points: true }) && self.converge() {
            // The observer finds the whole stack in memory.
            self.spill_to(0);
            self.builder().stop_point();
        }
        match &op.kind {
            OpKind::Call(id) => return self.call(*id),
            OpKind::If { then, otherwise } => return self.choice(op.span, then, otherwise),
            OpKind::Builtin(builtin) if self.keeps_forks(builtin) => {
                return self.on_each_path(|this| this.builtin(builtin));
            }
            _ => self.converge(),
        };
        match &op.kind {
            OpKind::Number(number) => self.push(Cell::Constant(*number)),
            OpKind::Builtin(builtin) => self.builtin(builtin),
            OpKind::Quoted(builtin, text) if let Action::Quote(service) = builtin.action => {
                self.call_with_text(service, text);
            }
            OpKind::Listing(text) => self.until_done(&service::LIST, |b| b.text(text)),
            OpKind::Fail(fault) => self.builder().fault(*fault),
            OpKind::Case { arms, rest, end } => self.case(arms, rest, *end),
            OpKind::Loop(repeated) => self.repetition(repeated),
            OpKind::Locals { body, end } => self.locals(body, *end),
            OpKind::Quoted(..) | OpKind::Invalid | OpKind::Call(_) | OpKind::If { .. } => {
                self.builder().fault(rcc_ir::Fault::INTERNAL);
            }
        }
    }

    /// Moves on to a word of the source, which takes its time on every path.
    fn at(&mut self, span: Span) {
        self.locate(span);
        self.path.words += 1;
        for fork in &mut self.forks {
            fork.path.words += 1;
        }
    }

    fn locate(&mut self, span: Span) {
        self.unlocated = Some((span, self.scope));
    }

    fn locate_nowhere(&mut self) {
        self.unlocated = None;
        self.b.clear_site();
    }

    /// The builder, for an instruction whose place a run may report.
    fn builder(&mut self) -> &mut Builder {
        if let Some((span, scope)) = self.unlocated.take() {
            let excerpt = self.b.intern(self.source.slice(span).as_bytes());
            self.b.set_site_in(scope, self.source.site(span.start, 0, excerpt));
        }
        &mut self.b
    }

    fn charge_down_to(&mut self, words: u32) {
        if self.path.words > words {
            self.b.charge(self.path.words - words);
        }
        self.path.words = words;
    }

    /// It has a block to itself, so that a value which is carried past it is stored before it.
    fn safepoint(&mut self) {
        let block = self.b.block();
        self.b.start(block);
        let words = std::mem::take(&mut self.path.words);
        self.builder().safepoint(words);
    }

    fn call_service(&mut self, service: &'static Service, arguments: &[Value]) -> Value {
        if service.effect == Effect::Timed {
            self.charge_down_to(0);
        }
        if service.can_fail { self.builder() } else { &mut self.b }.call(service, arguments)
    }

    fn call_with_text(&mut self, service: &'static Service, text: &[u8]) -> Value {
        let text = self.b.text(text);
        self.call_service(service, &[text])
    }
}
