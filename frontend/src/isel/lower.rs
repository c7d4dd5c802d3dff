//! isel to the IR.
//!
//! The stream is one table, which the card reads until a line starts a stored program. Such a
//! program's loops and branches are code, and each stretch between them is a single call.

use rcc_controllers::isel::{Complaint, Step, service, significant_bytes};
use rcc_core::abi::Service;
use rcc_core::coverage::{Passage, Point};
use rcc_core::{Dialect, Site};
use rcc_ir::{BinaryOp, Block, Bounds, Builder, Condition, Program, Type, Value, Var};

use super::Stream;
use super::check::StoredProgram;
use crate::{Source, Span};

/// Counting the characters before a place on a longer line would take quadratic time.
const LONG_LINE: usize = 1000;

pub(super) fn job(source: &Source, stream: Stream<'_>, programs: &[StoredProgram]) -> Program {
    // PAL-PC is only another way to write for the same card.
    let mut lowering = Lowering::new(source.name());
    let (mut table, mut places) = (Vec::new(), Vec::with_capacity(8 * stream.lines().len()));
    for (line, span) in stream.lines() {
        table.extend(significant_bytes(line.as_bytes()).chain([b'\r']));
        let Site { line, column, .. } = site(source, span);
        // The card counts its own lines.
        lowering.builder.declare_point(Point { line, offset: 0, passage: Passage::Entered });
        places.extend([line, column].map(u32::to_le_bytes).as_flattened());
    }
    let steps_per_mm = stream.steps_per_mm;
    drop(stream);
    let tables = [table, places].map(|table| lowering.builder.text(&table));
    let started = lowering.builder.call(&service::PLAY, &tables);
    let mut program = lowering.dispatch(started, programs, |span| site(source, span));
    program.steps_per_mm = steps_per_mm;
    program
}

/// The code for a card that holds these steps and obeys its serial line.
pub fn card_program(steps: &[Step]) -> Program {
    let program = StoredProgram { steps: steps.to_vec(), spans: vec![Span::default(); steps.len()] };
    let mut lowering = Lowering::new("the stored program");
    let started = lowering.builder.call(&service::LISTEN, &[]);
    lowering.dispatch(started, &[program], |_| Site::default())
}

fn site(source: &Source, span: Span) -> Site {
    // A run knows only the main file.
    let span = source.outermost(span);
    let line = source.line_of(span.start);
    let bytes = span.start - source.line_starts()[line - 1];
    let column = if (1..LONG_LINE).contains(&bytes) { source.position(span.start).1 } else { bytes + 1 };
    Site { line: line as u32, column: column as u32, ..Site::default() }
}

struct Lowering {
    builder: Builder,
    /// Where the card takes its next command.
    idle: Block,
    /// Only one program runs at a time, so all share these.
    counters: Vec<Var>,
}

impl Lowering {
    fn new(file: &str) -> Lowering {
        let mut builder = Builder::new(Dialect::Isel, file);
        let idle = builder.block();
        builder.start(idle);
        builder.safepoint(0);
        Lowering { builder, idle, counters: Vec::new() }
    }

    fn dispatch(
        mut self,
        started: Value,
        programs: &[StoredProgram],
        site: impl Fn(Span) -> Site,
    ) -> Program {
        let entries: Vec<Block> = programs.iter().map(|_| self.builder.block()).collect();
        let end = self.builder.block();
        self.builder.switch(started, entries.clone(), end);
        self.builder.start(end);
        self.builder.end();
        for (program, entry) in programs.iter().zip(entries) {
            self.builder.start(entry);
            self.program(program, &site);
        }
        self.builder.finish(Vec::new())
    }

    fn program(&mut self, program: &StoredProgram, site: impl Fn(Span) -> Site) {
        let steps = &program.steps;
        let mut targets = vec![None; steps.len() + 1];
        for target in (0..steps.len()).filter_map(|index| program.target(index)) {
            targets[target].get_or_insert_with(|| self.builder.block());
        }
        let mut counters = self.clear_counters(steps).into_iter();
        let mut index = 0;
        loop {
            if let Some(block) = targets[index] {
                self.builder.start(block);
            }
            let Some(step) = steps.get(index) else { return self.builder.jump(self.idle) };
            let site = site(program.spans[index]);
            self.builder.set_site(site);
            if step.target(index).is_some() {
                let target = program.target(index).and_then(|target| targets[target]);
                self.branch(index, site, step, target, &mut counters);
                index += 1;
            } else {
                let is_plain = |&next: &usize| targets[next].is_none() && steps[next].target(next).is_none();
                let count = 1 + (index + 1..steps.len()).take_while(is_plain).count();
                self.call(&service::PERFORM, &[index, count]);
                index += count;
            }
        }
    }

    /// Returns a counter for each loop.
    fn clear_counters(&mut self, steps: &[Step]) -> Vec<Var> {
        let loops = steps.iter().filter(|step| matches!(step, Step::Loop { .. })).count();
        for number in self.counters.len()..loops {
            self.counters.push(self.builder.variable(format!("passes{number}"), Type::Int, 0));
        }
        let zero = self.builder.int(0);
        for &counter in &self.counters[..loops] {
            self.builder.store(counter, zero);
        }
        self.counters[..loops].to_vec()
    }

    /// `target` is `None` if it lies outside the program.
    fn branch(
        &mut self,
        index: usize,
        site: Site,
        step: &Step,
        target: Option<Block>,
        counters: &mut impl Iterator<Item = Var>,
    ) {
        self.builder.safepoint(1);
        let is_taken = match *step {
            Step::Loop { passes, .. } if let Some(counter) = counters.next() => {
                self.call(&service::PASS, &[index]);
                let made = self.builder.load(counter);
                let made = self.builder.binary_with(BinaryOp::Add, made, 1);
                let (is_taken, zero) =
                    (self.builder.compare_with(Condition::Less, made, passes), self.builder.int(0));
                let made = self.builder.select(is_taken, made, zero);
                self.builder.store(counter, made);
                is_taken
            }
            Step::OnInput { bits, .. } => {
                let input = self.call(&service::READ_INPUT, &[index]);
                let chosen = self.builder.binary_with(BinaryOp::And, input, bits.mask);
                self.builder.compare_with(Condition::Equal, chosen, bits.value)
            }
            Step::OnKey { key, .. } => {
                let pressed = self.call(&service::READ_KEY, &[index]);
                self.builder.compare_with(Condition::Equal, pressed, key)
            }
            Step::AwaitSync { character, .. } => {
                let received = self.call(&service::AWAIT_SYNC, &[index]);
                self.builder.compare_with(Condition::NotEqual, received, character)
            }
            _ => {
                self.call(&service::PASS, &[index]);
                self.builder.int(1)
            }
        };
        let ways = match step {
            Step::Loop { .. } => Some([Passage::Repeated, Passage::Left]),
            Step::OnInput { .. } | Step::OnKey { .. } | Step::AwaitSync { .. } => {
                Some([Passage::True, Passage::False])
            }
            _ => None,
        };
        if let Some([taken, other]) = ways {
            let point = |passage| Point { line: site.line, offset: site.column, passage };
            self.builder.declare_point(point(taken));
            self.builder.declare_point(point(other));
            self.builder.decide(is_taken, point(taken), other);
        }
        match target {
            Some(target) => self.builder.jump_if(is_taken, target),
            None => self.builder.check(is_taken, Bounds::exactly(0), Complaint::Loop.fault()),
        }
    }

    fn call(&mut self, service: &'static Service, numbers: &[usize]) -> Value {
        let arguments: Vec<Value> = numbers.iter().map(|&number| self.builder.int(number as i64)).collect();
        self.builder.call(service, &arguments)
    }
}
