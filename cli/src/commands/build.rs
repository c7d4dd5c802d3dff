//! `rcc build`

use std::fs::Permissions;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::thread;

use clap::builder::PossibleValuesParser;
use rcc_backend::{Nameplate, Runner, Target};
use rcc_controllers::Model;
use rcc_core::{ClockKind, Error, Status, Timing};
use rcc_driver::{Lowered, report};
use rcc_frontend::{Options, Source};
use rcc_host::files::{is_same_file, replace_file};
use rcc_host::{BuiltInOptions, RunOptions};
use rcc_ir::Verified;
use sha2::{Digest, Sha256};

use super::targets;
use crate::sources::Sources;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    sources: Sources,

    /// Where to write [default: the source's name in the current folder; standard output for text]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The board to compile for; `rcc targets` lists them [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,

    /// Make the image from this runner, instead of the installed one
    #[arg(long, value_name = "PATH")]
    runner: Option<PathBuf>,

    /// What to write
    #[arg(long, value_enum, default_value_t = Emit::Exe)]
    emit: Emit,
    /// With `--emit ir`: stop after this pass of the optimiser, or after `lower`
    #[arg(long, value_name = "PASS", value_parser = PossibleValuesParser::new([LOWER].into_iter().chain(rcc_ir::passes())))]
    stop_after: Option<String>,

    #[command(flatten)]
    built_in: BuiltInOptions,
}

/// The stage before the first pass.
const LOWER: &str = "lower";
/// As much as the main thread has, since the front end recurses on expressions.
const COMPILER_STACK: usize = 8 << 20;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    /// An image: an executable that needs nothing else
    Exe,
    /// rcc's IR, after optimisation
    Ir,
    /// Cranelift's IR
    Clif,
    /// Assembly
    Asm,
    /// An object file of the compiled regions
    Obj,
    /// isel commands, as a real card takes them
    Stream,
}

pub(crate) fn build(arguments: &Arguments) -> Result<Status, Error> {
    let output = arguments.output.clone().or_else(|| default_output(arguments));
    output.iter().try_for_each(|output| arguments.sources.protect_from(output))?;
    if let Some((output, _)) = output.iter().zip(&arguments.runner).find(|(a, b)| is_same_file(a, b)) {
        return Err(Error::file("write", output, "it is the runner; choose another name for the output"));
    }
    let Some(bytes) = product(arguments)? else { return Ok(Status::Findings) };
    match output {
        Some(path) => replace_file(&path, |file| {
            let metadata = file.metadata()?;
            if metadata.is_file() {
                // Whoever may read an image may run it.
                let mode = metadata.permissions().mode() & !0o111;
                let may_run = if arguments.emit == Emit::Exe { (mode & 0o444) >> 2 } else { 0 };
                file.set_permissions(Permissions::from_mode(mode | may_run))?;
            }
            file.write_all(&bytes)
        })?,
        None => rcc_host::print(&bytes)?,
    }
    Ok(Status::Done)
}

/// Returns `None` if a source has errors.
fn product(arguments: &Arguments) -> Result<Option<Vec<u8>>, Error> {
    if arguments.stop_after.is_some() && arguments.emit != Emit::Ir {
        return Err(Error::new("--stop-after shows the IR; add `--emit ir`"));
    }
    if arguments.built_in.options.is_safe_only() {
        return Err(Error::new(
            "an image with --safe built in would never run its program; give that to the image",
        ));
    }
    if !arguments.built_in.values.is_empty() && arguments.emit != Emit::Exe {
        return Err(Error::new("run options are built into an image; leave out `--emit`, or them"));
    }
    if arguments.emit == Emit::Stream {
        return Ok(arguments.sources.translate()?.map(String::into_bytes));
    }
    let mut options = arguments.sources.options(None)?;
    options.preferred_dialect = arguments.built_in.options.state.as_deref().and_then(rcc_host::state_dialect);
    let Some(slots) = arguments.sources.read_and_lower(&options)? else { return Ok(None) };
    let (sources, programs): (Vec<Source>, Vec<Lowered>) = slots.into_iter().unzip();
    let prepare = |program: Lowered| match arguments.stop_after.as_deref() {
        None => program.optimise().map(Verified::from),
        Some(LOWER) => program.verify(),
        Some(pass) => program.verify()?.optimise_until(pass),
    };
    let programs = match arguments.emit {
        Emit::Exe => slots_of_image(&sources, programs, options, &arguments.built_in.options)?,
        _ => programs.into_iter().map(prepare).collect::<Result<_, _>>()?,
    };

    let target = arguments.target.clone().unwrap_or_else(Target::host);
    let text = |write: &dyn Fn(&Verified) -> Result<String, Error>| {
        programs.iter().map(write).collect::<Result<String, _>>()
    };
    Ok(Some(match (arguments.emit, &programs[..]) {
        (Emit::Exe, _) => {
            target.image(&programs, true, &nameplate(arguments), runner(arguments, &target)?)?
        }
        (Emit::Ir, _) => text(&|program| Ok(program.to_string()))?.into(),
        (Emit::Clif, _) => text(&|program| target.cranelift_ir(program))?.into(),
        (Emit::Asm, _) => text(&|program| target.assembly(program))?.into(),
        (Emit::Obj, [program]) => target.object_file(program)?,
        _ => return Err(Error::new("an object file holds one program; name one source")),
    }))
}

/// Charges are constants in the code, so an image has its programs once for each timing.
fn slots_of_image(
    sources: &[Source],
    programs: Vec<Lowered>,
    mut options: Options,
    built_in: &RunOptions,
) -> Result<Vec<Verified>, Error> {
    let dialect = programs[0].dialect();
    built_in.check_timing(dialect)?;
    (options.dialect, options.timing) = (Some(dialect), Timing::Original);
    let optimise = |program: Lowered| program.optimise_for_image().map(Verified::from);
    let original = || {
        let timed = sources.iter().filter(|_| Model::of(dialect).original_cycle.is_some());
        timed
            .map(|source| optimise(rcc_driver::lower_again(source, &options)?))
            .collect::<Result<Vec<_>, _>>()
    };
    thread::scope(|scope| {
        let twin = thread::Builder::new().stack_size(COMPILER_STACK).spawn_scoped(scope, original);
        if built_in.clock.is_none_or(|clock| clock == ClockKind::Real) {
            sources.iter().try_for_each(|source| warn_of_delays(source, &options))?;
        }
        let mut slots = programs.into_iter().map(optimise).collect::<Result<Vec<_>, _>>()?;
        slots.extend(match twin {
            Ok(twin) => twin.join().map_err(|_| Error::internal("a compiler thread failed"))??,
            Err(_) => original()?,
        });
        Ok(slots)
    })
}

fn warn_of_delays(source: &Source, options: &Options) -> Result<(), Error> {
    let mut findings = rcc_frontend::delay_loops(source, options)?;
    for finding in &mut findings {
        finding.message += ", and the image will start on the real clock";
    }
    report::build(source, &findings);
    Ok(())
}

fn nameplate(arguments: &Arguments) -> Nameplate {
    let digest = |bytes: Vec<u8>| Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    let describe = |path: PathBuf| {
        // A pipe has been read already.
        let bytes = path.is_file().then(|| std::fs::read(&path).ok()).flatten();
        (path.display().to_string(), bytes.map(digest))
    };
    Nameplate {
        sources: arguments.sources.all_files().map(describe).collect(),
        options: arguments.built_in.values.clone(),
    }
}

/// `plant.bas` gives `plant`, or `plant.o`.
fn default_output(arguments: &Arguments) -> Option<PathBuf> {
    let stem = PathBuf::from(arguments.sources.files[0].file_stem().unwrap_or("a.out".as_ref()));
    match arguments.emit {
        Emit::Exe => Some(stem),
        Emit::Obj => Some(stem.with_added_extension("o")),
        Emit::Ir | Emit::Clif | Emit::Asm | Emit::Stream => None,
    }
}

fn runner(arguments: &Arguments, target: &Target) -> Result<Runner, Error> {
    match &arguments.runner {
        Some(path) => Runner::read(path, target).map_err(|error| targets::with_remedy(&error, target)),
        None => targets::find_runner(target).map(|(runner, _)| runner),
    }
}
