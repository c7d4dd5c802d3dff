//! Cuts the code into regions, which keeps compile time linear and lets it use every core.

use super::clone::HotCopy;
use crate::{Program, Region};

const REGION_SIZE: usize = 1200;
/// Cranelift's time grows faster than a function's size.
const HOT_REGION_SIZE: usize = 3000;

/// A region for each loop, and for each run of stretches.
pub(super) fn hot_regions(program: &Program, copies: &[HotCopy]) -> Vec<Region> {
    let (mut regions, mut room) = (Vec::<Region>::new(), 0_usize);
    for copy in copies {
        if room == 0 || !copy.is_stretch {
            regions.push(Region { blocks: Vec::new(), hot: true });
            room = if copy.is_stretch { HOT_REGION_SIZE } else { 0 };
        }
        room = room.saturating_sub(copy.blocks.iter().map(|&block| program.blocks[block].size()).sum());
        regions.last_mut().into_iter().for_each(|region| region.blocks.extend(&copy.blocks));
    }
    regions
}

pub(super) fn partition(program: &mut Program) {
    let (mut regions, mut region, mut size) = (Vec::new(), Region::default(), 0);
    for &block in &program.regions[0].blocks {
        if size >= REGION_SIZE {
            regions.push(std::mem::take(&mut region));
            size = 0;
        }
        size += program.blocks[block].size();
        region.blocks.push(block);
    }
    regions.extend((!region.blocks.is_empty()).then_some(region));
    program.regions.splice(..1, regions);
}

#[cfg(test)]
mod tests {
    use rcc_core::Dialect;

    use super::*;
    use crate::Builder;

    /// Too long for a file test.
    #[test]
    fn a_long_program_is_cut_in_order() {
        let mut builder = Builder::new(Dialect::Basic52, "test");
        // Each block counts as two: its safepoint and its terminator.
        for _ in 0..REGION_SIZE {
            builder.safepoint(1);
        }
        let mut program = builder.finish(Vec::new());
        let before: Vec<_> = program.live_blocks().collect();
        partition(&mut program);
        let sizes: Vec<_> = program.regions.iter().map(|region| region.blocks.len()).collect();
        assert_eq!(sizes, [REGION_SIZE / 2, REGION_SIZE / 2, 1]);
        assert_eq!(program.live_blocks().collect::<Vec<_>>(), before);
    }
}
