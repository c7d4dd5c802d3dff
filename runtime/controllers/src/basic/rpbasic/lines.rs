//! The digital lines: L0 to L7, the two interrupt inputs, the high-current output, and the 82C55
//! behind the opto rack.

use rcc_core::abi::{Fallible, Fault, Label};
use rcc_core::signal::{Family, Shape, Signal};

use crate::basic::Basic;
use crate::basic::fault::BAD_SYNTAX;
use crate::basic::interrupts::Source;

pub(super) static LINE: Family = Family::either("line.0-9,100-123", Shape::BIT)
    .starting_at(|line| Some(if matches!(line.index(), 4 | 5) { 0.0 } else { 1.0 }))
    .active_low(|line| line.index() >= RACK.into())
    .aliasing(|line| ITR.get(&[i64::from(line.index()) - i64::from(FIRST_INTERRUPT_LINE)]));
pub(super) static OUT: Family = Family::output("out.8", Shape::BIT);
pub(super) static ITR: Family = Family::input("itr.0-1", Shape::BIT).starting_at(|_| Some(1.0));

pub(super) const HIGH_CURRENT: u8 = 8;
const FIRST_INTERRUPT_LINE: u8 = 8;
const RACK: u8 = 100;
/// The connector pin of each rack position.
const PINS: [u8; 24] =
    [13, 16, 15, 17, 14, 11, 12, 9, 19, 21, 23, 25, 24, 22, 20, 18, 10, 8, 4, 6, 1, 3, 5, 7];

const PIO_BANK: u8 = 3;
const CARD_BANK: u8 = 5;
const COUNTER_BANK: u8 = 6;

/// Eight lines. Each one shows the latch if it is an output, and what the plant drives otherwise.
#[derive(Clone, Copy, Hash)]
struct Port {
    first_line: u8,
    outputs: u8,
    latch: u8,
    driven: u8,
}

impl Port {
    const ON_CARD: Port = Port { first_line: 0, outputs: 0xF0, latch: 0xC0, driven: 0xFF };

    const fn on_rack(position: u8) -> Port {
        Port { first_line: RACK + position, outputs: 0, latch: 0xFF, driven: 0xFF }
    }

    fn levels(self) -> u8 {
        self.latch & self.outputs | self.driven & !self.outputs
    }

    /// The signal of each of these bits.
    fn signals(self, bits: u8) -> impl Iterator<Item = (u8, Signal)> {
        let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
        let numbers = rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as u8);
        numbers.map(move |number| (1 << number, LINE.at((self.first_line + number).into())))
    }
}

/// The 82C55's ports A, B and C, in the order of their addresses, then the card's own.
#[derive(Hash)]
pub(super) struct Lines([Port; 4]);

const PORT_C: usize = 2;
const CARD_PORT: usize = 3;

impl Default for Lines {
    fn default() -> Lines {
        Lines([Port::on_rack(8), Port::on_rack(16), Port::on_rack(0), Port::ON_CARD])
    }
}

impl Lines {
    /// The port that holds a line, and the line's bit there.
    fn locate(&self, line: u8) -> Fallible<(usize, u8)> {
        let holds = |port: &Port| line.wrapping_sub(port.first_line) < 8;
        let port = self.0.iter().position(holds).ok_or(Fault::BAD_ARGUMENT)?;
        Ok((port, 1 << (line - self.0[port].first_line)))
    }

    pub(super) fn level(&self, line: u8) -> Fallible<bool> {
        self.locate(line).map(|(port, bit)| self.0[port].levels() & bit != 0)
    }
}

fn with_bit(byte: u8, bit: u8, set: bool) -> u8 {
    if set { byte | bit } else { byte & !bit }
}

pub(super) fn line_at(pin: u8) -> Fallible<u8> {
    let position = PINS.iter().position(|&candidate| RACK + candidate == pin);
    position.map(|position| RACK + position as u8).ok_or(Fault::BAD_ARGUMENT)
}

/// The output bits of a port whose halves are inputs where the flags say so.
fn outputs(upper_is_input: bool, lower_is_input: bool) -> u8 {
    with_bit(with_bit(0, 0xF0, !upper_is_input), 0x0F, !lower_is_input)
}

impl Basic {
    pub(super) fn line(&mut self, line: u8) -> Fallible<bool> {
        if !matches!(line, 8 | 9) {
            self.rpc.lines.locate(line)?;
        }
        Ok(self.board.signals.number(LINE.at(line.into())) != 0.0)
    }

    /// An opto module is on when its line is low.
    pub(super) fn set_line(&mut self, line: u8, on: u8) -> Fallible<()> {
        self.set_level(line, (on == 1) != (line >= RACK))
    }

    pub(super) fn pin(&mut self, pin: u8) -> Fallible<bool> {
        let line = self.rack_line(pin)?;
        self.line(line)
    }

    pub(super) fn set_pin(&mut self, pin: u8, high: u8) -> Fallible<()> {
        let line = self.rack_line(pin)?;
        self.set_level(line, high == 1)
    }

    fn rack_line(&mut self, pin: u8) -> Fallible<u8> {
        if pin < RACK {
            return Err(self
                .explain(BAD_SYNTAX, format!("line {pin} is on the card and has no pin; leave out the #")));
        }
        line_at(pin)
    }

    pub(super) fn set_level(&mut self, line: u8, high: bool) -> Fallible<()> {
        if line == HIGH_CURRENT {
            self.board.signals.set(OUT.at(line.into()), high);
            return Ok(());
        }
        let (port, bit) = self.rpc.lines.locate(line)?;
        if self.rpc.lines.0[port].outputs & bit == 0 {
            self.board.warn_once(format!(
                "line {line} is an input, so setting it has no effect; use CONFIG LINE first"
            ));
        }
        self.board.signals.touch(LINE.at(line.into()));
        self.change_port(port, |port| port.latch = with_bit(port.latch, bit, high));
        Ok(())
    }

    pub(super) fn drive_line(&mut self, signal: Signal, high: bool) {
        let line = signal.index() as u8 + if signal.is(&ITR) { FIRST_INTERRUPT_LINE } else { 0 };
        self.board.signals.touch(signal);
        if let Ok((port, bit)) = self.rpc.lines.locate(line) {
            return self.change_port(port, |port| port.driven = with_bit(port.driven, bit, high));
        }
        // Lines 8 and 9 are the interrupt inputs under another name.
        let number = line - FIRST_INTERRUPT_LINE;
        if !high && self.board.signals.peek(ITR.at(number.into())).number() != 0.0 {
            self.interrupts.raise(Source::external(number));
        }
        self.board.signals.update(ITR.at(number.into()), high);
        self.board.signals.update(LINE.at(line.into()), high);
    }

    pub(super) fn on_itr(&mut self, number: u8, handler: Option<Label>) {
        self.board.signals.touch(ITR.at(number.into()));
        self.interrupts.arm(Source::external(number), handler);
    }

    pub(super) fn configure_lines(
        &mut self,
        group: u8,
        mode: u8,
        a: u8,
        b: Option<u8>,
        c: Option<u8>,
    ) -> Fallible<()> {
        let is_input = |bit: u8| mode & bit != 0;
        match (group, b, c) {
            (0, None, None) if mode <= 3 => self.set_up_port(CARD_PORT, outputs(is_input(2), is_input(1)), a),
            (RACK, Some(b), Some(c)) => self.configure_pio([8, 2, 4, 1].map(is_input), [a, b, c]),
            (0, Some(_), _) | (RACK, _, None) => {
                return Err(self.explain(BAD_SYNTAX, "group 0 takes one byte, and group 100 three".into()));
            }
            _ => return Err(Fault::BAD_ARGUMENT),
        }
        Ok(())
    }

    pub(super) fn reset_lines(&mut self) {
        self.change_port(CARD_PORT, |port| *port = Port { driven: port.driven, ..Port::ON_CARD });
        self.board.signals.update(OUT.at(HIGH_CURRENT.into()), false);
    }

    pub(super) fn read_bus(&mut self, bank: u8, address: u16) -> u8 {
        match (bank, address) {
            (PIO_BANK, 0..=2) => self.touch_port(address.into(), 0xFF).levels(),
            (CARD_BANK, 2) => self.touch_port(CARD_PORT, 0xFF).levels(),
            (COUNTER_BANK, 0..=3) => self.read_counter_chip(address),
            _ => self.miss_device(bank, address),
        }
    }

    pub(super) fn write_bus(&mut self, bank: u8, address: u16, byte: u8) -> Fallible<()> {
        let is_set = |bit: u8| byte & bit != 0;
        match (bank, address) {
            (PIO_BANK, 0..=2) => self.write_port(address.into(), byte),
            (PIO_BANK, 3) if is_set(0x80) => self.configure_pio([0x10, 0x02, 0x08, 0x01].map(is_set), [0; 3]),
            (PIO_BANK, 3) => self.set_level(RACK + (byte >> 1 & 7), is_set(1))?,
            (CARD_BANK, 2) => self.write_port(CARD_PORT, byte),
            (COUNTER_BANK, 0..=3) => self.write_counter_chip(address, byte),
            _ => drop(self.miss_device(bank, address)),
        }
        Ok(())
    }

    /// Returns what an empty bus reads as.
    fn miss_device(&mut self, bank: u8, address: u16) -> u8 {
        self.board.warn_once(format!(
            "LINEB: rcc has no device at bank {bank}, address {address}; it reads as 255"
        ));
        0xFF
    }

    fn configure_pio(&mut self, [a, b, upper_c, lower_c]: [bool; 4], latches: [u8; 3]) {
        self.board.disturb();
        self.set_up_port(0, outputs(a, a), latches[0]);
        self.set_up_port(1, outputs(b, b), latches[1]);
        self.set_up_port(PORT_C, outputs(upper_c, lower_c), latches[PORT_C]);
    }

    fn set_up_port(&mut self, port: usize, outputs: u8, latch: u8) {
        self.board.signals.set_up(true);
        self.configure_port(port, outputs, latch);
        self.board.signals.set_up(false);
    }

    fn configure_port(&mut self, port: usize, outputs: u8, latch: u8) {
        self.touch_port(port, outputs);
        self.change_port(port, |port| (port.outputs, port.latch) = (outputs, latch));
    }

    fn write_port(&mut self, port: usize, byte: u8) {
        let outputs = self.rpc.lines.0[port].outputs;
        if outputs == 0 {
            self.board.warn_once(
                "LINEB writes to a port of inputs, which has no effect; use CONFIG LINE first".into(),
            );
        }
        self.configure_port(port, outputs, byte);
    }

    fn touch_port(&mut self, port: usize, bits: u8) -> Port {
        let port = self.rpc.lines.0[port];
        for (_, signal) in port.signals(bits) {
            self.board.signals.touch(signal);
        }
        port
    }

    fn change_port(&mut self, port: usize, change: impl FnOnce(&mut Port)) {
        let port = &mut self.rpc.lines.0[port];
        let before = port.levels();
        change(port);
        let levels = port.levels();
        if levels != before {
            for (bit, signal) in port.signals(levels ^ before) {
                self.board.signals.set(signal, levels & bit != 0);
            }
            self.rpc.sampler.notice_change(self.board.now());
        }
    }
}
