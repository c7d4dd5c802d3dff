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
    /// For an entry of a hot region, the general block that it stands for.
    bypassed: SecondaryMap<Block, Option<Block>>,
}

impl Entries {
    pub(crate) fn of(program: &Program) -> Entries {
        let mut entries = Entries {
            of_region: vec![Vec::new(); program.regions.len()],
            of_label: Vec::new(),
            regions: SecondaryMap::new(),
            labels: SecondaryMap::new(),
            bypassed: SecondaryMap::new(),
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
        for &(entry, general) in &program.bypasses {
            entries.bypassed[entry] = Some(general);
            if entries.labels[general].is_none() {
                entries.add(general);
            }
        }
        entries
    }

    /// The label in the general code that does the same as one in a hot region.
    pub(crate) fn fallback(&self, label: Label) -> Option<Label> {
        let EntryPoint { region, entry } = self.of_label[label.0 as usize];
        self.labels[self.bypassed[self.of_region[region as usize][entry as usize]]?]
    }

    /// The entry points of a run that is to use no hot region.
    pub(crate) fn in_general_code(&self) -> Vec<EntryPoint> {
        let labels = (0..self.of_label.len() as u32).map(Label);
        labels.map(|label| self.of_label[self.fallback(label).unwrap_or(label).0 as usize]).collect()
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
