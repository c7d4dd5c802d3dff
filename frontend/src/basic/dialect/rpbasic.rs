//! RPBASIC-52, with its devices and multitasking.

use rcc_controllers::basic::rpbasic::service::*;
use rcc_controllers::basic::rpbasic::{CYCLE, MAX_PERIOD, PROFILE};
use rcc_controllers::basic::service::{IDLE, SELECT_INPUT, SELECT_OUTPUT};
use rcc_core::abi::Domain;
use rcc_core::{Dialect, Time};

use super::{Descriptor, ListingStyle};
use crate::basic::builtin::Action::Inline;
use crate::basic::builtin::Event::{Count, Input, Keypad, Serial};
use crate::basic::builtin::Inline::{ReadSegment, WriteSegment};
use crate::basic::builtin::Interrupts::{Arms, ArmsPeriodic, Disables, Enables};
use crate::basic::builtin::Param::{Absent, Fixed, Integer, Line, Number, Real, String, Text};
use crate::basic::builtin::Trigger::{Any, Numbered};
use crate::basic::builtin::{
    Action, Builtin, Event, Handler, Limits, Lookalike, Param, Refusal, Role, Setup, Watch, Yields, bind,
    int, switch, table, within,
};

pub(super) static DESCRIPTOR: Descriptor = Descriptor {
    id: Dialect::Rpbasic,
    profile: &PROFILE,
    words: &[WORDS],
    display_options: DISPLAY_OPTIONS,
    reserved: &["LIST", "NULL", "SAVE", "LOAD", "CONFIG"],
    stems: &[],
    loses_final_f: false,
    ladder: &[],
    // Its `#` is followed by the port's number.
    port_marks: &[],
    has_semicolon: false,
    index_base: None,
    control_stack: 158,
    argument_stack: 32,
    clears_both_stacks: false,
    system_memory: 1791,
    call_0_resets: true,
    has_eprom: false,
    line_length: 79,
    listing: ListingStyle::Tight,
    printer: None,
};

const BYTE: Param = Integer("byte", Domain::BYTE);
const ADDRESS: Param = Integer("address", Domain::WORD);
const SEGMENT: Param = within("segment", &[(0, 7)]);
/// The card's own lines are refused in another way.
const PIN_NUMBER: Param = within("pin", &[(101, 101), (103, 125)]);
const X: Param = within("x", &[(0, 159)]);
const Y: Param = within("y", &[(0, 127)]);
const HARDWARE: Param = Line(Handler::Hardware);
const SOFTWARE: Param = Line(Handler::Software);
const YES: Param = Fixed(1);
const NO: Param = Fixed(0);
const JUMP: Option<Lookalike> = Some(Lookalike::ComputedJump);
const NO_WIRING: Refusal = Refusal {
    when: Some(Domain(&[(1, 1)])),
    cause: "the card needs the wiring of port 1",
    remedy: "add 0 for RS-232, 1 for RS-422 or 2 for RS-485",
};
const QUOTED: Refusal = Refusal {
    when: Some(Domain(&[(8, 9)])),
    cause: "the card takes quoted text in function 6 only",
    remedy: "assign the text to a string first",
};
const PERIOD: Limits = Limits {
    name: "seconds",
    noun: "period",
    low: 0.0,
    high: MAX_PERIOD,
    remedy: || format!("the period must be 0 to {MAX_PERIOD} seconds; count ticks for a longer one"),
};
/// The longest that the converter takes, in cycles.
const CONVERSION: u32 = Time::from_millis(2).periods(CYCLE) as u32;
static TIME_OF_DAY: &[Yields] = &[hand(23.0), hand(59.0), hand(59.0), hand(99.0), hand(86399.99)];

const fn hand(last: f64) -> Yields {
    Yields::Clock { last, set_by: &SET_TIME }
}

table! {
    WORDS;
    Function "LINE" [int("line")] => LINE;
    Statement "LINE" [int("line"), switch("setting")] => SET_LINE;
    Function "LINE #" [PIN_NUMBER] => PIN;
    Statement "LINE #" [PIN_NUMBER, switch("setting")] => SET_PIN;
    Function "LINE B" [int("bank"), int("address")] => BUS { watches: Watch::Itself, unless: Some(Lookalike::VariableArgument) };
    Statement "LINE B" [int("bank"), int("address"), int("byte")] => SET_BUS { setup: Some(Setup::At(&[3, 3])), unless: Some(Lookalike::VariableArgument) };
    Statement "CONFIG LINE" [int("group"), int("configuration"), int("byte"), Absent, Absent] => CONFIGURE_LINES { setup: Some(Setup::Always) };
    Statement "CONFIG LINE" [int("group"), int("configuration"), int("byte"), int("byte"), int("byte")] => CONFIGURE_LINES { setup: Some(Setup::Always) };
    Statement "CONFIG LINE" [int("group"), int("configuration"), int("byte"), int("byte"), int("byte"), Integer("unused", Domain::WORD)] => CONFIGURE_LINES { setup: Some(Setup::Always) };
    Statement "PWM" [int("line"), int("low time"), int("high time"), Absent] => PWM;
    Statement "PWM" [int("line"), int("low time"), int("high time"), int("cycles")] => PWM;
    Function "AIN" [int("channel")] => AIN { cycles: CONVERSION };
    Statement "AOT" [int("channel"), int("value")] => AOT;
    Statement "CONFIG AIN" [int("channel"), int("mode"), int("range")] => CONFIGURE_AIN;
    Function "COUNT" [int("counter")] => COUNT;
    Statement "COUNT" [int("counter"), Number("preset")] => PRESET_COUNTER;
    Function "FREQ" [int("counter")] => FREQ;
    Statement "CONFIG FREQ" [int("counter"), int("time")] => CONFIGURE_FREQ;
    Function "KEYPAD" [int("function")] => KEYPAD;
    Statement "CLEAR KEYPAD" [] => CLEAR_KEYPAD;
    StringSource "CARD$" [int("reader")] => CARD;

    Function "TICK" [int("timer")] => TICK { watches: Watch::Clock, result: Yields::Clock { last: 65535.995, set_by: &CLEAR_TICK } };
    Statement "CLEAR TICK" [int("timer")] => CLEAR_TICK;
    Function "TIME" [int("field")] => TIME { watches: Watch::Clock, result: Yields::Field(TIME_OF_DAY) };
    Statement "TIME" [int("hour"), int("minute"), int("second")] => SET_TIME;
    Function "DATE" [int("field")] => DATE { watches: Watch::Clock };
    Statement "DATE" [int("year"), int("month"), int("day"), Absent] => SET_DATE;
    Statement "DATE" [int("year"), int("month"), int("day"), int("weekday")] => SET_DATE;
    Statement "WDOG" [Absent] => WATCHDOG;
    Statement "WDOG" [int("setting")] => WATCHDOG;
    /// Waits for any interrupt. The option has no effect.
    Statement "IDLE" [Integer("option", Domain::WORD)] => IDLE;

    Statement "ON TICK" [Real(&PERIOD), HARDWARE] => ON_TICK { interrupts: Some(ArmsPeriodic), unless: JUMP };
    Statement "ONITR" [int("interrupt"), HARDWARE] => ON_ITR { interrupts: Some(Arms(Numbered(Input))) };
    Statement "ONITR" [int("interrupt"), Absent] => ON_ITR { interrupts: Some(Arms(Numbered(Input))) };
    Statement "ONITR" [Fixed(0), HARDWARE] => ON_ITR { interrupts: Some(Arms(Numbered(Input))) };
    Statement "ONITR" [Fixed(0), Absent] => ON_ITR { interrupts: Some(Arms(Numbered(Input))) };
    Statement "ON COUNT" [int("counter"), int("line"), int("count"), SOFTWARE] => ON_COUNT { interrupts: Some(Arms(Numbered(Count))), unless: JUMP };
    Statement "ON COUNT" [int("counter"), int("line"), Absent, Absent] => ON_COUNT { interrupts: Some(Arms(Numbered(Count))), unless: JUMP };
    Statement "ON COUNT" [int("counter"), Absent, Absent, Absent] => ON_COUNT { interrupts: Some(Arms(Numbered(Count))), unless: JUMP };
    Statement "ON LINE" [int("number"), int("line"), SOFTWARE] => ON_LINE { interrupts: Some(Arms(Numbered(Event::Line))), unless: JUMP };
    Statement "ON LINE" [int("number"), Absent, Absent] => ON_LINE { interrupts: Some(Arms(Numbered(Event::Line))), unless: JUMP };
    Statement "ON LINE ON" [YES, NO] => ALLOW_LINES { interrupts: Some(Enables(Any(Event::Line))) };
    Statement "ON LINE OFF" [NO, NO] => ALLOW_LINES { interrupts: Some(Disables(Any(Event::Line))) };
    Statement "ON LINE ON , CLEAR" [YES, YES] => ALLOW_LINES { interrupts: Some(Enables(Any(Event::Line))) };
    Statement "ON LINE OFF , CLEAR" [NO, YES] => ALLOW_LINES { interrupts: Some(Disables(Any(Event::Line))) };
    Statement "ON COM$" [int("port"), int("length"), int("terminator"), SOFTWARE] => ON_COM { interrupts: Some(Arms(Numbered(Serial))) };
    Statement "ON COM$" [int("port"), Absent, Absent, Absent] => ON_COM { interrupts: Some(Arms(Numbered(Serial))) };
    Statement "ON KEYPAD" [SOFTWARE] => ON_KEYPAD { interrupts: Some(Arms(Any(Keypad))), unless: JUMP };
    Statement "ON KEYPAD" [Absent] => ON_KEYPAD { interrupts: Some(Arms(Any(Keypad))), unless: JUMP };

    Function "COM" [int("port")] => COM;
    StringSource "COM$" [int("port")] => RECEIVE;
    Statement "CLEAR COM" [int("port")] => CLEAR_COM;
    Statement "CONFIG BAUD" [int("port"), int("baud code"), Absent] => CONFIGURE_BAUD { refusal: Some(NO_WIRING) };
    Statement "CONFIG BAUD" [int("port"), int("baud code"), switch("wiring")] => CONFIGURE_BAUD;
    /// Moves GET and INPUT to port 1.
    Statement "UI 1" [Fixed(1)] => SELECT_INPUT;
    /// Moves PRINT to port 1.
    Statement "UO 1" [Fixed(1)] => SELECT_OUTPUT;

    /// One byte.
    Function "PEEK B" [SEGMENT, ADDRESS] => (Inline(ReadSegment)) { result: Yields::WholeBetween(0.0, 255.0) };
    /// Stores one byte.
    Statement "POKE B" [SEGMENT, ADDRESS, BYTE] => (Inline(WriteSegment));
    /// Stores one byte.
    Statement "POKE B ," [SEGMENT, ADDRESS, BYTE] => (Inline(WriteSegment));
    Function "PEEK W" [int("segment"), int("address")] => PEEK_WORD;
    Statement "POKE W" [int("segment"), int("address"), int("word")] => POKE_WORD;
    Function "PEEK F" [int("segment"), int("address")] => PEEK_NUMBER;
    Statement "POKE F" [int("segment"), int("address"), Number("value")] => POKE_NUMBER;
    StringSource "PEEK $" [int("segment"), int("address")] => PEEK_STRING;
    Statement "POKE $" [int("segment"), int("address"), String] => POKE_STRING;
    Statement "BLOAD" [int("segment"), int("address"), int("flash segment"), int("flash address"), int("length")] => BLOAD;
    Statement "BSAVE" [int("flash segment"), int("flash address"), int("segment"), int("address"), int("length")] => BSAVE;
    Statement "EXECUTE" [Absent] => EXECUTE;
    Statement "EXECUTE" [int("program")] => EXECUTE;

    Function "STR" [int("function"), String] => STR_ONE { watches: Watch::Itself, result: Yields::WordUnless(3) };
    Function "STR" [int("function"), String, String] => STR_TWO { watches: Watch::Itself };
    Function "STR" [int("function"), String, Text] => STR_TEXT { watches: Watch::Itself, refusal: Some(QUOTED) };
    Function "STR" [int("function"), String, String, int("position"), int("length")] => STR_EXTRACT { watches: Watch::Itself };
    Function "STR" [int("function"), String, int("format"), Number("value")] => STR_FORMAT { watches: Watch::Itself };

    Statement "CONFIG DISPLAY" [int("type")] => CONFIGURE_DISPLAY { setup: Some(Setup::Always) };
    Statement "CLEAR DISPLAY" [YES, YES] => CLEAR_LAYERS;
    Statement "CLEAR DISPLAY C" [YES, NO] => CLEAR_LAYERS;
    Statement "CLEAR DISPLAY G" [NO, YES] => CLEAR_LAYERS;
    Statement "CLEAR DISPLAY LINE" [] => CLEAR_ROW;
    /// Erases a line, on type 3.
    Statement "CLEAR DISPLAY LINE" [NO, X, Y, X, Y] => DISPLAY_LINE { written: Some("CLEAR DISPLAY LINE(x,y)-(x,y)") };
    /// Erases a point, on type 3.
    Statement "CLEAR DISPLAY P" [NO, X, Y] => DISPLAY_POINT { written: Some("CLEAR DISPLAY P(x,y)") };
}

table! {
    DISPLAY_OPTIONS;
    Statement "DISPLAY" [Text] => DISPLAY_TEXT;
    Statement "DISPLAY" [String] => DISPLAY_STRING;
    Statement "DISPLAY" [int("byte")] => DISPLAY_BYTE;
    /// Shows a return.
    Statement "DISPLAY CR" [Fixed(13)] => DISPLAY_BYTE;
    Statement "DISPLAY AT" [int("row"), int("column"), Absent] => DISPLAY_AT { written: Some("DISPLAY (row,column)") };
    Statement "DISPLAY AT" [int("row"), int("column"), switch("setting")] => DISPLAY_AT { written: Some("DISPLAY (row,column,setting)") };
    /// Draws a line, on type 3.
    Statement "DISPLAY LINE" [YES, X, Y, X, Y] => DISPLAY_LINE { written: Some("DISPLAY LINE(x,y)-(x,y)") };
    /// Draws a point, on type 3.
    Statement "DISPLAY P" [YES, X, Y] => DISPLAY_POINT { written: Some("DISPLAY P(x,y)") };
    Statement "DISPLAY ON" [YES, YES, YES] => SHOW_LAYERS;
    Statement "DISPLAY ONC" [YES, YES, NO] => SHOW_LAYERS;
    Statement "DISPLAY ONG" [YES, NO, YES] => SHOW_LAYERS;
    Statement "DISPLAY OFF" [NO, YES, YES] => SHOW_LAYERS;
    Statement "DISPLAY OFFC" [NO, YES, NO] => SHOW_LAYERS;
    Statement "DISPLAY OFFG" [NO, NO, YES] => SHOW_LAYERS;
}
