//! `rcc targets`, and where runners are kept.

mod install;

use std::env;
use std::path::PathBuf;

use rcc_backend::{PLATFORMS, Runner, Target};
use rcc_core::{Error, Status};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Build this target's runner with cargo, and put it where `rcc build` finds it
    #[arg(long, value_name = "TRIPLE")]
    install: Option<Target>,

    /// A checkout of this version of rcc [default: the source that rcc was built from]
    #[arg(long, value_name = "DIR", requires = "install")]
    source: Option<PathBuf>,
}

pub(crate) fn targets(arguments: &Arguments) -> Result<Status, Error> {
    match &arguments.install {
        Some(target) => install::install(target, arguments.source.as_deref())?,
        None => list()?,
    }
    Ok(Status::Done)
}

fn list() -> Result<(), Error> {
    let row =
        |target: &str, code: &str, state: &str| rcc_host::print(format!("{target:<31}{code:<10}{state}\n"));
    row("TARGET", "CODE", "RUNNER")?;
    for platform in PLATFORMS {
        let target: Target = platform.triple.parse().map_err(Error::internal)?;
        let state = match find_runner(&target) {
            Ok((_, path)) => format!("ready: {}", path.display()),
            Err(_) if places(&target).iter().any(|path| path.exists()) => {
                format!("out of date: run `{}`", install_command(&target))
            }
            Err(_) => format!("missing: run `{}`", install_command(&target)),
        };
        row(platform.triple, if target.is_bytecode() { "bytecode" } else { "native" }, &state)?;
    }
    Ok(())
}

/// The first runner that suits, and its file.
pub(crate) fn find_runner(target: &Target) -> Result<(Runner, PathBuf), Error> {
    let mut refusal = None;
    for path in places(target).into_iter().filter(|path| path.exists()) {
        match Runner::read(&path, target) {
            Ok(runner) => return Ok((runner, path)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    let error = refusal.unwrap_or_else(|| Error::new(format!("there is no runner for {target}")));
    Err(with_remedy(&error, target))
}

pub(crate) fn with_remedy(error: &Error, target: &Target) -> Error {
    Error::new(format!("{error}\nTo build and install one, run: {}", install_command(target)))
}

fn install_command(target: &Target) -> String {
    format!("rcc targets --install {target}")
}

/// Where a runner may be, best first. rcc holds the runtime too, so it is its own last resort.
fn places(target: &Target) -> Vec<PathBuf> {
    let own = env::current_exe().ok();
    let beside = |name: &str| own.as_ref().map(|own| own.with_file_name(name));
    let mut places = vec![installed_path(target).ok(), beside(&format!("rcc-runner-{target}"))];
    if target.is_host() {
        places.extend([beside("rcc-runner"), own]);
    }
    places.into_iter().flatten().collect()
}

fn installed_path(target: &Target) -> Result<PathBuf, Error> {
    Ok(user_folder("XDG_DATA_HOME", ".local/share")?.join(format!("rcc-runner-{target}")))
}

/// rcc's folder in one of the XDG base directories.
fn user_folder(variable: &str, default: &str) -> Result<PathBuf, Error> {
    let named = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = named.or_else(|| Some(env::home_dir()?.join(default)));
    Ok(base
        .ok_or_else(|| Error::new(format!("there is no home folder; set HOME or {variable}")))?
        .join("rcc"))
}
