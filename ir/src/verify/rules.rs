//! The rules of single stages. Breaking one is safe, but gives a wrong result or a program that
//! cannot be stopped. Debug builds check them, and so does every test.

use cranelift_entity::EntityRef;
use rcc_core::Error;

use super::Flaw;
use crate::analysis::graph::{Edges, Graph};
use crate::analysis::loops::find_loops;
use crate::{Block, Inst, InstId, Program, Terminator};

/// What a front end owes the optimiser and the runtime.
pub(crate) fn lowered(program: &Program) -> Result<(), Error> {
    safepoints_end_blocks(program).and_then(|()| cycles_have_safepoints(program)).map_err(Error::internal)
}

/// A taken safepoint skips the rest of its block, so no value may live across one.
fn safepoints_end_blocks(program: &Program) -> Result<(), Flaw> {
    for block in program.live_blocks() {
        let data = &program.blocks[block];
        for (id, inst) in &data.insts {
            if let Inst::Safepoint(_, resume) = *inst
                && (id.index() + 1 < data.insts.len()
                    || data.terminator != Terminator::Jump(program.block_at(resume)))
            {
                return Err(format!("{block}: a value or an effect lives across the safepoint {id}"));
            }
        }
    }
    Ok(())
}

/// Otherwise no interrupt, break key or deadline could end the cycle. Cold and bounded blocks are
/// the front end's own short loops, and a return cannot go round without a call.
fn cycles_have_safepoints(program: &Program) -> Result<(), Flaw> {
    let mut successors = vec![Edges::new(); program.blocks.len()];
    for block in program.live_blocks() {
        let data = &program.blocks[block];
        let ends_cycle = data.cold
            || program.bounded.contains(block)
            || matches!(data.terminator, Terminator::Resume(..))
            || data.insts.values().any(|inst| matches!(inst, Inst::Safepoint(..)));
        if !ends_cycle {
            successors[block.index()] = data.exits().map(Block::index).collect();
        }
    }
    match find_loops(&Graph::new(successors)).first() {
        Some(cycle) => Err(format!("{}: it is in a cycle with no safepoint", Block::new(cycle.nodes[0]))),
        None => Ok(()),
    }
}

/// A failed guard starts its block again in the general code, which would repeat an earlier effect.
/// This holds until blocks are joined.
pub(crate) fn guards_can_restart(program: &Program) -> Result<(), Flaw> {
    for block in program.live_blocks() {
        let data = &program.blocks[block];
        let mut after_effect =
            data.insts.iter().skip(data.point_of_no_return().map_or(usize::MAX, InstId::index));
        if let Some((id, _)) = after_effect.find(|(_, inst)| matches!(inst, Inst::Guard(..))) {
            return Err(format!("{block}: the guard {id} comes after an effect"));
        }
    }
    Ok(())
}
