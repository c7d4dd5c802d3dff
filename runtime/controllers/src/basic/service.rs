//! The services that all BASIC dialects share.

use rcc_core::abi::{Fallible, Label, Never, UsuallyWhole, services};
use rcc_core::num::Num;

use super::Basic;
use super::intel::{XBY, XBY_DRIVE};

services! {
    group basic;

    /// The part of CLEAR that is not in the frame: strings and ONERR.
    timed CLEAR = Basic::clear();
    /// Restarts the controller and its program.
    timed RESET = Basic::reset() -> Fallible<Never>;
    /// Stops, until a console goes on from `resume`.
    timed STOP = Basic::stop(next_line: u16, resume: Label) -> Fallible<()>;
    /// Waits for any interrupt.
    timed IDLE = Basic::idle() -> Fallible<()>;
    /// Sleeps, in a loop that only waits, until its condition may have changed.
    timed PAUSE = Basic::pause(wait_loop: u32, until_next_tick: bool) -> Fallible<()>;
    /// Where the interrupt that is being entered must return to.
    local INTERRUPTED_AT = Basic::interrupted_at() -> Label;
    /// The record of that interrupt is on the control stack, which now has this depth.
    local BEGIN_HANDLER = Basic::begin_handler(depth: u8);
    /// RETI has taken the record at this depth.
    local END_HANDLER = Basic::end_handler(depth: u8);
    /// RETI. Returns where to go on: `resume`, or the handler of an interrupt that had to wait.
    timed LEAVE_INTERRUPT = Basic::leave_interrupt(resume: Label) -> Label;
    /// Both of those, for a RETURN that may end a handler.
    timed(steady) LEAVE_SUBROUTINE = Basic::leave_subroutine(depth: u8, resume: Label) -> Label;
    /// The records from this depth up are gone, so their handlers will not return.
    timed(steady) DROP_RECORDS = Basic::abandon_handlers(depth: u8);
    /// Traps the errors that have a code.
    local ON_ERROR = Basic::on_error(handler: Option<Label>);
    /// Always fails, with this explanation.
    local UNSUPPORTED = Basic::unsupported(cause: &[u8]) -> Fallible<Never>;

    /// Hands what was printed to any driver, and under the original timing waits for the line.
    timed SETTLE = Basic::settle() -> Fallible<()>;

    /// Starts a PRINT or an INPUT, on the given port or the one that UO selected.
    timed BEGIN_PRINT = Basic::begin_print(port: Option<u8>) -> Fallible<()>;
    /// Prints quoted text.
    local PRINT_TEXT = Basic::print_text(text: &[u8]);
    /// Ends the line.
    local PRINT_NEWLINE = Basic::print_newline();
    /// Prints a number in the format that USING has set.
    local PRINT_NUMBER = Basic::print_number(number: Num);
    /// Prints a word in at least so many hexadecimal digits.
    local PRINT_HEX = Basic::print_hex(number: Num, digits: u8);
    /// Prints one character.
    local PRINT_CHARACTER = Basic::print_character(code: u16);
    /// Prints blanks.
    local PRINT_SPACES = Basic::print_spaces(count: u16);
    /// Prints blanks up to a column.
    local PRINT_TAB = Basic::print_tab(column: u16);
    /// Prints a string.
    local PRINT_STRING = Basic::print_string(string: u16) -> Fallible<()>;
    /// Sets the format of numbers until the next USING.
    local SET_FORMAT = Basic::set_format(code: u8) -> Fallible<()>;
    /// Moves PRINT to this serial port.
    local SELECT_OUTPUT = Basic::select_output(port: u8) -> Fallible<()>;

    /// Moves GET and INPUT to this serial port.
    local SELECT_INPUT = Basic::select_input(port: u8) -> Fallible<()>;
    /// The next received byte, or 0.
    timed(steady) GET = Basic::get() -> Fallible<u8>;
    /// Reads the line that INPUT takes its values from.
    timed READ_REPLY = Basic::read_reply() -> Fallible<()>;
    /// Returns false, after TRY AGAIN, if the reply has no number here.
    timed SCAN_NUMBER = Basic::scan_number() -> Fallible<bool>;
    /// The number that was last taken from a reply or a packet.
    local SCANNED_NUMBER = Basic::scanned_number() -> UsuallyWhole;
    /// Takes the rest of the reply. Returns false after TRY AGAIN.
    timed SCAN_STRING = Basic::scan_string(string: u16) -> Fallible<bool>;
    /// Says EXTRA IGNORED if any of the reply is left.
    local FINISH_REPLY = Basic::finish_reply();

    /// Makes room for strings.
    timed ALLOCATE_STRINGS = Basic::allocate_strings(total: u16, capacity: u8) -> Fallible<()>;
    /// Assigns quoted text.
    local(steady) ASSIGN_TEXT = Basic::assign_text(string: u16, text: &[u8]) -> Fallible<()>;
    /// Assigns another string.
    local(steady) COPY_STRING = Basic::copy_string(target: u16, source: u16) -> Fallible<()>;
    /// The byte at a position of a string. A string ends at the byte 13.
    local(row_byte) CHARACTER = Basic::character(string: u16, position: u8) -> Fallible<u8>;
    /// Sets the byte at a position of a string.
    local(set_row_byte) SET_CHARACTER = Basic::set_character(string: u16, position: u8, code: u8) -> Fallible<()>;

    /// The top of memory: at first 65535 in `rpbasic`, and otherwise 32255 (7DFFH).
    local(query) MTOP = Basic::mtop() -> u16;
    /// Moves the top of memory, and does a CLEAR.
    local SET_MTOP = Basic::set_mtop(top: Num) -> Fallible<()>;
    /// A number from 0 to 1, in the same sequence on every run unless the seed is set.
    local RANDOM = Basic::random() -> Num;
    /// A byte of internal memory.
    timed(query) READ_INTERNAL = Basic::read_internal(address: u8) -> u8;
    /// Sets a byte of internal memory.
    timed(steady) WRITE_INTERNAL = Basic::write_internal(address: u8, byte: u8);
    /// A byte of code memory, or 255 where none was given.
    local(query) READ_CODE = Basic::read_code(address: u16) -> u8;
    /// Runs machine code.
    timed CALL = Basic::call(address: u16) -> Fallible<()>;
    // Only the run can tell a device from the memory below MTOP.
    /// XBY where it may be a device. Plain memory is read and written inline.
    timed(query) READ_EXTERNAL = Basic::read_external(address: u16) -> u8 => Reads XBY, Scans XBY_DRIVE;
    /// An assignment to XBY, where it may be a device.
    timed(steady) WRITE_EXTERNAL = Basic::write_external(address: u16, byte: u8) => Shares XBY, Scans XBY_DRIVE;
    /// Puts a number in the six bytes that end at the address.
    timed(steady) STORE_NUMBER = Basic::store_number(address: u16, number: Num) => Shares XBY, Scans XBY_DRIVE;
    /// The number in the six bytes that end at the address.
    timed(query) LOAD_NUMBER = Basic::load_number(address: u16) -> Num;
}
