//! The BAC552, with its ladder statements and interrupts.

use rcc_controllers::basic::bac552::PROFILE;
use rcc_controllers::basic::bac552::service::*;
use rcc_controllers::basic::service::RESET;
use rcc_core::Dialect;

use super::{Descriptor, ListingStyle};
use crate::basic::builtin::Action::Unsupported;
use crate::basic::builtin::Event::{Input, Serial, Timer};
use crate::basic::builtin::Interrupts::{Installs, Switches};
use crate::basic::builtin::Param::{Fixed, Line};
use crate::basic::builtin::Trigger::{Any, Numbered};
use crate::basic::builtin::{Action, Builtin, Handler, Param, Role, bind, int, switch, table};

pub(super) static DESCRIPTOR: Descriptor = Descriptor {
    id: Dialect::Bac552,
    profile: &PROFILE,
    words: &[LADDER, WORDS],
    display_options: &[],
    reserved: &["LIST"],
    stems: &[],
    loses_final_f: false,
    ladder: LADDER,
    port_marks: &[(b'%', 1), (b'#', 2)],
    has_semicolon: true,
    index_base: Some(0x800),
    control_stack: 157,
    argument_stack: 34,
    clears_both_stacks: true,
    system_memory: 1791,
    call_0_resets: false,
    has_eprom: false,
    line_length: 79,
    listing: ListingStyle::Padded,
    printer: None,
};

const HANDLER: Param = Line(Handler::Hardware);

table! {
    LADDER;
    Test "XIH" [int("bit")] => EXAMINE_HIGH;
    Test "XIL" [int("bit")] => EXAMINE_LOW;
    Statement "OTL" [int("bit"), Fixed(1)] => LATCH;
    Statement "OTU" [int("bit"), Fixed(0)] => LATCH;
    Statement "OTL !" [int("output"), Fixed(1)] => LATCH_AT_ONCE;
    Statement "OTU !" [int("output"), Fixed(0)] => LATCH_AT_ONCE;
    Statement "OTE" [int("bit")] => ENERGISE;
    Statement "FLFP" [int("bit")] => TOGGLE;
    Statement "JMP" [int("number")] => JUMP;
    Test "LBL" [int("number")] => LABEL;
    Test "OST" [int("number")] => ONE_SHOT;
    Statement "ROS" [int("number")] => RESET_ONE_SHOT;
    Test "CTU" [int("counter"), int("preset")] => COUNT_UP;
    Statement "CTR" [int("counter")] => RESET_COUNTER;
    Test "XCT" [int("counter"), int("count")] => EXAMINE_COUNTER;
}

table! {
    WORDS;
    Statement "OTC" [] => RELEASE_ENERGISED;
    Statement "LIO" [Fixed(1)] => SCAN;
    Statement "LIO !" [Fixed(0)] => SCAN;
    Statement "CLEAR O" [] => RESET_ONE_SHOTS;
    Statement "CLEAR 0" [] => RESET_ONE_SHOTS;

    Function "ADC0" [Fixed(0)] => ADC;
    Function "ADC1" [Fixed(1)] => ADC;
    Function "ADC2" [Fixed(2)] => ADC;
    Function "ADC3" [Fixed(3)] => ADC;
    Function "ADC4" [Fixed(4)] => ADC;
    Function "ADC5" [Fixed(5)] => ADC;
    Function "ADC6" [Fixed(6)] => ADC;
    Function "ADC7" [Fixed(7)] => ADC;
    Statement "HIMEM" [switch("setting")] => HIGH_MEMORY;
    Statement "MOVE" [int("source"), int("destination"), int("length")] => MOVE;
    /// Restarts the program, with the image table and the outputs cleared (assumed).
    Statement "RESET" [] => RESET;

    Statement "ONERR" [int("error"), Line(Handler::Error)] => ON_ERROR;
    Statement "ONINT" [int("interrupt"), HANDLER] => ON_INPUT { interrupts: Some(Installs(Numbered(Input))) };
    Statement "DIC" [int("interrupt"), switch("setting")] => ENABLE_INPUT { interrupts: Some(Switches(Numbered(Input))) };
    Statement "ONTIME" [int("seconds"), HANDLER] => ON_TIME { interrupts: Some(Installs(Any(Timer))) };
    Statement "TIC" [switch("setting")] => ENABLE_TIMER { interrupts: Some(Switches(Any(Timer))) };
    Statement "COMINT" [Fixed(0), HANDLER] => ON_SERIAL { interrupts: Some(Installs(Numbered(Serial))) };
    Statement "COMINT ," [Fixed(0), HANDLER] => ON_SERIAL { interrupts: Some(Installs(Numbered(Serial))) };
    Statement "COMINT % ," [Fixed(1), HANDLER] => ON_SERIAL { interrupts: Some(Installs(Numbered(Serial))) };
    Statement "COMINT # ," [Fixed(2), HANDLER] => ON_SERIAL { interrupts: Some(Installs(Numbered(Serial))) };
    Statement "CIC" [Fixed(0), switch("setting")] => ENABLE_SERIAL { interrupts: Some(Switches(Numbered(Serial))) };
    Statement "CIC ," [Fixed(0), switch("setting")] => ENABLE_SERIAL { interrupts: Some(Switches(Numbered(Serial))) };
    Statement "CIC % ," [Fixed(1), switch("setting")] => ENABLE_SERIAL { interrupts: Some(Switches(Numbered(Serial))) };
    Statement "CIC # ," [Fixed(2), switch("setting")] => ENABLE_SERIAL { interrupts: Some(Switches(Numbered(Serial))) };

    Statement "IIC" [] => (Unsupported("no description of the IIC statement survives; drive the bus's state bits with the `iic` signal"));
    Statement "EXIO" [] => (Unsupported("no description of the EXIO statement survives; use the local terminals with LIO"));
}
