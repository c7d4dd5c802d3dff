//! The 8052's special function registers, for machine code, RDSFR and WRSFR. What would act on a part of
//! the chip that rcc lacks stops the program.

use rcc_core::abi::{Fallible, Fault};
use rcc_core::preload::Hex;
use rcc_core::{Time, scheduler};

use super::{EA, EX1, EXTERNAL, IE, IP, ITR, PCON, RCAP2, T2CON, TCON, TIMERS, TMOD};
use crate::basic::Basic;
use crate::basic::fault::BAD_SFR_ARGUMENT;
use crate::basic::machine::Awaits;
use crate::mcs51::{Reading, sfr, with_bits};

// The bits of SCON.
const RECEIVED: u8 = 0x01;
const SENT: u8 = 0x02;
/// Eight bits at the rate of a timer, with the receiver on.
const SERIAL_MODE: u8 = 0x58;
/// The bits of SCON that make the mode.
const MODE_BITS: u8 = 0xC0;
// The flags of the external interrupts in TCON, and the pin of the second in port 3.
const EDGE_0: u8 = 0x02;
const EDGE_1: u8 = 0x08;
const INT1: u8 = 0x08;
/// The bits of PCON that halt the processor.
const SLEEP: u8 = 0x03;
/// The bits of IE for the interrupts that the ROM passes on to the user, and where it passes each.
const VECTORS: [(u16, u16); 5] =
    [(0x01, 0x4003), (EX1, 0x4013), (0x08, 0x401B), (0x10, 0x4023), (0x20, 0x402B)];

pub(super) struct Peripherals {
    control: u8,
    received: u8,
    /// When the byte that is on its way will have gone.
    sent_at: Option<Time>,
    /// Whether `itr.1` has fallen with no interrupt to clear the flag.
    pub(super) has_edge: bool,
}

impl Default for Peripherals {
    fn default() -> Peripherals {
        Peripherals { control: SERIAL_MODE | SENT, received: 0, sent_at: None, has_edge: false }
    }
}

/// The register that BASIC has for an address, and whether the address is its high byte.
fn register_at(address: u8) -> Option<(usize, bool)> {
    Some(match address {
        sfr::IE => (IE, false),
        sfr::IP => (IP, false),
        sfr::TCON => (TCON, false),
        sfr::TMOD => (TMOD, false),
        sfr::T2CON => (T2CON, false),
        sfr::PCON => (PCON, false),
        sfr::RCAP2L | sfr::RCAP2H => (RCAP2, address == sfr::RCAP2H),
        sfr::TL0 | sfr::TH0 => (TIMERS[0], address == sfr::TH0),
        sfr::TL1 | sfr::TH1 => (TIMERS[1], address == sfr::TH1),
        sfr::TL2 | sfr::TH2 => (TIMERS[2], address == sfr::TH2),
        _ => return None,
    })
}

impl Basic {
    pub(super) fn read_named_sfr(&mut self, address: u16) -> Fallible<u8> {
        self.read_sfr(sfr_address(address)?, Reading::Pins(u8::MAX))
    }

    pub(super) fn write_named_sfr(&mut self, address: u16, byte: u16) -> Fallible<()> {
        self.write_sfr(sfr_address(address)?, byte.try_into().map_err(|_| BAD_SFR_ARGUMENT)?)
    }

    pub(in crate::basic) fn read_sfr(&mut self, address: u8, reading: Reading) -> Fallible<u8> {
        Ok(match (address, reading) {
            (sfr::P1, Reading::Latch) => self.port_latch(),
            (sfr::P1, Reading::Pins(_)) => self.port(),
            (sfr::P3, Reading::Latch) => u8::MAX,
            (sfr::P3, Reading::Pins(INT1)) => {
                with_bits(u8::MAX, INT1, self.board.signals.number(ITR.at(1)) != 0.0)
            }
            (sfr::TCON, Reading::Pins(EDGE_0)) => return Err(self.lack_register(sfr::P3)),
            (sfr::SCON, _) => self.serial_control(reading),
            (sfr::SBUF, _) => self.intel.peripherals.received,
            _ => {
                let (register, is_high) = register_at(address).ok_or_else(|| self.lack_register(address))?;
                self.before_timer_read(register, reading)?;
                let byte = self.intel.registers[register].to_le_bytes()[usize::from(is_high)];
                if register == TCON { with_bits(byte, EDGE_1, self.intel.peripherals.has_edge) } else { byte }
            }
        })
    }

    pub(in crate::basic) fn write_sfr(&mut self, address: u8, byte: u8) -> Fallible<()> {
        match address {
            sfr::P1 if self.machine.is_running => self.move_pins(byte),
            sfr::P1 => self.set_port(byte),
            // Its pins stay inputs.
            sfr::P3 if byte == u8::MAX => {}
            sfr::SCON if (byte ^ SERIAL_MODE) & MODE_BITS != 0 => {
                return Err(
                    self.lack("the serial port has only its usual mode 1; leave SCON's mode alone".into())
                );
            }
            sfr::SCON => self.intel.peripherals.control = byte,
            sfr::SBUF => {
                scheduler::wait_to_send(self, 0)?;
                self.board.line(0).write(&[byte]);
                self.intel.peripherals.sent_at = Some(self.board.now() + self.board.line(0).byte_time());
            }
            sfr::IE => self.set_enables(byte.into())?,
            sfr::PCON if byte & SLEEP != 0 => {
                return Err(self.lack("rcc cannot halt the processor through PCON; wait with IDLE".into()));
            }
            _ => {
                let (register, is_high) = register_at(address).ok_or_else(|| self.lack_register(address))?;
                self.before_timer_write(register)?;
                if register == TCON {
                    self.intel.peripherals.has_edge = byte & EDGE_1 != 0;
                }
                let mut bytes = self.intel.registers[register].to_le_bytes();
                bytes[usize::from(is_high)] = byte;
                self.intel.registers[register] = u16::from_le_bytes(bytes);
            }
        }
        Ok(())
    }

    /// Sets IE, unless that would let an interrupt into machine code.
    pub(super) fn set_enables(&mut self, enables: u16) -> Fallible<()> {
        let is_new = |bit: u16| enables & (EA | bit) == EA | bit && !self.intel.is_enabled(bit);
        let is_the_users = |&(bit, vector): &(u16, u16)| {
            is_new(bit)
                && !(bit == EX1 && self.interrupts.is_armed(EXTERNAL))
                && self.instruction_at(vector).is_some()
        };
        if let Some((_, vector)) = VECTORS.into_iter().find(is_the_users) {
            let cause = format!(
                "IE enables the interrupt at {}, and rcc runs no handler in machine code",
                Hex(vector)
            );
            return Err(self.lack(format!("{cause}; use ONEX1 or ONTIME")));
        }
        self.enable(enables);
        Ok(())
    }

    fn serial_control(&mut self, reading: Reading) -> u8 {
        let now = self.board.now();
        if self.intel.peripherals.sent_at.take_if(|time| *time <= now).is_some() {
            self.intel.peripherals.control |= SENT;
        }
        // A byte stays on the line for GET and INPUT, unless it is looked for here.
        let is_wanted = matches!(reading, Reading::Pins(mask) if mask & RECEIVED != 0);
        if is_wanted && self.intel.peripherals.control & RECEIVED == 0 {
            scheduler::catch_up_on_line(self, 0);
            if let Some(byte) = self.board.line(0).take_latest(now) {
                self.intel.peripherals.received = byte;
                self.intel.peripherals.control |= RECEIVED;
            }
        }
        self.machine.awaits = match self.intel.peripherals.sent_at {
            _ if is_wanted => Awaits::Byte,
            Some(_) => Awaits::Time,
            None => Awaits::Event,
        };
        self.intel.peripherals.control
    }

    fn lack_register(&mut self, address: u8) -> Fault {
        self.lack(match address {
            sfr::P0 => "port 0 is the memory bus, and no signal; reach a device with MOVX".into(),
            sfr::P3 => "of port 3, only the input INT1 (bit 3) is a signal; move the others to port 1".into(),
            _ if sfr::IN_PROCESSOR.contains(&address) => {
                format!("the register {} held the interpreter's own work; use a cell of DBY", Hex(address))
            }
            _ => format!("rcc does not have the register {}; remove its use", Hex(address)),
        })
    }
}

fn sfr_address(address: u16) -> Fallible<u8> {
    u8::try_from(address).ok().filter(|&address| address >= sfr::FIRST).ok_or(BAD_SFR_ARGUMENT)
}
