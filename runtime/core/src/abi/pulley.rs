//! Runs Pulley bytecode, which stands in for machine code on 32-bit ARM.
//!
//! A region has the same arguments and result as a native one. To call a service it leaves the
//! interpreter, with the number of the import in `x0` and the arguments in the registers after it.

#![expect(unsafe_code, reason = "the interpreter trusts its bytecode as a processor trusts machine code")]

use std::any::Any;
use std::cell::RefCell;
use std::ptr::NonNull;

use pulley_interpreter::interp::{DoneReason, RegType, Val, Vm, XRegVal};
use pulley_interpreter::{Reg, XReg};

use super::{Caller, Code, EntryPoint, Exit, Fault, Label, Service, SiteId};
use crate::{Error, Manifest};

/// How many arguments of a service Pulley passes in registers.
const MAX_ARGUMENTS: usize = 14;

pub struct Bytecode {
    entry_points: Vec<(NonNull<u8>, u32)>,
    services: Vec<&'static Service>,
    machine: RefCell<Vm>,
    _memory: Box<dyn Any>,
}

impl Bytecode {
    /// # Safety
    ///
    /// Each address must be a region that rcc's back end compiled to Pulley with this manifest, and
    /// stay readable while `memory` lives.
    pub unsafe fn new(
        manifest: &Manifest,
        labels: &[EntryPoint],
        regions: &[*const u8],
        memory: Box<dyn Any>,
    ) -> Result<Bytecode, Error> {
        let locate = |point: &EntryPoint| {
            Some((NonNull::new(regions[point.region as usize].cast_mut())?, point.entry))
        };
        let resolve =
            |name: &String| Service::named(name).filter(|service| service.params.len() <= MAX_ARGUMENTS);
        let unusable = || Error::internal("the bytecode cannot be linked");
        Ok(Bytecode {
            entry_points: labels.iter().map(locate).collect::<Option<_>>().ok_or_else(unusable)?,
            services: manifest.imports.iter().map(resolve).collect::<Option<_>>().ok_or_else(unusable)?,
            machine: RefCell::new(Vm::new().map_err(Error::internal)?),
            _memory: memory,
        })
    }

    /// Returns the region's exit word, or `None` if the bytecode is at fault.
    fn run_region(&self, machine: &mut Vm, caller: &mut Caller<'_>, label: Label) -> Option<i64> {
        let &(mut position, entry) = self.entry_points.get(label.0 as usize)?;
        let frame = XRegVal::new_ptr(caller.frame.words().as_ptr().cast_mut());
        // SAFETY: these are the two arguments that every region takes.
        let link =
            unsafe { machine.call_start(&[Val::XReg(frame), Val::XReg(XRegVal::new_i64(entry.into()))]) };
        loop {
            // SAFETY: `new` was promised a region for this frame's layout, and the position is its
            // start or where it left off.
            match unsafe { machine.call_run(position) } {
                DoneReason::ReturnToHost(()) => break,
                DoneReason::Trap { .. } => return None,
                DoneReason::CallIndirectHost { resume, .. } => position = resume,
            }
            let registers = machine.state_mut();
            let service = self.services.get(registers[XReg::x0].get_i64() as usize)?;
            let arguments = &mut [0; MAX_ARGUMENTS][..service.params.len()];
            for (number, argument) in (1..).zip(&mut *arguments) {
                *argument = registers[XReg::new(number)?].get_i64();
            }
            registers[XReg::x0].set_i64(service.call(caller, arguments).unwrap_or_else(Fault::to_word));
        }
        // SAFETY: this ends the call that was started above, and a region returns one integer.
        match unsafe { machine.call_end(link, [RegType::XReg]) }.next()? {
            Val::XReg(word) => Some(word.get_i64()),
            _ => None,
        }
    }
}

impl Code for Bytecode {
    fn run(&self, caller: &mut Caller<'_>, mut label: Label) -> Exit {
        let machine = &mut *self.machine.borrow_mut();
        loop {
            match self.run_region(machine, caller, label).map(Exit::from_word) {
                Some(Exit::Jump(next)) => label = next,
                Some(exit) => return exit,
                None => return Exit::Fault(Fault::INTERNAL, SiteId(0)),
            }
        }
    }
}
