//! A program: its blocks, its state, and what the runtime needs to know of its source.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use rcc_core::abi::{Label, Service, SiteId, Type};
use rcc_core::coverage::Point;
use rcc_core::manifest::{Calls, Mention, Origin, Subject};
use rcc_core::preload::Preload;
use rcc_core::signal::SignalUse;
use rcc_core::{Dialect, Site, Timing};

use crate::{Inst, InstId, Marks, Terminator, UnaryOp};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// One word of the frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "var");

/// A fixed run of words in the frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Array(u32);
entity_impl!(Array, "array");

#[derive(Clone, Debug)]
pub struct VarData {
    pub name: String,
    pub ty: Type,
    pub initial: i64,
}

#[derive(Clone, Debug)]
pub struct ArrayData {
    pub name: String,
    pub ty: Type,
    pub length: u32,
    /// The first words. The rest start as zero.
    pub initial: Vec<i64>,
}

impl ArrayData {
    /// The words that it takes in the frame. Native code masks each index to this power of two, so
    /// that no index, however wrong, can reach another part of the frame.
    pub fn capacity(&self) -> u64 {
        u64::from(self.length).next_power_of_two()
    }
}

#[derive(Clone, Debug)]
pub struct BlockData {
    pub insts: PrimaryMap<InstId, Inst>,
    pub terminator: Terminator,
    /// A hint that the block seldom runs.
    pub cold: bool,
    /// A hint that these variables should also be in registers when the block starts.
    pub in_registers: Vec<Var>,
}

impl BlockData {
    pub(crate) fn new(terminator: Terminator) -> BlockData {
        BlockData { insts: PrimaryMap::new(), terminator, cold: false, in_registers: Vec::new() }
    }

    /// Where the terminator and the guards lead.
    pub fn exits(&self) -> impl Iterator<Item = Block> {
        let guard_exit = |inst: &Inst| if let Inst::Guard(.., exit) = *inst { Some(exit) } else { None };
        self.insts.values().filter_map(guard_exit).chain(self.terminator.successors())
    }

    /// The first effect that rules out starting the block again. A query does not, nor does setting a flag
    /// that the block has not read.
    pub(crate) fn point_of_no_return(&self) -> Option<InstId> {
        let is_read = |var: Var, id| self.insts.iter().any(|(at, inst)| at < id && *inst == Inst::Load(var));
        let is_final = |&(id, inst): &(InstId, &Inst)| match *inst {
            Inst::Store(var, value) => self.constant(value).is_none() || is_read(var, id),
            Inst::Call(service, ..) if service.manner.is_query() => false,
            _ => inst.has_effect(),
        };
        self.insts.iter().find(is_final).map(|(id, _)| id)
    }

    /// Goes on with another block's instructions and terminator.
    pub(crate) fn append(&mut self, other: &BlockData) {
        let offset = self.insts.len() as u32;
        let shift = |value: InstId| InstId::from_u32(value.as_u32() + offset);
        for inst in other.insts.values() {
            self.insts.push(inst.renamed(shift));
        }
        self.terminator = other.terminator.clone();
        self.terminator.rename(shift);
    }

    /// Keeps the instructions that are wanted, among which must be all whose values are used.
    pub(crate) fn retain(&mut self, is_wanted: impl Fn(InstId) -> bool) {
        let mut renamed = SecondaryMap::with_default(InstId::from_u32(0));
        for (id, inst) in std::mem::take(&mut self.insts).iter().filter(|&(id, _)| is_wanted(id)) {
            renamed[id] = self.insts.push(inst.renamed(|value| renamed[value]));
        }
        self.terminator.rename(|value| renamed[value]);
    }

    /// Lets `rewrite` append what is to stand for each instruction, which it is given with its new operands.
    pub(crate) fn rewrite(
        &mut self,
        mut rewrite: impl FnMut(InstId, Inst, &mut PrimaryMap<InstId, Inst>) -> InstId,
    ) {
        let mut renamed = PrimaryMap::<InstId, InstId>::with_capacity(self.insts.len());
        for (id, inst) in &std::mem::take(&mut self.insts) {
            let value = rewrite(id, inst.renamed(|value| renamed[value]), &mut self.insts);
            renamed.push(value);
        }
        self.terminator.rename(|value| renamed[value]);
    }

    /// How much there is to compile.
    pub fn size(&self) -> usize {
        self.insts.len()
            + if let Terminator::Switch(_, cases, _) = &self.terminator { cases.len() + 1 } else { 1 }
    }

    /// The word of a value that is a constant.
    pub fn constant(&self, value: InstId) -> Option<i64> {
        if let Inst::Const(_, word) = self.insts[value] { Some(word) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct LabelData {
    pub block: Block,
    pub site: SiteId,
}

/// The blocks that become one native function, in the order to lay them out.
#[derive(Clone, Debug, Default)]
pub struct Region {
    pub blocks: Vec<Block>,
    /// Whether it is code that the optimiser has specialised.
    pub hot: bool,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub dialect: Dialect,
    pub file: String,
    /// Which program of that file it is, if the file holds several.
    pub part: Option<usize>,
    /// How many bytes the controller stores for the program, where that is known.
    pub stored_length: u32,
    /// What its charges stand for.
    pub timing: Timing,
    pub preload: Preload,
    /// A block that is in no region is dead.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub regions: Vec<Region>,
    pub vars: PrimaryMap<Var, VarData>,
    pub arrays: PrimaryMap<Array, ArrayData>,
    /// The entries from outside, indexed by [`Label`]. Nothing is known of the state at one.
    pub labels: Vec<LabelData>,
    /// Each entry of a hot region, with the block of the general code that it stands for.
    pub bypasses: Vec<(Block, Block)>,
    pub sites: Vec<Site>,
    pub texts: Vec<Vec<u8>>,
    pub glyphs: Vec<(u8, char)>,
    pub steps_per_mm: [Option<f64>; 3],
    pub signals: Vec<SignalUse>,
    pub var_origins: SecondaryMap<Var, Origin>,
    pub array_origins: SecondaryMap<Array, Origin>,
    /// Blocks that a front end says no cycle can pass for long, so that theirs need no safepoint.
    pub bounded: EntitySet<Block>,
    /// For a block of a hot loop, the variables in its registers that the frame may be behind on. They are
    /// stored when control leaves for code that does not expect that.
    pub unsaved: SecondaryMap<Block, Vec<Var>>,
    /// Whether other code sets the variables too, as at a console.
    pub shares_variables: bool,
    pub calls: Calls,
    pub subjects: Vec<(SiteId, Subject)>,
    pub mentions: Vec<(u32, Mention)>,
    pub marks: Marks,
    /// What the code counts.
    pub points: Vec<Point>,
}

impl Program {
    pub(crate) fn empty(dialect: Dialect, file: &str) -> Program {
        Program {
            dialect,
            file: file.into(),
            part: None,
            stored_length: 0,
            timing: Timing::Uniform,
            preload: Preload::default(),
            blocks: PrimaryMap::new(),
            regions: Vec::new(),
            vars: PrimaryMap::new(),
            arrays: PrimaryMap::new(),
            labels: Vec::new(),
            bypasses: Vec::new(),
            sites: vec![Site { line: 1, column: 1, ..Site::default() }],
            texts: Vec::new(),
            glyphs: Vec::new(),
            steps_per_mm: [None; 3],
            signals: Vec::new(),
            var_origins: SecondaryMap::new(),
            array_origins: SecondaryMap::new(),
            bounded: EntitySet::new(),
            unsaved: SecondaryMap::new(),
            shares_variables: false,
            calls: Calls::default(),
            subjects: Vec::new(),
            mentions: Vec::new(),
            marks: Marks::default(),
            points: Vec::new(),
        }
    }

    pub fn var_origin(&self, var: Var) -> Origin {
        self.var_origins[var]
    }

    pub fn array_origin(&self, array: Array) -> Origin {
        self.array_origins[array]
    }

    /// The blocks that the runtime may start at.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Block> {
        let bypasses = self.bypasses.iter().flat_map(|&(entry, general)| [entry, general]);
        self.labels.iter().map(|label| label.block).chain(bypasses)
    }

    pub(crate) fn live_insts(&self) -> impl Iterator<Item = &Inst> {
        self.live_blocks().flat_map(|block| self.blocks[block].insts.values())
    }

    pub fn calls_service(&self, service: &Service) -> bool {
        self.live_insts().any(|inst| matches!(inst, Inst::Call(called, ..) if *called == service))
    }

    pub fn block_at(&self, label: Label) -> Block {
        self.labels[label.0 as usize].block
    }

    pub fn live_blocks(&self) -> impl Iterator<Item = Block> {
        self.regions.iter().flat_map(|region| &region.blocks).copied()
    }

    /// The type that an instruction yields, given those of the values before it.
    pub fn result_type(&self, inst: &Inst, type_of: impl Fn(InstId) -> Option<Type>) -> Option<Type> {
        match *inst {
            Inst::Const(ty, _) => Some(ty),
            Inst::Load(var) => Some(self.vars[var].ty),
            Inst::LoadElement(array, _) => Some(self.arrays[array].ty),
            Inst::Peek(_) | Inst::Compare(..) | Inst::Unary(UnaryOp::Bits | UnaryOp::ToInt, _) => {
                Some(Type::Int)
            }
            Inst::Unary(UnaryOp::Whole, _) => Some(Type::Num),
            Inst::Unary(UnaryOp::ToFloat, _) => Some(Type::Float),
            Inst::Unary(_, value) | Inst::Binary(_, value, _) | Inst::Select(_, value, _) => type_of(value),
            Inst::Call(service, ..) => service.result,
            Inst::Store(..) | Inst::StoreElement(..) | Inst::Poke(..) | Inst::ChargeFor(_) => None,
            Inst::Check(..) | Inst::Guard(..) | Inst::Charge(_) | Inst::Safepoint(..) => None,
        }
    }

    /// The type of each value of a block.
    pub fn types_in(&self, block: &BlockData) -> PrimaryMap<InstId, Option<Type>> {
        let mut types = PrimaryMap::with_capacity(block.insts.len());
        for inst in block.insts.values() {
            let ty = self.result_type(inst, |value| types.get(value).copied().flatten());
            types.push(ty);
        }
        types
    }
}
