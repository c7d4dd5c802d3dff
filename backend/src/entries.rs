//! The ways into each region: the program's labels, and the blocks that other regions jump to.

use cranelift_entity::SecondaryMap;
use rcc_core::abi::EntryPoint;
use rcc_ir::{Block, Label, Program};

pub(crate) struct Entries {
    /// The blocks that each region can start at, by entry number.
    pub(crate) of_region: Vec<Vec<Block>>,
    /// The program's own labels come first.
    pub(crate) of_label: Vec<EntryPoint>,
    regions: SecondaryMap<Block, u32>,
    labels: SecondaryMap<Block, Option<Label>>,
}

impl Entries {
    pub(crate) fn of(program: &Program) -> Entries {
        let mut entries = Entries {
            of_region: vec![Vec::new(); program.regions.len()],
            of_label: Vec::new(),
            regions: SecondaryMap::new(),
            labels: SecondaryMap::new(),
        };
        for (number, region) in (0..).zip(&program.regions) {
            for &block in &region.blocks {
                entries.regions[block] = number;
            }
        }
        for label in &program.labels {
            entries.add(label.block);
        }
        for block in program.live_blocks() {
            for target in program.blocks[block].exits() {
                if entries.regions[target] != entries.regions[block] && entries.labels[target].is_none() {
                    entries.add(target);
                }
            }
        }
        entries
    }

    /// The label to leave a region with, if the target is in another.
    pub(crate) fn label_to_reach(&self, target: Block, from_region: usize) -> Option<Label> {
        if self.regions[target] as usize == from_region { None } else { self.labels[target] }
    }

    fn add(&mut self, block: Block) {
        let region = self.regions[block];
        let blocks = &mut self.of_region[region as usize];
        self.labels[block] = Some(Label(self.of_label.len() as u32));
        self.of_label.push(EntryPoint { region, entry: blocks.len() as u32 });
        blocks.push(block);
    }
}
