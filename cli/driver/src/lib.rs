//! The pipeline that every command goes through, with a type for each stage:
//!
//! ```text
//! Source --lower--> Lowered --verify--> Verified --optimise--> Optimised --> an executable or an image
//! ```
//!
//! It is a part of the `rcc` command, not a stable library.

pub mod coverage;
mod input;
pub mod report;

pub use input::{options, protect_sources, read_bytes, read_program, read_source};
use rcc_core::abi::Service;
use rcc_core::manifest::Origin;
use rcc_core::{Dialect, Error, Executable};
use rcc_frontend::{Options, Source, Translation};
use rcc_ir::{Optimised, Program, Verified};

/// A program as its front end has left it.
#[derive(Clone)]
pub struct Lowered(Program);

/// What runs a program in this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Jit,
    /// The interpreter of the unoptimised IR.
    Interpreter,
}

/// Reports the source's diagnostics. Returns `None` if any is an error.
pub fn lower(source: &Source, options: &Options) -> Result<Option<Lowered>, Error> {
    let compilation = rcc_frontend::compile(source, options)?;
    report::build(source, &compilation.diagnostics);
    Ok(compilation.program.map(Lowered))
}

/// For a source that [`lower`] has already taken and reported on.
pub fn lower_again(source: &Source, options: &Options) -> Result<Lowered, Error> {
    let program = rcc_frontend::compile(source, options)?.program;
    program.map(Lowered).ok_or_else(|| Error::internal("a source has errors the second time only"))
}

/// As [`lower`], for an isel or PAL-PC source that a card is to take.
pub fn translate<'a>(source: &'a Source, options: &Options) -> Result<Translation<'a>, Error> {
    let translation = rcc_frontend::translate(source, options)?;
    report::build(source, &translation.diagnostics);
    Ok(translation)
}

/// For a console, which lowers its own lines.
impl From<Program> for Lowered {
    fn from(program: Program) -> Lowered {
        Lowered(program)
    }
}

impl Lowered {
    pub fn dialect(&self) -> Dialect {
        self.0.dialect
    }

    pub fn calls(&self, service: &Service) -> bool {
        self.0.calls_service(service)
    }

    pub fn verify(self) -> Result<Verified, Error> {
        Verified::lowered(self.0)
    }

    pub fn optimise(self) -> Result<Optimised, Error> {
        self.verify()?.optimise()
    }

    /// Makes the program count its lines and branches, for a [`coverage::Coverage`].
    pub fn counting(self) -> Lowered {
        Lowered(self.0.with_counters())
    }

    /// For an image, whose general code has a probe for every variable. A run that watches any stays there.
    pub fn optimise_for_image(self) -> Result<Optimised, Error> {
        Verified::lowered(self.0.with_probes(Origin::is_variable))?.optimise_unwatched()
    }

    /// A run that watches variables compiles the program again, with probes for those alone.
    pub fn load(self, engine: Engine) -> Result<Executable, Error> {
        if !self.0.has_variables() {
            return self.compile(engine);
        }
        Ok(self.clone().compile(engine)?.with_twin(move |watched| {
            let is_watched = |origin| watched.iter().any(|home| home.index_in(origin).is_some());
            Lowered(self.0.clone().with_probes(is_watched)).compile(engine)
        }))
    }

    fn compile(self, engine: Engine) -> Result<Executable, Error> {
        match engine {
            Engine::Jit => rcc_backend::compile_in_memory(self.optimise()?.into()),
            Engine::Interpreter => self.verify()?.interpret(),
        }
    }
}
