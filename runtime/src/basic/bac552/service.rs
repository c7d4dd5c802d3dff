//! The services of the BAC552. Those that give a truth value say whether the line goes on.

use crate::abi::{Fallible, Label, services};
use crate::basic::Basic;

services! {
    group bac552;
    local EXAMINE_HIGH = Basic::examine_high(bit: u16) -> Fallible<bool>;
    local EXAMINE_LOW = Basic::examine_low(bit: u16) -> Fallible<bool>;
    local LATCH = Basic::latch(bit: u16, level: bool) -> Fallible<()>;
    timed LATCH_AT_ONCE = Basic::latch_at_once(bit: u16, level: bool) -> Fallible<()>;
    local ENERGISE = Basic::energise(bit: u16) -> Fallible<()>;
    local RELEASE_ENERGISED = Basic::release_energised();
    local TOGGLE = Basic::toggle(bit: u16) -> Fallible<()>;
    timed SCAN = Basic::scan(read_inputs: bool);
    local JUMP = Basic::set_jump(number: u8);
    local LABEL = Basic::take_jump(number: u8) -> bool;
    local ONE_SHOT = Basic::one_shot(number: u8) -> bool;
    local RESET_ONE_SHOT = Basic::reset_one_shot(number: u8);
    local RESET_ONE_SHOTS = Basic::reset_one_shots();
    local COUNT_UP = Basic::count_up(counter: u8, preset: u16) -> bool;
    local RESET_COUNTER = Basic::reset_counter(counter: u8);
    local EXAMINE_COUNTER = Basic::examine_counter(counter: u8, value: u16) -> bool;

    timed ADC = Basic::adc(channel: u8) -> Fallible<u16>;
    local HIGH_MEMORY = Basic::high_memory(selected: u8) -> Fallible<()>;
    timed MOVE = Basic::move_block(source: u16, destination: u16, length: u8);
    local ON_ERROR = Basic::on_numbered_error(number: u8, handler: Label) -> Fallible<()>;
    timed ON_INPUT = Basic::on_discrete(number: u8, handler: Label) -> Fallible<()>;
    timed ENABLE_INPUT = Basic::enable_discrete(number: u8, enabled: u8) -> Fallible<()>;
    timed ON_TIME = Basic::on_timeout(seconds: u16, handler: Label) -> Fallible<()>;
    timed ENABLE_TIMER = Basic::enable_timer(enabled: u8) -> Fallible<()>;
    timed ON_SERIAL = Basic::on_serial(port: u8, handler: Label) -> Fallible<()>;
    timed ENABLE_SERIAL = Basic::enable_serial(port: u8, enabled: u8) -> Fallible<()>;
    timed TAKE_PACKET = Basic::take_packet(port: u8) -> Fallible<bool>;
    local PACKET_NUMBER = Basic::packet_number() -> bool;
    local PACKET_STRING = Basic::packet_string(string: u16) -> Fallible<bool>;
}
