//! One instruction.

use super::{Bus, CARRY, Core, Halt, Step};

/// The machine cycles of each opcode, with a row for each high digit.
static CYCLES: [[u8; 16]; 16] = [
    [1, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 2, 2, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 2, 2, 4, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2],
    [2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 1, 2, 4, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2],
    [2, 2, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2],
    [2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 1, 1, 1, 2, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2],
    [2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
];

impl<B: Bus> Core<'_, B> {
    #[inline(always)]
    pub(super) fn step(&mut self) -> Step<(), B> {
        let opcode = self.bus.fetch(self.cpu.pc).ok_or(Halt::NoCode)?;
        (self.cpu.last_pc, self.cpu.pc) = (self.cpu.pc, self.cpu.pc.wrapping_add(1));
        self.cpu.cycles += u64::from(CYCLES.as_flattened()[usize::from(opcode)]);
        let (a, carry) = (self.cpu.a, self.cpu.flag(CARRY));
        match opcode {
            // NOP
            0x00 => {}
            0xA5 => return Err(Halt::Undefined),

            // AJMP, LJMP, JMP @A+DPTR
            0x01 | 0x21 | 0x41 | 0x61 | 0x81 | 0xA1 | 0xC1 | 0xE1 => self.cpu.pc = self.absolute(opcode)?,
            0x02 => self.cpu.pc = self.word()?,
            0x73 => self.cpu.pc = self.cpu.dptr.wrapping_add(a.into()),
            // ACALL, LCALL, RET and RETI
            0x11 | 0x31 | 0x51 | 0x71 | 0x91 | 0xB1 | 0xD1 | 0xF1 | 0x12 => {
                let target = if opcode == 0x12 { self.word()? } else { self.absolute(opcode)? };
                self.cpu.call(self.bus.internal(), target);
            }
            0x22 | 0x32 => self.cpu.ret(self.bus.internal()),
            // SJMP, JC, JNC, JZ, JNZ
            0x80 => self.branch(true)?,
            0x40 => self.branch(carry)?,
            0x50 => self.branch(!carry)?,
            0x60 => self.branch(a == 0)?,
            0x70 => self.branch(a != 0)?,
            // JBC, JB and JNB
            0x10 => self.modify_bit(|_| false).and_then(|was_set| self.branch(was_set))?,
            0x20 | 0x30 => self.test_bit().and_then(|is_set| self.branch(is_set == (opcode == 0x20)))?,
            // CJNE
            0xB4..=0xBF => {
                let operand = self.source(opcode)?;
                let (left, right) = if opcode <= 0xB5 { (a, operand) } else { (operand, self.immediate()?) };
                self.cpu.set_flag(CARRY, left < right);
                self.branch(left != right)?;
            }
            // DJNZ
            0xD5 | 0xD8..=0xDF => {
                let count = self.update(opcode, |count| count.wrapping_sub(1))?;
                self.branch(count != 0)?;
            }

            // INC, DEC
            0x04 => self.cpu.a = a.wrapping_add(1),
            0x05..=0x0F => _ = self.update(opcode, |byte| byte.wrapping_add(1))?,
            0xA3 => self.cpu.dptr = self.cpu.dptr.wrapping_add(1),
            0x14 => self.cpu.a = a.wrapping_sub(1),
            0x15..=0x1F => _ = self.update(opcode, |byte| byte.wrapping_sub(1))?,
            // ADD, ADDC, SUBB
            0x24..=0x2F => self.source(opcode).map(|operand| self.cpu.add(operand, false))?,
            0x34..=0x3F => self.source(opcode).map(|operand| self.cpu.add(operand, carry))?,
            0x94..=0x9F => self.source(opcode).map(|operand| self.cpu.subtract(operand))?,
            0xA4 => self.cpu.multiply(),
            0x84 => self.cpu.divide(),
            0xD4 => self.cpu.adjust_decimal(),

            // ORL, ANL, XRL
            0x42 | 0x43 => self.combine(opcode, |byte, operand| byte | operand)?,
            0x44..=0x4F => self.cpu.a = a | self.source(opcode)?,
            0x52 | 0x53 => self.combine(opcode, |byte, operand| byte & operand)?,
            0x54..=0x5F => self.cpu.a = a & self.source(opcode)?,
            0x62 | 0x63 => self.combine(opcode, |byte, operand| byte ^ operand)?,
            0x64..=0x6F => self.cpu.a = a ^ self.source(opcode)?,
            // CLR A, CPL A, RR, RL, SWAP, RRC, RLC
            0xE4 => self.cpu.a = 0,
            0xF4 => self.cpu.a = !a,
            0x03 => self.cpu.a = a.rotate_right(1),
            0x23 => self.cpu.a = a.rotate_left(1),
            0xC4 => self.cpu.a = a.rotate_left(4),
            0x13 => self.cpu.rotate_right_through_carry(),
            0x33 => self.cpu.rotate_left_through_carry(),

            // CLR, SETB and CPL, of the carry and of a bit
            0xC3 => self.cpu.set_flag(CARRY, false),
            0xD3 => self.cpu.set_flag(CARRY, true),
            0xB3 => self.cpu.set_flag(CARRY, !carry),
            0xC2 | 0xD2 => _ = self.modify_bit(|_| opcode == 0xD2)?,
            0xB2 => _ = self.modify_bit(|is_set| !is_set)?,
            // MOV bit,C; MOV C,bit; then ORL and ANL of the carry with a bit, and with its complement
            0x92 => _ = self.modify_bit(|_| carry)?,
            0xA2 => self.load_carry(|bit| bit)?,
            0x72 => self.load_carry(|bit| carry | bit)?,
            0x82 => self.load_carry(|bit| carry & bit)?,
            0xA0 => self.load_carry(|bit| carry | !bit)?,
            0xB0 => self.load_carry(|bit| carry & !bit)?,

            // MOV: to A, from A, from a constant, to a direct address, from one, and to DPTR
            0x74 | 0xE5..=0xEF => self.cpu.a = self.source(opcode)?,
            0xF5..=0xFF => self.place(opcode).and_then(|target| self.write(target, a))?,
            0x75..=0x7F => {
                let (target, byte) = (self.place(opcode)?, self.immediate()?);
                self.write(target, byte)?;
            }
            0x85..=0x8F => {
                let (byte, target) = (self.source(opcode)?, self.direct()?);
                self.write(target, byte)?;
            }
            0xA6..=0xAF => {
                let (target, source) = (self.place(opcode)?, self.direct()?);
                self.read(source).and_then(|byte| self.write(target, byte))?;
            }
            0x90 => self.cpu.dptr = self.word()?,
            // MOVC, MOVX
            0x83 => self.cpu.a = self.bus.read_code(self.cpu.pc.wrapping_add(a.into())),
            0x93 => self.cpu.a = self.bus.read_code(self.cpu.dptr.wrapping_add(a.into())),
            0xE0 | 0xE2 | 0xE3 => {
                let address = self.external(opcode);
                self.cpu.a = self.bus.read_external(address, self.cpu.cycles)?;
            }
            0xF0 | 0xF2 | 0xF3 => {
                let address = self.external(opcode);
                self.bus.write_external(address, a, self.cpu.cycles)?;
            }
            // XCH, XCHD
            0xC5..=0xCF => self.exchange(opcode, 0xFF)?,
            0xD6 | 0xD7 => self.exchange(opcode, 0x0F)?,
            // PUSH moves the pointer before it reads, and POP before it writes.
            0xC0 => {
                self.cpu.sp = self.cpu.sp.wrapping_add(1);
                let byte = self.direct().and_then(|source| self.read(source))?;
                self.bus.internal()[usize::from(self.cpu.sp)] = byte;
            }
            0xD0 => {
                let (target, byte) = (self.direct()?, self.cpu.pop(self.bus.internal()));
                self.write(target, byte)?;
            }
        }
        Ok(())
    }

    /// An address in the 2K that the next instruction is in.
    #[inline(always)]
    fn absolute(&mut self, opcode: u8) -> Step<u16, B> {
        let low = self.immediate()?;
        Ok(self.cpu.pc & 0xF800 | u16::from_be_bytes([opcode >> 5, low]))
    }

    #[inline(always)]
    fn branch(&mut self, is_taken: bool) -> Step<(), B> {
        let offset = self.immediate()?.cast_signed();
        if is_taken {
            self.cpu.pc = self.cpu.pc.wrapping_add_signed(offset.into());
        }
        Ok(())
    }

    #[inline(always)]
    fn update(&mut self, opcode: u8, change: impl FnOnce(u8) -> u8) -> Step<u8, B> {
        let place = self.place(opcode)?;
        self.modify(place, change)
    }

    /// Logic on a direct address, with A or with a constant.
    #[inline(always)]
    fn combine(&mut self, opcode: u8, logic: impl FnOnce(u8, u8) -> u8) -> Step<(), B> {
        let place = self.direct()?;
        let operand = if opcode & 1 == 0 { self.cpu.a } else { self.immediate()? };
        self.modify(place, |byte| logic(byte, operand)).map(drop)
    }

    #[inline(always)]
    fn load_carry(&mut self, logic: impl FnOnce(bool) -> bool) -> Step<(), B> {
        self.test_bit().map(|bit| self.cpu.set_flag(CARRY, logic(bit)))
    }

    #[inline(always)]
    fn external(&mut self, opcode: u8) -> u16 {
        if opcode & 2 == 0 {
            self.cpu.dptr
        } else {
            u16::from_be_bytes([self.cpu.page, self.pointer(opcode)])
        }
    }

    #[inline(always)]
    fn exchange(&mut self, opcode: u8, mask: u8) -> Step<(), B> {
        let place = self.place(opcode)?;
        let byte = self.read(place)?;
        let difference = (self.cpu.a ^ byte) & mask;
        self.cpu.a ^= difference;
        self.write(place, byte ^ difference)
    }
}
