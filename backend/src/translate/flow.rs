//! Control flow: edges within the region, and exits from it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, BlockArg, BlockCall, InstBuilder, JumpTableData};
use rcc_core::abi::{Exit, Frame};
use rcc_ir::{Block, Terminator};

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

impl Translator<'_> {
    /// Goes to the block that the region was entered for.
    pub(super) fn dispatch(&mut self, entry: clif::Value) {
        self.held.budget = self.hot.then(|| self.load_budget());
        match self.unit.entries.of_region[self.region].split_last() {
            Some((&only, [])) => self.go(Destination::Block(only)),
            Some((&last, others)) => self.jump_table(entry, others, last),
            None => self.go(Destination::Exit(Exit::End)),
        }
        self.fill_detours();
    }

    pub(super) fn terminator(&mut self, terminator: &Terminator) {
        match *terminator {
            Terminator::Jump(target) | Terminator::Enter(target, _) => self.go(Destination::Block(target)),
            Terminator::Branch(condition, taken, otherwise) => {
                let (taken, otherwise) =
                    (self.edge(Destination::Block(taken)), self.edge(Destination::Block(otherwise)));
                let condition = self.value(condition);
                self.builder.ins().brif(condition, taken.0, &taken.1, otherwise.0, &otherwise.1);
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

    /// Branches away if the condition holds, and goes on in a new block if not.
    pub(super) fn leave_if(&mut self, condition: clif::Value, destination: Destination) {
        let ((target, arguments), next) = (self.edge(destination), self.continuation());
        self.builder.ins().brif(condition, target, &arguments, next, &[]);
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
                if wanted.iter().all(|&var| self.held.get(var).is_some()) {
                    return self.prepare(destination);
                }
                self.held.clone()
            }
            _ => Held { vars: Vec::new(), budget: self.held.budget },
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
                return (
                    self.blocks[&target],
                    vars.into_iter().chain(self.held.budget).map(BlockArg::Value).collect(),
                );
            }
            Destination::Exit(exit) => self.builder.ins().iconst(I64, exit.to_word()),
            Destination::Failure(value, exit) => {
                self.builder.ins().store(TRUSTED, value, self.frame, offset(Frame::CULPRIT));
                self.builder.ins().iconst(I64, exit.to_word())
            }
            Destination::Computed(word, 0) => word,
            Destination::Computed(word, bits) => self.builder.ins().bor_imm_u(word, i64::from(bits)),
        };
        if let Some(budget) = self.held.budget {
            self.store_budget(budget);
        }
        (self.exit, vec![word.into()])
    }
}
