//! The machines that code is compiled for.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use rcc_runtime::Error;
use target_lexicon::{Architecture, Triple};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    triple: Triple,
}

/// How much time Cranelift may spend on a region.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Quick,
    Thorough,
}

impl Target {
    pub fn host() -> Target {
        Target { triple: Triple::host() }
    }

    /// Only features that every board of the architecture has are used, so an image can be copied.
    pub(crate) fn isa(&self, effort: Effort) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        let choices = [
            ("opt_level", if matches!(effort, Effort::Thorough) { "speed" } else { "none" }),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
        ];
        choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).map_err(Error::internal)?;
        let mut isa = isa::lookup(self.triple.clone())
            .map_err(|cause| Error::new(format!("cannot compile for {}: {cause}", self.triple)))?;
        if self.triple.architecture == Architecture::X86_64 {
            // Without these, rounding a float would be a library call, and so a relocation.
            ["has_sse3", "has_ssse3", "has_sse41"]
                .into_iter()
                .try_for_each(|name| isa.enable(name))
                .map_err(Error::internal)?;
        }
        isa.finish(settings::Flags::new(flags)).map_err(Error::internal)
    }
}
