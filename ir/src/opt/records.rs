//! Follows the constants that a copy puts on a stack, wherever the stack's top happens to be.
//!
//! An inlined call pushes its kind and its label. With those known, its return is a jump, and the next
//! call need not store the same kind in the same place.

use cranelift_entity::{EntityRef, SecondaryMap};
use rcc_core::abi::Type;

use super::clone::HotCopy;
use super::merge::merge_copy;
use crate::analysis::region::RegionGraph;
use crate::{Array, BinaryOp, BlockData, Inst, InstId, Program, Var};

/// What a variable holds at present, plus an offset.
type Index = (Var, i64);

/// An element that is known to hold a word.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fact {
    array: Array,
    index: Index,
    word: i64,
}

pub(super) fn forward_records(program: &mut Program, copy: &mut HotCopy) {
    let region = RegionGraph::new(program, &copy.blocks);
    let order = region.graph.reverse_postorder();
    let mut known: Vec<Option<Vec<Fact>>> = vec![None; region.graph.len()];
    region.graph.roots().for_each(|root| known[root] = Some(Vec::new()));
    let mut is_stale = vec![true; known.len()];
    while order.iter().any(|&node| is_stale[node]) {
        for &node in &order {
            let Some(mut facts) = std::mem::take(&mut is_stale[node]).then(|| known[node].clone()).flatten()
            else {
                continue;
            };
            walk(program, &program.blocks[region.blocks[node]], &mut facts);
            for &next in &region.graph.successors[node] {
                let before = known[next].as_ref().map(Vec::len);
                let after = known[next].get_or_insert_with(|| facts.clone());
                after.retain(|fact| facts.contains(fact));
                is_stale[next] |= before != Some(after.len());
            }
        }
    }
    for (&block, facts) in region.blocks.iter().zip(known) {
        // A store of what is there already becomes a constant too, which nothing uses.
        for (id, word) in walk(program, &program.blocks[block], &mut facts.unwrap_or_default()) {
            program.blocks[block].insts[id] = Inst::Const(Type::Int, word);
        }
    }
    // The first round makes jumps of the returns, and the second joins their blocks.
    merge_copy(program, copy);
    merge_copy(program, copy);
}

/// Takes the facts through a block. Returns the loads and stores of words that are known to be there.
fn walk(program: &Program, block: &BlockData, facts: &mut Vec<Fact>) -> Vec<(InstId, i64)> {
    let (mut indices, mut needless) = (SecondaryMap::<InstId, Option<Index>>::new(), Vec::new());
    let find = |facts: &[Fact], array: Array, index: Option<Index>| {
        facts.iter().find(|fact| fact.array == array && Some(fact.index) == index).map(|fact| fact.word)
    };
    for (id, inst) in &block.insts {
        match *inst {
            Inst::Load(var) if program.vars[var].ty == Type::Int => indices[id] = Some((var, 0)),
            Inst::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), a, b) => {
                let step = block
                    .constant(b)
                    .map(|step| if op == BinaryOp::Add { step } else { step.wrapping_neg() });
                indices[id] =
                    indices[a].zip(step).map(|((var, offset), step)| (var, offset.wrapping_add(step)));
            }
            Inst::Store(var, value) if program.vars[var].ty == Type::Int => {
                let step = indices[value].filter(|&(base, _)| base == var).map(|(_, step)| step);
                let moved = |(base, offset): Index| {
                    if base == var { Some((var, offset.wrapping_sub(step?))) } else { Some((base, offset)) }
                };
                indices.values_mut().take(id.index()).for_each(|index| *index = index.and_then(moved));
                facts.retain_mut(|fact| moved(fact.index).map(|index| fact.index = index).is_some());
            }
            Inst::LoadElement(array, index) => {
                needless.extend(find(facts, array, indices[index]).map(|word| (id, word)))
            }
            Inst::StoreElement(array, index, value) if program.arrays[array].ty == Type::Int => {
                let (index, word) = (indices[index], block.constant(value));
                needless.extend(word.filter(|_| word == find(facts, array, index)).map(|word| (id, word)));
                let is_elsewhere =
                    |(base, offset): Index| index.is_some_and(|at| at.0 == base && at.1 != offset);
                facts.retain(|fact| fact.array != array || is_elsewhere(fact.index));
                facts.extend(index.zip(word).map(|(index, word)| Fact { array, index, word }));
            }
            _ => {}
        }
    }
    needless
}
