//! Translates one region into a Cranelift function.
//!
//! Every store goes to the frame at once, even when the variable is also in a register. An exit
//! therefore has nothing to write back but the budget, which hot regions keep in a register.

mod compare;
mod flow;
mod inst;

use cranelift_codegen::ir::types::{F32, I64};
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, Signature, UserFuncName};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::PrimaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rcc_core::abi::Frame;
use rcc_ir::{Block, BlockData, InstId, Type, Var};
use rustc_hash::FxHashMap;

use crate::compile::Unit;

const WORD_BYTES: i32 = 8;
const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// For the words of the frame that never change while code runs.
const FIXED: MemFlagsData = TRUSTED.with_readonly();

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
    let (isa, data) = (unit.isa(region).as_ref(), &unit.program.regions[region]);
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

    let mut translator = Translator {
        unit,
        isa,
        region,
        hot: data.hot,
        builder,
        frame,
        exit,
        blocks: FxHashMap::default(),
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
    budget: Option<clif::Value>,
}

impl Held {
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
    /// Returns its parameter.
    exit: clif::Block,
    blocks: FxHashMap<Block, clif::Block>,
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
        self.held.budget = if self.hot { params.last().copied() } else { None };
        self.values.clear();
        let types = self.unit.program.types_in(data);
        for inst in data.insts.values() {
            let value = self.inst(inst, data, &types);
            self.values.push(value);
        }
        self.terminator(&data.terminator);
        self.fill_detours();
    }

    fn value(&self, id: InstId) -> clif::Value {
        self.values[id].expect("the verifier has checked that an operand is a value")
    }

    fn load_var(&mut self, var: Var) -> clif::Value {
        self.held.get(var).unwrap_or_else(|| {
            let ty = machine_type(self.unit.program.vars[var].ty);
            let value = self.builder.ins().load(ty, TRUSTED, self.frame, offset(self.unit.layout.vars[var]));
            self.hold(var, value);
            value
        })
    }

    fn store_var(&mut self, var: Var, value: clif::Value) {
        self.builder.ins().store(TRUSTED, value, self.frame, offset(self.unit.layout.vars[var]));
        self.hold(var, value);
    }

    /// General code is mostly calls, across which a register only costs a spill.
    fn hold(&mut self, var: Var, value: clif::Value) {
        if self.hot {
            self.held.vars.push((var, value));
        }
    }

    fn load_budget(&mut self) -> clif::Value {
        self.builder.ins().load(I64, TRUSTED, self.frame, offset(Frame::BUDGET))
    }

    fn store_budget(&mut self, budget: clif::Value) {
        self.builder.ins().store(TRUSTED, budget, self.frame, offset(Frame::BUDGET));
    }

    fn charge_constant(&mut self, statements: u32) -> clif::Value {
        let statements = self.builder.ins().iconst(I64, i64::from(statements));
        self.charge(statements)
    }

    /// Returns what is left of the budget.
    fn charge(&mut self, statements: clif::Value) -> clif::Value {
        let budget = self.held.budget.unwrap_or_else(|| self.load_budget());
        let left = self.builder.ins().isub(budget, statements);
        match &mut self.held.budget {
            Some(held) => *held = left,
            None => self.store_budget(left),
        }
        left
    }
}
