//! Translates one region into a Cranelift function.
//!
//! A store goes to the frame at once, even when the variable is also in a register. An exit therefore has
//! little to write back: the budget, and the few variables that an inner loop leaves unsaved.

mod budget;
mod compare;
mod flow;
mod inst;
mod memo;

use cranelift_codegen::ir::types::{F32, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, Signature, UserFuncName};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::PrimaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rcc_core::abi::Frame;
use rcc_core::manifest::Origin;
use rcc_ir::{Block, BlockData, Inst, InstId, Type, Var};
use rustc_hash::FxHashMap;

use self::budget::Budget;
use crate::compile::Unit;

const WORD_BYTES: i32 = 8;
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// `fn(frame, entry) -> exit`
pub(crate) fn region_signature(isa: &dyn TargetIsa) -> Signature {
    signature(isa, [isa.pointer_type(), I64])
}

fn signature(isa: &dyn TargetIsa, params: impl IntoIterator<Item = clif::Type>) -> Signature {
    let params = params.into_iter().map(AbiParam::new).collect();
    Signature { params, returns: vec![AbiParam::new(I64)], call_conv: isa.default_call_conv() }
}

fn machine_type(ty: Type) -> clif::Type {
    if ty == Type::Float { F32 } else { I64 }
}

fn offset(word: impl TryInto<i32>) -> i32 {
    word.try_into().map_or(i32::MAX, |word| word.saturating_mul(WORD_BYTES))
}

pub(crate) fn translate(
    unit: &Unit<'_>,
    region: usize,
    function: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    let (isa, data) = (unit.isa.as_ref(), &unit.program.regions[region]);
    function.name = UserFuncName::user(0, region as u32);
    function.signature = region_signature(isa);
    let mut builder = FunctionBuilder::new(function, scratch);
    let (start, exit) = (builder.create_block(), builder.create_block());
    builder.append_block_params_for_function_params(start);
    builder.append_block_params_for_function_returns(exit);
    builder.switch_to_block(start);
    let &[frame, entry] = builder.block_params(start) else {
        unreachable!("the signature has two parameters")
    };

    let uses_ram = |&block: &Block| {
        unit.program.blocks[block].insts.values().any(|inst| matches!(inst, Inst::Peek(_) | Inst::Poke(..)))
    };
    let keeps_ram = data.hot && data.blocks.iter().any(uses_ram);
    let ram = keeps_ram.then(|| builder.ins().load(isa.pointer_type(), TRUSTED, frame, offset(Frame::RAM)));

    let mut translator = Translator {
        unit,
        isa,
        region,
        hot: data.hot,
        builder,
        frame,
        ram,
        exit,
        blocks: FxHashMap::default(),
        debts: FxHashMap::default(),
        signatures: FxHashMap::default(),
        detours: Vec::new(),
        held: Held::default(),
        values: PrimaryMap::new(),
    };
    for &block in &data.blocks {
        translator.declare(block);
    }
    translator.dispatch(entry);
    for &block in &data.blocks {
        translator.block(block);
    }

    let mut builder = translator.builder;
    builder.switch_to_block(exit);
    builder.set_cold_block(exit);
    let word = builder.block_params(exit)[0];
    builder.ins().return_(&[word]);
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());
}

/// What is in registers at a point of the code.
#[derive(Clone, Default)]
struct Held {
    vars: Vec<(Var, clif::Value)>,
    /// Those that the frame may be behind on.
    unsaved: Vec<Var>,
    budget: Option<Budget>,
}

impl Held {
    /// What an exit needs.
    fn owed(&self) -> Held {
        let vars = self.unsaved.iter().filter_map(|&var| Some((var, self.get(var)?))).collect();
        Held { vars, unsaved: self.unsaved.clone(), budget: self.budget }
    }

    fn get(&self, var: Var) -> Option<clif::Value> {
        self.vars.iter().rfind(|(held, _)| *held == var).map(|&(_, value)| value)
    }
}

struct Translator<'a> {
    unit: &'a Unit<'a>,
    isa: &'a dyn TargetIsa,
    region: usize,
    hot: bool,
    builder: FunctionBuilder<'a>,
    frame: clif::Value,
    /// The address of the RAM, in a hot region that uses it.
    ram: Option<clif::Value>,
    /// Returns its parameter.
    exit: clif::Block,
    blocks: FxHashMap<Block, clif::Block>,
    /// The debt with which each block starts: that of the first way to it.
    debts: FxHashMap<Block, i64>,
    /// By the number of arguments, and whether the frame goes first.
    signatures: FxHashMap<(usize, bool), clif::SigRef>,
    /// Edges that need code of their own, to be filled in when the present block is complete.
    detours: Vec<flow::Detour>,
    held: Held,
    values: PrimaryMap<InstId, Option<clif::Value>>,
}

impl Translator<'_> {
    /// A block takes the variables that it wants in registers, then the budget.
    fn declare(&mut self, block: Block) {
        let (data, new) = (&self.unit.program.blocks[block], self.builder.create_block());
        let types = data.in_registers.iter().map(|&var| machine_type(self.unit.program.vars[var].ty));
        for ty in types.chain(self.hot.then_some(I64)) {
            self.builder.append_block_param(new, ty);
        }
        if data.cold {
            self.builder.set_cold_block(new);
        }
        self.blocks.insert(block, new);
    }

    fn block(&mut self, block: Block) {
        let data: &BlockData = &self.unit.program.blocks[block];
        self.builder.switch_to_block(self.blocks[&block]);
        let params = self.builder.block_params(self.blocks[&block]);
        self.held.vars = data.in_registers.iter().copied().zip(params.iter().copied()).collect();
        self.held.unsaved.clone_from(&self.unit.program.unsaved[block]);
        self.held.budget = params
            .last()
            .filter(|_| self.hot)
            .map(|&register| Budget { register, debt: *self.debts.entry(block).or_default() });
        self.values.clear();
        let types = self.unit.program.types_in(data);
        for inst in data.insts.values() {
            let value = self.inst(inst, data, &types);
            self.values.push(value);
        }
        self.terminator(data);
        self.fill_detours();
    }

    fn value(&self, id: InstId) -> clif::Value {
        self.values[id].expect("the verifier has checked that an operand is a value")
    }

    fn is_budget(&self, var: Var) -> bool {
        self.unit.program.var_origin(var) == Origin::Budget
    }

    fn load_var(&mut self, var: Var) -> clif::Value {
        if self.is_budget(var) {
            return self.budget_left();
        }
        self.held.get(var).unwrap_or_else(|| {
            let ty = machine_type(self.unit.program.vars[var].ty);
            let value = self.builder.ins().load(ty, TRUSTED, self.frame, offset(self.unit.layout.vars[var]));
            self.hold(var, value);
            value
        })
    }

    fn store_var(&mut self, var: Var, value: clif::Value) {
        self.hold(var, value);
        if !(self.hot && self.held.unsaved.contains(&var)) {
            self.builder.ins().store(TRUSTED, value, self.frame, offset(self.unit.layout.vars[var]));
        }
    }

    /// Stores the unsaved variables but these.
    fn save_all_but(&mut self, kept: &[Var]) {
        for &var in self.held.unsaved.iter().filter(|var| !kept.contains(var)) {
            if let Some(value) = self.held.get(var) {
                self.builder.ins().store(TRUSTED, value, self.frame, offset(self.unit.layout.vars[var]));
            }
        }
    }

    /// General code is mostly calls, across which a register only costs a spill.
    fn hold(&mut self, var: Var, value: clif::Value) {
        if self.hot {
            self.held.vars.push((var, value));
        }
    }
}
