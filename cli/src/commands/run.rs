//! `rcc run`

use rcc_core::{Error, Status};
use rcc_frontend::Language;
use rcc_host::RunOptions;

use crate::sources::Sources;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    sources: Sources,

    /// What runs the program
    #[arg(long, value_enum, default_value_t = Engine::Jit)]
    engine: Engine,

    #[command(flatten)]
    options: RunOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Engine {
    /// Native code, compiled in memory
    Jit,
    /// The interpreter of the unoptimised IR, which is the reference for the native code
    Interp,
}

impl From<Engine> for rcc_driver::Engine {
    fn from(engine: Engine) -> rcc_driver::Engine {
        match engine {
            Engine::Jit => rcc_driver::Engine::Jit,
            Engine::Interp => rcc_driver::Engine::Interpreter,
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Error> {
    arguments.options.trace.iter().try_for_each(|trace| arguments.sources.protect_from(trace))?;
    let mut options = arguments.sources.options(arguments.options.io.as_deref())?;
    options.preferred_dialect = arguments.options.state.as_deref().and_then(rcc_host::state_dialect);
    options.timing = arguments.options.timing();
    if arguments.options.is_safe_only() {
        let language = Language::of(&rcc_driver::read_source(&arguments.sources.files[0])?, options.dialect)?;
        return super::safe::write_safe_values(language, &options, &arguments.options);
    }
    let Some(programs) = arguments.sources.lower(&options)? else { return Ok(Status::Findings) };
    let engine = arguments.engine.into();
    let slots: Vec<_> = programs.into_iter().map(|program| program.load(engine)).collect::<Result<_, _>>()?;
    rcc_host::run(&slots, &arguments.options, &options.io_map)
}
