//! Compiles into this process's memory.
//!
//! The general code is compiled at once, and each hot region when it is first entered. A program
//! then starts without waiting for loops that it may never reach. A long scan does not wait at all
//! for most of its regions: it stays in the general code while another thread compiles them.

#![expect(unsafe_code, reason = "the compiled code is handed to the runtime to call")]

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use cranelift_jit::{JITBuilder, JITModule};
use rcc_core::abi::{Caller, Code, Exit, Fault, Label, NativeCode, SiteId};
use rcc_core::{Error, Executable};
use rcc_ir::Verified;

use crate::Target;
use crate::compile::Unit;

/// How many instructions of hot regions a program waits for, which takes some tens of milliseconds.
const PATIENCE: usize = 6000;

type Compiled = Result<Vec<Vec<u8>>, Error>;

pub fn compile_in_memory(program: Verified) -> Result<Executable, Error> {
    let unit = Unit::new(Cow::Owned(program), &Target::host())?;
    if unit.is_bytecode {
        return Err(Error::new("this machine has no JIT; use `rcc build`, or `--engine interp`"));
    }
    let builder = JITBuilder::with_isa(unit.isa.clone(), cranelift_module::default_libcall_names());
    let code = NativeCode::new(unit.entries.of_label.clone(), unit.program.regions.len(), Box::new(()));
    let module = RefCell::new(ManuallyDrop::new(JITModule::new(builder)));
    let jit =
        Jit { unit: Arc::new(unit), code, module, patience: Cell::new(PATIENCE), job: RefCell::new(None) };
    let general = jit.unit.regions().filter(|&region| !jit.unit.program.regions[region].hot);
    jit.compile(&general.collect::<Vec<_>>())?;
    Executable::link(jit.unit.layout.manifest.clone(), Box::new(jit))
}

struct Jit {
    unit: Arc<Unit<'static>>,
    code: NativeCode,
    module: RefCell<ManuallyDrop<JITModule>>,
    patience: Cell<usize>,
    /// The region that another thread is compiling.
    job: RefCell<Option<(usize, JoinHandle<Compiled>)>>,
}

impl Jit {
    fn compile(&self, regions: &[usize]) -> Result<(), Error> {
        self.install(regions, self.unit.machine_code(regions.iter().copied())?)
    }

    /// Returns where to go on from a label whose region is missing.
    fn supply(&self, label: Label) -> Result<Label, Error> {
        let (region, job) =
            (self.unit.entries.of_label[label.0 as usize].region as usize, &mut *self.job.borrow_mut());
        if let Some((done, thread)) = job.take_if(|(_, thread)| thread.is_finished()) {
            self.install(&[done], thread.join().map_err(|_| Error::internal("a compiler thread failed"))??)?;
            return Ok(label);
        }
        let fallback = self.unit.entries.fallback(label).filter(|_| self.patience.get() == 0);
        if fallback.is_some() && job.is_none() {
            let unit = self.unit.clone();
            *job = thread::Builder::new()
                .spawn(move || unit.machine_code([region].into_iter()))
                .ok()
                .map(|thread| (region, thread));
        }
        if let Some(fallback) = fallback.filter(|_| job.is_some()) {
            return Ok(fallback);
        }
        self.patience.update(|patience| patience.saturating_sub(self.unit.size(region)));
        self.compile(&[region]).map(|()| label)
    }

    fn install(&self, regions: &[usize], code: Vec<Vec<u8>>) -> Result<(), Error> {
        let module = &mut **self.module.borrow_mut();
        let functions = self.unit.define_as(module, regions, code)?;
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
            let supplied = match self.code.run(caller, label) {
                Exit::Jump(missing) => self.supply(missing),
                exit => return exit,
            };
            match supplied {
                Ok(next) => label = next,
                Err(error) => {
                    // The exit has no room for a cause.
                    let _ = writeln!(io::stderr(), "error: {error}");
                    return Exit::Fault(Fault::INTERNAL, SiteId(0));
                }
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
