//! Splits blocks so that a failed guard can simply start its block again in the general code.

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::analysis::loops::find_loops;
use crate::analysis::subroutines::{handlers, loop_graph};
use crate::{Block, BlockData, InstId, Program, Terminator};

/// Cuts each block that a loop or a handler can reach after every effect that no value outlives. For BASIC that
/// is a block for each statement.
pub(super) fn split_loops_at_restart_points(program: &mut Program) {
    let mut graph = loop_graph(program);
    let in_loops: Vec<usize> = find_loops(&graph)
        .into_iter()
        .filter(|found| found.depth == 0)
        .flat_map(|found| found.nodes)
        .chain(handlers(program, &graph).map(Block::index))
        .collect();
    for block in program.live_blocks() {
        if let Terminator::Enter(subroutine, _) = program.blocks[block].terminator {
            graph.successors[block.index()].push(subroutine.index());
        }
    }
    let mut reached = vec![false; graph.len()];
    graph.postorder(in_loops, |node| !std::mem::replace(&mut reached[node], true));

    for block in std::mem::take(&mut program.regions[0].blocks) {
        program.regions[0].blocks.push(block);
        if reached[block.index()] {
            split(program, block);
        }
    }
}

fn split(program: &mut Program, mut block: Block) {
    let data = &mut program.blocks[block];
    let (insts, cold) = (std::mem::take(&mut data.insts), data.cold);
    let mut terminator = data.terminator.clone();
    let mut last_use: Vec<usize> = (0..insts.len()).collect();
    for (id, inst) in &insts {
        for operand in &inst.operands() {
            last_use[operand.index()] = id.index();
        }
    }
    if let Some(operand) = terminator.operand() {
        last_use[operand.index()] = insts.len();
    }

    let (mut start, mut live_until) = (0, 0);
    for (id, inst) in &insts {
        program.blocks[block].insts.push(inst.renamed(|operand| InstId::new(operand.index() - start)));
        live_until = live_until.max(last_use[id.index()]);
        if inst.has_effect() && live_until == id.index() && id.index() + 1 < insts.len() {
            let next = program.blocks.push(BlockData {
                insts: PrimaryMap::new(),
                cold,
                ..BlockData::new(Terminator::End)
            });
            program.blocks[block].terminator = Terminator::Jump(next);
            program.regions[0].blocks.push(next);
            (block, start) = (next, id.index() + 1);
        }
    }
    terminator.rename(|operand| InstId::new(operand.index() - start));
    program.blocks[block].terminator = terminator;
}
