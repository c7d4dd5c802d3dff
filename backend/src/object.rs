//! Object files, for disassemblers and other binary tools.

use std::borrow::Cow;

use cranelift_object::{ObjectBuilder, ObjectModule};
use rcc_core::Error;
use rcc_ir::Verified;

use crate::Target;
use crate::compile::Unit;

impl Target {
    /// An ELF object with a function for each region.
    pub fn object_file(&self, program: &Verified) -> Result<Vec<u8>, Error> {
        if self.is_bytecode() {
            return Err(Error::new(format!(
                "{self} runs bytecode, which has no object file; try `--emit asm`"
            )));
        }
        let unit = Unit::new(Cow::Borrowed(program), self)?;
        let builder = ObjectBuilder::new(unit.isa.clone(), "rcc", cranelift_module::default_libcall_names());
        let mut module = ObjectModule::new(builder.map_err(Error::internal)?);
        unit.define_in(&mut module, &unit.regions().collect::<Vec<_>>())?;
        module.finish().emit().map_err(Error::internal)
    }
}
