//! Repeats the test at the top of a loop at its bottom, which saves a jump on each pass. Loops that are
//! written with GOTO have that shape.

use super::clone::HotCopy;
use crate::{Program, Terminator};

const MAX_HEADER_INSTS: usize = 16;

pub(super) fn rotate_loops(program: &mut Program, copy: &HotCopy) {
    for (position, &latch) in copy.blocks.iter().enumerate() {
        let Terminator::Jump(header) = program.blocks[latch].terminator else { continue };
        let test = &program.blocks[header];
        if matches!(test.terminator, Terminator::Branch(..))
            && test.insts.len() <= MAX_HEADER_INSTS
            && !program.blocks[latch].cold
            && !program.unsaved[header].is_empty()
            && program.unsaved[header] == program.unsaved[latch]
            && copy.blocks[..position].contains(&header)
        {
            let test = test.clone();
            program.blocks[latch].append(&test);
        }
    }
}
