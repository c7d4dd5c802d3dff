//! Runs rcc and its images in a scratch folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use tempfile::TempDir;
use wait_timeout::ChildExt;

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(120);

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the test suite is a folder of the workspace")
}

/// The rcc under test: the one that `$RCC` names, or else a fresh build in this program's profile.
pub fn rcc() -> &'static Path {
    static RCC: LazyLock<PathBuf> = LazyLock::new(|| {
        if let Some(path) = std::env::var_os("RCC") {
            return std::path::absolute(path).expect("$RCC is a path");
        }
        let own = std::env::current_exe().expect("this program has a path");
        let is_test = own.parent().is_some_and(|folder| folder.ends_with("deps"));
        // Cargo builds only a package's own binaries for its tests. Naming the whole workspace,
        // and a test, gives the same features as `cargo test`, so that nothing is built twice.
        let mut build = Command::new(env!("CARGO"));
        build.args(["build", "--quiet", "--workspace", "--bin", "rcc", "--bin", "rcc-runner"]);
        build.args(is_test.then_some("--test=programs"));
        build.args((!cfg!(debug_assertions)).then_some("--release")).current_dir(repository());
        // Build scripts watch these, so passing on the values that cargo gave us would rerun them.
        for (name, _) in std::env::vars()
            .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
        {
            build.env_remove(name);
        }
        assert!(build.status().expect("cargo runs").success(), "rcc does not build");
        let profile = own.ancestors().nth(1 + usize::from(is_test));
        profile.expect("this program is in a target folder").join("rcc")
    });
    &RCC
}

fn emulator(triple: &str) -> String {
    let architecture = triple.split('-').next().unwrap_or_default();
    format!("qemu-{}", architecture.trim_end_matches("gc").trim_end_matches("v7"))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    Interp,
    Jit,
    /// A built executable.
    Image,
}

impl Engine {
    /// The reference comes first.
    pub const ALL: [Engine; 3] = [Engine::Interp, Engine::Jit, Engine::Image];

    pub fn name(self) -> &'static str {
        match self {
            Engine::Interp => "interp",
            Engine::Jit => "jit",
            Engine::Image => "image",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// `None` if the process was killed.
    pub status: Option<i32>,
    /// One character for each byte.
    pub stdout: String,
    pub stderr: String,
}

pub struct Sandbox {
    folder: TempDir,
    /// The triple in `$RCC_TARGET`. Images are then built for that target, and run under qemu.
    target: Option<String>,
    /// Whether its runs are to be compared with those for another target.
    is_compared: bool,
}

impl Default for Sandbox {
    fn default() -> Sandbox {
        let target = std::env::var("RCC_TARGET").ok().filter(|triple| !triple.is_empty());
        Sandbox {
            folder: tempfile::tempdir().expect("a scratch folder can be made"),
            is_compared: target.is_some(),
            target,
        }
    }
}

impl Sandbox {
    /// A sandbox that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox::default();
        for (name, content) in files {
            sandbox.write(name, content);
        }
        sandbox
    }

    /// If this sandbox is for another target, a fresh one for this machine.
    pub(crate) fn host_twin(&self) -> Option<Sandbox> {
        self.target.as_ref().map(|_| Sandbox { target: None, ..Sandbox::default() })
    }

    pub(crate) fn is_compared(&self) -> bool {
        self.is_compared
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(path, content))
            .expect("the scratch folder is writable");
    }

    /// A file's text, or `None` if it does not exist.
    pub fn read(&self, name: &str) -> Option<String> {
        fs::read(self.path(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    /// A command that will run in the sandbox, for a test that talks to it while it runs.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.folder.path()).stdin(Stdio::null());
        command
    }

    pub fn rcc(&self, arguments: &[&str]) -> Output {
        self.finish(self.command(rcc(), arguments), b"")
    }

    /// Compiles with `sources`, which may include flags, and runs with `options`. The diagnostics of
    /// building an image come first in its standard error, as they do for the other engines.
    pub fn run(&self, engine: Engine, sources: &[&str], options: &[&str], stdin: &[u8]) -> Output {
        if engine != Engine::Image {
            let arguments = [&["run", "--engine", engine.name()], sources, options].concat();
            return self.finish(self.command(rcc(), &arguments), stdin);
        }
        let built = self.build_image(sources);
        if built.status != Some(0) {
            return built;
        }
        let ran = self.finish(self.image(options), stdin);
        Output { stderr: built.stderr + &ran.stderr, ..ran }
    }

    /// Builds the image that [`Self::image`] runs.
    pub fn build_image(&self, sources: &[&str]) -> Output {
        let target = self.target.as_ref().map(|triple| format!("--target={triple}"));
        self.rcc(&[&["build", "-o", "image"], target.as_deref().as_slice(), sources].concat())
    }

    pub fn image(&self, options: &[&str]) -> Command {
        match &self.target {
            Some(triple) => self.command(emulator(triple), &[&["./image"], options].concat()),
            None => self.command(self.path("image"), options),
        }
    }

    /// Runs a command to its end.
    pub fn finish(&self, mut command: Command, stdin: &[u8]) -> Output {
        self.write(".stdin", stdin);
        let create = |name: &str| File::create(self.path(name)).expect("the scratch folder is writable");
        let input = File::open(self.path(".stdin")).expect("the file was just written");
        let child = command.stdin(input).stdout(create(".stdout")).stderr(create(".stderr")).spawn();
        let mut child = child.unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}"));
        let status = child
            .wait_timeout(TIMEOUT)
            .expect("the process can be waited for")
            .or_else(|| child.kill().and_then(|()| child.wait()).ok());
        let stdout = fs::read(self.path(".stdout")).unwrap_or_default().into_iter().map(char::from).collect();
        Output {
            status: status.and_then(|status| status.code()),
            stdout,
            stderr: self.read(".stderr").unwrap_or_default(),
        }
    }
}
