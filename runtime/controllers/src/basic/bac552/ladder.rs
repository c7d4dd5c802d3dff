//! The image table, and the other memory of the ladder statements.

use super::BIT;
use crate::basic::Basic;

/// The bits below this are the relays and lamps.
pub const OUTPUTS: u16 = 16;
/// The bits of the inputs.
pub const TERMINALS: std::ops::Range<u16> = OUTPUTS..32;

#[derive(Hash)]
pub(super) struct Ladder {
    image: [bool; 512],
    /// The bits that OTE has set since the last OTC.
    energised: Vec<u16>,
    jumps: [bool; 256],
    pub(super) fired: [bool; 256],
    counters: [u16; 256],
}

impl Default for Ladder {
    fn default() -> Ladder {
        Ladder {
            image: [false; 512],
            energised: Vec::new(),
            jumps: [false; 256],
            fired: [false; 256],
            counters: [0; 256],
        }
    }
}

impl Basic {
    fn bit(&mut self, bit: u16) -> &mut bool {
        &mut self.bac.ladder.image[usize::from(bit)]
    }

    pub(super) fn examine_high(&mut self, bit: u16) -> bool {
        *self.bit(bit)
    }

    pub(super) fn examine_low(&mut self, bit: u16) -> bool {
        !*self.bit(bit)
    }

    pub(super) fn latch(&mut self, bit: u16, level: bool) {
        *self.bit(bit) = level;
    }

    pub(super) fn latch_at_once(&mut self, bit: u16, level: bool) {
        self.latch(bit, level);
        self.board.signals.set(BIT.at(bit), level);
    }

    pub(super) fn energise(&mut self, bit: u16) {
        self.latch(bit, true);
        if !self.bac.ladder.energised.contains(&bit) {
            self.bac.ladder.energised.push(bit);
        }
    }

    pub(super) fn release_energised(&mut self) {
        let Ladder { image, energised, .. } = &mut self.bac.ladder;
        for bit in energised.drain(..) {
            image[usize::from(bit)] = false;
        }
    }

    pub(super) fn toggle(&mut self, bit: u16) {
        *self.bit(bit) ^= true;
    }

    /// LIO: the outputs go to the terminals, then the inputs come from them.
    pub(super) fn scan(&mut self, read_inputs: bool) {
        let image = &mut self.bac.ladder.image;
        for bit in 0..OUTPUTS {
            self.board.signals.set(BIT.at(bit), image[usize::from(bit)]);
        }
        if read_inputs {
            for bit in TERMINALS {
                image[usize::from(bit)] = self.board.signals.number(BIT.at(bit)) != 0.0;
            }
        }
    }

    pub(super) fn reset_ladder(&mut self) {
        self.bac.ladder = Ladder::default();
        for bit in 0..OUTPUTS {
            self.board.signals.update(BIT.at(bit), false);
        }
    }

    pub(super) fn set_jump(&mut self, number: u8) {
        self.bac.ladder.jumps[usize::from(number)] = true;
    }

    pub(super) fn take_jump(&mut self, number: u8) -> bool {
        std::mem::take(&mut self.bac.ladder.jumps[usize::from(number)])
    }

    pub(super) fn one_shot(&mut self, number: u8) -> bool {
        !std::mem::replace(&mut self.bac.ladder.fired[usize::from(number)], true)
    }

    pub(super) fn reset_one_shot(&mut self, number: u8) {
        self.bac.ladder.fired[usize::from(number)] = false;
    }

    pub(super) fn reset_one_shots(&mut self) {
        self.bac.arm_one_shots();
    }

    pub(super) fn count_up(&mut self, counter: u8, preset: u16) -> bool {
        let count = &mut self.bac.ladder.counters[usize::from(counter)];
        *count = count.saturating_add(1);
        *count >= preset
    }

    pub(super) fn reset_counter(&mut self, counter: u8) {
        self.bac.ladder.counters[usize::from(counter)] = 0;
    }

    pub(super) fn examine_counter(&mut self, counter: u8, value: u16) -> bool {
        self.bac.ladder.counters[usize::from(counter)] == value
    }
}
