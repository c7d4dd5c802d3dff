//! The entries from the general code into a hot copy. An entry checks what the code after it assumes.

use rcc_core::abi::Type;
use rustc_hash::FxHashMap;

use super::clone::HotCopy;
use crate::analysis::extents::Extents;
use crate::{Block, BlockData, Bounds, Inst, Program, Terminator, UnaryOp, Var};

const MAX_ENTRY_GUARDS: usize = 300;

/// Appends a test of a variable to an entry.
pub(super) fn guard_variable(program: &mut Program, entry: Block, var: Var, bounds: Bounds, general: Block) {
    let ty = program.vars[var].ty;
    if !Bounds::of_type(ty).is_within(bounds) {
        let insts = &mut program.blocks[entry].insts;
        let value = insts.push(Inst::Load(var));
        let word = if ty == Type::Num { insts.push(Inst::Unary(UnaryOp::Bits, value)) } else { value };
        insts.push(Inst::Guard(word, bounds.given(Bounds::of_type(ty)), general));
    }
}

/// Gives each loop of the copy an entry, so that the program gets back after an interrupt or a
/// failed guard.
pub(super) fn add_loop_entries(program: &mut Program, copy: &mut HotCopy, extents: &Extents) {
    let Some(assumptions) = copy.assumptions.take() else { return };
    let region = &assumptions.region;
    // GOTOs can make a header of every line, and each entry may test every variable.
    let mut allowance = MAX_ENTRY_GUARDS;
    for &header in region.loops.iter().flat_map(|found| &found.headers) {
        let (block, Some(facts)) = (region.blocks[header], assumptions.at(header)) else { continue };
        let origin = copy.origins[&block];
        if !origin.is_chief || copy.entries.iter().any(|&(general, _)| general == origin.block) {
            continue;
        }
        let Some(left) = allowance.checked_sub(copy.pinned.len() + facts.len()) else { continue };
        allowance = left;
        let entry = program.blocks.push(BlockData::new(Terminator::Jump(block)));
        let pinned = copy.pinned.iter().map(|&(var, word)| (var, Bounds::exactly(word)));
        for (var, bounds) in pinned.chain(facts) {
            if !extents.of_var(program, var).is_within(bounds) {
                guard_variable(program, entry, var, bounds, origin.block);
            }
        }
        copy.blocks.push(entry);
        copy.entries.push((origin.block, entry));
    }
}

/// Sends control to the entries. Guards keep their exits, so a failed guard always makes progress in
/// the general code.
pub(super) fn redirect(program: &mut Program, copies: &[HotCopy]) {
    let entries: FxHashMap<Block, Block> =
        copies.iter().flat_map(|copy| copy.entries.iter().copied()).collect();
    let targets = program.blocks.values_mut().flat_map(|block| block.terminator.successors_mut());
    for target in targets.chain(program.labels.iter_mut().map(|label| &mut label.block)) {
        *target = entries.get(target).copied().unwrap_or(*target);
    }
    let is_used = |&&(general, entry): &&(Block, Block)| entries[&general] == entry;
    let used = copies.iter().flat_map(|copy| &copy.entries).filter(is_used);
    program.bypasses = used.map(|&(general, entry)| (entry, general)).collect();
}
