//! The keypad and the card readers.

use std::collections::VecDeque;

use rcc_core::abi::{Fallible, Label};
use rcc_core::scheduler;
use rcc_core::signal::{Family, Shape};
use rcc_core::time::Time;

use crate::basic::Basic;
use crate::basic::interrupts::Source;

pub(super) static KEYPAD: Family = Family::input("keypad", Shape::Whole(0, 24)).event();
pub(super) static CARD: Family = Family::input("card.0-3", Shape::Text).event();

const BUFFERED_KEYS: usize = 8;
const NO_CARD: &[u8] = b"-1";
const CARD_READ_TIME: Time = Time::from_millis(27);

#[derive(Default, Hash)]
pub(super) struct Keypad {
    keys: VecDeque<u8>,
    cards: [Option<Vec<u8>>; 4],
}

impl Basic {
    pub(super) fn press_key(&mut self, position: u8) {
        if position > 0 {
            self.rpc.keypad.keys.push_back(position);
            self.rpc.keypad.keys.truncate(BUFFERED_KEYS);
            self.interrupts.raise(Source::KEYPAD);
        }
    }

    pub(super) fn keypad(&mut self, function: u8) -> u8 {
        self.board.signals.touch(KEYPAD.only());
        let keys = &mut self.rpc.keypad.keys;
        if function == 0 && !keys.is_empty() {
            self.board.note_activity(self.board.now());
        }
        if function == 0 { keys.pop_front().unwrap_or(0) } else { keys.len() as u8 }
    }

    pub(super) fn clear_keypad(&mut self) {
        self.rpc.keypad.keys.clear();
    }

    pub(super) fn on_keypad(&mut self, handler: Option<Label>) {
        self.board.signals.touch(KEYPAD.only());
        self.interrupts.arm(Source::KEYPAD, handler);
    }

    pub(super) fn swipe_card(&mut self, reader: u16, number: &[u8]) {
        self.rpc.keypad.cards[usize::from(reader)] = Some(number.to_vec());
    }

    pub(super) fn read_card(&mut self, string: u16, reader: u8) -> Fallible<()> {
        self.board.signals.touch(CARD.at(reader.into()));
        let Some(number) = self.rpc.keypad.cards[usize::from(reader)].take() else {
            return self.assign_text(string, NO_CARD);
        };
        self.board.disturb();
        self.assign_text(string, &number)?;
        scheduler::spend(self, CARD_READ_TIME)
    }
}
