//! CALL: the user's machine code, on the card's own memory, ports and clock.
//!
//! A routine takes its machine cycles under every clock, since it may be timing a pulse.

mod arguments;
mod bus;
mod code;

use bus::Wiring;
use rcc_core::abi::{Fallible, Fault};
use rcc_core::controller::Flow;
use rcc_core::preload::{Hex, Preload};
use rcc_core::{Time, culprit, scheduler};

use super::fault::UNSUPPORTED;
use super::intel::SERVICE_ENTRY;
use super::memory::COLUMN;
use super::{Basic, Firmware, TICK};
use crate::mcs51::{Cpu, Halt};

const RESET_VECTOR: u16 = 0;
/// Where a routine returns to. Any address in the interpreter would do.
const CALLER: u16 = 0x0CA1;
/// The internal cell that holds the address below the interpreter's stack, and its usual value.
const STACK_BASE: (usize, u8) = (0x3E, 0x4D);
/// The interpreter has one return address of its own on the stack.
const STACK_IN_USE: u8 = 2;
/// A routine may print, and so call a driver. A driver that does so would never return.
const MAX_NESTING: usize = 2;
/// A routine that the host has held up for longer does not hurry to make up for it.
const MAX_LAG: Time = Time::from_millis(1);
/// However fast XTAL makes it, a routine lets the run attend to other things after so many cycles.
const MAX_SLICE: u64 = 1 << 16;
/// AJMP and LJMP are left out, since no one waits with those.
const WAITING_JUMPS: [u8; 3] = [0x20, 0x30, 0x80];

#[derive(Default)]
pub(super) struct Machine {
    code: code::Code,
    /// The stack pointer of each routine that waits for the service entry.
    suspended: Vec<u8>,
    /// Whether a routine is running, or waits.
    pub(super) is_running: bool,
    /// What the latest read of a register depended on.
    pub(super) awaits: Awaits,
    /// LEN, for the service entry.
    pub(super) program_length: u32,
    /// The timer's cells, as the routine was last shown them.
    shown_timer: Vec<u8>,
}

/// What can end a loop that tests one bit.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Awaits {
    #[default]
    Event,
    Byte,
    Time,
}

impl Basic {
    pub(super) fn load_code(&mut self, preload: &Preload) {
        self.machine.code = code::Code::new(preload, self.profile.firmware.end());
    }

    pub(super) fn reset_stack_base(&mut self) {
        if self.machine.code.is_given() {
            self.memory.internal[STACK_BASE.0] = STACK_BASE.1;
        }
    }

    pub(super) fn call(&mut self, number: u16) -> Fallible<()> {
        [self.memory.internal[2], self.memory.internal[0]] = number.to_be_bytes();
        self.run_routine(self.profile.firmware.target(number)).map(drop)
    }

    /// Returns the new depth of the argument stack.
    pub(super) fn call_with_arguments(&mut self, number: u16, depth: u8, length: u32) -> Fallible<u8> {
        self.machine.program_length = length;
        self.set_argument_depth(depth);
        self.call(number)?;
        self.argument_depth()
    }

    /// Returns the processor as the routine has left it.
    pub(super) fn run_routine(&mut self, entry: u16) -> Fallible<Cpu> {
        if self.machine.suspended.len() == MAX_NESTING {
            return Err(self.lack("a driver prints or reads through itself, which never ends".into()));
        }
        if self.is_blank_ram(entry) {
            return Err(
                self.lack(format!("nothing has been stored at {}; give the code with --code", Hex(entry)))
            );
        }
        let base = self.memory.internal[STACK_BASE.0].max(STACK_BASE.1).wrapping_add(STACK_IN_USE);
        let mut cpu = Cpu::default();
        (cpu.pc, cpu.last_pc, cpu.dptr) = (CALLER, CALLER, entry);
        cpu.sp = self.machine.suspended.last().copied().unwrap_or(base);
        cpu.call(&mut self.memory.internal, entry);

        // It may run within any service that prints or reads, and no row can say what it will touch.
        let audited = self.board.signals.audit(None);
        let was_running = std::mem::replace(&mut self.machine.is_running, true);
        let result = Wiring::new(self).run(&mut cpu);
        if !was_running {
            self.finish_counting();
        }
        self.machine.is_running = was_running;
        self.board.disturb();
        self.board.signals.audit(audited);
        result.map(|()| cpu).map_err(|fault| self.locate_fault(fault, cpu.last_pc))
    }

    /// Stops the program, for something that the chip would do and rcc cannot.
    pub(super) fn lack(&mut self, cause: String) -> Fault {
        self.explain(UNSUPPORTED, cause)
    }

    /// Adds the place in the routine to the cause of an error.
    fn locate_fault(&mut self, fault: Fault, address: u16) -> Fault {
        culprit::note_no_value();
        match self.take_cause(fault) {
            Some(cause) if address != CALLER => {
                self.explain(fault, format!("in machine code at {}, {cause}", Hex(address)))
            }
            Some(cause) => self.explain(fault, cause),
            None => fault,
        }
    }

    fn why_no_code(&mut self, address: u16) -> Fault {
        let (at, end) = (Hex(address), Hex(self.profile.firmware.end()));
        self.lack(match self.profile.firmware {
            _ if address >= self.profile.firmware.end() => format!(
                "there is no code at {at}; give it with --code, or add --join-memory 2000H if the program stores it with XBY"
            ),
            Firmware::Intel => {
                format!("{at} is in Intel's ROM, of which rcc imitates only the service entry at 30H; use that")
            }
            Firmware::Unknown { .. } => format!(
                "{at} is in the interpreter, which rcc does not have; in {}, routines start at {end}",
                self.board.dialect
            ),
        })
    }

    /// Puts in internal memory what the card keeps elsewhere.
    fn show_cells(&mut self) {
        self.memory.internal[COLUMN] = *self.printer.column();
        (self.profile.hooks.show_timer)(self);
        let mut shown = std::mem::take(&mut self.machine.shown_timer);
        shown.clear();
        shown.extend(self.timer_cells());
        self.machine.shown_timer = shown;
    }

    fn take_cells(&mut self) {
        *self.printer.column() = self.memory.internal[COLUMN];
        if self.machine.shown_timer != self.timer_cells() {
            (self.profile.hooks.take_timer)(self);
        }
    }

    fn timer_cells(&self) -> &[u8] {
        &self.memory.internal[self.profile.timer_cells.start.into()..self.profile.timer_cells.end.into()]
    }
}

impl Wiring<'_> {
    /// Runs a tick at a time, which is how often TIME, the break key and the watchdog can change.
    fn run(&mut self, cpu: &mut Cpu) -> Fallible<()> {
        loop {
            let next_tick = self.basic.board.now().floor(TICK) + TICK;
            match self.execute(cpu, self.cycles_at(next_tick).min(cpu.cycles + MAX_SLICE))? {
                Ok(()) => self.sleep_if_waiting(cpu)?,
                Err(Halt::NoCode) if cpu.pc == CALLER => return Ok(()),
                Err(halt) => self.attend(cpu, halt)?,
            }
            self.basic.board.poll_live_inputs();
            scheduler::housekeep(self.basic);
            self.basic.check_break()?;
            if self.basic.board.now() > self.time_of(cpu.cycles) + MAX_LAG {
                self.skip_cycles(cpu);
            }
        }
    }

    /// Runs at least one instruction.
    fn execute(&mut self, cpu: &mut Cpu, until: u64) -> Fallible<Result<(), Halt<Fault>>> {
        self.basic.show_cells();
        let result = cpu.run(self, until.max(cpu.cycles + 1));
        self.basic.take_cells();
        self.catch_up(cpu.cycles).map(|()| result)
    }

    fn attend(&mut self, cpu: &mut Cpu, halt: Halt<Fault>) -> Fallible<()> {
        let basic = &mut *self.basic;
        match halt {
            Halt::NoCode if cpu.pc == SERVICE_ENTRY && basic.profile.firmware == Firmware::Intel => {
                basic.machine.suspended.push(cpu.sp);
                let result = basic.serve(cpu);
                basic.machine.suspended.pop();
                result?;
                cpu.ret(&basic.memory.internal);
                self.skip_cycles(cpu);
                Ok(())
            }
            Halt::NoCode if cpu.pc == RESET_VECTOR && cpu.last_pc == u16::MAX => Err(basic.lack(
                "the routine has run off the end of memory; look for a jump to a wrong address".into(),
            )),
            Halt::NoCode if cpu.pc == RESET_VECTOR => {
                basic.board.warn_once(format!(
                    "machine code at {} goes to address 0, which resets the card",
                    Hex(cpu.last_pc)
                ));
                Err(basic.board.divert(Flow::Reset))
            }
            Halt::NoCode => Err(basic.why_no_code(cpu.pc)),
            Halt::CutShort(address) => Err(basic.why_no_code(address)),
            Halt::Undefined => {
                Err(basic.lack("0A5H is no instruction; check the address of the code".into()))
            }
            Halt::Bus(fault) => Err(fault),
        }
    }

    /// An instruction that jumps to itself, and reads no timer, can only be ended by an event.
    fn sleep_if_waiting(&mut self, cpu: &mut Cpu) -> Fallible<()> {
        let address = cpu.pc;
        let is_jump =
            self.basic.instruction_at(address).is_some_and(|opcode| WAITING_JUMPS.contains(&opcode));
        if address != cpu.last_pc || !is_jump {
            return Ok(());
        }
        self.basic.machine.awaits = Awaits::Event;
        if let Err(halt) = self.execute(cpu, 0)? {
            return self.attend(cpu, halt);
        }
        match self.basic.machine.awaits {
            _ if cpu.pc != address || self.basic.break_requested => return Ok(()),
            Awaits::Time => return Ok(()),
            Awaits::Byte => scheduler::wait_for_line(self.basic, 0)?,
            Awaits::Event => scheduler::wait(self.basic, Time::NEVER)?,
        }
        self.skip_cycles(cpu);
        Ok(())
    }

    /// Counts the time in which the processor has waited.
    fn skip_cycles(&self, cpu: &mut Cpu) {
        cpu.cycles = cpu.cycles.max(self.cycles_at(self.basic.board.now()));
    }
}
