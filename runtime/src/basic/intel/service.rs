//! The services for Intel's own words.

use crate::abi::{Fallible, Label, services};
use crate::basic::Basic;
use crate::num::Num;

services! {
    group intel;
    timed TIME = Basic::seconds() -> Num;
    timed SET_TIME = Basic::set_seconds(seconds: Num) -> Fallible<()>;
    timed CLOCK = Basic::run_clock(running: u8) -> Fallible<()>;
    timed ON_TIME = Basic::on_time(seconds: u16, handler: Label);
    timed ON_EXTERNAL = Basic::on_external(handler: Label);
    timed CLEAR_INTERRUPTS = Basic::clear_interrupts();
    timed PORT = Basic::port() -> u8;
    timed SET_PORT = Basic::set_port(byte: u8);
    local CRYSTAL = Basic::crystal() -> Num;
    local SET_CRYSTAL = Basic::set_crystal(hertz: Num) -> Fallible<()>;
    /// IE, IP, TCON, TMOD, T2CON and PCON are 0 to 5; RCAP2 and TIMER0 to TIMER2 are 6 to 9.
    local REGISTER = Basic::register(register: u8) -> Fallible<u16>;
    local SET_REGISTER = Basic::set_register(register: u8, value: u16) -> Fallible<()>;
    timed PULSES = Basic::pulses(high: u16, low: u16, cycles: u16) -> Fallible<()>;
    timed PRINTER_BAUD = Basic::printer_baud(baud: u16) -> Fallible<()>;
}
