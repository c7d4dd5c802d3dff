//! Turns the variables that a program sets once, at its start, into constants within a hot copy.

use cranelift_entity::EntitySet;

use super::clone::HotCopy;
use super::entries::guard_variable;
use super::simplify;
use crate::analysis::guess::Guesses;
use crate::{Bounds, Inst, Program};

/// Every entry has to test each of them.
const MAX_PINNED: usize = 24;

pub(super) fn pin_constants(program: &mut Program, copy: &mut HotCopy, guesses: &Guesses) {
    let mut stored = EntitySet::new();
    for inst in copy.blocks.iter().flat_map(|&block| program.blocks[block].insts.values()) {
        if let Inst::Store(var, _) = *inst {
            stored.insert(var);
        }
    }
    for &block in &copy.blocks {
        for inst in program.blocks[block].insts.values_mut() {
            if let Inst::Load(var) = *inst
                && !stored.contains(var)
                && let Some(word) = guesses.constant_at(var, copy.entries[0].0)
                && (copy.pinned.len() < MAX_PINNED || copy.pinned.contains(&(var, word)))
            {
                *inst = Inst::Const(program.vars[var].ty, word);
                copy.pinned.extend(Some((var, word)).filter(|pin| !copy.pinned.contains(pin)));
            }
        }
        simplify::simplify(program, block);
    }
    for &(general, entry) in &copy.entries {
        for &(var, word) in &copy.pinned {
            guard_variable(program, entry, var, Bounds::exactly(word), general);
        }
    }
}
