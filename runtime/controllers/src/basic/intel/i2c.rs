//! V1.31's I2C master, which moves two pins of port 1.

use rcc_core::abi::Fallible;
use rcc_core::{Time, scheduler};

use crate::basic::Basic;
use crate::basic::fault::BAD_I2CPUT_ARGUMENT;
use crate::mcs51::with_bits;

const SCL: u8 = 0x20;
const SDA: u8 = 0x40;

const STATUS: usize = 0x18;
// Its bits. The program sets the first, before the last byte that it reads.
const IS_LAST: u8 = 0x01;
const CLOCK_STUCK: u8 = 0x02;
const BUS_BUSY: u8 = 0x04;
const NO_ACKNOWLEDGE: u8 = 0x08;

/// The time after each edge, under every clock. A bit has three, which is within the bus's standard speed.
const STEP: Time = Time::from_micros(10);
/// For how many steps a device may hold the clock low.
const MAX_STRETCH: u32 = 1000;

impl Basic {
    pub(super) fn i2c_start(&mut self) -> Fallible<()> {
        self.memory.internal[STATUS] = 0;
        self.drive_wire(SDA, true)?;
        self.release_clock()?;
        if self.port() & SDA == 0 {
            self.memory.internal[STATUS] |= BUS_BUSY;
        }
        if self.memory.internal[STATUS] == 0 {
            self.drive_wire(SDA, false)?;
            self.drive_wire(SCL, false)?;
        }
        Ok(())
    }

    pub(super) fn i2c_stop(&mut self) -> Fallible<()> {
        self.memory.internal[STATUS] = 0;
        self.drive_wire(SDA, false)?;
        self.release_clock()?;
        self.drive_wire(SDA, true)
    }

    pub(super) fn i2c_put(&mut self, byte: u16) -> Fallible<()> {
        self.shift(byte.try_into().map_err(|_| BAD_I2CPUT_ARGUMENT)?)?;
        if self.clock_bit(true)? {
            self.memory.internal[STATUS] |= NO_ACKNOWLEDGE;
        }
        Ok(())
    }

    pub(super) fn i2c_get(&mut self) -> Fallible<u8> {
        let byte = self.shift(u8::MAX)?;
        self.clock_bit(self.memory.internal[STATUS] & IS_LAST != 0).map(|_| byte)
    }

    /// Returns what the line showed while these bits were sent.
    fn shift(&mut self, byte: u8) -> Fallible<u8> {
        (0..8)
            .rev()
            .try_fold(0, |seen, place| Ok(seen << 1 | u8::from(self.clock_bit(byte >> place & 1 == 1)?)))
    }

    fn clock_bit(&mut self, level: bool) -> Fallible<bool> {
        self.drive_wire(SDA, level)?;
        self.release_clock()?;
        let is_high = self.port() & SDA != 0;
        self.drive_wire(SCL, false).map(|()| is_high)
    }

    fn release_clock(&mut self) -> Fallible<()> {
        for _ in 0..MAX_STRETCH {
            self.drive_wire(SCL, true)?;
            if self.port() & SCL != 0 {
                return Ok(());
            }
        }
        self.memory.internal[STATUS] |= CLOCK_STUCK;
        Ok(())
    }

    fn drive_wire(&mut self, pin: u8, is_high: bool) -> Fallible<()> {
        self.set_port(with_bits(self.port_latch(), pin, is_high));
        let until = self.board.now() + STEP;
        scheduler::step_to(self, until)
    }
}
