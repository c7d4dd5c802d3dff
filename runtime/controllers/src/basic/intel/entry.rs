//! The ROM's service entry, through which machine code uses the interpreter. A names the service.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::controller::{Flow, Outcome};
use rcc_core::num::{Num, scan_constant};
use rcc_core::preload::Hex;

use super::drivers::R5;
use super::{IE, IP, PCON, RCAP2, T2CON, TCON, TIMERS, TMOD};
use crate::basic::Basic;
use crate::basic::memory::{FLAGS, SEGMENT, SYSTEM_AREA};
use crate::mcs51::{CARRY, Cpu, USER_FLAG};

pub(in crate::basic) const SERVICE_ENTRY: u16 = 0x30;

/// The services have not been timed, and each counts as about the least that one could take.
const CYCLES: u64 = 100;
// Pairs of registers, each with its high byte first.
const R2_R0: [usize; 2] = [2, 0];
const R3_R1: [usize; 2] = [3, 1];
// Bits of `DBY(38)`.
const TEXT_IS_IN_CODE: u8 = 0x10;
const HEX_IS_SHORT: u8 = 0x40;
const INPUT_BUFFER: usize = 7;
/// No number that a line can hold is longer.
const MAX_NUMBER_LENGTH: u16 = 80;

impl Basic {
    pub(in crate::basic) fn serve(&mut self, cpu: &mut Cpu) -> Fallible<()> {
        cpu.cycles += CYCLES;
        if !cpu.is_in_bank_0() {
            let at = Hex(cpu.last_pc);
            self.board
                .warn_once(format!("the call of 30H at {at} does nothing, since bank 0 is not selected"));
            return Ok(());
        }
        match cpu.a {
            0x00 => return Err(self.board.finish(Outcome::Ended)),
            0x42 => return Err(self.board.divert(Flow::Chain(Flow::SAME_SLOT))),

            0x01 => self.pop_argument()?.to_word().map(|word| self.set_pair(R3_R1, word))?,
            0x9A => self.push_argument(self.pair(R2_R0).into())?,
            0x02 => {
                let address = self.step_back(R2_R0);
                let number = self.load_number(address);
                self.push_argument(number)?;
            }
            0x03 => {
                let (number, address) = (self.pop_argument()?, self.step_back(R3_R1));
                self.store_number(address, number);
            }
            0x81 => cpu.a = self.push_written_number(&mut cpu.dptr)?,

            0x06 | 0x07 | 0x80 | 0x90 | 0x98 => self.serve_output(cpu.a)?,
            0x41 => cpu.a = self.read_key()?,
            0x05 => {
                self.begin_print(None)?;
                // A driver may be at work for an INPUT that has its own line half read.
                let earlier = std::mem::take(&mut self.reply.text);
                let result = self.read_reply();
                let line = std::mem::replace(&mut self.reply.text, earlier);
                result.and_then(|()| self.settle())?;
                self.board.ram.write(INPUT_BUFFER, line.into_iter().chain([b'\r']));
            }

            0x09..=0x10 | 0x12..=0x17 => {
                let (right, left) = (self.pop_argument()?, self.pop_argument()?);
                self.push_argument(operate(cpu.a, left, right)?)?;
            }
            0x82 | 0x84 | 0x88 | 0x8A => {
                let (right, left) = (self.pop_argument()?, self.pop_argument()?);
                let (result, status) = operate_without_error(cpu.a, left, right);
                cpu.a = status;
                self.push_argument(result)?;
            }
            0x86 => {
                let (top, next) = (self.pop_argument()?, self.pop_argument()?);
                cpu.set_flag(CARRY, top > next);
                cpu.set_flag(USER_FLAG, top == next);
            }
            0x11 | 0x18..=0x25 => {
                let result = self.pop_argument().and_then(|argument| self.function(cpu.a, argument))?;
                self.push_argument(result)?;
            }
            0x26..=0x38 => self.value(cpu.a).and_then(|value| self.push_argument(value))?,

            service => {
                let (service, what) = (Hex(service), why_refused(service));
                return Err(self.lack(format!("service {service} of the ROM {what}")));
            }
        }
        Ok(())
    }

    fn serve_output(&mut self, service: u8) -> Fallible<()> {
        self.begin_print(None)?;
        let flags = self.memory.internal[FLAGS];
        match service {
            0x06 => {
                self.memory.internal[FLAGS] &= !TEXT_IS_IN_CODE;
                let text = self.text_at(self.pair(R3_R1), flags & TEXT_IS_IN_CODE != 0)?;
                self.print_text(&text);
            }
            0x07 => self.print_newline(),
            0x80 => self.print_text(&[self.memory.internal[R5]]),
            0x90 => self.pop_argument().map(|number| self.print_digits(number, b""))?,
            _ => self.print_hex(self.pair(R3_R1).into(), if flags & HEX_IS_SHORT == 0 { 4 } else { 2 }),
        }
        self.settle()
    }

    fn text_at(&mut self, start: u16, is_in_code: bool) -> Fallible<Vec<u8>> {
        let mut text = Vec::new();
        for address in usize::from(start)..SEGMENT {
            let byte =
                if is_in_code { self.code_at(address as u16) } else { Some(self.board.ram.get(address)) };
            match (byte, is_in_code) {
                (None, _) => break,
                (Some(byte), true) if byte & 0x7F != b'"' => text.push(byte & 0x7F),
                (Some(byte), false) if byte != b'\r' && byte != 0 => text.push(byte),
                _ => return Ok(text),
            }
        }
        Err(self.lack(format!("the text at {} has no end in the memory that was given", Hex(start))))
    }

    /// Returns the status for A.
    fn push_written_number(&mut self, pointer: &mut u16) -> Fallible<u8> {
        let bytes =
            (0..MAX_NUMBER_LENGTH).map(|offset| self.board.ram.get(pointer.wrapping_add(offset).into()));
        let text: Vec<u8> = bytes.take_while(|byte| !byte.eq_ignore_ascii_case(&b'H')).collect();
        let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
        let Some((number, length)) = scan_constant(&text[sign..]) else { return Ok(0xFF) };
        self.push_argument(if text[0] == b'-' { number?.negate() } else { number? })?;
        *pointer = pointer.wrapping_add((sign + length) as u16);
        Ok(0)
    }

    /// The functions, in the order of their tokens.
    fn function(&mut self, service: u8, x: Num) -> Fallible<Num> {
        let byte = |byte: u8| Num::from(u16::from(byte));
        match service {
            0x11 => Ok(x.negate()),
            0x18 => Ok(x.abs()),
            0x19 => Ok(x.truncate()),
            0x1A => Ok(x.signum()),
            0x1B => Ok((!x.to_word()?).into()),
            0x1C => x.cos(),
            0x1D => x.tan(),
            0x1E => x.sin(),
            0x1F => x.sqrt(),
            0x20 => Ok(byte(self.read_code(x.to_word()?))),
            0x21 => x.exp(),
            0x22 => x.atan(),
            0x23 => x.log(),
            0x24 => Ok(byte(self.read_internal(x.to_word()?.try_into().map_err(|_| Fault::BAD_ARGUMENT)?))),
            _ => Ok(byte(self.read_external(x.to_word()?))),
        }
    }

    fn value(&mut self, service: u8) -> Fallible<Num> {
        const REGISTERS: [usize; 9] = [IE, IP, TIMERS[0], TIMERS[1], TIMERS[2], T2CON, TCON, TMOD, RCAP2];
        let length = u16::try_from(self.machine.program_length).unwrap_or(u16::MAX);
        Ok(match service {
            0x26 => Num::PI,
            0x27 => self.random(),
            0x28 => u16::from(self.get()?).into(),
            0x29 => self.mtop().saturating_sub(length).saturating_sub(SYSTEM_AREA as u16 - 1).into(),
            0x2A => length.into(),
            0x2B => self.crystal(),
            0x2C => self.mtop().into(),
            0x2D => self.seconds(),
            0x2E..=0x36 => {
                self.update_timers();
                self.intel.registers[REGISTERS[usize::from(service - 0x2E)]].into()
            }
            0x37 => u16::from(self.port()).into(),
            _ => self.intel.registers[PCON].into(),
        })
    }

    fn pair(&self, registers: [usize; 2]) -> u16 {
        u16::from_be_bytes(registers.map(|register| self.memory.internal[register]))
    }

    fn set_pair(&mut self, [high, low]: [usize; 2], word: u16) {
        [self.memory.internal[high], self.memory.internal[low]] = word.to_be_bytes();
    }

    /// Returns the address of a stored number, and leaves that of the one below it.
    fn step_back(&mut self, registers: [usize; 2]) -> u16 {
        let address = self.pair(registers);
        self.set_pair(registers, address.wrapping_sub(6));
        address
    }
}

/// The operators, in the order of their tokens.
fn operate(service: u8, left: Num, right: Num) -> Fallible<Num> {
    let logic = |operation: fn(u16, u16) -> u16| Ok(operation(left.to_word()?, right.to_word()?).into());
    let truth = |holds: bool| Ok(if holds { u16::MAX } else { 0 }.into());
    match service {
        0x09 => left.power(right),
        0x0A => left.multiply(right),
        0x0B => left.add(right),
        0x0C => left.divide(right),
        0x0D => left.subtract(right),
        0x0E => logic(|a, b| a ^ b),
        0x0F => logic(|a, b| a & b),
        0x10 => logic(|a, b| a | b),
        0x12 => truth(left == right),
        0x13 => truth(left >= right),
        0x14 => truth(left <= right),
        0x15 => truth(left != right),
        0x16 => truth(left < right),
        _ => truth(left > right),
    }
}

/// Returns the result, and the status for A.
fn operate_without_error(service: u8, left: Num, right: Num) -> (Num, u8) {
    let (result, is_sum) = match service {
        0x82 => (left.add(right), true),
        0x84 => (left.subtract(right), true),
        0x88 => (left.multiply(right), false),
        _ => (left.divide(right), false),
    };
    let is_negative = left.is_negative() != (right.is_negative() && !is_sum);
    let largest = Num::from_stored([0x99, 0x99, 0x99, 0x99, is_negative.into(), 0xFF]);
    match result {
        Ok(zero) if zero.is_zero() && !(is_sum && left.is_zero()) => (zero, 4),
        Ok(number) => (number, 0),
        Err(Fault::UNDERFLOW) => (Num::ZERO, 1),
        Err(Fault::DIVIDE_BY_ZERO) => (largest, 8),
        Err(_) => (largest, 2),
    }
}

fn why_refused(service: u8) -> &'static str {
    match service {
        0x39 | 0x3F | 0x40 | 0x43 => {
            "reads the text of the BASIC line, which a compiled program lacks; pass values by PUSH and POP"
        }
        0x04 => "burns an EPROM, which rcc does not have; keep the data in RAM with --state",
        0x3A => "sets XTAL, which rcc does not imitate; assign XTAL in BASIC",
        0x3B..=0x3E => {
            "is a part of the line editor, the lister or the search for a variable, which rcc lacks"
        }
        _ => "does not exist; check the value in A",
    }
}
