//! The services that all three BASIC dialects share.

use super::Basic;
use crate::abi::{Fallible, Label, UsuallyWhole, services};
use crate::num::Num;

services! {
    group basic;

    /// The part of CLEAR that is not in the frame: strings and ONERR.
    timed CLEAR = Basic::clear();
    timed RESET = Basic::reset() -> Fallible<()>;
    timed STOP = Basic::stop(next_line: u16, resume: Label) -> Fallible<()>;
    /// Sleeps until an interrupt may run.
    timed IDLE = Basic::idle() -> Fallible<()>;
    /// Sleeps, in a loop that only waits, until its condition may have changed.
    timed PAUSE = Basic::pause(wait_loop: u32, until_next_tick: bool) -> Fallible<()>;
    /// Where the interrupt that is being entered must return to.
    local INTERRUPTED_AT = Basic::interrupted_at() -> Label;
    /// RETI. Gives where to go on: `resume`, or the handler of an interrupt that had to wait.
    timed LEAVE_INTERRUPT = Basic::leave_interrupt(resume: Label) -> Label;
    local ON_ERROR = Basic::on_error(handler: Label);
    /// Always fails, with this explanation.
    local UNSUPPORTED = Basic::unsupported(cause: &[u8]) -> Fallible<()>;

    /// Starts a PRINT or an INPUT, on the given port or the one that UO selected.
    timed BEGIN_PRINT = Basic::begin_print(port: Option<u8>) -> Fallible<()>;
    local PRINT_TEXT = Basic::print_text(text: &[u8]);
    local PRINT_NEWLINE = Basic::print_newline();
    local PRINT_NUMBER = Basic::print_number(number: Num);
    local PRINT_HEX = Basic::print_hex(number: Num, digits: u8);
    local PRINT_CHARACTER = Basic::print_character(code: u16);
    local PRINT_SPACES = Basic::print_spaces(count: u16);
    local PRINT_TAB = Basic::print_tab(column: u16);
    local PRINT_STRING = Basic::print_string(string: u16) -> Fallible<()>;
    local SET_FORMAT = Basic::set_format(code: u8) -> Fallible<()>;
    local SELECT_OUTPUT = Basic::select_output(port: u8) -> Fallible<()>;

    local SELECT_INPUT = Basic::select_input(port: u8) -> Fallible<()>;
    timed GET = Basic::get() -> u8;
    timed READ_REPLY = Basic::read_reply() -> Fallible<()>;
    /// Gives false, after TRY AGAIN, if the reply has no number here.
    timed SCAN_NUMBER = Basic::scan_number() -> Fallible<bool>;
    local SCANNED_NUMBER = Basic::scanned_number() -> UsuallyWhole;
    timed SCAN_STRING = Basic::scan_string(string: u16) -> Fallible<bool>;
    local FINISH_REPLY = Basic::finish_reply();

    local ALLOCATE_STRINGS = Basic::allocate_strings(total: u16, capacity: u8) -> Fallible<()>;
    local ASSIGN_TEXT = Basic::assign_text(string: u16, text: &[u8]) -> Fallible<()>;
    local COPY_STRING = Basic::copy_string(target: u16, source: u16) -> Fallible<()>;
    local CHARACTER = Basic::character(string: u16, position: u8) -> Fallible<u8>;
    local SET_CHARACTER = Basic::set_character(string: u16, position: u8, code: u8) -> Fallible<()>;

    local MTOP = Basic::mtop() -> u16;
    local SET_MTOP = Basic::set_mtop(top: Num) -> Fallible<()>;
    local RANDOM = Basic::random() -> Num;
    timed READ_INTERNAL = Basic::read_internal(address: u8) -> u8;
    timed WRITE_INTERNAL = Basic::write_internal(address: u8, byte: u8);
    /// XBY where it may be a device. Plain memory is read and written inline.
    timed READ_EXTERNAL = Basic::read_external(address: u16) -> u8;
    timed WRITE_EXTERNAL = Basic::write_external(address: u16, byte: u8);
    timed STORE_NUMBER = Basic::store_number(address: u16, number: Num);
    timed LOAD_NUMBER = Basic::load_number(address: u16) -> Num;
}
