//! Builds a target's runner from the runtime's source.
//!
//! The runner gets a package of its own in the user's cache, because building it as a part of the
//! package `rcc` would compile Cranelift for the target too.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rcc_backend::{Runner, Target};
use rcc_core::Error;
use rcc_host::files::replace_file;
use rcc_host::say;
use rcc_runtime::image;

use super::{install_command, installed_path, user_folder};

const MAIN: &str = include_str!("../../bin/rcc-runner.rs");
const SCRIPT: &str = include_str!("build-runner.sh");
const MANIFEST: &str = r#"[package]
name = "rcc-runner"
edition = "2024"

[dependencies]
rcc-runtime = { path = RUNTIME }

[workspace]

"#;

/// A board gets the same optimisation as the machine that the benchmarks run on.
const PROFILE: &str = "[profile.release]\nstrip = true\ncodegen-units = 1\nlto = \"off\"\n";

pub(super) fn install(target: &Target, checkout: Option<&Path>) -> Result<(), Error> {
    let platform = target.platform().ok_or_else(|| Error::internal("a named target has a platform"))?;
    let (runtime, destination) = (runtime_source(target, checkout)?, installed_path(target)?);
    let package = user_folder("XDG_CACHE_HOME", ".cache")?.join("runner");
    let _lock = lay_out(&package, &runtime).map_err(|cause| Error::file("write in", &package, cause))?;

    let mut build = Command::new("bash");
    build.args(["build-runner.sh", platform.triple, platform.gnu_prefix, platform.debian_architecture]);
    let status = build.arg(&runtime).current_dir(&package).stdin(Stdio::null()).status();
    if !status.map_err(|cause| Error::new(format!("cannot run bash: {cause}")))?.success() {
        return Err(Error::new(format!("the runner for {target} was not built; the cause is above")));
    }

    let built = package.join("target").join(platform.triple).join("release/rcc-runner");
    Runner::read(&built, target).map_err(|error| {
        let remedy = "install rcc again from it, or name the right checkout with `--source`";
        Error::new(format!("{error}\nThe source in {} is not this rcc's: {remedy}", runtime.display()))
    })?;
    let folder = destination.parent().unwrap_or(&destination);
    fs::create_dir_all(folder).map_err(|cause| Error::file("make", folder, cause))?;
    replace_file(&destination, |file| file.write_all(&fs::read(&built)?))?;
    say(format_args!("Installed {}", destination.display()));
    Ok(())
}

/// Cargo keeps the source of what it installs, so the folder that rcc was built from usually serves.
fn runtime_source(target: &Target, checkout: Option<&Path>) -> Result<PathBuf, Error> {
    let folder = checkout.map_or_else(|| image::SOURCE_FOLDER.into(), |checkout| checkout.join("runtime"));
    folder.canonicalize().ok().filter(|folder| folder.join("Cargo.toml").is_file()).ok_or_else(|| {
        Error::new(format!(
            "a runner is built from rcc's source, which is not in {}\n\
             Get the source of rcc {}, then run: {} --source FOLDER",
            folder.display(),
            env!("CARGO_PKG_VERSION"),
            install_command(target)
        ))
    })
}

/// Writes the package. Returns a lock that keeps another installation out of it.
fn lay_out(package: &Path, runtime: &Path) -> io::Result<File> {
    fs::create_dir_all(package.join("src"))?;
    let lock = File::create(package.join("lock"))?;
    lock.lock()?;
    let path = serde_json::to_string(runtime)?;
    let manifest = MANIFEST.replace("RUNTIME", &path) + PROFILE;
    for (name, text) in
        [("Cargo.toml", manifest.as_str()), ("src/main.rs", MAIN), ("build-runner.sh", SCRIPT)]
    {
        // An untouched file spares cargo a rebuild.
        if !fs::read(package.join(name)).is_ok_and(|old| old == text.as_bytes()) {
            fs::write(package.join(name), text)?;
        }
    }
    // The dependencies keep the versions that rcc was tested with.
    let mut lists = runtime.ancestors().take(2).map(|folder| folder.join("Cargo.lock"));
    if let Some(versions) = lists.find(|list| list.is_file()) {
        fs::write(package.join("Cargo.lock"), fs::read(versions)?)?;
    }
    Ok(lock)
}

#[cfg(test)]
mod tests {
    #[test]
    fn runners_are_built_with_the_profile_of_rcc_itself() {
        let workspace = include_str!("../../../../Cargo.toml");
        let tables: Vec<_> =
            workspace.split("\n\n").filter(|table| table.contains("[profile.release]")).collect();
        let settings = tables.iter().flat_map(|table| table.lines()).filter(|line| !line.starts_with('#'));
        assert!(settings.eq(super::PROFILE.lines()));
    }
}
