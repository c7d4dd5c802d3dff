//! Compiles into this process's memory.
//!
//! The general code is compiled at once, and each hot region when it is first entered. A program
//! then starts without waiting for loops that it may never reach.

#![expect(unsafe_code, reason = "the compiled code is handed to the runtime to call")]

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, Write};
use std::mem::ManuallyDrop;

use cranelift_jit::{JITBuilder, JITModule};
use rcc_core::abi::{Caller, Code, Exit, Fault, Label, NativeCode, SiteId};
use rcc_core::{Error, Executable};
use rcc_ir::Verified;

use crate::Target;
use crate::compile::Unit;

pub fn compile_in_memory(program: Verified) -> Result<Executable, Error> {
    let unit = Unit::new(Cow::Owned(program), &Target::host())?;
    if unit.is_bytecode {
        return Err(Error::new("this machine has no JIT; use `rcc build`, or `--engine interp`"));
    }
    let builder = JITBuilder::with_isa(unit.general_isa.clone(), cranelift_module::default_libcall_names());
    let code = NativeCode::new(unit.entries.of_label.clone(), unit.program.regions.len(), Box::new(()));
    let jit = Jit { unit, code, module: RefCell::new(ManuallyDrop::new(JITModule::new(builder))) };
    let general = jit.unit.regions().filter(|&region| !jit.unit.program.regions[region].hot);
    jit.compile(&general.collect::<Vec<_>>())?;
    Executable::link(jit.unit.layout.manifest.clone(), Box::new(jit))
}

struct Jit {
    unit: Unit<'static>,
    code: NativeCode,
    module: RefCell<ManuallyDrop<JITModule>>,
}

impl Jit {
    fn compile(&self, regions: &[usize]) -> Result<(), Error> {
        let module = &mut **self.module.borrow_mut();
        let functions = self.unit.define_in(module, regions)?;
        module.finalize_definitions().map_err(|cause| {
            Error::new(format!("cannot make the compiled code executable: {cause}; try `--engine interp`"))
        })?;
        for (&region, function) in regions.iter().zip(functions) {
            // SAFETY: the region was just compiled for this machine and this manifest, and the
            // module is freed only together with `code`.
            unsafe { self.code.install(region, module.get_finalized_function(function)) };
        }
        Ok(())
    }
}

impl Code for Jit {
    fn run(&self, caller: &mut Caller<'_>, mut label: Label) -> Exit {
        loop {
            match self.code.run(caller, label) {
                Exit::Jump(missing) => label = missing,
                exit => return exit,
            }
            if let Err(error) = self.compile(&[self.unit.entries.of_label[label.0 as usize].region as usize])
            {
                // The exit has no room for a cause.
                let _ = writeln!(io::stderr(), "error: {error}");
                return Exit::Fault(Fault::INTERNAL, SiteId(0));
            }
        }
    }
}

/// A module would otherwise leak its code.
impl Drop for Jit {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and the only addresses of its code go with it.
        unsafe { ManuallyDrop::take(self.module.get_mut()).free_memory() };
    }
}
