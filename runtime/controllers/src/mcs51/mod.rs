//! The 8051's processor: its own registers, and the whole instruction set.
//!
//! Memory, ports and timers are behind a [`Bus`]. Time is a count of machine cycles, and each access
//! takes place as its instruction ends.

mod arithmetic;
mod execute;
mod operand;
pub(crate) mod sfr;

// The bits of PSW.
pub(crate) const CARRY: u8 = 0x80;
const AUXILIARY_CARRY: u8 = 0x40;
pub(crate) const USER_FLAG: u8 = 0x20;
const BANK: u8 = 0x18;
const OVERFLOW: u8 = 0x04;
const PARITY: u8 = 0x01;

#[derive(Clone, Copy, Default)]
pub(crate) struct Cpu {
    pub(crate) pc: u16,
    /// The address of the latest instruction.
    pub(crate) last_pc: u16,
    pub(crate) a: u8,
    b: u8,
    /// Without the parity, which follows from A.
    psw: u8,
    pub(crate) sp: u8,
    pub(crate) dptr: u16,
    /// The latch of port 2, which is the page for `MOVX @Ri`.
    page: u8,
    pub(crate) cycles: u64,
}

/// What an instruction wants of a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    /// These bits, from the pins if it is a port.
    Pins(u8),
    /// What was last written, which the instruction is about to change.
    Latch,
}

/// All that lies outside the processor. `cycles` is the time of the access.
pub(crate) trait Bus {
    type Error;

    fn internal(&mut self) -> &mut [u8; 256];

    /// A byte to execute, if there is one.
    fn fetch(&self, address: u16) -> Option<u8>;

    fn read_code(&mut self, address: u16) -> u8;

    fn read_external(&mut self, address: u16, cycles: u64) -> Result<u8, Self::Error>;

    fn write_external(&mut self, address: u16, byte: u8, cycles: u64) -> Result<(), Self::Error>;

    fn read_register(&mut self, address: u8, reading: Reading, cycles: u64) -> Result<u8, Self::Error>;

    fn write_register(&mut self, address: u8, byte: u8, cycles: u64) -> Result<(), Self::Error>;
}

/// Why the processor cannot go on.
pub(crate) enum Halt<E> {
    /// There is no instruction at its program counter.
    NoCode,
    /// An instruction lacks its byte at this address.
    CutShort(u16),
    /// The one opcode that means nothing, 0A5H.
    Undefined,
    Bus(E),
}

impl<E> From<E> for Halt<E> {
    fn from(error: E) -> Halt<E> {
        Halt::Bus(error)
    }
}

/// A processor on its bus.
struct Core<'a, B> {
    cpu: Cpu,
    bus: &'a mut B,
}

type Step<T, B> = Result<T, Halt<<B as Bus>::Error>>;

impl Cpu {
    /// Runs whole instructions until it has counted `until` cycles.
    pub(crate) fn run<B: Bus>(&mut self, bus: &mut B, until: u64) -> Step<(), B> {
        // A copy can live in the host's registers.
        let mut core = Core { cpu: *self, bus };
        let mut result = Ok(());
        while result.is_ok() && core.cpu.cycles < until {
            result = core.step();
        }
        *self = core.cpu;
        result
    }

    /// Calls `target`, as if from an instruction that ends at the program counter.
    #[inline(always)]
    pub(crate) fn call(&mut self, internal: &mut [u8; 256], target: u16) {
        for byte in std::mem::replace(&mut self.pc, target).to_le_bytes() {
            self.push(internal, byte);
        }
    }

    #[inline(always)]
    pub(crate) fn ret(&mut self, internal: &[u8; 256]) {
        self.pc = u16::from_be_bytes([self.pop(internal), self.pop(internal)]);
    }

    pub(crate) fn is_in_bank_0(&self) -> bool {
        self.psw & BANK == 0
    }

    #[inline(always)]
    pub(crate) fn flag(&self, flag: u8) -> bool {
        self.psw & flag != 0
    }

    #[inline(always)]
    pub(crate) fn set_flag(&mut self, flag: u8, is_set: bool) {
        self.psw = with_bits(self.psw, flag, is_set);
    }

    #[inline(always)]
    fn push(&mut self, internal: &mut [u8; 256], byte: u8) {
        self.sp = self.sp.wrapping_add(1);
        internal[usize::from(self.sp)] = byte;
    }

    #[inline(always)]
    fn pop(&mut self, internal: &[u8; 256]) -> u8 {
        let byte = internal[usize::from(self.sp)];
        self.sp = self.sp.wrapping_sub(1);
        byte
    }
}

#[inline(always)]
pub(crate) fn with_bits(byte: u8, mask: u8, are_set: bool) -> u8 {
    if are_set { byte | mask } else { byte & !mask }
}
