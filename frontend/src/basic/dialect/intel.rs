//! Intel's BASIC-52, and the words that its relatives dropped.

use rcc_controllers::basic::intel::service::*;
use rcc_controllers::basic::intel::{ARGUMENT_STACK, DRIVER_PORT, INPUT_DRIVERS, OUTPUT_DRIVER, PROFILE};
use rcc_controllers::basic::service::WRITE_INTERNAL;
use rcc_core::Dialect;
use rcc_core::abi::Domain;

use super::common::READ_REGISTER;
use super::{Descriptor, ListingStyle};
use crate::basic::builtin::Action::Unsupported;
use crate::basic::builtin::Event::{Input, Timer};
use crate::basic::builtin::Fitting::{Driver, Eprom};
use crate::basic::builtin::Interrupts::{Arms, Disables, DisablesAll, Enables, Masks};
use crate::basic::builtin::Param::{Absent, Fixed, Integer, Line, Number};
use crate::basic::builtin::Trigger::Any;
use crate::basic::builtin::{
    Action, Builtin, Handler, Layout, Param, Refusal, Role, Unmodelled, Watch, Yields, bind, int, table,
};

pub(super) static DESCRIPTOR: Descriptor = Descriptor {
    id: Dialect::Basic52,
    profile: &PROFILE,
    words: &[WORDS],
    display_options: &[],
    reserved: &["PROG", "XFER", "RAM", "ROM"],
    stems: &["UI", "UO", "CLOCK"],
    loses_final_f: true,
    ladder: &[],
    port_marks: &[(b'#', 1), (b'@', DRIVER_PORT)],
    has_semicolon: false,
    index_base: None,
    control_stack: 157,
    argument_stack: ARGUMENT_STACK as u32,
    clears_both_stacks: true,
    system_memory: 511,
    call_0_resets: false,
    has_eprom: true,
    line_length: 78,
    listing: ListingStyle::Padded,
    printer: Some(1),
};

const BYTE: Param = Integer("byte", Domain::BYTE);
const HANDLER: Param = Line(Handler::Hardware);
const STANDS_STILL: Option<Unmodelled> = Some(Unmodelled::Source);
const DRIVES_NOTHING: Option<Unmodelled> = Some(Unmodelled::Effect);
const PROMPT_ONLY: Refusal = Refusal {
    when: None,
    cause: "the controller takes NULL only at its prompt",
    remedy: "assign to DBY(21)",
};
const ADDRESS: Param = int("address");

table! {
    WORDS;
    Function "TIME" [] => TIME { watches: Watch::Clock, result: Yields::Clock { last: 65535.995, set_by: &SET_TIME }, cycles: 5500 };
    Assignment "TIME" [Number("seconds")] => SET_TIME;
    Statement "CLOCK 0" [Fixed(0)] => CLOCK { interrupts: Some(Disables(Any(Timer))) };
    Statement "CLOCK 1" [Fixed(1)] => CLOCK { interrupts: Some(Enables(Any(Timer))) };
    Statement "ONTIME" [int("seconds"), HANDLER] => ON_TIME { interrupts: Some(Arms(Any(Timer))) };
    Statement "ONEX1" [HANDLER] => ON_EXTERNAL { interrupts: Some(Arms(Any(Input))) };
    Statement "CLEAR I" [] => CLEAR_INTERRUPTS { interrupts: Some(DisablesAll) };

    Function "PORT1" [] => PORT { cycles: READ_REGISTER };
    Assignment "PORT1" [int("byte")] => SET_PORT;
    Function "XTAL" [] => CRYSTAL { cycles: 260 };
    Assignment "XTAL" [Number("hertz")] => SET_CRYSTAL;
    Statement "PWM" [int("high time"), int("low time"), int("cycles")] => PULSES;
    Statement "BAUD" [int("rate")] => PRINTER_BAUD;
    /// Sends so many NUL bytes after each line.
    Statement "NULL" [Fixed(21), int("byte")] => WRITE_INTERNAL { is_spaced: false, refusal: Some(PROMPT_ONLY) };

    Function "IE" [Fixed(0)] => REGISTER { cycles: READ_REGISTER };
    Assignment "IE" [int("byte")] => ENABLE { interrupts: Some(Masks(&[(Timer, 0x82), (Input, 0x84)])) };
    Function "IP" [Fixed(1)] => REGISTER { cycles: READ_REGISTER };
    Assignment "IP" [Fixed(1), BYTE] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "TCON" [Fixed(2)] => REGISTER { unmodelled: STANDS_STILL, cycles: READ_REGISTER };
    Assignment "TCON" [Fixed(2), BYTE] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "TMOD" [Fixed(3)] => REGISTER { cycles: READ_REGISTER };
    Assignment "TMOD" [Fixed(3), BYTE] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "T2CON" [Fixed(4)] => REGISTER { cycles: READ_REGISTER };
    Assignment "T2CON" [Fixed(4), BYTE] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "PCON" [Fixed(5)] => REGISTER { cycles: READ_REGISTER };
    Assignment "PCON" [Fixed(5), BYTE] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "RCAP2" [Fixed(6)] => REGISTER { cycles: READ_REGISTER };
    Assignment "RCAP2" [Fixed(6), int("value")] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "TIMER0" [Fixed(7)] => REGISTER { unmodelled: STANDS_STILL, cycles: READ_REGISTER };
    Assignment "TIMER0" [Fixed(7), int("value")] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "TIMER1" [Fixed(8)] => REGISTER { unmodelled: STANDS_STILL, cycles: READ_REGISTER };
    Assignment "TIMER1" [Fixed(8), int("value")] => SET_REGISTER { unmodelled: DRIVES_NOTHING };
    Function "TIMER2" [Fixed(9)] => REGISTER { unmodelled: STANDS_STILL, cycles: READ_REGISTER };
    Assignment "TIMER2" [Fixed(9), int("value")] => SET_REGISTER { unmodelled: DRIVES_NOTHING };

    Statement "I2CSTART" [] => I2C_START;
    Statement "I2CSTOP" [] => I2C_STOP;
    Statement "I2CPUT" [int("byte")] => I2C_PUT;
    Statement "I2CGET" [] => I2C_GET { layout: Layout::Reader };
    Statement "WRSFR" [ADDRESS, int("byte")] => WRITE_SFR { layout: Layout::Addressed };
    Statement "RDSFR" [ADDRESS] => READ_SFR { layout: Layout::Reader };

    Statement "UI 1" [] => SELECT_INPUT_DRIVER { needs: Some(Driver(&INPUT_DRIVERS)) };
    Statement "UO 1" [] => SELECT_OUTPUT_DRIVER { needs: Some(Driver(&[OUTPUT_DRIVER])) };
    Statement "RROM" [Absent] => RUN_FROM_EPROM { needs: Some(Eprom) };
    Statement "RROM" [int("program")] => RUN_FROM_EPROM { needs: Some(Eprom) };
    Statement "PGM" [] => (Unsupported("PGM burns an EPROM, which rcc does not have; keep the data in RAM with --state"));
    Statement "LIST" [] => (Unsupported("a compiled program has no text to list; remove it")) { is_spaced: false };
}
