//! Code memory.

use rcc_core::preload::{ERASED, Hex, Preload};

use crate::basic::Basic;
use crate::basic::memory::SEGMENT;

/// So many bytes of 0FFH in an EPROM, or of 0 in RAM, have never been written, and are no instructions.
const BLANK_RUN: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cell {
    Missing,
    /// CBY and MOVC can read it, but it is erased, or a part of the interpreter.
    Data(u8),
    Instruction(u8),
    /// It is the byte of data memory with the same address.
    Joined,
}

/// Empty unless some code was given.
#[derive(Default)]
pub(super) struct Code {
    cells: Vec<Cell>,
    has_warned: bool,
}

impl Code {
    /// The user's code starts at `first`.
    pub(super) fn new(preload: &Preload, first: u16) -> Code {
        let mut cells = vec![Cell::Missing; if preload.has_code() { SEGMENT } else { 0 }];
        for (address, byte) in preload.code.iter().flat_map(|segment| segment.cells()) {
            cells[usize::from(address)] =
                if address < first { Cell::Data(byte) } else { Cell::Instruction(byte) };
        }
        for run in cells.chunk_by_mut(|a, b| a == b) {
            if run[0] == Cell::Instruction(ERASED) && run.len() >= BLANK_RUN {
                // The last instruction before it may have two operands of 0FFH, as in `MOV DPTR,#0FFFFH`.
                run[2..].fill(Cell::Data(ERASED));
            }
        }
        if let Some(from) = preload.joined_from {
            cells[from.max(first).into()..].fill(Cell::Joined);
        }
        Code { cells, has_warned: false }
    }

    pub(super) fn is_given(&self) -> bool {
        !self.cells.is_empty()
    }

    #[inline(always)]
    fn cell(&self, address: u16) -> Cell {
        self.cells.get(usize::from(address)).copied().unwrap_or(Cell::Missing)
    }
}

impl Basic {
    #[inline(always)]
    pub(in crate::basic) fn instruction_at(&self, address: u16) -> Option<u8> {
        match self.machine.code.cell(address) {
            Cell::Instruction(byte) => Some(byte),
            Cell::Joined => Some(self.board.ram.get(address.into())),
            Cell::Missing | Cell::Data(_) => None,
        }
    }

    /// Whether an address is in RAM that has only zeros there, which would run as NOPs.
    pub(super) fn is_blank_ram(&self, address: u16) -> bool {
        self.machine.code.cell(address) == Cell::Joined
            && self.board.ram.read(address.into()) == [0; BLANK_RUN]
    }

    pub(in crate::basic) fn code_at(&self, address: u16) -> Option<u8> {
        match self.machine.code.cell(address) {
            Cell::Data(byte) => Some(byte),
            _ => self.instruction_at(address),
        }
    }

    /// CBY and MOVC.
    pub(in crate::basic) fn read_code(&mut self, address: u16) -> u8 {
        self.code_at(address).unwrap_or_else(|| {
            if !std::mem::replace(&mut self.machine.code.has_warned, true) {
                let address = Hex(address);
                self.board.warn_once(format!(
                    "no code was given for {address}, so it reads 255; add it with --code"
                ));
            }
            ERASED
        })
    }
}
