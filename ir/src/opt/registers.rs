//! Chooses the variables that each hot loop keeps in registers, and those that it stores only as it leaves.

use std::cmp::Reverse;

use super::clone::HotCopy;
use crate::analysis::region::{RegionGraph, VarSet};
use crate::memo::has_memo;
use crate::{Block, Inst, Program, Type};

/// What x86-64 has left beside the frame, the budget and a few temporaries.
const INTEGER_REGISTERS: usize = 8;
const FLOAT_REGISTERS: usize = 12;

pub(super) fn choose_registers(program: &mut Program, copy: &HotCopy) {
    // With the entries of its inner loops, a nest would look like one loop with many entries.
    let is_inner_entry = |block: &Block| copy.entries[copy.roots..].iter().any(|(_, entry)| entry == block);
    let blocks: Vec<Block> = copy.blocks.iter().copied().filter(|block| !is_inner_entry(block)).collect();
    let region = RegionGraph::new(program, &blocks);
    let live = region.live_in(program);
    // An inner loop is visited after its parent, so its choice overwrites the parent's on its blocks.
    for found in &region.loops {
        let is_own =
            |&&node: &&usize| !found.children.iter().any(|&child| region.loops[child].contains(node));
        let own_blocks = found.nodes.iter().filter(is_own).map(|&node| &program.blocks[region.blocks[node]]);
        let mut uses = vec![0; region.vars.len()];
        let mut calls = false;
        let warm_blocks = own_blocks.filter(|block| !block.cold);
        for (block, inst) in warm_blocks.flat_map(|block| block.insts.values().map(move |inst| (block, inst)))
        {
            match *inst {
                Inst::Load(var) => {
                    if let Some(slot) = region.slot(var) {
                        uses[slot] += 2;
                    }
                }
                // A variable that changes has a store and a load in the loop's critical path.
                Inst::Store(var, _) => {
                    if let Some(slot) = region.slot(var) {
                        uses[slot] += 3;
                    }
                }
                Inst::Call(..) => calls |= !has_memo(block, inst),
                _ => {}
            }
        }
        // A call would only move the values from the frame to the native stack.
        let mut slots: Vec<usize> = (0..uses.len()).filter(|&slot| uses[slot] > 0 && !calls).collect();
        let ever_live = found.nodes.iter().fold(0, |set, &node| set | live[node]);
        slots.retain(|slot| ever_live >> slot & 1 == 1);
        slots.sort_by_key(|&slot| Reverse(uses[slot]));
        let (floats, integers): (Vec<usize>, _) =
            slots.iter().partition(|&&slot| program.vars[region.vars[slot]].ty == Type::Float);
        let chosen = floats.iter().take(FLOAT_REGISTERS).chain(integers.iter().take(INTEGER_REGISTERS));
        let chosen: VarSet = chosen.map(|slot| 1 << slot).sum();
        // An outer loop has too many exits for that to pay.
        let stored = found.nodes.iter().fold(0, |set, &node| set | region.accesses(program, node).1);
        let unsaved = if found.children.is_empty() { chosen & stored & live[found.headers[0]] } else { 0 };
        for &node in &found.nodes {
            let block = region.blocks[node];
            let vars = |set| {
                region.members(if program.blocks[block].cold { 0 } else { set }).map(|(_, var)| var).collect()
            };
            (program.blocks[block].in_registers, program.unsaved[block]) =
                (vars(chosen & live[node] | unsaved), vars(unsaved));
        }
    }
}
