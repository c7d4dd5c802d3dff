//! BASIC to the IR.

mod call;
mod control;
mod coverage;
mod data;
mod expr;
mod io;
mod loops;
mod machine_code;
mod prompt;
mod stack;
mod storage;
mod timing;

pub use prompt::EntryMode;
pub(super) use prompt::Prompt;
use rcc_controllers::basic::UNNUMBERED;
use rcc_controllers::basic::fault::BAD_SYNTAX;
use rcc_controllers::basic::intel::service::SELECT_INPUT_DRIVER;
use rcc_controllers::basic::service::{STOP, UNSUPPORTED};
use rcc_core::Timing;
use rcc_core::abi::TextId;
use rcc_core::coverage::Passage;
use rcc_ir::{Block, Builder, Fault};

use crate::basic::analysis::cycles::Cycles;
use crate::basic::cfg::control_stack::Flow;
use crate::basic::syntax::ast::{Program, StatementId, StatementKind};
use crate::source::Charset;
use crate::{Options, Source, Span};

/// `prompt` is for a console, whose programs share their state with the lines that are typed.
pub(super) fn lower(
    program: &Program,
    source: &Source,
    prompt: Option<&mut Prompt>,
    options: &Options,
) -> rcc_ir::Program {
    let mut b = Builder::new(program.dialect.id, source.name());
    let is_open = prompt.as_ref().is_some_and(|prompt| prompt.entry_mode == EntryMode::Anywhere);
    let flow = if is_open { Flow::unknown() } else { Flow::of(program) };
    let is_lowered: Vec<bool> =
        (0..program.end()).map(|id| prompt.is_some() || flow.is_reachable(id)).collect();
    let mut lowerer = Lowerer {
        storage: storage::Storage::new(program, prompt.is_some()),
        stack: stack::ControlStack::new(&mut b, program),
        loops: loops::Loops::new(program, &flow),
        data: data::Data::new(&mut b, program),
        runs: timing::Runs::new(program, &is_lowered, prompt.is_some(), options.timing),
        cycles: (options.timing == Timing::Original).then(|| Cycles::new(program, source)),
        prepaid: 0,
        polls_driver: program.commands(&SELECT_INPUT_DRIVER),
        blocks: vec![None; program.end() + 1],
        handlers: Vec::new(),
        has_interrupts: program.has_interrupts(),
        excerpts: vec![None; program.lines.len()],
        charset: source.charset(),
        current: 0,
        b,
        program,
        source,
        flow: &flow,
        is_lowered: &is_lowered,
        prompt,
    };
    lowerer.fix_shared_numbers();
    lowerer.declare_points();
    for id in (0..program.end()).filter(|&id| is_lowered[id]) {
        lowerer.note_labels(id);
        lowerer.begin_statement(id);
        if options.has_stop_points && !matches!(program.kind(id), StatementKind::Else) {
            lowerer.b.stop_point();
        }
        lowerer.count_line();
        lowerer.poll_driver();
        lowerer.statement(id);
        lowerer.report_clearing();
    }
    let end = lowerer.block_of(program.end());
    lowerer.b.start(end);
    lowerer.b.end();
    lowerer.finish_loops();
    lowerer.finish_data();
    lowerer.finish_handlers();
    lowerer.finish_storage();
    rcc_ir::Program {
        shares_variables: lowerer.prompt.is_some(),
        stored_length: program.stored_length as u32,
        part: source.part(),
        timing: options.timing,
        preload: program.preload.clone(),
        ..lowerer.b.finish(lowerer.charset.glyphs())
    }
}

struct Lowerer<'a> {
    b: Builder,
    program: &'a Program,
    source: &'a Source,
    flow: &'a Flow,
    is_lowered: &'a [bool],
    prompt: Option<&'a mut Prompt>,
    storage: storage::Storage,
    stack: stack::ControlStack,
    loops: loops::Loops,
    data: data::Data<'a>,
    runs: timing::Runs,
    /// Only under the original timing.
    cycles: Option<Cycles<'a>>,
    /// What an IF has paid towards the run that comes next.
    prepaid: u64,
    polls_driver: bool,
    /// The block of each statement that control can jump to.
    blocks: Vec<Option<Block>>,
    /// The blocks through which the runtime enters handlers, still to be filled in.
    handlers: Vec<control::HandlerEntry>,
    has_interrupts: bool,
    excerpts: Vec<Option<TextId>>,
    charset: Charset,
    current: StatementId,
}

impl Lowerer<'_> {
    fn statement(&mut self, id: StatementId) {
        use StatementKind as Kind;
        match self.program.kind(id) {
            Kind::Remark | Kind::Data { .. } => {}
            Kind::Invalid => self.b.fault(BAD_SYNTAX),
            Kind::Unsupported(reason) => {
                let reason = self.b.text(reason.as_bytes());
                self.b.call(&UNSUPPORTED, &[reason]);
                self.b.fault(Fault::INTERNAL);
            }
            Kind::Assign(place, value) => self.assign(place, |this| this.number(value)),
            Kind::AssignString(string, value) => self.assign_string(string, value),
            Kind::Calls(calls) => {
                for call in calls {
                    self.command(call);
                }
            }
            Kind::Dim(arrays) => {
                for (name, bound) in arrays {
                    self.dimension(*name, bound);
                }
            }

            Kind::If(condition) => {
                let (holds, otherwise) = (self.truth(condition), self.block_of(self.program.when_false(id)));
                self.count_branch(holds, [Passage::True, Passage::False]);
                self.skip_unless(holds, otherwise);
            }
            Kind::Else => self.skip_line(),
            Kind::Goto(target) => self.goto(*target),
            Kind::Gosub(target) => self.gosub(*target),
            Kind::OnGoto(index, targets) => self.on(index, targets, Self::goto),
            Kind::OnGosub(index, targets) => self.on(index, targets, Self::gosub),
            Kind::Return => self.return_from_call(false),
            Kind::Reti => self.return_from_call(true),
            Kind::For(header) => self.open_for(header),
            Kind::Next(counter) => self.next(counter.as_ref()),
            Kind::Do => self.open_do(),
            Kind::Until(condition) => self.close_do(condition, false),
            Kind::While(condition) => self.close_do(condition, true),
            Kind::End => self.b.end(),
            Kind::Stop if self.is_unnumbered(id) => self.b.end(),
            Kind::Stop => {
                let (line, next) = (self.program.line_of(self.following(id)).number, self.block_of(id + 1));
                let arguments = [self.b.int(line), self.b.address(next)];
                self.b.call(&STOP, &arguments);
            }

            Kind::Read(places) => self.assign_each(places, Self::read_data),
            Kind::Restore => self.restore_data(),
            Kind::Push(values) => {
                for value in values {
                    let value = self.number(value);
                    self.push_argument(value);
                }
            }
            Kind::Pop(places) => self.assign_each(places, Self::pop_argument),
            Kind::Print(print) => self.print(print),
            Kind::Input(input) => self.input(input),
        }
    }

    /// The block that starts a statement. One that cannot be reached is never jumped to, so any
    /// block will do for it.
    fn block_of(&mut self, id: StatementId) -> Block {
        let end = self.program.end();
        let id = if id < end && self.is_lowered[id] { id } else { end };
        debug_assert!(
            id == end || self.runs.starts_at(id),
            "statement {id} is jumped to in the middle of a run"
        );
        *self.blocks[id].get_or_insert_with(|| self.b.block())
    }

    /// The statement that the controller has moved on to once it has read this one.
    fn following(&self, id: StatementId) -> StatementId {
        let is_else =
            self.program.statements.get(id + 1).is_some_and(|next| matches!(next.kind, StatementKind::Else));
        let next = if is_else { self.program.next_line(id) } else { id + 1 };
        if self.is_past_the_end(next) { id } else { next }
    }

    /// Makes faults point at a statement.
    fn locate(&mut self, id: StatementId) {
        let (statement, line) = (&self.program.statements[id], self.program.line_of(id));
        let excerpt = *self.excerpts[statement.line].get_or_insert_with(|| {
            let listed: Vec<u8> = self
                .source
                .slice(line.span)
                .chars()
                .map(|c| if c.is_ascii() { c as u8 } else { b'?' })
                .collect();
            self.b.intern(&listed)
        });
        let number = if self.is_unnumbered(id) { UNNUMBERED } else { line.number.into() };
        self.b.set_site(self.source.site(statement.span.start, number, excerpt));
    }

    /// The bytes between the quotes.
    fn quoted(&mut self, span: Span) -> rcc_ir::Value {
        let bytes = self.charset.encode(self.source.slice(Span::new(span.start + 1, span.end - 1)));
        self.b.text(&bytes)
    }
}
