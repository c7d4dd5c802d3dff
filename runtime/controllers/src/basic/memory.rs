//! The memory that programs address with XBY, DBY, `ST@` and `LD@`.

use rcc_core::abi::Fallible;
use rcc_core::num::Num;
use rcc_core::preload::Preload;
use rcc_core::state::{Sections, pack_pages, unpack_pages};

use super::Basic;
use super::fault::CODE_ADDRESS;

pub(super) const SEGMENT: usize = 1 << 16;

// Cells of internal memory.
pub(super) const NULL_COUNT: usize = 21;
pub(super) const COLUMN: usize = 22;
pub(super) const FORMAT: usize = 23;
pub(super) const FLAGS: usize = 38;
pub(super) const BREAK_DISABLED: u8 = 1;
pub(super) const OUTPUT_HELD: u8 = 32;

const MTOP_ADDRESS: usize = 0x10A;
const SEED_ADDRESS: usize = 0x10C;
/// The interpreter's own cells, which no battery keeps.
pub const SYSTEM_AREA: usize = 0x200;
/// Those of them that work as on the card.
pub const WORKING_SYSTEM_CELLS: &[usize] =
    &[CODE_ADDRESS, MTOP_ADDRESS, MTOP_ADDRESS + 1, SEED_ADDRESS, SEED_ADDRESS + 1];
const SECTION: &str = "ram";

#[derive(Hash)]
pub(super) struct Memory {
    pub(super) internal: [u8; 256],
    mtop: u16,
    /// Where `ST@`, `LD@` and MOVE's destination are: HIMEM moves them to a second segment.
    pub(super) bank: usize,
}

impl Default for Memory {
    fn default() -> Memory {
        Memory { internal: [0; 256], mtop: 0, bank: 0 }
    }
}

/// What outlasts the loading of a [`Preload`].
#[derive(Clone, Copy, Default)]
pub(super) struct Preloaded {
    pub(super) mtop: Option<u16>,
    pub(super) program_number: Option<u8>,
}

impl Basic {
    pub(super) fn preload(&mut self, preload: &Preload) {
        let is_retained = !self.board.store.section(SECTION).is_empty();
        let ram = preload.ram.iter().filter(|_| !is_retained);
        for segment in ram.chain(&preload.rom) {
            segment.cells().for_each(|(address, byte)| self.write_ram(address, byte));
        }
        for (address, byte) in preload.code.iter().flat_map(|segment| segment.cells()) {
            if preload.joined_from.is_some_and(|from| address >= from) {
                self.write_ram(address, byte);
            }
        }
        self.preloaded =
            Some(Preloaded { mtop: preload.top_of_memory, program_number: preload.program_number });
        self.load_code(preload);
        self.reset_memory();
    }

    pub(super) fn restore_memory(&mut self) {
        for (offset, page) in unpack_pages(self.board.store.section(SECTION)) {
            self.board.ram.write(self.profile.battery_backed.start + offset, page.iter().copied());
        }
    }

    pub(super) fn retained_memory(&self) -> Sections {
        Sections::from([(
            SECTION.into(),
            pack_pages(&self.board.ram.copy_of(self.profile.battery_backed.clone()), 0),
        )])
    }

    pub(super) fn reset_memory(&mut self) {
        let mtop = self.preloaded.and_then(|preloaded| preloaded.mtop).unwrap_or(self.profile.initial_mtop);
        self.memory = Memory { mtop, ..Memory::default() };
        self.reset_stack_base();
        self.board.ram.write(0, std::iter::repeat_n(0, self.profile.battery_backed.start));
        for address in [MTOP_ADDRESS, SEED_ADDRESS] {
            self.board.ram.write(address, self.memory.mtop.to_be_bytes());
        }
    }

    pub(super) fn mtop(&mut self) -> u16 {
        self.memory.mtop
    }

    pub(super) fn set_mtop(&mut self, top: Num) -> Fallible<()> {
        self.memory.mtop = top
            .to_word()
            .map_err(|fault| if top.is_negative() { fault } else { self.profile.mtop_overflow })?;
        self.board.ram.write(MTOP_ADDRESS, self.memory.mtop.to_be_bytes());
        Ok(())
    }

    pub(super) fn random(&mut self) -> Num {
        let (seed, fraction) = Num::random(u16::from_be_bytes(self.board.ram.read(SEED_ADDRESS)));
        self.board.ram.write(SEED_ADDRESS, seed.to_be_bytes());
        fraction
    }

    pub(super) fn read_internal(&mut self, address: u8) -> u8 {
        *self.internal_cell(address)
    }

    pub(super) fn write_internal(&mut self, address: u8, byte: u8) {
        *self.internal_cell(address) = byte;
        if self.profile.timer_cells.contains(&address) {
            self.board.disturb();
            (self.profile.hooks.take_timer)(self);
        }
    }

    fn internal_cell(&mut self, address: u8) -> &mut u8 {
        if self.profile.timer_cells.contains(&address) {
            (self.profile.hooks.show_timer)(self);
        }
        match address.into() {
            COLUMN => self.printer.column(),
            address => &mut self.memory.internal[address],
        }
    }

    pub(super) fn read_external(&mut self, address: u16) -> u8 {
        (self.profile.hooks.before_external_read)(self, address);
        self.board.ram.get(address.into())
    }

    pub(super) fn write_external(&mut self, address: u16, byte: u8) {
        (self.profile.hooks.write_external)(self, address, byte);
    }

    pub(super) fn write_ram(&mut self, address: u16, byte: u8) {
        self.board.ram.set(address.into(), byte);
    }

    pub(super) fn write_banked(&mut self, address: u16, byte: u8) {
        match self.memory.bank {
            0 => self.write_external(address, byte),
            bank => self.board.ram.set(bank + usize::from(address), byte),
        }
    }

    /// A number is addressed by its last byte.
    pub(super) fn store_number(&mut self, address: u16, number: Num) {
        for (back, byte) in (0..).zip(number.to_stored().into_iter().rev()) {
            self.write_banked(address.wrapping_sub(back), byte);
        }
    }

    pub(super) fn load_number(&mut self, address: u16) -> Num {
        let addresses =
            [5, 4, 3, 2, 1, 0].map(|back| self.memory.bank + usize::from(address.wrapping_sub(back)));
        Num::from_stored(addresses.map(|address| self.board.ram.get(address)))
    }
}
