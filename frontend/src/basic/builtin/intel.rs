//! The words of Intel's BASIC-52 that its relatives dropped.

use rcc_controllers::basic::intel::service::*;
use rcc_controllers::basic::service::WRITE_INTERNAL;

use super::Action::Unsupported;
use super::Param::{Fixed, Line, Number};
use super::{Action, BYTE, Handler, INTEL, Param, int, table};

const WORD: Param = int!("value", 0..=65535);
const HANDLER: Param = Line(Handler::Hardware);
const USER_DRIVER: Action =
    Unsupported("it hands the console to a driver in 8051 machine code, which rcc cannot run; remove it");

table! {
    TABLE for INTEL;
    Function "TIME" [] => TIME, Clock;
    Assignment "TIME" [Number("seconds")] => SET_TIME;
    Statement "CLOCK 0" [Fixed(0)] => CLOCK;
    Statement "CLOCK 1" [Fixed(1)] => CLOCK;
    Statement "ONTIME" [int!("seconds", 0..=65535), HANDLER] => ON_TIME;
    Statement "ONEX1" [HANDLER] => ON_EXTERNAL;
    Statement "CLEAR I" [] => CLEAR_INTERRUPTS;

    Function "PORT1" [] => PORT;
    Assignment "PORT1" [BYTE] => SET_PORT;
    Function "XTAL" [] => CRYSTAL;
    Assignment "XTAL" [Number("hertz")] => SET_CRYSTAL;
    Statement "PWM" [int!("high time", 0..=65535), int!("low time", 0..=65535), int!("cycles", 0..=65535)] => PULSES;
    Statement "BAUD" [int!("rate", 1..=65535)] => PRINTER_BAUD;
    Statement "NULL" [Fixed(21), BYTE] => WRITE_INTERNAL;

    Function "IE" [Fixed(0)] => REGISTER;
    Assignment "IE" [Fixed(0), BYTE] => SET_REGISTER;
    Function "IP" [Fixed(1)] => REGISTER;
    Assignment "IP" [Fixed(1), BYTE] => SET_REGISTER;
    Function "TCON" [Fixed(2)] => REGISTER;
    Assignment "TCON" [Fixed(2), BYTE] => SET_REGISTER;
    Function "TMOD" [Fixed(3)] => REGISTER;
    Assignment "TMOD" [Fixed(3), BYTE] => SET_REGISTER;
    Function "T2CON" [Fixed(4)] => REGISTER;
    Assignment "T2CON" [Fixed(4), BYTE] => SET_REGISTER;
    Function "PCON" [Fixed(5)] => REGISTER;
    Assignment "PCON" [Fixed(5), BYTE] => SET_REGISTER;
    Function "RCAP2" [Fixed(6)] => REGISTER;
    Assignment "RCAP2" [Fixed(6), WORD] => SET_REGISTER;
    Function "TIMER0" [Fixed(7)] => REGISTER;
    Assignment "TIMER0" [Fixed(7), WORD] => SET_REGISTER;
    Function "TIMER1" [Fixed(8)] => REGISTER;
    Assignment "TIMER1" [Fixed(8), WORD] => SET_REGISTER;
    Function "TIMER2" [Fixed(9)] => REGISTER;
    Assignment "TIMER2" [Fixed(9), WORD] => SET_REGISTER;

    Statement "UI 1" [] => (USER_DRIVER);
    Statement "UO 1" [] => (USER_DRIVER);
    Statement "PGM" [] => (Unsupported("PGM burns an EPROM, which rcc does not have; keep the data in RAM with --state"));
    Statement "RROM" [] => (Unsupported("RROM runs a program from EPROM, which rcc does not have; join the programs"));
    Statement "LIST" [] => (Unsupported("a compiled program has no text to list; remove it"));
}
