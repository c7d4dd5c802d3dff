//! The services of the FORTH instruments.

use super::Forth;
use crate::abi::{Fallible, Label, services};

/// `atan2f` itself looks at the sign of a zero, which no other word can tell.
fn atan2(y: f32, x: f32) -> f32 {
    libm::atan2f(y + 0.0, x + 0.0)
}

services! {
    group forth;

    // `libm` gives the same bits on every target.
    pure SIN = libm::sinf(angle: f32) -> f32;
    pure COS = libm::cosf(angle: f32) -> f32;
    pure ATAN = libm::atanf(ratio: f32) -> f32;
    pure ATAN2 = self::atan2(y: f32, x: f32) -> f32;
    pure EXP = libm::expf(power: f32) -> f32;
    pure LN = libm::logf(number: f32) -> f32;

    /// One of the values that the last service left, from the deepest on the stack.
    local RESULT = Forth::result(index: u8) -> f32;
    local SET_VERSION = Forth::set_version(version: u8);
    local DEFINE_STRING = Forth::define_string(index: u32, text: &[u8]);

    local INSTALL = Forth::install(task: u8, entry: Label);
    /// Says that there is nothing to run, for want of this word.
    local REPORT_HALTED = Forth::report_halted(word: &[u8]);
    /// Starts the installed programs, and never returns.
    timed FINISH_LOADING = Forth::finish_loading() -> Fallible<()>;
    /// Gives up the processor at the next safepoint, until the task is due again.
    timed DESCHEDULE = Forth::deschedule();
    timed WAIT_FOR_TASK = Forth::wait_for_task() -> Fallible<()>;
    /// Likewise, but ends the run if no task is left.
    timed IDLE = Forth::idle() -> Fallible<()>;
    /// The ERROR word counts as running, so another error starts it again.
    local RECOVERED = Forth::recovered();

    timed GETTIM = Forth::get_timer(number: f32) -> Fallible<f32>;
    timed SETTIM = Forth::set_timer(seconds: f32, number: f32) -> Fallible<()>;
    local ADD_TIM = Forth::add_to_timer(seconds: f32, number: f32) -> Fallible<()>;

    timed PRINT = Forth::print(text: &[u8]) -> Fallible<()>;
    timed PRINT_NUMBER = Forth::print_number(cell: f32) -> Fallible<()>;
    timed PRINT_HEX = Forth::print_hex(cell: f32) -> Fallible<()>;
    timed PRINT_PAIR = Forth::print_pair(cell: f32) -> Fallible<()>;
    timed EMIT = Forth::emit(code: f32) -> Fallible<()>;
    local WINDOW = Forth::set_window(width: f32);
    timed KEY = Forth::key() -> f32;
    timed READ_ENTRY = Forth::read_entry(entry: u8) -> Fallible<bool>;
    local SET_TRACING = Forth::set_tracing(is_on: bool);
    timed TRACE_WORD = Forth::trace_word(name: &[u8]) -> Fallible<bool>;

    // The 6433
    timed GETAN = Forth::get_analogue(board: f32, channel: f32) -> Fallible<f32>;
    timed SETAN = Forth::set_analogue(value: f32, board: f32, channel: f32) -> Fallible<()>;
    timed GETDIG = Forth::get_digital(board: f32, channel: f32) -> Fallible<f32>;
    timed SETDIG = Forth::set_digital(flag: f32, board: f32, channel: f32) -> Fallible<()>;
    timed GETPAR = Forth::get_parameter(board: f32, parameter: f32) -> Fallible<f32>;
    timed SETPAR = Forth::set_parameter(value: f32, board: f32, parameter: f32) -> Fallible<()>;
    local GETBCN = Forth::get_selection();
    timed SETBCN = Forth::set_selection(board: f32, channel: f32) -> Fallible<()>;
    timed NAME_CHANNEL = Forth::name_channel(text: &[u8]);

    // The 6356/66
    timed GET = Forth::get(block: f32, parameter: f32) -> Fallible<f32>;
    timed SET = Forth::set(value: f32, block: f32, parameter: f32) -> Fallible<()>;
    timed GET_PERCENT = Forth::get_percent(block: f32, parameter: f32) -> Fallible<f32>;
    timed SET_PERCENT = Forth::set_percent(value: f32, block: f32, parameter: f32) -> Fallible<()>;
    timed GET_BIT = Forth::get_bit(block: f32, channel: f32) -> Fallible<f32>;
    timed SET_BIT = Forth::set_bit(flag: f32, block: f32, channel: f32) -> Fallible<()>;
    local GETREP = Forth::get_period(task: f32) -> Fallible<f32>;
    timed SETREP = Forth::set_period(seconds: f32, task: f32) -> Fallible<()>;
    timed RUN = Forth::run_programs() -> Fallible<()>;
    timed HALT = Forth::halt_programs() -> Fallible<()>;
    timed PID = Forth::pid(measured: f32, block: f32) -> Fallible<f32>;
    timed PIDX = Forth::linked_pid(measured: f32, number: f32, block: f32) -> Fallible<f32>;
    timed MSCONT = Forth::drive_station(output: f32, block: f32) -> Fallible<()>;
    timed REMOTE = Forth::remote(setpoint: f32, block: f32) -> Fallible<()>;
    timed REMOTE_PERCENT = Forth::remote_percent(setpoint: f32, block: f32) -> Fallible<()>;
    timed RATIO = Forth::ratio(measured: f32, block: f32) -> Fallible<()>;
    timed ALARM = Forth::alarm(measured: f32, block: f32) -> Fallible<()>;
    timed FILTER = Forth::filter(input: f32, block: f32) -> Fallible<f32>;
    timed SETDEL = Forth::feed_delay(input: f32, block: f32) -> Fallible<()>;
    timed GETDEL = Forth::delayed(seconds: f32, block: f32) -> Fallible<f32>;
    timed TOTAL = Forth::total(flow: f32, block: f32) -> Fallible<f32>;
    timed SETLN = Forth::show_loop(number: f32) -> Fallible<()>;

    // The 6445
    timed GETEXT = Forth::get_external(instrument: f32, parameter: f32) -> f32;
    timed SETEXT = Forth::set_external(value: f32, instrument: f32, parameter: f32) -> f32;
    timed GETDI = Forth::get_input(channel: f32) -> Fallible<f32>;
    timed SETDO = Forth::set_output(flag: f32, channel: f32) -> Fallible<()>;
    timed GETDS = Forth::get_inputs() -> f32;
    timed SETDS = Forth::set_outputs(status: f32);
    timed BUTTON = Forth::button(number: f32) -> Fallible<f32>;
    local LINE = Forth::select_line(number: f32) -> Fallible<()>;
    timed LFMT = Forth::print_left(cell: f32, decimals: f32) -> Fallible<()>;
    timed RFMT = Forth::print_right(cell: f32, decimals: f32) -> Fallible<()>;
    timed SHOW_TAG = Forth::show_tag(text: &[u8]);
    timed SHOW_NUMBER = Forth::show_number(cell: f32);
    timed GETCLK = Forth::get_clock();
    timed SETCLK = Forth::set_clock(hour: f32, minute: f32, second: f32) -> Fallible<()>;
    timed ADJCLK = Forth::adjust_clock(seconds_a_day: f32) -> Fallible<()>;
    timed PRINT_CLOCK = Forth::print_clock() -> Fallible<()>;
    timed GETDATE = Forth::get_date();
    timed SETDATE = Forth::set_date(day: f32, month: f32, year: f32) -> Fallible<()>;
    timed PRINT_DATE = Forth::print_date() -> Fallible<()>;
}
