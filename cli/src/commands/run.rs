//! `rcc run`

use rcc_runtime::{Error, RunOptions, Status};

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
enum Engine {
    /// Native code, compiled in memory
    Jit,
    /// The interpreter of the unoptimised IR, which is the reference for the native code
    Interp,
}

pub(crate) fn run(arguments: &Arguments) -> Result<Status, Error> {
    arguments.options.trace.iter().try_for_each(|trace| arguments.sources.protect_from(trace))?;
    let Some(programs) = arguments.sources.compile(arguments.options.io.as_deref())? else {
        return Ok(Status::Findings);
    };
    let prepare = |mut program| match arguments.engine {
        Engine::Interp => rcc_ir::interpret(program),
        Engine::Jit => rcc_ir::optimise(&mut program).and_then(|()| rcc_backend::jit(program)),
    };
    let slots: Vec<_> = programs.into_iter().map(prepare).collect::<Result<_, _>>()?;
    rcc_runtime::run(&slots, &arguments.options)
}
