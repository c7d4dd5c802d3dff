//! Cuts the general code into regions, which keeps compile time linear and lets it use every core.

use crate::{Program, Region};

const REGION_SIZE: usize = 1200;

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
