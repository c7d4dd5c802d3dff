//! The card as its processor sees it. Whatever the plant can see or change first brings the time up to date.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::preload::Hex;
use rcc_core::{Time, scheduler};

use crate::basic::{Basic, Devices, Firmware};
use crate::mcs51::{Bus, Reading, sfr};

pub(super) struct Wiring<'a> {
    pub(super) basic: &'a mut Basic,
    /// The time at which the processor had counted no cycles.
    start: Time,
    /// In nanoseconds.
    cycle: f64,
}

impl Wiring<'_> {
    pub(super) fn new(basic: &mut Basic) -> Wiring<'_> {
        Wiring { start: basic.board.now(), cycle: (basic.machine_cycle() * 1e9).max(1.0), basic }
    }

    /// The first count that is reached at or after a time.
    pub(super) fn cycles_at(&self, time: Time) -> u64 {
        ((time - self.start).nanos() as f64 / self.cycle).ceil() as u64
    }

    pub(super) fn time_of(&self, cycles: u64) -> Time {
        self.start + Time::from_nanos((cycles as f64 * self.cycle) as u64)
    }

    pub(super) fn catch_up(&mut self, cycles: u64) -> Fallible<()> {
        let time = self.time_of(cycles);
        scheduler::step_to(self.basic, time)
    }

    #[inline(always)]
    fn is_memory(&mut self, address: u16) -> bool {
        match &self.basic.profile.devices {
            Devices::None => true,
            Devices::AboveMtop => address <= self.basic.mtop(),
            Devices::Clock(cells) => !cells.contains(&address),
        }
    }

    fn reach_register(&mut self, address: u8, cycles: u64) -> Fallible<()> {
        if self.basic.profile.firmware != Firmware::Intel {
            let (address, dialect) = (Hex(address), self.basic.board.dialect);
            let cause = format!("what the register {address} controls on a card for {dialect} is not known");
            return Err(self.basic.lack(format!("{cause}; do that part in BASIC")));
        }
        self.catch_up(cycles)
    }
}

impl Bus for Wiring<'_> {
    type Error = Fault;

    #[inline(always)]
    fn internal(&mut self) -> &mut [u8; 256] {
        &mut self.basic.memory.internal
    }

    #[inline(always)]
    fn fetch(&self, address: u16) -> Option<u8> {
        self.basic.instruction_at(address)
    }

    fn read_code(&mut self, address: u16) -> u8 {
        self.basic.read_code(address)
    }

    fn read_external(&mut self, address: u16, cycles: u64) -> Fallible<u8> {
        if self.is_memory(address) {
            return Ok(self.basic.board.ram.get(address.into()));
        }
        self.catch_up(cycles).map(|()| self.basic.read_external(address))
    }

    fn write_external(&mut self, address: u16, byte: u8, cycles: u64) -> Fallible<()> {
        if self.is_memory(address) {
            self.basic.write_ram(address, byte);
            return Ok(());
        }
        self.catch_up(cycles).map(|()| self.basic.write_external(address, byte))
    }

    fn read_register(&mut self, address: u8, reading: Reading, cycles: u64) -> Fallible<u8> {
        // The write that follows is at the same time.
        if (address, reading, self.basic.profile.firmware) != (sfr::P1, Reading::Latch, Firmware::Intel) {
            self.reach_register(address, cycles)?;
        }
        self.basic.read_sfr(address, reading)
    }

    fn write_register(&mut self, address: u8, byte: u8, cycles: u64) -> Fallible<()> {
        self.reach_register(address, cycles)?;
        self.basic.write_sfr(address, byte)
    }
}
