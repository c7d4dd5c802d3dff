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
    /// Where the signals are of the first bits, as far as LIO has used them.
    terminals: Vec<usize>,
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
            terminals: Vec::new(),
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
        let (Ladder { image, terminals, .. }, signals) = (&mut self.bac.ladder, &mut self.board.signals);
        let count = if read_inputs { TERMINALS.end } else { OUTPUTS };
        for bit in terminals.len() as u16..count {
            terminals.push(signals.touch(BIT.at(bit)));
        }
        for (bit, (level, &index)) in (0..count).zip(image.iter_mut().zip(&*terminals)) {
            let is_high = signals.at(index).number() != 0.0;
            if bit >= OUTPUTS {
                *level = is_high;
            } else if *level != is_high {
                signals.set_at(index, (*level).into());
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
