//! `rcc build`

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use rcc_backend::{Runner, Target};
use rcc_ir::Program;
use rcc_runtime::files::{is_same_file, replace_file};
use rcc_runtime::{Error, Status};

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
}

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
            if arguments.emit == Emit::Exe && metadata.is_file() {
                // Whoever the umask lets read it may run it.
                let mode = metadata.permissions().mode();
                file.set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
            }
            file.write_all(&bytes)
        })?,
        None => match io::stdout().write_all(&bytes) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                return Err(Error::new(format!("cannot write to standard output: {cause}")));
            }
            _ => {}
        },
    }
    Ok(Status::Done)
}

/// Gives nothing if a source has errors.
fn product(arguments: &Arguments) -> Result<Option<Vec<u8>>, Error> {
    if arguments.emit == Emit::Stream {
        return Ok(arguments.sources.translate()?.map(String::into_bytes));
    }
    let Some(mut programs) = arguments.sources.compile(None)? else { return Ok(None) };
    programs.iter_mut().try_for_each(rcc_ir::optimise)?;

    let target = arguments.target.clone().unwrap_or_else(Target::host);
    let text = |write: &dyn Fn(&Program) -> Result<String, Error>| {
        programs.iter().map(write).collect::<Result<String, _>>()
    };
    Ok(Some(match (arguments.emit, &programs[..]) {
        (Emit::Exe, _) => rcc_backend::image(&programs, &target, runner(arguments, &target)?)?,
        (Emit::Ir, _) => text(&|program| Ok(program.to_string()))?.into(),
        (Emit::Clif, _) => text(&|program| rcc_backend::cranelift_ir(program, &target))?.into(),
        (Emit::Asm, _) => text(&|program| rcc_backend::assembly(program, &target))?.into(),
        (Emit::Obj, [program]) => rcc_backend::object_file(program, &target)?,
        _ => return Err(Error::new("an object file holds one program; name one source")),
    }))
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
