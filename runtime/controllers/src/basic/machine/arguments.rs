//! The argument stack as the ROM kept it, in external memory. Compiled code moves its own stack there for
//! the length of a CALL, so that a routine may use the service entry or read the numbers itself.

use rcc_core::abi::Fallible;
use rcc_core::num::Num;

use crate::basic::Basic;
use crate::basic::fault::A_STACK;
use crate::basic::intel::ARGUMENT_STACK;

/// The internal cell that points at the last byte of the top number, within its page.
const POINTER: usize = 9;
const PAGE: usize = 0x100;
const EMPTY: u8 = 0xFE;
const SIZE: u8 = 6;

/// The address of the first byte of a number, counted from the bottom of the stack.
fn address_of(index: u8) -> usize {
    PAGE + usize::from(EMPTY - SIZE * (index + 1) - (SIZE - 1))
}

impl Basic {
    pub(in crate::basic) fn put_argument(&mut self, index: u8, number: Num) {
        self.board.ram.write(address_of(index), number.to_stored());
    }

    pub(in crate::basic) fn argument(&mut self, index: u8) -> Num {
        Num::from_stored(self.board.ram.read(address_of(index)))
    }

    pub(in crate::basic) fn set_argument_depth(&mut self, depth: u8) {
        self.memory.internal[POINTER] = EMPTY - SIZE * depth;
    }

    pub(in crate::basic) fn argument_depth(&mut self) -> Fallible<u8> {
        let pointer = self.memory.internal[POINTER];
        match EMPTY.checked_sub(pointer) {
            Some(used) if used % SIZE == 0 && used / SIZE <= ARGUMENT_STACK => Ok(used / SIZE),
            _ => Err(self.explain(
                A_STACK,
                format!("machine code has left {pointer} in DBY(9), which points at no number of the argument stack"),
            )),
        }
    }

    pub(in crate::basic) fn push_argument(&mut self, number: Num) -> Fallible<()> {
        let depth = Some(self.argument_depth()?).filter(|&depth| depth < ARGUMENT_STACK).ok_or(A_STACK)?;
        self.put_argument(depth, number);
        self.set_argument_depth(depth + 1);
        Ok(())
    }

    pub(in crate::basic) fn pop_argument(&mut self) -> Fallible<Num> {
        let top = self.argument_depth()?.checked_sub(1).ok_or(A_STACK)?;
        self.set_argument_depth(top);
        Ok(self.argument(top))
    }
}
