//! Port 1, and the devices above MTOP. Both the program and the plant drive these.

use rcc_core::signal::{Family, Shape, Signal, Value};

use crate::basic::Basic;

pub(super) static PORT: Family = Family::either("port1", Shape::BYTE).starting_at(|_| Some(255.0));
pub(in crate::basic) static XBY: Family = Family::either("xby.0-65535", Shape::BYTE).duplex();
// The plant's part in each, which a replay needs apart.
pub(super) static PORT_DRIVE: Family =
    Family::input("in.port1", Shape::BYTE).plant_side_of(&PORT).starting_at(|_| Some(255.0));
pub(in crate::basic) static XBY_DRIVE: Family =
    Family::input("in.xby.0-65535", Shape::BYTE).plant_side_of(&XBY).event().starting_at(|_| None);

/// A pin is low when either the program or the plant pulls it low.
#[derive(Clone, Copy, Hash)]
pub(super) struct Port {
    latch: u8,
    driven: u8,
    /// Where the signal is among the board's, once machine code has written it.
    index: Option<usize>,
}

impl Default for Port {
    fn default() -> Port {
        Port { latch: 255, driven: 255, index: None }
    }
}

impl Basic {
    pub(super) fn drive_port(&mut self, signal: Signal, byte: u8) {
        if signal.terminal().is(&PORT) {
            self.intel.port.driven = byte;
            self.port();
        } else {
            self.write_ram(signal.index(), byte);
            self.board.signals.set(XBY_DRIVE.at(signal.index()), byte);
            self.board.signals.mirror(XBY.at(signal.index()), byte);
        }
    }

    pub(super) fn port(&mut self) -> u8 {
        let Port { latch, driven, .. } = self.intel.port;
        self.board.signals.set(PORT_DRIVE.only(), driven);
        self.board.signals.set(PORT.only(), latch & driven);
        latch & driven
    }

    pub(super) fn port_latch(&self) -> u8 {
        self.intel.port.latch
    }

    pub(super) fn set_port(&mut self, byte: u8) {
        self.intel.port.latch = byte;
        self.port();
    }

    /// The same for machine code, which may write in every other cycle, and so does not look the signal up.
    #[inline]
    pub(super) fn move_pins(&mut self, byte: u8) {
        let Some(index) = self.intel.port.index else {
            self.set_port(byte);
            self.intel.port.index = Some(self.board.signals.touch(PORT.only()));
            return;
        };
        self.intel.port.latch = byte;
        self.board.signals.set_at(index, (byte & self.intel.port.driven).into());
    }

    pub(super) fn reset_port(&mut self) {
        self.intel.port.latch = 255;
        self.board.signals.update(PORT.only(), self.intel.port.driven);
    }

    /// An address that the plant does not drive is memory, and may hold something from an earlier run.
    pub(super) fn show_device(&mut self, address: u16) {
        if address > self.mtop() && self.board.signals.is_observed() {
            self.board.signals.touch(XBY_DRIVE.at(address));
            self.board.signals.mirror(XBY.at(address), self.board.ram.get(address.into()));
        }
    }

    /// A converter or a UART is written and read at one address, so a write leaves the plant's byte alone.
    pub(super) fn write_device(&mut self, address: u16, byte: u8) {
        let is_device = address > self.mtop();
        if !(is_device && self.is_driven(address)) {
            self.write_ram(address, byte);
        }
        if is_device && self.board.signals.is_observed() {
            self.board.signals.touch(XBY_DRIVE.at(address));
            self.board.signals.strobe(XBY.at(address), byte);
        }
    }

    fn is_driven(&self, address: u16) -> bool {
        matches!(self.board.signals.peek(XBY_DRIVE.at(address)), Value::Number(_))
    }
}
