//! The services for Intel's own words.

use rcc_core::abi::{Fallible, Label, services};
use rcc_core::num::Num;
use rcc_core::signal::{Access, Signal};

use super::{ITR, PORT as PORT1, PORT_DRIVE, PWM};
use crate::basic::Basic;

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
    // IE, IP, TCON, TMOD, T2CON and PCON are 0 to 5; RCAP2 and TIMER0 to TIMER2 are 6 to 9.
    /// A register of the 8052.
    local(query) REGISTER = Basic::register(register: u8) -> Fallible<u16>;
    /// Sets the register.
    local SET_REGISTER = Basic::set_register(register: u8, value: u16) -> Fallible<()>;
    /// Sets IE. TIME runs only while bits 7 and 1 are set, and ONEX1 interrupts only while bits 7 and 2 are.
    timed ENABLE = Basic::enable(interrupts: u16 [0..=255]);
    /// Pulses, with times in machine cycles of 12/XTAL s. The program waits for the last.
    timed PULSES = Basic::pulses(high: u16, low: u16, cycles: u16) -> Fallible<()> => Drives PWM[];
    /// Sets the rate of the printer, which is `--com1`.
    timed PRINTER_BAUD = Basic::printer_baud(baud: u16 [1..=65535]);
}

fn external_input(_: &[i64], access: Access) -> Vec<(Signal, Access)> {
    vec![(ITR.at(1), access)]
}
