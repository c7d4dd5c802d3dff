//! RPBASIC-52's devices and multitasking.

use rcc_controllers::basic::rpbasic::service::*;
use rcc_controllers::basic::service::{IDLE, SELECT_INPUT, SELECT_OUTPUT};

use super::Action::Inline;
use super::Inline::{ReadSegment, WriteSegment};
use super::Param::{Absent, Fixed, Line, Number, String, Switch, Text};
use super::{ADDRESS, BYTE, Domain, Handler, Param, RP, SWITCH, int, table};

const INPUT_LINE: Param = int!("line", 0..=9, 100..=123);
const OUTPUT_LINE: Param = int!("line", 0..=8, 100..=123);
const SAMPLED_LINE: Param = int!("line", 0..=7, 100..=123);
const PIN_NUMBER: Param = int!("pin", 101..=101, 103..=125);
const BANK: Param = int!("bank", 0..=7);
const CHIP: Param = int!("counter", 0..=1);
const SOFTWARE_COUNTER: Param = int!("counter", 4..=11);
const PERIODS: Param = int!("time", 0..=255);
const PORT: Param = int!("port", 0..=1);
const RATE: Param = int!("baud code", 0..=7);
const TIMER: Param = int!("timer", 0..=3);
const SEGMENT: Param = int!("segment", 0..=7);
const LENGTH: Param = int!("length", 0..=65535);
const GROUP: Param = int!("group", 0..=0, 100..=100);
const MODE: Param = int!("configuration", 0..=15);
const YEAR: Param = int!("year", 0..=99);
const MONTH: Param = int!("month", 1..=12);
const DAY: Param = int!("day", 1..=31);
const INTERRUPT: Param = int!("interrupt", 0..=1);
const WATCH: Param = int!("number", 0..=7);
const HARDWARE: Param = Line(Handler::Hardware);
const SOFTWARE: Param = Line(Handler::Software);
const ROW: Param = int!("row", 0..=15);
const COLUMN: Param = int!("column", 0..=39);
const X: Param = int!("x", 0..=159);
const Y: Param = int!("y", 0..=127);
const YES: Param = Fixed(1);
const NO: Param = Fixed(0);

table! {
    TABLE for RP;
    Function "LINE" [INPUT_LINE] => LINE;
    Statement "LINE" [OUTPUT_LINE, SWITCH] => SET_LINE;
    Function "LINE #" [PIN_NUMBER] => PIN;
    Statement "LINE #" [PIN_NUMBER, SWITCH] => SET_PIN;
    Function "LINE B" [BANK, ADDRESS] => BUS, Itself;
    Statement "LINE B" [BANK, ADDRESS, BYTE] => SET_BUS;
    Statement "CONFIG LINE" [GROUP, MODE, BYTE, Absent, Absent] => CONFIGURE_LINES;
    Statement "CONFIG LINE" [GROUP, MODE, BYTE, BYTE, BYTE] => CONFIGURE_LINES;
    Statement "CONFIG LINE" [GROUP, MODE, BYTE, BYTE, BYTE, BYTE] => CONFIGURE_LINES;
    Statement "PWM" [OUTPUT_LINE, PERIODS, PERIODS, Absent] => PWM;
    Statement "PWM" [OUTPUT_LINE, PERIODS, PERIODS, int!("cycles", 0..=65535)] => PWM;
    Function "AIN" [int!("channel", 0..=7)] => AIN;
    Statement "AOT" [int!("channel", 0..=1), int!("value", 0..=4095)] => AOT;
    Statement "CONFIG AIN" [int!("channel", 0..=7), int!("mode", 0..=1), int!("range", 0..=1)] => CONFIGURE_AIN;
    Function "COUNT" [int!("counter", 0..=1, 4..=11)] => COUNT;
    Statement "COUNT" [CHIP, Number("preset")] => PRESET_COUNTER;
    Function "FREQ" [CHIP] => FREQ;
    Statement "CONFIG FREQ" [CHIP, PERIODS] => CONFIGURE_FREQ;
    Function "KEYPAD" [int!("function", 0..=1)] => KEYPAD;
    Statement "CLEAR KEYPAD" [] => CLEAR_KEYPAD;
    StringSource "CARD$" [int!("reader", 0..=3)] => CARD;

    Function "TICK" [TIMER] => TICK, Clock;
    Statement "CLEAR TICK" [TIMER] => CLEAR_TICK;
    Function "TIME" [int!("field", 0..=4)] => TIME, Clock;
    Statement "TIME" [int!("hour", 0..=23), int!("minute", 0..=59), int!("second", 0..=59)] => SET_TIME;
    Function "DATE" [int!("field", 0..=3)] => DATE, Clock;
    Statement "DATE" [YEAR, MONTH, DAY, Absent] => SET_DATE;
    Statement "DATE" [YEAR, MONTH, DAY, int!("weekday", 1..=7)] => SET_DATE;
    Statement "WDOG" [Absent] => WATCHDOG;
    Statement "WDOG" [int!("setting", 0..=2)] => WATCHDOG;
    Statement "IDLE" [int!("option", 0..=255)] => IDLE;

    Statement "ON TICK" [Number("seconds"), HARDWARE] => ON_TICK;
    Statement "ONITR" [INTERRUPT, HARDWARE] => ON_ITR;
    Statement "ONITR" [INTERRUPT, Absent] => ON_ITR;
    Statement "ONITR" [Fixed(0), HARDWARE] => ON_ITR;
    Statement "ONITR" [Fixed(0), Absent] => ON_ITR;
    Statement "ON COUNT" [SOFTWARE_COUNTER, SAMPLED_LINE, int!("count", 1..=65535), SOFTWARE] => ON_COUNT;
    Statement "ON COUNT" [SOFTWARE_COUNTER, SAMPLED_LINE, Absent, Absent] => ON_COUNT;
    Statement "ON COUNT" [SOFTWARE_COUNTER, Absent, Absent, Absent] => ON_COUNT;
    Statement "ON LINE" [WATCH, SAMPLED_LINE, SOFTWARE] => ON_LINE;
    Statement "ON LINE" [WATCH, Absent, Absent] => ON_LINE;
    Statement "ON LINE ON" [YES, NO] => ALLOW_LINES;
    Statement "ON LINE OFF" [NO, NO] => ALLOW_LINES;
    Statement "ON LINE ON , CLEAR" [YES, YES] => ALLOW_LINES;
    Statement "ON LINE OFF , CLEAR" [NO, YES] => ALLOW_LINES;
    Statement "ON COM$" [PORT, int!("length", 0..=255), int!("terminator", 0..=255), SOFTWARE] => ON_COM;
    Statement "ON COM$" [PORT, Absent, Absent, Absent] => ON_COM;
    Statement "ON KEYPAD" [SOFTWARE] => ON_KEYPAD;
    Statement "ON KEYPAD" [Absent] => ON_KEYPAD;

    Function "COM" [PORT] => COM;
    StringSource "COM$" [PORT] => RECEIVE;
    Statement "CLEAR COM" [PORT] => CLEAR_COM;
    Statement "CONFIG BAUD" [PORT, RATE, Absent] => CONFIGURE_BAUD;
    Statement "CONFIG BAUD" [PORT, RATE, Switch("wiring", Domain(&[(0, 2)]))] => CONFIGURE_BAUD;
    Statement "UI 1" [Fixed(1)] => SELECT_INPUT;
    Statement "UO 1" [Fixed(1)] => SELECT_OUTPUT;

    Function "PEEK B" [SEGMENT, ADDRESS] => (Inline(ReadSegment));
    Statement "POKE B" [SEGMENT, ADDRESS, BYTE] => (Inline(WriteSegment));
    Statement "POKE B ," [SEGMENT, ADDRESS, BYTE] => (Inline(WriteSegment));
    Function "PEEK W" [SEGMENT, ADDRESS] => PEEK_WORD;
    Statement "POKE W" [SEGMENT, ADDRESS, int!("word", 0..=65535)] => POKE_WORD;
    Function "PEEK F" [SEGMENT, ADDRESS] => PEEK_NUMBER;
    Statement "POKE F" [SEGMENT, ADDRESS, Number("value")] => POKE_NUMBER;
    StringSource "PEEK $" [SEGMENT, ADDRESS] => PEEK_STRING;
    Statement "POKE $" [SEGMENT, ADDRESS, String] => POKE_STRING;
    Statement "BLOAD" [SEGMENT, ADDRESS, SEGMENT, ADDRESS, LENGTH] => BLOAD;
    Statement "BSAVE" [SEGMENT, ADDRESS, SEGMENT, ADDRESS, LENGTH] => BSAVE;
    Statement "EXECUTE" [Absent] => EXECUTE;
    Statement "EXECUTE" [int!("program", 0..=7)] => EXECUTE;

    Function "STR" [int!("function", 0..=5), String] => STR_ONE, Itself;
    Function "STR" [int!("function", 6..=6, 8..=9), String, String] => STR_TWO, Itself;
    Function "STR" [int!("function", 6..=6, 8..=9), String, Text] => STR_TEXT, Itself;
    Function "STR" [int!("function", 7..=7), String, String, int!("position", 0..=255), int!("length", 0..=255)] => STR_EXTRACT, Itself;
    Function "STR" [int!("function", 10..=10), String, int!("format", 0..=255), Number("value")] => STR_FORMAT, Itself;

    Statement "CONFIG DISPLAY" [int!("type", 0..=4)] => CONFIGURE_DISPLAY;
    Statement "CLEAR DISPLAY" [YES, YES] => CLEAR_LAYERS;
    Statement "CLEAR DISPLAY C" [YES, NO] => CLEAR_LAYERS;
    Statement "CLEAR DISPLAY G" [NO, YES] => CLEAR_LAYERS;
    Statement "CLEAR DISPLAY LINE" [] => CLEAR_ROW;
    Statement "CLEAR DISPLAY LINE" [NO, X, Y, X, Y] => DISPLAY_LINE;
    Statement "CLEAR DISPLAY P" [NO, X, Y] => DISPLAY_POINT;
}

// These are not keywords: the parser picks one for each option of a DISPLAY.
table! {
    DISPLAY_OPTIONS for RP;
    Statement "DISPLAY" [Text] => DISPLAY_TEXT;
    Statement "DISPLAY" [String] => DISPLAY_STRING;
    Statement "DISPLAY" [BYTE] => DISPLAY_BYTE;
    Statement "DISPLAY CR" [Fixed(13)] => DISPLAY_BYTE;
    Statement "DISPLAY AT" [ROW, COLUMN, Absent] => DISPLAY_AT;
    Statement "DISPLAY AT" [ROW, COLUMN, SWITCH] => DISPLAY_AT;
    Statement "DISPLAY LINE" [YES, X, Y, X, Y] => DISPLAY_LINE;
    Statement "DISPLAY P" [YES, X, Y] => DISPLAY_POINT;
    Statement "DISPLAY ON" [YES, YES, YES] => SHOW_LAYERS;
    Statement "DISPLAY ONC" [YES, YES, NO] => SHOW_LAYERS;
    Statement "DISPLAY ONG" [YES, NO, YES] => SHOW_LAYERS;
    Statement "DISPLAY OFF" [NO, YES, YES] => SHOW_LAYERS;
    Statement "DISPLAY OFFC" [NO, YES, NO] => SHOW_LAYERS;
    Statement "DISPLAY OFFG" [NO, NO, YES] => SHOW_LAYERS;
}
