//! The 12-bit converters. Their signals hold raw counts.

use crate::abi::Fallible;
use crate::basic::{Basic, within};
use crate::signal::{Family, Shape};

const FULL_SCALE: u16 = 4095;

pub(super) static AIN: Family = Family::input("ain.0-7", Shape::Whole(0, FULL_SCALE as i64));
pub(super) static AOT: Family = Family::output("aot.0-1", Shape::Whole(0, FULL_SCALE as i64));

impl Basic {
    pub(super) fn analog_in(&mut self, channel: u8) -> Fallible<u16> {
        Ok(self.board.signals.number(AIN.at(within(channel, 0..=7)?.into())) as u16)
    }

    pub(super) fn analog_out(&mut self, channel: u8, value: u16) -> Fallible<()> {
        self.board.signals.set(AOT.at(within(channel, 0..=1)?.into()), within(value, 0..=FULL_SCALE)?);
        Ok(())
    }

    /// The mode and the range act ahead of the converter, whose result is the signal.
    pub(super) fn configure_analog(&mut self, channel: u8, mode: u8, range: u8) -> Fallible<()> {
        within(channel, 0..=7).and(within(mode, 0..=1)).and(within(range, 0..=1)).map(drop)
    }
}
