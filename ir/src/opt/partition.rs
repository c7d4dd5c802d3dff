//! Cuts the general code into regions, which keeps compile time linear and lets it use every core.

use crate::{Program, Region};

const REGION_SIZE: usize = 1200;

pub(super) fn partition(program: &mut Program) {
    let mut regions: Vec<Region> = Vec::new();
    let mut room = 0_usize;
    for &block in &program.regions[0].blocks {
        if room == 0 {
            regions.push(Region::default());
            room = REGION_SIZE;
        }
        room = room.saturating_sub(program.blocks[block].insts.len() + 1);
        regions.last_mut().into_iter().for_each(|region| region.blocks.push(block));
    }
    program.regions.splice(..1, regions);
}
