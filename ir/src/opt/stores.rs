//! Removes the stores of hot code that nothing can see.

use cranelift_entity::{EntitySet, SecondaryMap};
use rcc_core::manifest::Origin;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::simplify::simplify;
use crate::{Block, BlockData, Inst, InstId, Program, Var};

/// A temporary that lives in more blocks than this is not followed.
const MAX_LIFE: usize = 16;

pub(super) fn remove_dead_stores(program: &mut Program) {
    let lives = Lives::of(program);
    let hot: Vec<Block> = program.regions[1..].iter().flat_map(|region| &region.blocks).copied().collect();
    for block in hot {
        let mut dead = unseen_stores(&program.blocks[block], &lives);
        add_idle_stores(&program.blocks[block], &mut dead);
        if !dead.is_empty() {
            program.blocks[block].retain(|id| !dead.contains(id));
            simplify(program, block);
        }
    }
}

/// Where the short-lived temporaries are needed, such as those that carry a value within a statement.
struct Lives {
    is_followed: EntitySet<Var>,
    live_in: FxHashSet<(Var, Block)>,
}

impl Lives {
    fn of(program: &Program) -> Lives {
        let mut predecessors = SecondaryMap::<Block, SmallVec<[(Block, usize); 2]>>::new();
        let mut first_stores = FxHashMap::<(Var, Block), usize>::default();
        let mut readers = SecondaryMap::<Var, Vec<Block>>::new();
        let is_temporary = |var: Var| program.var_origin(var) == Origin::Temporary;
        for block in program.live_blocks() {
            let data = &program.blocks[block];
            for (position, inst) in data.insts.values().enumerate() {
                match *inst {
                    Inst::Store(var, _) if is_temporary(var) => {
                        _ = first_stores.entry((var, block)).or_insert(position)
                    }
                    Inst::Load(var) if is_temporary(var) && !first_stores.contains_key(&(var, block)) => {
                        readers[var].push(block);
                    }
                    Inst::Guard(.., exit) => predecessors[exit].push((block, position)),
                    _ => {}
                }
            }
            for next in data.terminator.successors() {
                predecessors[next].push((block, data.insts.len()));
            }
        }

        let labelled: FxHashSet<Block> = program.labels.iter().map(|label| label.block).collect();
        let mut lives = Lives { is_followed: EntitySet::new(), live_in: FxHashSet::default() };
        for var in program.vars.keys().filter(|&var| is_temporary(var)) {
            let (mut pending, mut blocks) = (std::mem::take(&mut readers[var]), 0);
            // Anything may come before a label.
            while let Some(block) = pending.pop_if(|block| blocks < MAX_LIFE && !labelled.contains(block)) {
                if lives.live_in.insert((var, block)) {
                    blocks += 1;
                    let is_open = |&&(from, at): &&(Block, usize)| {
                        first_stores.get(&(var, from)).is_none_or(|&first| at < first)
                    };
                    pending.extend(predecessors[block].iter().filter(is_open).map(|&(from, _)| from));
                }
            }
            lives.is_followed.extend(pending.is_empty().then_some(var));
        }
        lives
    }
}

/// The stores that are overwritten before anything looks at the frame, and those of temporaries that
/// nothing goes on to load.
fn unseen_stores(block: &BlockData, lives: &Lives) -> EntitySet<InstId> {
    let (mut dead, mut overwritten) = (EntitySet::new(), SmallVec::<[Var; 8]>::new());
    let (mut exits, mut loaded) = (block.terminator.successors(), SmallVec::<[Var; 8]>::new());
    for (id, inst) in block.insts.iter().rev() {
        match *inst {
            Inst::Store(var, _) => {
                let is_needed = || {
                    loaded.contains(&var) || exits.iter().any(|&exit| lives.live_in.contains(&(var, exit)))
                };
                dead.extend(
                    (overwritten.contains(&var) || (lives.is_followed.contains(var) && !is_needed()))
                        .then_some(id),
                );
                overwritten.push(var);
            }
            Inst::Load(var) => {
                overwritten.retain(|other| *other != var);
                loaded.push(var);
            }
            Inst::Guard(.., exit) => exits.push(exit),
            _ => {}
        }
        if inst.shows_frame() {
            overwritten.clear();
        }
    }
    dead
}

/// Adds the stores of the value that a variable still holds.
fn add_idle_stores(block: &BlockData, dead: &mut EntitySet<InstId>) {
    let mut holds = FxHashMap::<Var, InstId>::default();
    for (id, inst) in &block.insts {
        match *inst {
            Inst::Load(var) => _ = holds.insert(var, id),
            Inst::Store(var, value) if !dead.contains(id) && holds.insert(var, value) == Some(value) => {
                _ = dead.insert(id)
            }
            _ => {}
        }
    }
}
