//! The 12-bit converters. Their signals hold raw counts.

use rcc_core::signal::{Family, Quantity, Shape};

use crate::basic::Basic;

const FULL_SCALE: u16 = 4095;

pub(super) static AIN: Family =
    Family::input("ain.0-7", Shape::Whole(0, FULL_SCALE as i64)).of(Quantity::Analogue);
pub(super) static AOT: Family =
    Family::output("aot.0-1", Shape::Whole(0, FULL_SCALE as i64)).of(Quantity::Analogue);

impl Basic {
    pub(super) fn analog_in(&mut self, channel: u8) -> u16 {
        self.board.signals.number(AIN.at(channel.into())) as u16
    }

    pub(super) fn analog_out(&mut self, channel: u8, value: u16) {
        self.board.signals.set(AOT.at(channel.into()), value);
    }

    /// The mode and the range act ahead of the converter, whose result is the signal.
    pub(super) fn configure_analog(&mut self, _channel: u8, _mode: u8, _range: u8) {}
}
