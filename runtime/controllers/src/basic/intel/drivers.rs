//! The user's drivers for the console, which are machine code at fixed addresses.
//!
//! Printing cannot wait, so bytes queue here until the next service that can.

use rcc_core::abi::Fallible;

use crate::basic::fault::BREAK;
use crate::basic::{Basic, Firmware};
use crate::mcs51::{CARRY, Cpu};

pub const OUTPUT_DRIVER: u16 = 0x4030;
const LIST_DRIVER: u16 = 0x403C;
const READ_DRIVER: u16 = 0x4033;
const STATUS_DRIVER: u16 = 0x4036;
pub const INPUT_DRIVERS: [u16; 2] = [READ_DRIVER, STATUS_DRIVER];

/// The port that the `@` of `PRINT@` stands for.
pub const DRIVER_PORT: u8 = u8::MAX;
/// The cell and the bit that turn that port from the console to its driver.
const LIST_SWITCH: (usize, u8) = (36, 0x80);
/// The register that has the byte to be printed.
pub(super) const R5: usize = 5;
const BANK_SIZE: usize = 8;

#[derive(Default)]
pub(in crate::basic) struct Drivers {
    /// UO1 and UI1.
    pub(in crate::basic) prints: bool,
    pub(in crate::basic) reads: bool,
    /// The driver that the present statement prints to.
    target: Option<u16>,
    queue: Vec<(u16, u8)>,
    /// What the latest poll has found, for GET.
    key: Option<u8>,
}

impl Drivers {
    pub(in crate::basic) fn are_selected(&self) -> bool {
        self.prints || self.reads
    }

    /// Returns whether the bytes are for a driver.
    #[inline]
    pub(in crate::basic) fn take(&mut self, bytes: &[u8]) -> bool {
        let Some(driver) = self.target else { return false };
        self.queue.extend(bytes.iter().map(|&byte| (driver, byte)));
        true
    }
}

impl Basic {
    pub(super) fn select_output_driver(&mut self) {
        self.intel.drivers.prints = true;
    }

    pub(super) fn select_input_driver(&mut self) {
        self.intel.drivers.reads = true;
    }

    /// For a statement that prints to this port. Returns the port whose column it counts in.
    #[inline]
    pub(in crate::basic) fn choose_driver(&mut self, port: Option<u8>) -> Option<u8> {
        let is_listed = port == Some(DRIVER_PORT) && self.profile.firmware == Firmware::Intel;
        let is_switched = is_listed && self.memory.internal[LIST_SWITCH.0] & LIST_SWITCH.1 != 0;
        let drivers = &mut self.intel.drivers;
        drivers.target =
            if drivers.prints { Some(OUTPUT_DRIVER) } else { is_switched.then_some(LIST_DRIVER) };
        port.filter(|_| !is_listed && !drivers.prints)
    }

    #[inline]
    pub(in crate::basic) fn feed_drivers(&mut self) -> Fallible<()> {
        if self.intel.drivers.queue.is_empty() {
            return Ok(());
        }
        let target = self.intel.drivers.target;
        for (driver, byte) in std::mem::take(&mut self.intel.drivers.queue) {
            self.run_driver(driver, byte)?;
        }
        // The driver for `PRINT@` may itself have printed on the console.
        self.intel.drivers.target = target;
        Ok(())
    }

    pub(super) fn poll_driver(&mut self) -> Fallible<()> {
        if self.intel.drivers.reads && self.run_driver(STATUS_DRIVER, 0)?.flag(CARRY) {
            let key = self.run_driver(READ_DRIVER, 0)?.a;
            if !self.obey_control_key(key) {
                self.intel.drivers.key = Some(key);
            }
        }
        Ok(())
    }

    pub(in crate::basic) fn get_from_driver(&mut self) -> Fallible<u8> {
        self.board.disturb();
        // Only a program with UI1 in it polls by itself, and that may have been typed instead.
        if self.intel.drivers.key.is_none() {
            self.poll_driver()?;
        }
        Ok(self.intel.drivers.key.take().unwrap_or(0))
    }

    pub(in crate::basic) fn read_from_driver(&mut self) -> Fallible<u8> {
        if self.intel.drivers.key.is_some() {
            let cause =
                "under UI1, a key that comes before its INPUT goes to GET, as it did on the controller";
            self.board.warn_once(format!("{cause}; send the reply after the prompt"));
        }
        loop {
            let key = self.run_driver(READ_DRIVER, 0)?.a;
            if !self.obey_control_key(key) {
                return Ok(key);
            }
            self.check_break()?;
        }
    }

    /// A driver that fails is dropped, so that the console can say why.
    fn run_driver(&mut self, driver: u16, byte: u8) -> Fallible<Cpu> {
        let bank: [u8; BANK_SIZE] = std::array::from_fn(|register| self.memory.internal[register]);
        if !self.machine.is_running {
            self.set_argument_depth(0);
        }
        self.memory.internal[R5] = byte;
        let result = self.run_routine(driver);
        self.memory.internal[..BANK_SIZE].copy_from_slice(&bank);
        if result.is_err_and(|fault| fault != BREAK && self.board.check_diversion().is_ok()) {
            self.intel.drivers = Drivers::default();
        }
        result
    }
}
