//! The BAC552's ladder statements and interrupts.

use rcc_controllers::basic::bac552::service::*;
use rcc_controllers::basic::service::RESET;

use super::Action::Unsupported;
use super::Param::{Fixed, Line};
use super::{ADDRESS, BAC, Handler, Param, SWITCH, int, table};

const BIT: Param = int!("bit", 0..=511);
const OUTPUT: Param = int!("output", 0..=15);
const NUMBER: Param = int!("number", 0..=255);
const COUNTER: Param = int!("counter", 0..=255);
const INTERRUPT: Param = int!("interrupt", 0..=7);
const HANDLER: Param = Line(Handler::Hardware);

table! {
    TABLE for BAC;
    Test "XIH" [BIT] => EXAMINE_HIGH;
    Test "XIL" [BIT] => EXAMINE_LOW;
    Statement "OTL" [BIT, Fixed(1)] => LATCH;
    Statement "OTU" [BIT, Fixed(0)] => LATCH;
    Statement "OTL !" [OUTPUT, Fixed(1)] => LATCH_AT_ONCE;
    Statement "OTU !" [OUTPUT, Fixed(0)] => LATCH_AT_ONCE;
    Statement "OTE" [BIT] => ENERGISE;
    Statement "OTC" [] => RELEASE_ENERGISED;
    Statement "FLFP" [BIT] => TOGGLE;
    Statement "LIO" [Fixed(1)] => SCAN;
    Statement "LIO !" [Fixed(0)] => SCAN;
    Statement "JMP" [NUMBER] => JUMP;
    Test "LBL" [NUMBER] => LABEL;
    Test "OST" [NUMBER] => ONE_SHOT;
    Statement "ROS" [NUMBER] => RESET_ONE_SHOT;
    Statement "CLEAR O" [] => RESET_ONE_SHOTS;
    Statement "CLEAR 0" [] => RESET_ONE_SHOTS;
    Test "CTU" [COUNTER, int!("preset", 0..=65535)] => COUNT_UP;
    Statement "CTR" [COUNTER] => RESET_COUNTER;
    Test "XCT" [COUNTER, int!("count", 0..=65535)] => EXAMINE_COUNTER;

    Function "ADC0" [Fixed(0)] => ADC;
    Function "ADC1" [Fixed(1)] => ADC;
    Function "ADC2" [Fixed(2)] => ADC;
    Function "ADC3" [Fixed(3)] => ADC;
    Function "ADC4" [Fixed(4)] => ADC;
    Function "ADC5" [Fixed(5)] => ADC;
    Function "ADC6" [Fixed(6)] => ADC;
    Function "ADC7" [Fixed(7)] => ADC;
    Statement "HIMEM" [SWITCH] => HIGH_MEMORY;
    Statement "MOVE" [ADDRESS, ADDRESS, int!("length", 0..=255)] => MOVE;
    Statement "RESET" [] => RESET;

    Statement "ONERR" [int!("error", 0..=21), Line(Handler::Error)] => ON_ERROR;
    Statement "ONINT" [INTERRUPT, HANDLER] => ON_INPUT;
    Statement "DIC" [INTERRUPT, SWITCH] => ENABLE_INPUT;
    Statement "ONTIME" [int!("seconds", 1..=65535), HANDLER] => ON_TIME;
    Statement "TIC" [SWITCH] => ENABLE_TIMER;
    Statement "COMINT" [Fixed(0), HANDLER] => ON_SERIAL;
    Statement "COMINT ," [Fixed(0), HANDLER] => ON_SERIAL;
    Statement "COMINT % ," [Fixed(1), HANDLER] => ON_SERIAL;
    Statement "COMINT # ," [Fixed(2), HANDLER] => ON_SERIAL;
    Statement "CIC" [Fixed(0), SWITCH] => ENABLE_SERIAL;
    Statement "CIC ," [Fixed(0), SWITCH] => ENABLE_SERIAL;
    Statement "CIC % ," [Fixed(1), SWITCH] => ENABLE_SERIAL;
    Statement "CIC # ," [Fixed(2), SWITCH] => ENABLE_SERIAL;

    Statement "IIC" [] => (Unsupported("no description of the IIC statement survives; drive the bus's state bits with the `iic` signal"));
    Statement "EXIO" [] => (Unsupported("no description of the EXIO statement survives; use the local terminals with LIO"));
}
