//! The services of the RPC-330.

use crate::abi::{Fallible, Label, services};
use crate::basic::Basic;
use crate::num::Num;

services! {
    group rpbasic;

    timed LINE = Basic::line(line: u8) -> Fallible<bool>;
    timed SET_LINE = Basic::set_line(line: u8, on: u8) -> Fallible<()>;
    timed PIN = Basic::pin(pin: u8) -> Fallible<bool>;
    timed SET_PIN = Basic::set_pin(pin: u8, high: u8) -> Fallible<()>;
    timed BUS = Basic::read_bus(bank: u8, address: u16) -> Fallible<u8>;
    timed SET_BUS = Basic::write_bus(bank: u8, address: u16, byte: u8) -> Fallible<()>;
    timed CONFIGURE_LINES = Basic::configure_lines(group: u8, mode: u8, a: u8, b: Option<u8>, c: Option<u8>) -> Fallible<()>;
    timed PWM = Basic::start_pwm(line: u8, low: u8, high: u8, cycles: Option<u16>) -> Fallible<()>;
    timed AIN = Basic::analog_in(channel: u8) -> Fallible<u16>;
    timed AOT = Basic::analog_out(channel: u8, value: u16) -> Fallible<()>;
    local CONFIGURE_AIN = Basic::configure_analog(channel: u8, mode: u8, range: u8) -> Fallible<()>;
    timed COUNT = Basic::count(counter: u8) -> Fallible<u32>;
    local PRESET_COUNTER = Basic::preset_counter(counter: u8, value: Num) -> Fallible<()>;
    timed FREQ = Basic::frequency(counter: u8) -> Fallible<u32>;
    timed CONFIGURE_FREQ = Basic::configure_frequency(counter: u8, ticks: u8) -> Fallible<()>;
    timed KEYPAD = Basic::keypad(function: u8) -> Fallible<u8>;
    timed CLEAR_KEYPAD = Basic::clear_keypad();
    timed CARD = Basic::read_card(string: u16, reader: u8) -> Fallible<()>;

    timed TICK = Basic::tick(timer: u8) -> Fallible<Num>;
    timed CLEAR_TICK = Basic::clear_tick(timer: u8) -> Fallible<()>;
    timed TIME = Basic::time(field: u8) -> Fallible<Num>;
    timed SET_TIME = Basic::set_time(hours: u8, minutes: u8, seconds: u8) -> Fallible<()>;
    timed DATE = Basic::date(field: u8) -> Fallible<u8>;
    timed SET_DATE = Basic::set_date(year: u8, month: u8, day: u8, weekday: Option<u8>) -> Fallible<()>;
    timed WATCHDOG = Basic::watchdog(setting: Option<u8>) -> Fallible<()>;

    /// A handler that is left out names a missing line, which is allowed only to turn ONTICK off.
    timed ON_TICK = Basic::on_tick(seconds: Num, handler: Option<Label>) -> Fallible<()>;
    timed ON_ITR = Basic::on_itr(number: u8, handler: Option<Label>) -> Fallible<()>;
    timed ON_COUNT = Basic::on_count(counter: u8, line: Option<u8>, pulses: Option<u16>, handler: Option<Label>) -> Fallible<()>;
    timed ON_LINE = Basic::on_line(number: u8, line: Option<u8>, handler: Option<Label>) -> Fallible<()>;
    timed ALLOW_LINES = Basic::allow_line_interrupts(allowed: bool, clear: bool);
    timed ON_COM = Basic::on_com(port: u8, length: Option<u8>, terminator: Option<u8>, handler: Option<Label>) -> Fallible<()>;
    timed ON_KEYPAD = Basic::on_keypad(handler: Option<Label>);

    timed COM = Basic::received_count(port: u8) -> Fallible<u16>;
    timed RECEIVE = Basic::receive_string(string: u16, port: u8) -> Fallible<()>;
    timed CLEAR_COM = Basic::clear_received(port: u8) -> Fallible<()>;
    timed CONFIGURE_BAUD = Basic::configure_baud(port: u8, code: u8, wiring: Option<u8>) -> Fallible<()>;

    local PEEK_WORD = Basic::peek_word(segment: u8, address: u16) -> Fallible<u16>;
    local POKE_WORD = Basic::poke_word(segment: u8, address: u16, word: u16) -> Fallible<()>;
    local PEEK_NUMBER = Basic::peek_number(segment: u8, address: u16) -> Fallible<Num>;
    local POKE_NUMBER = Basic::poke_number(segment: u8, address: u16, number: Num) -> Fallible<()>;
    local PEEK_STRING = Basic::peek_string(string: u16, segment: u8, address: u16) -> Fallible<()>;
    local POKE_STRING = Basic::poke_string(segment: u8, address: u16, string: u16) -> Fallible<()>;
    timed BLOAD = Basic::load_block(segment: u8, address: u16, flash_segment: u8, flash_address: u16, length: u16) -> Fallible<()>;
    timed BSAVE = Basic::save_block(flash_segment: u8, flash_address: u16, segment: u8, address: u16, length: u16) -> Fallible<()>;
    timed EXECUTE = Basic::execute(slot: Option<u8>) -> Fallible<()>;

    /// STR has a service for each shape of its argument list.
    local STR_ONE = Basic::str_of_one(function: u8, string: u16) -> Fallible<Num>;
    local STR_TWO = Basic::str_of_two(function: u8, string: u16, other: u16) -> Fallible<u16>;
    local STR_TEXT = Basic::str_with_text(function: u8, string: u16, other: &[u8]) -> Fallible<u16>;
    local STR_EXTRACT = Basic::str_extract(function: u8, string: u16, source: u16, position: u8, length: u8) -> Fallible<u16>;
    local STR_FORMAT = Basic::str_format(function: u8, string: u16, format: u8, number: Num) -> Fallible<u16>;

    timed CONFIGURE_DISPLAY = Basic::configure_display(kind: u8) -> Fallible<()>;
    timed DISPLAY_TEXT = Basic::display_text(text: &[u8]);
    timed DISPLAY_STRING = Basic::display_string(string: u16) -> Fallible<()>;
    timed DISPLAY_BYTE = Basic::display_byte(byte: u8);
    local DISPLAY_AT = Basic::display_at(row: u8, column: u8, cursor: Option<u8>) -> Fallible<()>;
    timed DISPLAY_LINE = Basic::display_line(lit: bool, x1: u8, y1: u8, x2: u8, y2: u8) -> Fallible<()>;
    timed DISPLAY_POINT = Basic::display_point(lit: bool, x: u8, y: u8) -> Fallible<()>;
    timed SHOW_LAYERS = Basic::show_layers(shown: bool, characters: bool, graphics: bool) -> Fallible<()>;
    timed CLEAR_LAYERS = Basic::clear_layers(characters: bool, graphics: bool) -> Fallible<()>;
    timed CLEAR_ROW = Basic::clear_row();
}
