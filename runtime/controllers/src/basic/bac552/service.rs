//! The services of the BAC552. Those that return a truth value say whether the line goes on.

use rcc_core::abi::{Fallible, Label, services};
use rcc_core::signal::{Access, Signal};

use super::{ADC as CONVERTER, BIT, OUTPUTS};
use crate::basic::Basic;

services! {
    group bac552;

    /// Tests that the bit is high (assumed).
    local(query) EXAMINE_HIGH = Basic::examine_high(bit: u16 [0..=511]) -> bool => Reads BIT[bit] as terminal;
    /// Tests that the bit is low (assumed).
    local(query) EXAMINE_LOW = Basic::examine_low(bit: u16 [0..=511]) -> bool => Reads BIT[bit] as terminal;
    /// Sets the bit (OTL), or clears it (OTU).
    local(steady) LATCH = Basic::latch(bit: u16 [0..=511], level: bool) => Drives BIT[bit] as terminal;
    /// Sets or clears the bit, and drives its terminal at once.
    timed(steady) LATCH_AT_ONCE = Basic::latch_at_once(bit: u16 [0..=15], level: bool) => Drives BIT[bit];
    /// Sets the bit until the next OTC.
    local(steady) ENERGISE = Basic::energise(bit: u16 [0..=511]) => Drives BIT[bit] as terminal;
    /// Clears all the bits that OTE has set.
    local(steady) RELEASE_ENERGISED = Basic::release_energised();
    /// Toggles the bit (assumed).
    local(steady) TOGGLE = Basic::toggle(bit: u16 [0..=511]) => Drives BIT[bit] as terminal;
    /// Writes the outputs and then, without the `!`, reads the inputs.
    timed(steady) SCAN = Basic::scan(read_inputs: bool) => Scans BIT;
    /// Sets a flag for LBL. Nothing jumps.
    local(steady) JUMP = Basic::set_jump(number: u8);
    /// Tests the flag that JMP sets, and clears it.
    local(steady) LABEL = Basic::take_jump(number: u8) -> bool;
    /// A test that passes once. All start armed.
    local(steady) ONE_SHOT = Basic::one_shot(number: u8) -> bool;
    /// Arms a one-shot again.
    local(steady) RESET_ONE_SHOT = Basic::reset_one_shot(number: u8);
    /// Arms every one-shot (assumed).
    local(steady) RESET_ONE_SHOTS = Basic::reset_one_shots();
    /// Adds 1 to the counter, and tests that it has reached the preset (assumed).
    local(steady) COUNT_UP = Basic::count_up(counter: u8, preset: u16) -> bool;
    /// Zeroes the counter (assumed).
    local(steady) RESET_COUNTER = Basic::reset_counter(counter: u8);
    /// Tests that the counter equals the count (assumed).
    local(query) EXAMINE_COUNTER = Basic::examine_counter(counter: u8, value: u16) -> bool;

    /// A converter (assumed).
    timed(input) ADC = Basic::adc(channel: u8 [0..=7]) -> u16 [0..=1023] => Reads CONVERTER[channel];
    /// Sends `ST@`, `LD@` and MOVE's destination to a second 64K (1), and back (0) (assumed).
    local(steady) HIGH_MEMORY = Basic::high_memory(selected: u8 [0..=1]);
    /// Copies bytes.
    timed(steady) MOVE = Basic::move_block(source: u16, destination: u16, length: u8);

    /// Traps one error.
    local ON_ERROR = Basic::on_numbered_error(number: u8 [0..=21], handler: Option<Label>);
    /// Interrupts when input 16 + `interrupt` rises, with or without LIO, once DIC allows it.
    timed ON_INPUT = Basic::on_discrete(number: u8 [0..=7], handler: Label) => Reads BIT[number] as interrupt_input;
    /// Switches an ONINT on or off.
    timed ENABLE_INPUT = Basic::enable_discrete(number: u8 [0..=7], enabled: u8 [0..=1]) => Scans BIT;
    /// Interrupts once, that long after `TIC 1`.
    timed ON_TIME = Basic::on_timeout(seconds: u16 [1..=65535], handler: Label);
    /// Starts the timer of ONTIME, or stops and zeroes it.
    timed(steady) ENABLE_TIMER = Basic::enable_timer(enabled: u8 [0..=1]);
    /// Interrupts at each CR on port 0, 1 (`%`) or 2 (`#`), once CIC allows it (assumed).
    timed ON_SERIAL = Basic::on_serial(port: u8, handler: Label) -> Fallible<()>;
    /// Switches that port's COMINT on or off (assumed).
    timed ENABLE_SERIAL = Basic::enable_serial(port: u8, enabled: u8 [0..=1]) -> Fallible<()>;

    /// Takes the line that has arrived. Returns whether it holds anything.
    timed TAKE_PACKET = Basic::take_packet(port: u8) -> Fallible<bool>;
    /// Takes the packet's next field as a number. Returns whether it is one.
    local PACKET_NUMBER = Basic::packet_number() -> bool;
    /// Takes the packet's next field as a string. Returns whether there is one.
    local PACKET_STRING = Basic::packet_string(string: u16) -> Fallible<bool>;
}

/// A relay is an output and the other terminals are inputs, whatever the statement does to the bit.
fn terminal(bit: &[i64], _: Access) -> Vec<(Signal, Access)> {
    let access = if bit[0] < OUTPUTS.into() { Access::Drives } else { Access::Reads };
    Vec::from_iter(BIT.get(bit).map(|signal| (signal, access)))
}

fn interrupt_input(number: &[i64], access: Access) -> Vec<(Signal, Access)> {
    terminal(&[i64::from(OUTPUTS) + number[0]], access)
}
