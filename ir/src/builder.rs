//! How front ends write IR.

use std::ops::RangeInclusive;

use rcc_core::abi::{Fault, Label, Service, SiteId, TextId, Type};
use rcc_core::coverage::{Passage, Point};
use rcc_core::manifest::{Link, Mention, Origin, Scope, Subject};
use rcc_core::num::Num;
use rcc_core::observer::STOP_POINT;
use rcc_core::{Dialect, Site};
use rustc_hash::FxHashMap;

use crate::instrument::{Event, Mark};
use crate::{
    Array, ArrayData, BinaryOp, Block, BlockData, Bounds, Condition, Inst, InstId, LabelData, Program,
    Region, Terminator, UnaryOp, Var, VarData,
};

/// A report shows no more of a line's variables than fit on a line of its own.
const MAX_MENTIONS: usize = 10;
/// How many bits of its index one switch decides.
const SWITCH_BITS: u8 = 7;

/// A value that a [`Builder`] has computed.
///
/// It may be used in any block that its own dominates, and the builder carries it there in a
/// variable. It must not be used past a safepoint, where a handler could run the same code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    block: Block,
    id: InstId,
    ty: Type,
}

impl Value {
    pub fn ty(self) -> Type {
        self.ty
    }
}

/// Appends to one block at a time. Blocks are laid out in the order in which they are started.
pub struct Builder {
    program: Program,
    /// None after a terminator. Whatever is appended then is unreachable, and starts a new block.
    current: Option<Block>,
    site: SiteId,
    /// The scope of that site.
    scope: Option<u32>,
    labels: FxHashMap<Block, Label>,
    texts: FxHashMap<Vec<u8>, TextId>,
    carriers: FxHashMap<Value, Var>,
}

impl Builder {
    /// Starts a program, in its entry block.
    pub fn new(dialect: Dialect, file: &str) -> Builder {
        let program = Program { regions: vec![Region::default()], ..Program::empty(dialect, file) };
        let mut builder = Builder {
            program,
            current: None,
            site: SiteId::NOWHERE,
            scope: None,
            labels: FxHashMap::default(),
            texts: FxHashMap::default(),
            carriers: FxHashMap::default(),
        };
        builder.intern(b"");
        let entry = builder.open_block();
        builder.label(entry);
        builder
    }

    /// Ends the program. `glyphs` says what the source meant by the bytes above 127 in its texts.
    pub fn finish(mut self, glyphs: Vec<(u8, char)>) -> Program {
        self.program.glyphs = glyphs;
        self.program.signals = crate::signal_use::signals_used(&self.program);
        self.program
    }

    // Declarations

    /// A temporary.
    pub fn variable(&mut self, name: impl Into<String>, ty: Type, initial: i64) -> Var {
        self.program.vars.push(VarData { name: name.into(), ty, initial })
    }

    pub fn array(&mut self, name: impl Into<String>, ty: Type, length: u32, initial: Vec<i64>) -> Array {
        self.program.arrays.push(ArrayData { name: name.into(), ty, length, initial })
    }

    /// A variable that the manifest lists, for a console or a debugger to find.
    pub fn symbol(&mut self, origin: Origin, name: impl Into<String>, ty: Type, initial: i64) -> Var {
        let var = self.variable(name, ty, initial);
        self.program.var_origins[var] = origin;
        var
    }

    /// Likewise an array, which starts as zeros.
    pub fn array_symbol(&mut self, origin: Origin, name: impl Into<String>, ty: Type, length: u32) -> Array {
        let array = self.array(name, ty, length, Vec::new());
        self.program.array_origins[array] = origin;
        array
    }

    pub fn intern(&mut self, text: &[u8]) -> TextId {
        if let Some(&id) = self.texts.get(text) {
            return id;
        }
        let id = TextId(self.program.texts.len() as u32);
        self.program.texts.push(text.to_vec());
        self.texts.insert(text.to_vec(), id);
        id
    }

    /// Sets the place in the source of the faults and labels that follow.
    pub fn set_site(&mut self, site: Site) {
        self.set_site_in(None, site);
    }

    /// Likewise, for a place in one copy of a word's code.
    pub fn set_site_in(&mut self, scope: Option<u32>, site: Site) {
        let is_same = self.program.sites[self.site.0 as usize] == site && self.scope == scope;
        if !is_same || self.site == SiteId::NOWHERE {
            self.scope = scope;
            self.site = self.new_site(site);
        }
    }

    fn new_site(&mut self, site: Site) -> SiteId {
        let id = SiteId(self.program.sites.len() as u32);
        self.program.sites.push(site);
        self.program.calls.scoped_sites.extend(self.scope.map(|scope| (id, scope)));
        id
    }

    /// Records that the line of the present site reads a variable, for a report to show its value.
    pub fn mention(&mut self, mention: Mention) {
        let line = self.program.sites[self.site.0 as usize].line;
        let earlier = self.program.mentions.iter().rev().take_while(|(other, _)| *other == line);
        if earlier.clone().count() < MAX_MENTIONS && earlier.clone().all(|&(_, other)| other != mention) {
            self.program.mentions.push((line, mention));
        }
    }

    /// For code that stands for no part of the source.
    pub fn clear_site(&mut self) {
        self.site = SiteId::NOWHERE;
    }

    /// Declares a copy of a word that stands in the place of a call at the present site.
    pub fn inlined_scope(&mut self, word: &str) -> u32 {
        self.new_scope(word, Link::Inlined(self.site))
    }

    /// Declares a copy of a word that is a subroutine, and the variable for the label that it returns to.
    pub fn called_scope(&mut self, word: &str) -> (u32, Var) {
        let origin = Origin::Return { scope: self.program.calls.scopes.len() as u32 };
        (
            self.new_scope(word, Link::Stored(origin)),
            self.symbol(origin, format!("{word}.link"), Type::Int, 0),
        )
    }

    fn new_scope(&mut self, word: &str, link: Link) -> u32 {
        let word = self.intern(word.as_bytes());
        self.program.calls.scopes.push(Scope { word, link });
        self.program.calls.scopes.len() as u32 - 1
    }

    /// Records that a call at the present site returns to this block, and no other call does.
    pub fn note_call(&mut self, return_to: Block) {
        let label = self.label(return_to);
        self.program.calls.returns.push((label.0, self.site));
    }

    /// Makes a block an entry that the runtime or a `resume` can name.
    pub fn label(&mut self, block: Block) -> Label {
        *self.labels.entry(block).or_insert_with(|| {
            self.program.labels.push(LabelData { block, site: self.site });
            Label(self.program.labels.len() as u32 - 1)
        })
    }

    // Blocks

    /// A block to be started later.
    pub fn block(&mut self) -> Block {
        self.program.blocks.push(BlockData::new(Terminator::End))
    }

    pub fn cold_block(&mut self) -> Block {
        self.program.blocks.push(BlockData { cold: true, ..BlockData::new(Terminator::End) })
    }

    /// Starts a block. If the present one is still open, it falls into the new one.
    pub fn start(&mut self, block: Block) {
        if self.current.is_some() {
            self.jump(block);
        }
        self.program.regions[0].blocks.push(block);
        self.current = Some(block);
    }

    /// Sets the present block aside without a terminator, until it is known what else it needs.
    pub fn suspend(&mut self) -> Block {
        let block = self.open_block();
        self.current = None;
        block
    }

    /// Goes on with a suspended block. No other may be open.
    pub fn reopen(&mut self, block: Block) {
        debug_assert!(self.current.is_none(), "another block is still open");
        self.current = Some(block);
    }

    /// Whether the present block has no terminator yet.
    pub fn is_open(&self) -> bool {
        self.current.is_some()
    }

    // Values

    pub fn constant(&mut self, ty: Type, word: i64) -> Value {
        self.value(Inst::Const(ty, word), ty)
    }

    pub fn int(&mut self, value: impl Into<i64>) -> Value {
        self.constant(Type::Int, value.into())
    }

    pub fn num(&mut self, value: Num) -> Value {
        self.constant(Type::Num, value.to_bits())
    }

    pub fn float(&mut self, value: f32) -> Value {
        self.constant(Type::Float, value.to_bits().into())
    }

    /// A byte string, as a service takes it.
    pub fn text(&mut self, text: &[u8]) -> Value {
        let id = self.intern(text);
        self.int(id.0)
    }

    /// A block's label, as `resume` or a service takes it.
    pub fn address(&mut self, block: Block) -> Value {
        let label = self.label(block);
        self.int(label.0)
    }

    /// The word of a value that is a constant.
    pub fn known(&self, value: Value) -> Option<i64> {
        self.program.blocks[value.block].constant(value.id)
    }

    pub fn load(&mut self, var: Var) -> Value {
        self.value(Inst::Load(var), self.program.vars[var].ty)
    }

    pub fn store(&mut self, var: Var, value: Value) {
        let [value] = self.local([value]);
        self.push(Inst::Store(var, value));
    }

    pub fn load_element(&mut self, array: Array, index: Value) -> Value {
        let [index] = self.local([index]);
        self.value(Inst::LoadElement(array, index), self.program.arrays[array].ty)
    }

    pub fn store_element(&mut self, array: Array, index: Value, value: Value) {
        let [index, value] = self.local([index, value]);
        self.push(Inst::StoreElement(array, index, value));
    }

    /// A store that the source asks for, which a run may watch.
    pub fn assign(&mut self, var: Var, value: Value) {
        self.store(var, value);
        self.mark(Event::Assigned(self.program.var_origin(var), self.site));
    }

    pub fn assign_element(&mut self, array: Array, index: Value, value: Value) {
        self.store_element(array, index, value);
        self.mark(Event::Assigned(self.program.array_origin(array), self.site));
    }

    /// A run that watches sees the assignments from here on together. Every way on but a fault must
    /// pass [`Self::ungroup_assignments`].
    pub fn group_assignments(&mut self) {
        self.mark(Event::Grouped(self.site));
    }

    pub fn ungroup_assignments(&mut self) {
        self.mark(Event::Ungrouped(self.site));
    }

    pub fn peek(&mut self, address: Value) -> Value {
        let [address] = self.local([address]);
        self.value(Inst::Peek(address), Type::Int)
    }

    pub fn poke(&mut self, address: Value, byte: Value) {
        let [address, byte] = self.local([address, byte]);
        self.push(Inst::Poke(address, byte));
    }

    pub fn unary(&mut self, op: UnaryOp, operand: Value) -> Value {
        let [id] = self.local([operand]);
        let inst = Inst::Unary(op, id);
        let ty = self.program.result_type(&inst, |_| Some(operand.ty));
        self.value(inst, ty.unwrap_or(operand.ty))
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let [a, b] = self.local([left, right]);
        self.value(Inst::Binary(op, a, b), left.ty)
    }

    /// An integer operation with a constant on the right.
    pub fn binary_with(&mut self, op: BinaryOp, left: Value, right: impl Into<i64>) -> Value {
        let right = self.int(right);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, condition: Condition, left: Value, right: Value) -> Value {
        let [a, b] = self.local([left, right]);
        self.value(Inst::Compare(condition, a, b), Type::Int)
    }

    /// A comparison with a constant of the same type, given as its word.
    pub fn compare_with(&mut self, condition: Condition, left: Value, right: impl Into<i64>) -> Value {
        let right = self.constant(left.ty, right.into());
        self.compare(condition, left, right)
    }

    pub fn select(&mut self, condition: Value, chosen: Value, otherwise: Value) -> Value {
        let [condition, a, b] = self.local([condition, chosen, otherwise]);
        self.value(Inst::Select(condition, a, b), chosen.ty)
    }

    /// Calls a service. The result may be used only if the service has one.
    pub fn call(&mut self, service: &'static Service, arguments: &[Value]) -> Value {
        let arguments = arguments.iter().map(|&argument| self.carry(argument)).collect();
        self.value(Inst::Call(service, arguments, self.site), service.result.unwrap_or(Type::Int))
    }

    pub fn check(&mut self, value: Value, bounds: Bounds, fault: Fault) {
        let [value] = self.local([value]);
        self.push(Inst::Check(value, bounds, fault, self.site));
    }

    /// A check that can tell the user which value has failed it.
    pub fn check_subject(&mut self, subject: Subject, value: Value, bounds: Bounds, fault: Fault) {
        let ([value], site) = (self.local([value]), self.new_site(self.program.sites[self.site.0 as usize]));
        self.program.subjects.push((site, subject));
        self.push(Inst::Check(value, bounds, fault, site));
    }

    /// The subject of a check on a number plus `offset`. `what` names such numbers, in the plural.
    pub fn range(&mut self, what: &str, range: RangeInclusive<u16>, offset: i8) -> Subject {
        Subject::Range { what: self.intern(what.as_bytes()), low: *range.start(), high: *range.end(), offset }
    }

    // Time

    pub fn charge(&mut self, statements: u32) {
        self.push(Inst::Charge(statements));
    }

    /// Charges for statements, and lets the runtime in. Every cycle of a program needs one.
    pub fn safepoint(&mut self, statements: u32) {
        let next = self.block();
        let resume = self.label(next);
        self.push(Inst::Safepoint(statements, resume));
        self.start(next);
    }

    /// Promises that a cycle through the present block soon ends by itself, and needs no safepoint.
    pub fn mark_bounded(&mut self) {
        let block = self.open_block();
        self.program.bounded.insert(block);
    }

    /// Lets an observer stop the program here. It costs no controller time.
    pub fn stop_point(&mut self) {
        let site = self.int(self.site.0);
        self.call(&STOP_POINT, &[site]);
    }

    // Coverage

    /// Only a point that is declared is counted.
    pub fn declare_point(&mut self, point: Point) {
        self.program.marks.points.push(point);
    }

    pub fn pass(&mut self, point: Point) {
        self.mark(Event::Passed(point));
    }

    /// Likewise, at the end of a block that is suspended.
    pub fn pass_in(&mut self, block: Block, point: Point) {
        self.mark_in(block, Event::Passed(point));
    }

    /// Passes the point if the integer is not 0, and else the other way out of the same branch.
    pub fn decide(&mut self, condition: Value, point: Point, other: Passage) {
        let [condition] = self.local([condition]);
        self.mark(Event::Decided(condition, point, other));
    }

    // Terminators

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target));
    }

    pub fn branch(&mut self, condition: Value, taken: Block, otherwise: Block) {
        let [condition] = self.local([condition]);
        self.terminate(Terminator::Branch(condition, taken, otherwise));
    }

    /// Jumps if the condition holds, and goes on in a new block if not.
    pub fn jump_if(&mut self, condition: Value, target: Block) {
        let next = self.block();
        self.branch(condition, target, next);
        self.start(next);
    }

    /// Goes on in a new block if the condition holds, and jumps if not.
    pub fn jump_unless(&mut self, condition: Value, target: Block) {
        let next = self.block();
        self.branch(condition, next, target);
        self.start(next);
    }

    /// A long one becomes a tree, so that no region has to hold all of it.
    pub fn switch(&mut self, index: Value, cases: Vec<Block>, default: Block) {
        if cases.len() > 1 << SWITCH_BITS {
            let branches: Vec<Block> = cases.chunks(1 << SWITCH_BITS).map(|_| self.block()).collect();
            let high = self.binary_with(BinaryOp::ShiftRight, index, SWITCH_BITS);
            self.switch(high, branches.clone(), default);
            for (branch, cases) in branches.into_iter().zip(cases.chunks(1 << SWITCH_BITS)) {
                self.start(branch);
                let low = self.binary_with(BinaryOp::And, index, (1 << SWITCH_BITS) - 1);
                self.switch(low, cases.to_vec(), default);
            }
            return;
        }
        let [index] = self.local([index]);
        self.terminate(Terminator::Switch(index, cases, default));
    }

    /// Jumps to a subroutine that is expected to `resume` at `return_to`.
    pub fn enter(&mut self, subroutine: Block, return_to: Block) {
        let label = self.label(return_to);
        self.terminate(Terminator::Enter(subroutine, label));
    }

    /// Goes on from a label that the program has kept. It need not be one of the `likely` blocks.
    pub fn resume(&mut self, label: Value, likely: &[Block]) {
        let [label] = self.local([label]);
        let likely = likely.iter().map(|&block| (self.label(block), block)).collect();
        self.terminate(Terminator::Resume(label, likely));
    }

    pub fn fault(&mut self, fault: Fault) {
        self.terminate(Terminator::Fault(fault, self.site));
    }

    pub fn end(&mut self) {
        self.terminate(Terminator::End);
    }

    fn mark(&mut self, event: Event) {
        let block = self.open_block();
        self.mark_in(block, event);
    }

    fn mark_in(&mut self, block: Block, event: Event) {
        let position = self.program.blocks[block].insts.len() as u32;
        self.program.marks.placed.push(Mark { block, position, event });
    }

    fn terminate(&mut self, terminator: Terminator) {
        let block = self.open_block();
        self.program.blocks[block].terminator = terminator;
        self.current = None;
    }

    fn open_block(&mut self) -> Block {
        self.current.unwrap_or_else(|| {
            let block = self.block();
            self.start(block);
            block
        })
    }

    fn push(&mut self, inst: Inst) -> InstId {
        let block = self.open_block();
        self.program.blocks[block].insts.push(inst)
    }

    fn value(&mut self, inst: Inst, ty: Type) -> Value {
        Value { id: self.push(inst), block: self.open_block(), ty }
    }

    fn local<const N: usize>(&mut self, values: [Value; N]) -> [InstId; N] {
        values.map(|value| self.carry(value))
    }

    /// Makes a value available in the present block.
    fn carry(&mut self, value: Value) -> InstId {
        if value.block == self.open_block() {
            return value.id;
        }
        if let Some(word) = self.known(value) {
            return self.push(Inst::Const(value.ty, word));
        }
        let carrier = *self.carriers.entry(value).or_insert_with(|| {
            let name = format!("{}.{}", value.block, value.id);
            let carrier = self.program.vars.push(VarData { name, ty: value.ty, initial: 0 });
            self.program.blocks[value.block].insts.push(Inst::Store(carrier, value.id));
            carrier
        });
        self.push(Inst::Load(carrier))
    }
}
