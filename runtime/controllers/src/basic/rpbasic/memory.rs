//! Segmented RAM, the flash, and the programs that EXECUTE chains.

use rcc_core::abi::{Fallible, Fault, Never};
use rcc_core::board::Board;
use rcc_core::controller::Flow;
use rcc_core::num::Num;
use rcc_core::preload::ERASED;
use rcc_core::scheduler;
use rcc_core::state::{Sections, pack_pages, unpack_pages};
use rcc_core::time::Time;

use crate::basic::Basic;
use crate::basic::memory::SEGMENT;

const SECTION: &str = "flash";
const FLASH_SIZE: usize = 8 * SEGMENT;
const SECTOR: usize = 512;

const READ_TIME_PER_BYTE: Time = Time::from_nanos(23_500);
const WRITE_TIME_PER_BYTE: Time = Time::from_micros(35);
const EXECUTE_TIME: Time = Time::from_millis(220);
const EXECUTE_TIME_PER_BYTE: Time = Time::from_micros(20);

/// Empty until something is written to it.
#[derive(Default)]
pub(super) struct Flash(Vec<u8>);

impl Flash {
    pub(super) fn restore(board: &Board) -> Flash {
        let mut flash = Flash::default();
        for (offset, page) in unpack_pages(board.store.section(SECTION)) {
            flash.write(offset, page.iter().copied());
        }
        flash
    }

    pub(super) fn retain(&self, sections: &mut Sections) {
        if !self.0.is_empty() {
            sections.insert(SECTION.into(), pack_pages(&self.0, ERASED));
        }
    }

    fn read(&self, address: usize) -> u8 {
        self.0.get(address % FLASH_SIZE).copied().unwrap_or(ERASED)
    }

    fn write(&mut self, address: usize, bytes: impl Iterator<Item = u8>) {
        self.0.resize(FLASH_SIZE, ERASED);
        for (address, byte) in (address..).zip(bytes) {
            self.0[address % FLASH_SIZE] = byte;
        }
    }
}

fn linear(segment: u8, address: u16) -> usize {
    usize::from(segment) * SEGMENT + usize::from(address)
}

/// A length of 0 means a whole segment.
fn block_length(length: u16) -> usize {
    if length == 0 { SEGMENT } else { length.into() }
}

impl Basic {
    /// Words are stored high byte first, as the 8051's tools stored them.
    pub(super) fn peek_word(&mut self, segment: u8, address: u16) -> u16 {
        u16::from_be_bytes(self.board.ram.read(linear(segment, address)))
    }

    pub(super) fn poke_word(&mut self, segment: u8, address: u16, word: u16) {
        self.board.ram.write(linear(segment, address), word.to_be_bytes());
    }

    pub(super) fn peek_number(&mut self, segment: u8, address: u16) -> Num {
        Num::from_stored(self.board.ram.read(linear(segment, address)))
    }

    pub(super) fn poke_number(&mut self, segment: u8, address: u16, number: Num) {
        self.board.ram.write(linear(segment, address), number.to_stored());
    }

    pub(super) fn peek_string(&mut self, string: u16, segment: u8, address: u16) -> Fallible<()> {
        let bytes = (linear(segment, address)..).map(|address| self.board.ram.get(address));
        let text: Vec<u8> = bytes.take(self.strings.capacity()).take_while(|&byte| byte != b'\r').collect();
        self.assign_text(string, &text)
    }

    pub(super) fn poke_string(&mut self, segment: u8, address: u16, string: u16) -> Fallible<()> {
        self.board.ram.write(linear(segment, address), self.strings.text(string)?.into_iter().chain([b'\r']));
        Ok(())
    }

    pub(super) fn load_block(
        &mut self,
        segment: u8,
        address: u16,
        flash_segment: u8,
        flash_address: u16,
        length: u16,
    ) -> Fallible<()> {
        let (target, source) = (linear(segment, address), linear(flash_segment, flash_address));
        let length = block_length(length);
        self.board.ram.write(target, (source..source + length).map(|address| self.rpc.flash.read(address)));
        scheduler::spend(self, READ_TIME_PER_BYTE * length as u64)
    }

    /// Flash is written in whole sectors, starting at the one that holds the address.
    pub(super) fn save_block(
        &mut self,
        flash_segment: u8,
        flash_address: u16,
        segment: u8,
        address: u16,
        length: u16,
    ) -> Fallible<()> {
        let (target, source) =
            (linear(flash_segment, flash_address) / SECTOR * SECTOR, linear(segment, address));
        let length = block_length(length).next_multiple_of(SECTOR);
        self.rpc.flash.write(target, (source..source + length).map(|address| self.board.ram.get(address)));
        scheduler::retain_durably(self)?;
        scheduler::spend(self, WRITE_TIME_PER_BYTE * length as u64)
    }

    pub(super) fn execute(&mut self, slot: Option<u8>) -> Fallible<Never> {
        let slot = usize::from(slot.unwrap_or(0));
        let length = self.saved_programs.as_ref().unwrap_or(&self.board.slots).get(slot).copied();
        let Some(length @ 1..) = length else {
            let cause = match self.saved_programs {
                Some(_) => format!("the flash has no program {slot}; put one there with SAVE {slot}"),
                None => format!(
                    "there is no program {slot}; name programs 1 to 7 after the first on rcc's command line"
                ),
            };
            return Err(self.explain(Fault::BAD_ARGUMENT, cause));
        };
        scheduler::spend(self, EXECUTE_TIME + EXECUTE_TIME_PER_BYTE * length.into())?;
        Err(self.board.divert(Flow::Chain(slot)))
    }
}
