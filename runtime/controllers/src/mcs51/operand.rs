//! The addressing modes.

use super::{BANK, Bus, Core, Halt, PARITY, Reading, Step, sfr, with_bits};

/// Bit addresses below 80H are in the internal memory from here on.
const BIT_AREA: u8 = 0x20;

/// A byte that an instruction names.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Internal(u8),
    Register(u8),
}

impl Place {
    #[inline(always)]
    fn direct(address: u8) -> Place {
        if address < sfr::FIRST { Place::Internal(address) } else { Place::Register(address) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bit {
    place: Place,
    mask: u8,
}

impl<B: Bus> Core<'_, B> {
    #[inline(always)]
    pub(super) fn immediate(&mut self) -> Step<u8, B> {
        let address = self.cpu.pc;
        self.cpu.pc = address.wrapping_add(1);
        self.bus.fetch(address).ok_or(Halt::CutShort(address))
    }

    #[inline(always)]
    pub(super) fn word(&mut self) -> Step<u16, B> {
        Ok(u16::from_be_bytes([self.immediate()?, self.immediate()?]))
    }

    #[inline(always)]
    pub(super) fn direct(&mut self) -> Step<Place, B> {
        self.immediate().map(Place::direct)
    }

    /// The operand in an opcode's low four bits: 5 is direct, 6 and 7 are `@Ri`, and the rest `Rn`.
    #[inline(always)]
    pub(super) fn place(&mut self, opcode: u8) -> Step<Place, B> {
        match opcode & 0x0F {
            8.. => Ok(Place::Internal(self.cpu.psw & BANK | opcode & 7)),
            6.. => Ok(Place::Internal(self.pointer(opcode))),
            _ => self.direct(),
        }
    }

    /// The value of that operand, or of a constant for 4.
    #[inline(always)]
    pub(super) fn source(&mut self, opcode: u8) -> Step<u8, B> {
        if opcode & 0x0F == 4 {
            return self.immediate();
        }
        let place = self.place(opcode)?;
        self.read(place)
    }

    /// R0 or R1, by an opcode's low bit.
    #[inline(always)]
    pub(super) fn pointer(&mut self, opcode: u8) -> u8 {
        self.bus.internal()[usize::from(self.cpu.psw & BANK | opcode & 1)]
    }

    #[inline(always)]
    pub(super) fn read(&mut self, place: Place) -> Step<u8, B> {
        self.read_as(place, Reading::Pins(u8::MAX))
    }

    #[inline(always)]
    fn read_as(&mut self, place: Place, reading: Reading) -> Step<u8, B> {
        let cpu = &self.cpu;
        Ok(match place {
            Place::Internal(address) => self.bus.internal()[usize::from(address)],
            Place::Register(sfr::ACC) => cpu.a,
            Place::Register(sfr::B) => cpu.b,
            Place::Register(sfr::PSW) => with_bits(cpu.psw, PARITY, cpu.a.count_ones() % 2 == 1),
            Place::Register(sfr::SP) => cpu.sp,
            Place::Register(sfr::DPL) => cpu.dptr as u8,
            Place::Register(sfr::DPH) => (cpu.dptr >> 8) as u8,
            Place::Register(sfr::P2) => cpu.page,
            Place::Register(address) => self.bus.read_register(address, reading, cpu.cycles)?,
        })
    }

    #[inline(always)]
    pub(super) fn write(&mut self, place: Place, byte: u8) -> Step<(), B> {
        let cpu = &mut self.cpu;
        match place {
            Place::Internal(address) => self.bus.internal()[usize::from(address)] = byte,
            Place::Register(sfr::ACC) => cpu.a = byte,
            Place::Register(sfr::B) => cpu.b = byte,
            Place::Register(sfr::PSW) => cpu.psw = byte,
            Place::Register(sfr::SP) => cpu.sp = byte,
            Place::Register(sfr::DPL) => cpu.dptr = cpu.dptr & 0xFF00 | u16::from(byte),
            Place::Register(sfr::DPH) => cpu.dptr = u16::from_be_bytes([byte, cpu.dptr as u8]),
            Place::Register(sfr::P2) => cpu.page = byte,
            Place::Register(address) => self.bus.write_register(address, byte, cpu.cycles)?,
        }
        Ok(())
    }

    /// Read, modify and write. A port gives its latch, so a pin that the plant holds low is not made an output.
    #[inline(always)]
    pub(super) fn modify(&mut self, place: Place, change: impl FnOnce(u8) -> u8) -> Step<u8, B> {
        let byte = change(self.read_as(place, Reading::Latch)?);
        self.write(place, byte).map(|()| byte)
    }

    #[inline(always)]
    pub(super) fn bit(&mut self) -> Step<Bit, B> {
        let address = self.immediate()?;
        let byte = if address < sfr::FIRST { BIT_AREA + address / 8 } else { address & !7 };
        Ok(Bit { place: Place::direct(byte), mask: 1 << (address & 7) })
    }

    /// Whether the bit that the next byte names is set.
    #[inline(always)]
    pub(super) fn test_bit(&mut self) -> Step<bool, B> {
        let Bit { place, mask } = self.bit()?;
        Ok(self.read_as(place, Reading::Pins(mask))? & mask != 0)
    }

    /// Returns what the bit was.
    #[inline(always)]
    pub(super) fn modify_bit(&mut self, change: impl FnOnce(bool) -> bool) -> Step<bool, B> {
        let (Bit { place, mask }, mut was_set) = (self.bit()?, false);
        self.modify(place, |byte| {
            was_set = byte & mask != 0;
            with_bits(byte, mask, change(was_set))
        })?;
        Ok(was_set)
    }
}
