//! The services of the FORTH instruments.

use rcc_core::abi::{Fallible, Label, services};
use rcc_core::signal::{ANY, Access, Signal};

use super::tcs6366::{of_channel, of_parameter};
use super::tcs6433::{AN, DIG};
use super::tcs6445::{BUTTON as BUTTONS, EXT};
use super::{DI, DO, Forth, TAG};

/// `atan2f` itself looks at the sign of a zero, which no other word can tell.
fn atan2(y: f32, x: f32) -> f32 {
    libm::atan2f(y + 0.0, x + 0.0)
}

services! {
    group forth;

    // `libm` gives the same bits on every target.
    /// The sine of an angle in radians.
    pure SIN = libm::sinf(angle: f32) -> f32;
    /// The cosine of an angle in radians.
    pure COS = libm::cosf(angle: f32) -> f32;
    /// The arc tangent, in radians.
    pure ATAN = libm::atanf(ratio: f32) -> f32;
    /// The angle of a point, in radians.
    pure ATAN2 = self::atan2(y: f32, x: f32) -> f32;
    /// e to this power.
    pure EXP = libm::expf(power: f32) -> f32;
    /// The logarithm to base e.
    pure LN = libm::logf(number: f32) -> f32;

    /// One of the values that the last service left, from the deepest on the stack.
    local(query) RESULT = Forth::result(index: u8) -> f32;
    /// Chooses the rule for negative numbers in logic.
    local SET_VERSION = Forth::set_version(version: u8);
    /// Gives the text that a string's address stands for.
    local DEFINE_STRING = Forth::define_string(index: u32, text: &[u8]);

    /// Gives a task its entry.
    local INSTALL = Forth::install(task: u8, entry: Label);
    /// The dictionary has been edited, which halts the programs and takes away their entries.
    timed EDITED = Forth::edited();
    /// The words outside definitions have called the background program or entered an endless loop, or
    /// are back from that.
    local SET_RUNNING = Forth::set_running(is_running: bool);
    /// Whether RUN has started the background program, which then finds its stack empty.
    local TAKE_RUN = Forth::take_run() -> bool;
    /// Says that there is nothing to run, for want of this word.
    local REPORT_HALTED = Forth::report_halted(word: &[u8]);
    /// Starts the installed programs, and never returns.
    timed FINISH_LOADING = Forth::finish_loading() -> Fallible<()>;
    /// Gives up the processor at the next safepoint, until the task is due again.
    timed DESCHEDULE = Forth::deschedule();
    /// Sleeps until a scheduled program is due.
    timed WAIT_FOR_TASK = Forth::wait_for_task() -> Fallible<()>;
    /// Sleeps until a scheduled program is due, and ends the run if no task is left.
    timed IDLE = Forth::idle() -> Fallible<()>;
    /// The background has entered a BEGIN, so an error starts the ERROR word.
    local(steady) RECOVERED = Forth::recovered();

    /// A timer. Timers count down from 0 at power-up, in 2 ms steps, and wrap at ±4,294,967 s.
    timed(query) GETTIM = Forth::get_timer(number: f32) -> Fallible<f32>;
    /// Sets a timer.
    timed(steady) SETTIM = Forth::set_timer(seconds: f32, number: f32) -> Fallible<()>;
    /// Adds to a timer.
    local ADD_TIM = Forth::add_to_timer(seconds: f32, number: f32) -> Fallible<()>;

    /// Prints the text that follows, up to a quote.
    timed PRINT = Forth::print(text: &[u8]) -> Fallible<()> => Scans TAG;
    /// Prints a listing, which a key suspends. Returns false if another task must run first.
    timed LIST = Forth::list(text: &[u8]) -> Fallible<bool> => Scans TAG;
    /// Prints a number or a string.
    timed PRINT_NUMBER = Forth::print_number(cell: f32) -> Fallible<()> => Scans TAG;
    /// Prints a word, as in `#4142`.
    timed PRINT_HEX = Forth::print_hex(cell: f32) -> Fallible<()> => Scans TAG;
    /// Prints a word as two characters, as in `$AB`, or a string.
    timed PRINT_PAIR = Forth::print_pair(cell: f32) -> Fallible<()> => Scans TAG;
    /// Sends a character. From 128 to 255 it sends ESC, then the low and the high hexadecimal digit.
    timed EMIT = Forth::emit(code: f32) -> Fallible<()> => Scans TAG;
    /// Records the line editor's width. It does not affect printing.
    local WINDOW = Forth::set_window(width: f32);
    /// The key that has come, twice, or else one 0. It does not wait.
    timed(steady) KEY = Forth::key() -> f32;
    /// Reads a number, a time or a date. Returns false if another task must run first.
    timed READ_ENTRY = Forth::read_entry(entry: u8) -> Fallible<bool> => Scans TAG;
    /// Switches tracing on or off.
    local SET_TRACING = Forth::set_tracing(is_on: bool);
    /// Starts the line of a trace. Returns whether tracing is on.
    timed TRACE_WORD = Forth::trace_word(name: &[u8]) -> Fallible<bool> => Scans TAG;

    // The 6433
    /// An analogue channel.
    timed(input) GETAN = Forth::get_analogue(board: f32, channel: f32) -> Fallible<f32> => Reads AN[board, channel];
    /// Sets an analogue channel. An output stays within its limits and its range.
    timed(output value) SETAN = Forth::set_analogue(value: f32, board: f32, channel: f32) -> Fallible<()>
        => Drives AN[board, channel];
    /// A digital channel.
    timed(input) GETDIG = Forth::get_digital(board: f32, channel: f32) -> Fallible<f32> => Reads DIG[board, channel];
    /// Sets a digital channel.
    timed(output flag) SETDIG = Forth::set_digital(flag: f32, board: f32, channel: f32) -> Fallible<()>
        => Drives DIG[board, channel];
    /// A parameter, rounded to the display, which is assumed to have four digits: 0.1 on a range of 0 to
    /// 100.
    timed(query) GETPAR = Forth::get_parameter(board: f32, parameter: f32) -> Fallible<f32> => Reads AN | DIG;
    /// Sets a parameter.
    timed SETPAR = Forth::set_parameter(value: f32, board: f32, parameter: f32) -> Fallible<()>
        => Shares AN | DIG | TAG;
    /// The channel on the front panel; 1 1 at power-up.
    local(steady) GETBCN = Forth::get_selection();
    /// Shows that channel, and its tag.
    timed(steady) SETBCN = Forth::set_selection(board: f32, channel: f32) -> Fallible<()> => Drives TAG[];
    /// Sets the tag of the channel that is shown to the text that follows, up to 8 characters.
    timed(steady) NAME_CHANNEL = Forth::name_channel(text: &[u8]) => Drives TAG[];

    // The 6356/66
    /// A parameter of a block.
    timed(steady) GET = Forth::get(block: f32, parameter: f32) -> Fallible<f32>
        => Reads ANY[block, parameter] as of_parameter;
    /// Sets a parameter of a block.
    timed(steady) SET = Forth::set(value: f32, block: f32, parameter: f32) -> Fallible<()>
        => Drives ANY[block, parameter] as of_parameter;
    /// A parameter in percent of LR to HR, if the block has a range, and within -100 to 100.
    timed(steady) GET_PERCENT = Forth::get_percent(block: f32, parameter: f32) -> Fallible<f32>
        => Reads ANY[block, parameter] as of_parameter;
    /// Sets a parameter in percent of LR to HR, if the block has a range.
    timed(steady) SET_PERCENT = Forth::set_percent(value: f32, block: f32, parameter: f32) -> Fallible<()>
        => Drives ANY[block, parameter] as of_parameter;
    /// A channel of `DI1` or `DO1`.
    timed(input) GET_BIT = Forth::get_bit(block: f32, channel: f32) -> Fallible<f32>
        => Reads DI | DO[block, channel] as of_channel;
    /// Sets a channel of `DO1`.
    timed(output flag) SET_BIT = Forth::set_bit(flag: f32, block: f32, channel: f32) -> Fallible<()>
        => Drives DO[block, channel] as of_channel;
    /// The interval of a scheduled program.
    local GETREP = Forth::get_period(task: f32) -> Fallible<f32>;
    /// Sets the interval of a scheduled program, in steps of 2 ms.
    timed SETREP = Forth::set_period(seconds: f32, task: f32) -> Fallible<()>;
    /// Starts all three programs afresh. The background one waits for the end of a file or a typed line.
    timed RUN = Forth::run_programs() -> Fallible<()>;
    /// Stops all three programs. A file that is loading, or a typed line, goes on.
    timed HALT = Forth::halt_programs() -> Fallible<()>;
    /// One step of loop n, given `3Tn`.
    timed PID = Forth::pid(measured: f32, block: f32) -> Fallible<f32> => Scans ANY;
    /// One step of a loop, with the terms of either `3Tn`.
    timed PIDX = Forth::linked_pid(measured: f32, number: f32, block: f32) -> Fallible<f32> => Scans ANY;
    /// Sets OP of `MSn`, within LL and HL, if loop n is in automatic.
    timed MSCONT = Forth::drive_station(output: f32, block: f32) -> Fallible<()> => Shares ANY;
    /// Sets SR of `SPn`, and selects it.
    timed REMOTE = Forth::remote(setpoint: f32, block: f32) -> Fallible<()> => Scans ANY;
    /// The same as `REMOTE`, in percent of the range.
    timed REMOTE_PERCENT = Forth::remote_percent(setpoint: f32, block: f32) -> Fallible<()> => Scans ANY;
    /// Sets SR of `SPn` to the measured value × RS + RB from `RBn`, and selects it.
    timed RATIO = Forth::ratio(measured: f32, block: f32) -> Fallible<()> => Scans ANY;
    /// Sets PV and ST of `ABn`.
    timed ALARM = Forth::alarm(measured: f32, block: f32) -> Fallible<()> => Scans ANY;
    /// One step of the filter `FBn`.
    timed FILTER = Forth::filter(input: f32, block: f32) -> Fallible<f32> => Scans ANY;
    /// Feeds the delay line `DBn`.
    timed SETDEL = Forth::feed_delay(input: f32, block: f32) -> Fallible<()> => Scans ANY;
    /// What was last fed to `DBn` at least that long ago, or 0.
    timed GETDEL = Forth::delayed(seconds: f32, block: f32) -> Fallible<f32> => Scans ANY;
    /// Adds a flow to `TBn`. The flag is whether FT has gone up.
    timed TOTAL = Forth::total(flow: f32, block: f32) -> Fallible<f32> => Scans ANY;
    /// Shows a loop on the front panel; a negative number locks it there.
    timed SETLN = Forth::show_loop(number: f32) -> Fallible<()> => Scans ANY;

    // The 6445
    /// Reads a remote instrument. If that fails, it leaves only a flag that is not 0.
    timed(steady) GETEXT = Forth::get_external(instrument: f32, parameter: f32) -> f32 => Reads EXT[instrument, parameter];
    /// Writes to a remote instrument.
    timed(steady) SETEXT = Forth::set_external(value: f32, instrument: f32, parameter: f32) -> f32
        => Shares EXT[instrument, parameter];
    /// An input.
    timed(input) GETDI = Forth::get_input(channel: f32) -> Fallible<f32> => Reads DI[channel];
    /// Sets an output.
    timed(output flag) SETDO = Forth::set_output(flag: f32, channel: f32) -> Fallible<()> => Drives DO[channel];
    /// All eight inputs.
    timed(input) GETDS = Forth::get_inputs() -> f32 => Reads DI[] as every_input;
    /// Sets all eight outputs.
    timed(output status) SETDS = Forth::set_outputs(status: f32) => Drives DO[] as every_output;
    /// A button.
    timed(input) BUTTON = Forth::button(number: f32) -> Fallible<f32> => Reads BUTTONS[number];
    /// Selects 5, the front panel (`--com0`, or the standard streams); 3, a terminal (`--com1`); 4, a
    /// printer (`--com2`); or 6, the tag display.
    local LINE = Forth::select_line(number: f32) -> Fallible<()>;
    /// Prints on the left of 8 columns; stars if it does not fit (assumed).
    timed LFMT = Forth::print_left(cell: f32, decimals: f32) -> Fallible<()> => Scans TAG;
    /// Prints on the right of 8 columns; stars if it does not fit (assumed).
    timed RFMT = Forth::print_right(cell: f32, decimals: f32) -> Fallible<()> => Scans TAG;
    /// Shows the text that follows on the tag display.
    timed(steady) SHOW_TAG = Forth::show_tag(text: &[u8]) => Drives TAG[];
    /// Shows a number on the tag display.
    timed(steady) SHOW_NUMBER = Forth::show_number(cell: f32) => Drives TAG[];
    /// The time of day.
    timed(steady) GETCLK = Forth::get_clock();
    /// Sets the time of day.
    timed SETCLK = Forth::set_clock(hour: f32, minute: f32, second: f32) -> Fallible<()>;
    /// Makes the clock gain this much each day, up to 3600 either way.
    timed ADJCLK = Forth::adjust_clock(seconds_a_day: f32) -> Fallible<()>;
    /// Prints `hh:mm:ss`.
    timed PRINT_CLOCK = Forth::print_clock() -> Fallible<()> => Scans TAG;
    /// The date. The year has two digits.
    timed(steady) GETDATE = Forth::get_date();
    /// Sets the date.
    timed SETDATE = Forth::set_date(day: f32, month: f32, year: f32) -> Fallible<()>;
    /// Prints `dd-mm-yy`.
    timed PRINT_DATE = Forth::print_date() -> Fallible<()> => Scans TAG;
}

fn every_input(_: &[i64], access: Access) -> Vec<(Signal, Access)> {
    (1..=8).map(|channel| (DI.at(channel), access)).collect()
}

fn every_output(_: &[i64], access: Access) -> Vec<(Signal, Access)> {
    (1..=8).map(|channel| (DO.at(channel), access)).collect()
}
