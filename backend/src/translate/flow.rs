//! Control flow: edges within the region, and exits from it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, BlockCall, InstBuilder, JumpTableData};
use rcc_core::abi::{Exit, Frame};
use rcc_ir::{BinaryOp, Block, BlockData, Inst, InstId, Terminator};

use super::{Held, TRUSTED, Translator, offset};

/// Where an edge leads.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Block(Block),
    Exit(Exit),
    /// The exit of a check, and the value that has failed it.
    Failure(clif::Value, Exit),
    /// An exit whose word is a value, with these bits added.
    Computed(clif::Value, u32),
}

/// An edge with code on it: the loads of a loop's variables, or the steps of an exit.
pub(super) struct Detour {
    block: clif::Block,
    held: Held,
    destination: Destination,
}

type Edge = (clif::Block, Vec<BlockArg>);

/// Whether a value is a comparison, or a short chain of them.
fn is_flag(block: &BlockData, value: InstId) -> bool {
    const MAX_CHAIN: usize = 8;
    let is_test = |value: InstId| matches!(block.insts[value], Inst::Compare(..));
    let earlier = |&value: &InstId| match block.insts[value] {
        Inst::Binary(BinaryOp::And | BinaryOp::Or, first, second) if is_test(second) => Some(first),
        _ => None,
    };
    std::iter::successors(Some(value), earlier).take(MAX_CHAIN).any(is_test)
}

impl Translator<'_> {
    /// Goes to the block that the region was entered for.
    pub(super) fn dispatch(&mut self, entry: clif::Value) {
        self.reload_budget();
        match self.unit.entries.of_region[self.region].split_last() {
            Some((&only, [])) => self.go(Destination::Block(only)),
            Some((&last, others)) => self.jump_table(entry, others, last),
            None => self.go(Destination::Exit(Exit::End)),
        }
        self.fill_detours();
    }

    pub(super) fn terminator(&mut self, block: &BlockData) {
        match block.terminator {
            Terminator::Jump(target) | Terminator::Enter(target, _) => self.go(Destination::Block(target)),
            Terminator::Branch(condition, taken, otherwise) => {
                // Paying before the branch saves a detour on the way round a loop.
                if let Some(&debt) = [taken, otherwise].iter().find_map(|target| self.debts.get(target)) {
                    self.owe(debt);
                }
                let edges = [taken, otherwise].map(|target| self.edge(Destination::Block(target)));
                self.branch(block, condition, &edges[0], &edges[1]);
            }
            Terminator::Switch(index, ref cases, default) => {
                let index = self.value(index);
                let is_outside = self.builder.ins().icmp_imm_u(
                    IntCC::UnsignedGreaterThanOrEqual,
                    index,
                    cases.len() as i64,
                );
                self.leave_if(is_outside, Destination::Block(default));
                self.jump_table(index, cases, default);
            }
            Terminator::Resume(label, ref likely) => {
                let label = self.value(label);
                for &(expected, target) in likely {
                    let is_expected =
                        self.builder.ins().icmp_imm_u(IntCC::Equal, label, i64::from(expected.0));
                    self.leave_if(is_expected, Destination::Block(target));
                }
                if !likely.is_empty()
                    && let Some(block) = self.builder.current_block()
                {
                    self.builder.set_cold_block(block);
                }
                self.go(Destination::Computed(label, 0));
            }
            Terminator::Fault(fault, site) => self.go(Destination::Exit(Exit::Fault(fault, site))),
            Terminator::End => self.go(Destination::Exit(Exit::End)),
        }
    }

    /// A condition of several comparisons takes a branch for each, and so no flag is ever made a number.
    fn branch(&mut self, block: &BlockData, condition: InstId, taken: &Edge, otherwise: &Edge) {
        if let Inst::Binary(op @ (BinaryOp::And | BinaryOp::Or), first, second) = block.insts[condition]
            && self.hot
            && is_flag(block, condition)
        {
            let undecided = (self.continuation(), Vec::new());
            match op {
                BinaryOp::And => self.branch(block, first, &undecided, otherwise),
                _ => self.branch(block, first, taken, &undecided),
            }
            self.builder.switch_to_block(undecided.0);
            return self.branch(block, second, taken, otherwise);
        }
        let condition = self.value(condition);
        self.builder.ins().brif(condition, taken.0, &taken.1, otherwise.0, &otherwise.1);
    }

    /// Branches away if the condition holds, and goes on in a new block if not.
    pub(super) fn leave_if(&mut self, condition: clif::Value, destination: Destination) {
        let ((target, arguments), next) = (self.edge(destination), self.continuation());
        self.builder.ins().brif(condition, target, &arguments, next, &[]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn leave_unless(&mut self, condition: clif::Value, destination: Destination) {
        let ((target, arguments), next) = (self.edge(destination), self.continuation());
        self.builder.ins().brif(condition, next, &[], target, &arguments);
        self.builder.switch_to_block(next);
    }

    /// A block that is as cold as the present one.
    pub(super) fn continuation(&mut self) -> clif::Block {
        let next = self.builder.create_block();
        if self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block)) {
            self.builder.set_cold_block(next);
        }
        next
    }

    pub(super) fn fill_detours(&mut self) {
        for Detour { block, held, destination } in std::mem::take(&mut self.detours) {
            self.builder.switch_to_block(block);
            self.held = held;
            self.go(destination);
        }
    }

    fn jump_table(&mut self, index: clif::Value, cases: &[Block], default: Block) {
        let mut call = |target: Block| {
            let (block, arguments) = self.edge(Destination::Block(target));
            BlockCall::new(block, arguments, &mut self.builder.func.dfg.value_lists)
        };
        let (default, cases) = (call(default), cases.iter().copied().map(call).collect::<Vec<_>>());
        let table = self.builder.create_jump_table(JumpTableData::new(default, &cases));
        let index = self.builder.ins().ireduce(I32, index);
        self.builder.ins().br_table(index, table);
    }

    fn go(&mut self, destination: Destination) {
        let (target, arguments) = self.prepare(destination);
        self.builder.ins().jump(target, &arguments);
    }

    /// The target of one arm of a branch. Code that only this arm needs goes on a detour.
    fn edge(&mut self, destination: Destination) -> Edge {
        let destination = self.resolve(destination);
        let held = match destination {
            Destination::Block(target) => {
                let wanted = &self.unit.program.blocks[target].in_registers;
                let debt = self.held.budget.map_or(0, |budget| budget.debt);
                let may_stay = &self.unit.program.unsaved[target];
                if debt == *self.debts.entry(target).or_insert(debt)
                    && self.held.unsaved.iter().all(|var| may_stay.contains(var))
                    && wanted.iter().all(|&var| self.held.get(var).is_some())
                {
                    return self.prepare(destination);
                }
                self.held.clone()
            }
            _ => self.held.owed(),
        };
        let block = self.continuation();
        if !matches!(destination, Destination::Block(_)) {
            self.builder.set_cold_block(block);
        }
        self.detours.push(Detour { block, held, destination });
        (block, Vec::new())
    }

    /// A block of another region is reached by returning its label.
    fn resolve(&self, destination: Destination) -> Destination {
        let Destination::Block(target) = destination else { return destination };
        self.unit
            .entries
            .label_to_reach(target, self.region)
            .map_or(destination, |label| Destination::Exit(Exit::Jump(label)))
    }

    /// Emits what must come before the jump to a destination.
    fn prepare(&mut self, destination: Destination) -> Edge {
        let word = match self.resolve(destination) {
            Destination::Block(target) => {
                let wanted = &self.unit.program.blocks[target].in_registers;
                let vars: Vec<_> = wanted.iter().map(|&var| self.load_var(var)).collect();
                let debt =
                    *self.debts.entry(target).or_insert(self.held.budget.map_or(0, |budget| budget.debt));
                self.owe(debt);
                self.save_all_but(&self.unit.program.unsaved[target]);
                let budget = self.held.budget.map(|budget| budget.register);
                return (self.blocks[&target], vars.into_iter().chain(budget).map(BlockArg::Value).collect());
            }
            Destination::Exit(exit) => self.builder.ins().iconst(I64, exit.to_word()),
            Destination::Failure(value, exit) => {
                self.builder.ins().store(TRUSTED, value, self.frame, offset(Frame::CULPRIT));
                self.builder.ins().iconst(I64, exit.to_word())
            }
            Destination::Computed(word, 0) => word,
            Destination::Computed(word, bits) => self.builder.ins().bor_imm_u(word, i64::from(bits)),
        };
        self.save_all_but(&[]);
        self.store_budget();
        (self.exit, vec![word.into()])
    }
}
