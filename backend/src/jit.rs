//! Compiles into this process's memory.

#![expect(unsafe_code, reason = "the compiled code is handed to the runtime to call")]

use cranelift_jit::{JITBuilder, JITModule};
use rcc_ir::Program;
use rcc_runtime::abi::NativeCode;
use rcc_runtime::{Error, Executable};

use crate::Target;
use crate::compile::Unit;

pub fn jit(program: &Program) -> Result<Executable, Error> {
    let unit = Unit::new(program, &Target::host())?;
    if unit.is_bytecode {
        return Err(Error::new("this machine has no JIT; use `rcc build`, or `--engine interp`"));
    }
    let builder = JITBuilder::with_isa(unit.general_isa.clone(), cranelift_module::default_libcall_names());
    let mut module = JITModule::new(builder);
    let functions = unit.define_in(&mut module, "rcc")?;
    module.finalize_definitions().map_err(|cause| {
        Error::new(format!("cannot make the compiled code executable: {cause}; try `--engine interp`"))
    })?;
    let regions: Vec<_> =
        functions.into_iter().map(|function| module.get_finalized_function(function)).collect();
    // SAFETY: these are the regions that were just compiled for this machine and this manifest,
    // and they stay mapped until `Memory` is dropped.
    let code = unsafe { NativeCode::new(&unit.entries.of_label, &regions, Box::new(Memory(Some(module)))) };
    Executable::link(unit.layout.manifest, Box::new(code))
}

/// Frees the code, which a module would otherwise leak.
struct Memory(Option<JITModule>);

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the `NativeCode` that held the only addresses of this code is being dropped.
            unsafe { module.free_memory() };
        }
    }
}
