//! The services for Intel's own words.

use rcc_core::abi::{Fallible, Label, services};
use rcc_core::num::Num;
use rcc_core::serial::COM;
use rcc_core::signal::{Access, Signal};

use super::{ITR, PORT as PORT1, PORT_DRIVE, PWM, XBY};
use crate::basic::Basic;
use crate::mcs51::sfr;

services! {
    group intel;

    /// Seconds in 5 ms steps, up to 65535.995.
    timed(query) TIME = Basic::seconds() -> Num;
    /// Sets the whole seconds of TIME, and leaves its fraction.
    timed(steady) SET_TIME = Basic::set_seconds(seconds: Num) -> Fallible<()>;
    /// Stops TIME (0), or starts it (1). It is stopped at first.
    timed CLOCK = Basic::run_clock(running: u8 [0..=1]);
    /// Interrupts once, when TIME has reached that whole number. It must then be run again.
    timed ON_TIME = Basic::on_time(seconds: u16, handler: Label);
    /// Interrupts when `itr.1` falls.
    timed ON_EXTERNAL = Basic::on_external(handler: Label) => Reads ITR[] as external_input;
    /// Cancels ONTIME, ONEX1 and ONERR. So do CLEAR and STRING.
    timed CLEAR_INTERRUPTS = Basic::forget_handlers();
    /// The pins of port 1.
    timed(input) PORT = Basic::port() -> u8 => Reads PORT1[], Scans PORT_DRIVE;
    /// Sets the latch of port 1.
    timed(output byte) SET_PORT = Basic::set_port(byte: u8) => Shares PORT1[], Scans PORT_DRIVE;
    /// The crystal in hertz, 11059200 at first.
    local(query) CRYSTAL = Basic::crystal() -> Num;
    /// Sets the crystal, by which PWM is timed.
    local SET_CRYSTAL = Basic::set_crystal(hertz: Num) -> Fallible<()>;
    /// Makes the original timing follow that.
    timed RETIME = Basic::retime();
    // IE, IP, TCON, TMOD, T2CON and PCON are 0 to 5; RCAP2 and TIMER0 to TIMER2 are 6 to 9.
    /// A register of the 8052.
    local(query) REGISTER = Basic::register(register: u8) -> Fallible<u16>;
    /// Sets the register.
    local SET_REGISTER = Basic::set_register(register: u8, value: u16) -> Fallible<()>;
    /// Sets IE. TIME runs only while bits 7 and 1 are set, and ONEX1 interrupts only while bits 7 and 2 are.
    timed ENABLE = Basic::set_enables(interrupts: u16 [0..=255]) -> Fallible<()>;
    /// Pulses, with times in machine cycles of 12/XTAL s. The program waits for the last.
    timed PULSES = Basic::pulses(high: u16, low: u16, cycles: u16) -> Fallible<()> => Drives PWM[];
    /// Sets the rate of the printer, which is `--com1`.
    timed PRINTER_BAUD = Basic::printer_baud(baud: u16 [1..=65535]);
    /// Runs a program of the EPROM, with fresh variables. If there is no such program, the next statement runs.
    timed RUN_FROM_EPROM = Basic::run_from_eprom(number: Option<u8>) -> Fallible<()>;

    /// Puts a number of the argument stack where machine code finds it.
    local LEND_ARGUMENT = Basic::put_argument(index: u8 [0..=33], number: Num);
    /// Runs machine code, with so many of those. Returns how many it has left.
    timed CALL_WITH_ARGUMENTS = Basic::call_with_arguments(address: u16, depth: u8 [0..=34], length: u32)
        -> Fallible<u8> [0..=34] => Shares PORT1 | XBY;
    /// One of the numbers that machine code has left.
    local(query) ARGUMENT = Basic::argument(index: u8 [0..=33]) -> Num;
    /// Hands all output to the driver at 4030H.
    timed SELECT_OUTPUT_DRIVER = Basic::select_output_driver() => Shares PORT1 | XBY;
    /// Takes all input from the driver at 4033H and 4036H.
    timed SELECT_INPUT_DRIVER = Basic::select_input_driver() => Shares PORT1 | XBY;
    /// Asks that driver for a key, if it is selected.
    timed(steady) POLL_DRIVER = Basic::poll_driver() -> Fallible<()>;

    /// Makes a start condition, with SCL on bit 5 of port 1 and SDA on bit 6. `DBY(18H)` has the status.
    timed I2C_START = Basic::i2c_start() -> Fallible<()> => Shares PORT1[], Scans PORT_DRIVE;
    /// Makes a stop condition.
    timed I2C_STOP = Basic::i2c_stop() -> Fallible<()> => Shares PORT1[], Scans PORT_DRIVE;
    /// Sends a byte. The status is 8 if it is not acknowledged.
    timed I2C_PUT = Basic::i2c_put(byte: u16) -> Fallible<()> => Shares PORT1[], Scans PORT_DRIVE;
    /// Receives a byte, and acknowledges it unless bit 0 of the status is set.
    timed I2C_GET = Basic::i2c_get() -> Fallible<u8> => Shares PORT1[], Scans PORT_DRIVE;
    /// Reads a special function register.
    timed READ_SFR = Basic::read_named_sfr(address: u16) -> Fallible<u8>
        => Reads PORT1[address] as port_at, Scans PORT_DRIVE | ITR | COM;
    /// Writes a special function register.
    timed WRITE_SFR = Basic::write_named_sfr(address: u16, byte: u16) -> Fallible<()>
        => Shares PORT1[address] as port_at, Scans PORT_DRIVE | ITR | COM;
}

fn external_input(_: &[i64], access: Access) -> Vec<(Signal, Access)> {
    vec![(ITR.at(1), access)]
}

fn port_at(address: &[i64], access: Access) -> Vec<(Signal, Access)> {
    Vec::from_iter((address == [sfr::P1.into()]).then(|| (PORT1.only(), access)))
}
