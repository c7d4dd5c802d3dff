//! The services of the RPC-330.

use rcc_core::abi::{Fallible, Label, Never, services};
use rcc_core::num::Num;
use rcc_core::signal::{Access, Signal};

use super::analog::{AIN as INPUTS, AOT as OUTPUTS};
use super::counters::COUNT as CHIPS;
use super::display::{PIXELS, ROW};
use super::keypad::{CARD as READERS, KEYPAD as KEYS};
use super::lines::{ITR, LINE as LINES, OUT, line_at};
use super::sampling::SOFTWARE_COUNT;
use crate::basic::Basic;

services! {
    group rpbasic;

    /// The level of a line. The rack's positions start at 100.
    timed(input) LINE = Basic::line(line: u8 [0..=9, 100..=123]) -> Fallible<bool> => Reads LINES | ITR[line] as input;
    /// Sets a line. On the rack, ON drives it *low*.
    timed(output on) SET_LINE = Basic::set_line(line: u8 [0..=8, 100..=123], on: u8 [0..=1]) -> Fallible<()>
        => Drives LINES | OUT[line] as output;
    /// The level of a line of the rack, by its connector pin plus 100.
    timed(input) PIN = Basic::pin(pin: u8 [0..=9, 101..=101, 103..=125]) -> Fallible<bool> => Reads LINES[pin] as at_pin;
    /// Sets a line of the rack by its pin, never inverted.
    timed(output high) SET_PIN = Basic::set_pin(pin: u8 [0..=9, 101..=101, 103..=125], high: u8 [0..=1]) -> Fallible<()>
        => Drives LINES[pin] as at_pin;
    /// A byte of a device.
    timed(steady) BUS = Basic::read_bus(bank: u8 [0..=7], address: u16) -> u8 => Reads LINES | CHIPS;
    /// Writes a byte to a device.
    timed(steady) SET_BUS = Basic::write_bus(bank: u8 [0..=7], address: u16, byte: u8) -> Fallible<()> => Shares LINES | CHIPS;
    /// Chooses inputs and outputs, and sets the outputs.
    timed CONFIGURE_LINES = Basic::configure_lines(group: u8 [0..=0, 100..=100], mode: u8 [0..=15], a: u8, b: Option<u8>, c: Option<u8>) -> Fallible<()>
        => Shares LINES;
    /// Pulses in the background, low and then high, with times in 5 ms steps. A counted train ends high.
    timed PWM = Basic::start_pwm(line: u8 [0..=8, 100..=123], low: u8, high: u8, cycles: Option<u16>) -> Fallible<()>
        => Drives LINES | OUT[line] as output;

    /// An analogue input.
    timed(input) AIN = Basic::analog_in(channel: u8 [0..=7]) -> u16 [0..=4095] => Reads INPUTS[channel];
    /// Sets an analogue output.
    timed(output value) AOT = Basic::analog_out(channel: u8 [0..=1], value: u16 [0..=4095]) => Drives OUTPUTS[channel];
    /// Checks its arguments. `ain.N` is already the converter's result.
    local(steady) CONFIGURE_AIN = Basic::configure_analog(channel: u8 [0..=7], mode: u8 [0..=1], range: u8 [0..=1]);
    /// A counter.
    timed(query) COUNT = Basic::count(counter: u8 [0..=1, 4..=11]) -> u32 => Reads CHIPS[counter];
    /// Sets the preset of a counter, which `LINEB` then loads.
    local PRESET_COUNTER = Basic::preset_counter(counter: u8 [0..=1], value: Num) -> Fallible<()>;
    /// The last result of CONFIG FREQ.
    timed(query) FREQ = Basic::frequency(counter: u8 [0..=1]) -> Fallible<u32> => Reads CHIPS[counter];
    /// Measures how far the counter rises in each 1 to 255 steps of 5 ms.
    timed CONFIGURE_FREQ = Basic::configure_frequency(counter: u8 [0..=1], ticks: u8) -> Fallible<()>
        => Reads CHIPS[counter];
    /// Function 0 takes a key, or is 0. Function 1 is how many wait, up to 8.
    timed(steady) KEYPAD = Basic::keypad(function: u8 [0..=1]) -> u8 [0..=24] => Reads KEYS[];
    /// Drops the keys that wait.
    timed CLEAR_KEYPAD = Basic::clear_keypad();
    /// The card that was swiped, once, and otherwise `-1`.
    timed(steady) CARD = Basic::read_card(string: u16, reader: u8 [0..=3]) -> Fallible<()> => Reads READERS[reader];

    /// A timer, in seconds and 5 ms steps. It wraps at 65,536 s.
    timed(query) TICK = Basic::tick(timer: u8 [0..=3]) -> Num;
    /// Zeroes a timer.
    timed(steady) CLEAR_TICK = Basic::clear_tick(timer: u8 [0..=3]);
    /// The hour, the minute, the second, the hundredth, or the seconds since midnight.
    timed(query) TIME = Basic::time(field: u8 [0..=4]) -> Fallible<Num>;
    /// Sets the time of day.
    timed SET_TIME = Basic::set_time(hours: u8 [0..=23], minutes: u8 [0..=59], seconds: u8 [0..=59]);
    /// The year (0 to 99), the month, the day, or the weekday (1 to 7).
    timed(query) DATE = Basic::date(field: u8 [0..=3]) -> Fallible<u8>;
    /// Sets the date.
    timed SET_DATE = Basic::set_date(year: u8 [0..=99], month: u8 [1..=12], day: u8 [1..=31], weekday: Option<u8> [1..=7]);
    /// Feeds the watchdog. A setting of 1 makes it .38 s, 2 makes it 2.8 s, and 0 turns it off.
    timed(steady) WATCHDOG = Basic::watchdog(setting: Option<u8> [0..=2]);

    // A handler that is left out names a missing line, which is allowed only to turn ONTICK off.
    /// Interrupts at this period, cut to 5 ms steps and counted from this statement. 0 seconds turns it
    /// off.
    timed ON_TICK = Basic::on_tick(seconds: Num, handler: Option<Label>) -> Fallible<()>;
    /// Interrupts when `itr.N` falls; the interrupt is 0 if left out. With no handler, turns it off.
    timed ON_ITR = Basic::on_itr(number: u8 [0..=1], handler: Option<Label>) => Reads ITR[number];
    /// Counts a line's falling edges. After `count` of them it interrupts, and zeroes the counter. With no
    /// line, turns it off.
    timed ON_COUNT = Basic::on_count(counter: u8 [4..=11], line: Option<u8> [0..=7, 100..=123], pulses: Option<u16> [1..=65535], handler: Option<Label>) -> Fallible<()>
        => Reads LINES[line], Drives SOFTWARE_COUNT[counter];
    /// Interrupts when the line changes; the higher number goes first. With no line, turns it off.
    timed ON_LINE = Basic::on_line(number: u8 [0..=7], line: Option<u8> [0..=7, 100..=123], handler: Option<Label>) -> Fallible<()>
        => Reads LINES[line];
    /// Holds ON LINE interrupts back (OFF), or lets them run (ON). CLEAR forgets those that were held.
    timed ALLOW_LINES = Basic::allow_line_interrupts(allowed: bool, clear: bool);
    /// Interrupts after `length` bytes, or at the terminator; a 0 turns that test off. With no handler,
    /// turns it off.
    timed ON_COM = Basic::on_com(port: u8 [0..=1], length: Option<u8>, terminator: Option<u8>, handler: Option<Label>) -> Fallible<()>;
    /// Interrupts at each key. With no handler, turns it off.
    timed ON_KEYPAD = Basic::on_keypad(handler: Option<Label>) => Reads KEYS[handler] as keys_if_armed;

    /// How many bytes wait, up to 256.
    timed(query) COM = Basic::received_count(port: u8 [0..=1]) -> Fallible<u16>;
    /// Takes bytes up to a CR, the string's length, or the end of the buffer.
    timed(steady) RECEIVE = Basic::receive_string(string: u16, port: u8 [0..=1]) -> Fallible<()>;
    /// Drops the bytes that wait.
    timed CLEAR_COM = Basic::clear_received(port: u8 [0..=1]) -> Fallible<()>;
    /// The codes are 38400 (57600 on port 1), 19200, 9600, 4800, 2400, 1200, 600 and 300. The wiring is
    /// left to the adapter.
    timed CONFIGURE_BAUD = Basic::configure_baud(port: u8 [0..=1], code: u8 [0..=7], wiring: Option<u8> [0..=2]) -> Fallible<()>;

    /// The word in two bytes.
    local(query) PEEK_WORD = Basic::peek_word(segment: u8 [0..=7], address: u16) -> u16;
    /// Stores a word in two bytes.
    local(steady) POKE_WORD = Basic::poke_word(segment: u8 [0..=7], address: u16, word: u16);
    /// The number in six bytes.
    local(query) PEEK_NUMBER = Basic::peek_number(segment: u8 [0..=7], address: u16) -> Num;
    /// Stores a number in six bytes.
    local(steady) POKE_NUMBER = Basic::poke_number(segment: u8 [0..=7], address: u16, number: Num);
    /// The string up to a CR.
    local(steady) PEEK_STRING = Basic::peek_string(string: u16, segment: u8 [0..=7], address: u16) -> Fallible<()>;
    /// Stores a string and its CR.
    local(steady) POKE_STRING = Basic::poke_string(segment: u8 [0..=7], address: u16, string: u16) -> Fallible<()>;
    /// Copies flash to RAM. A length of 0 is 64K.
    timed BLOAD = Basic::load_block(segment: u8 [0..=7], address: u16, flash_segment: u8 [0..=7], flash_address: u16, length: u16) -> Fallible<()>;
    /// Copies RAM to flash, in whole sectors of 512 bytes. The flash address is rounded
    /// *down* to a sector. A length of 0 is 64K.
    timed BSAVE = Basic::save_block(flash_segment: u8 [0..=7], flash_address: u16, segment: u8 [0..=7], address: u16, length: u16) -> Fallible<()>;
    /// Starts a program, or program 0, with fresh variables and no handlers. Memory, timers, outputs and
    /// buffers stay.
    timed EXECUTE = Basic::execute(slot: Option<u8> [0..=7]) -> Fallible<Never>;

    // STR has a service for each shape of its argument list.
    /// 0 is the length. 1 and 2 make it lower or upper case, and 4 and 5 trim blanks on the left or the
    /// right; each is then the length. 3 is the number that it begins with, or 0.
    local(steady) STR_ONE = Basic::str_of_one(function: u8 [0..=5], string: u16) -> Fallible<Num>;
    /// 6 appends the second string, as far as it fits, and is the length. 8 is where the second first is in
    /// the first, or 0. 9 is where they first differ, or 0.
    local(steady) STR_TWO = Basic::str_of_two(function: u8 [6..=6, 8..=9], string: u16, other: u16) -> Fallible<u16>;
    /// As with two strings, but the second is quoted text.
    local(steady) STR_TEXT = Basic::str_with_text(function: u8 [6..=6, 8..=9], string: u16, other: &[u8]) -> Fallible<u16>;
    /// Copies a part of the second string, to its end if `length` is 0, and is how much.
    local(steady) STR_EXTRACT = Basic::str_extract(function: u8 [7..=7], string: u16, source: u16, position: u8, length: u8) -> Fallible<u16>;
    /// Writes the value as USING would: format 0 is free, 0F3H is `F3`, and 52H is `#####.##`.
    local(steady) STR_FORMAT = Basic::str_format(function: u8 [10..=10], string: u16, format: u8, number: Num) -> Fallible<u16>;

    /// Type 0 is 4 rows of 40; 1, 2 and 4 are 4 of 20; 3 is 16 of 20 with 160 by 128 points.
    timed CONFIGURE_DISPLAY = Basic::configure_display(kind: u8 [0..=4]) -> Fallible<()> => Drives ROW | PIXELS;
    /// Shows text. One DISPLAY takes any number of items, between commas.
    timed DISPLAY_TEXT = Basic::display_text(text: &[u8]) -> Fallible<()> => Drives ROW;
    /// Shows a string.
    timed DISPLAY_STRING = Basic::display_string(string: u16) -> Fallible<()> => Drives ROW;
    /// Shows the character with this code.
    timed DISPLAY_BYTE = Basic::display_byte(byte: u8) -> Fallible<()> => Drives ROW;
    /// Moves the cursor.
    local DISPLAY_AT = Basic::display_at(row: u8 [0..=15], column: u8 [0..=39], cursor: Option<u8> [0..=1]) -> Fallible<()>;
    // Without a graphic display these are BAD SYNTAX, whatever the point.
    /// Draws a line on type 3, or after CLEAR erases it.
    timed DISPLAY_LINE = Basic::display_line(lit: bool, x1: u8, y1: u8, x2: u8, y2: u8) -> Fallible<()>
        => Drives PIXELS;
    /// Draws a point on type 3, or after CLEAR erases it.
    timed DISPLAY_POINT = Basic::display_point(lit: bool, x: u8, y: u8) -> Fallible<()> => Drives PIXELS;
    /// Shows or hides everything, the characters (C) or the graphics (G).
    timed SHOW_LAYERS = Basic::show_layers(shown: bool, characters: bool, graphics: bool) -> Fallible<()>
        => Drives ROW | PIXELS;
    /// Erases everything, the characters (C) or the graphics (G).
    timed CLEAR_LAYERS = Basic::clear_layers(characters: bool, graphics: bool) -> Fallible<()> => Drives ROW | PIXELS;
    /// Erases the cursor's row.
    timed CLEAR_ROW = Basic::clear_row() -> Fallible<()> => Drives ROW;
}

fn input(line: &[i64], access: Access) -> Vec<(Signal, Access)> {
    Vec::from_iter(LINES.get(line).map(|signal| (signal, access)))
}

/// Line 8 is the high-current output when it is set, and an interrupt input when it is read.
fn output(line: &[i64], access: Access) -> Vec<(Signal, Access)> {
    OUT.get(line).map_or_else(|| input(line, access), |signal| vec![(signal, access)])
}

fn at_pin(pin: &[i64], access: Access) -> Vec<(Signal, Access)> {
    let line = u8::try_from(pin[0]).ok().and_then(|pin| line_at(pin).ok());
    line.map_or(Vec::new(), |line| input(&[line.into()], access))
}

fn keys_if_armed(handler: &[i64], access: Access) -> Vec<(Signal, Access)> {
    Vec::from_iter((handler[0] >= 0).then_some((KEYS.only(), access)))
}
