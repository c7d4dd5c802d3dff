//! Tests the budget once for several safepoints.
//!
//! The first of them becomes a guard that the budget will last past the others, which then only charge.
//! If it will not, the general code takes over and meets each safepoint as it comes.

use cranelift_entity::EntitySet;
use rcc_core::abi::{Effect, Label, Type};
use rcc_core::manifest::Origin;
use rustc_hash::FxHashMap;

use super::clone::HotCopy;
use crate::analysis::region::RegionGraph;
use crate::{Block, BlockData, Bounds, Inst, InstId, Program, VarData};

/// The most statements that one guard covers. About half as many run as general code before each event.
const MAX_RESERVE: u32 = 48;

pub(super) fn reserve_budget(program: &mut Program, copies: &[HotCopy]) {
    let budget = program.vars.push(VarData { name: "budget".into(), ty: Type::Int, initial: 0 });
    program.var_origins[budget] = Origin::Budget;
    let exits = lone_safepoints(program);
    for copy in copies {
        let region = RegionGraph::new(program, &copy.blocks);
        let order = region.graph.reverse_postorder();
        let covered = covered_safepoints(program, &region, &order, &exits);
        // For each node, how much the paths from its start charge up to their last covered safepoints.
        let mut needs: Vec<Option<u32>> = vec![None; region.graph.len()];
        for &node in order.iter().rev() {
            let block = &mut program.blocks[region.blocks[node]];
            let mut need = region.graph.successors[node].iter().filter_map(|&next| needs[next]).max();
            let mut reserves = FxHashMap::default();
            for (id, inst) in block.insts.iter().rev() {
                match *inst {
                    Inst::Safepoint(cost, _) if covered[node].contains(id) => {
                        need = Some(need.unwrap_or(0) + cost)
                    }
                    Inst::Safepoint(cost, _) => reserves.extend(need.take().map(|need| (id, need + cost))),
                    _ => need = need.zip(most_charged(block, inst)).map(|(need, cost)| need + cost),
                }
            }
            needs[node] = need;
            block.rewrite(|id, inst, insts| {
                let Inst::Safepoint(cost, label) = inst else { return insts.push(inst) };
                if let Some(&reserve) = reserves.get(&id) {
                    let left = insts.push(Inst::Load(budget));
                    insts.push(Inst::Guard(left, Bounds::at_least(reserve.into()), exits[&label]));
                } else if !covered[node].contains(id) {
                    return insts.push(inst);
                }
                insts.push(Inst::Charge(cost))
            });
        }
    }
}

/// The blocks of the general code that hold nothing but a safepoint, by its label.
fn lone_safepoints(program: &Program) -> FxHashMap<Label, Block> {
    let lone = |&block: &Block| match program.blocks[block].insts.values().as_slice() {
        &[Inst::Safepoint(_, label)] => Some((label, block)),
        _ => None,
    };
    program.regions[0].blocks.iter().filter_map(lone).collect()
}

/// For each node, the safepoints to which every path comes soon after one that can be a guard.
fn covered_safepoints(
    program: &Program,
    region: &RegionGraph,
    order: &[usize],
    exits: &FxHashMap<Label, Block>,
) -> Vec<EntitySet<InstId>> {
    let mut covered = vec![EntitySet::new(); region.graph.len()];
    // What has been charged since the guard, at the end of each node. The way round a loop has none.
    let mut spent: Vec<Option<u32>> = vec![None; region.graph.len()];
    for &node in order {
        let block = &program.blocks[region.blocks[node]];
        let before: Option<Vec<u32>> =
            region.graph.predecessors[node].iter().map(|&from| spent[from]).collect();
        let mut since = before.and_then(|all| all.into_iter().max());
        for (id, inst) in &block.insts {
            since = since.zip(most_charged(block, inst)).map(|(since, cost)| since.saturating_add(cost));
            since = since.filter(|&since| since <= MAX_RESERVE * program.timing.usual_charge());
            match *inst {
                Inst::Safepoint(..) if since.is_some() => _ = covered[node].insert(id),
                Inst::Safepoint(_, label) => since = exits.contains_key(&label).then_some(0),
                _ => {}
            }
        }
        spent[node] = since;
    }
    covered
}

/// Returns `None` if the instruction may leave any budget at all.
fn most_charged(block: &BlockData, inst: &Inst) -> Option<u32> {
    fn most(block: &BlockData, value: InstId) -> Option<u32> {
        match block.insts[value] {
            Inst::Const(_, word) => word.try_into().ok(),
            Inst::Select(_, a, b) => Some(most(block, a)?.max(most(block, b)?)),
            _ => None,
        }
    }
    match *inst {
        Inst::Charge(cost) | Inst::Safepoint(cost, _) => Some(cost),
        Inst::ChargeFor(cost) => most(block, cost),
        Inst::Call(service, ..) if service.effect == Effect::Timed => None,
        _ => Some(0),
    }
}
