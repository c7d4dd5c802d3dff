//! `rcc completions`

use clap_complete::Shell;
use rcc_core::{Error, Status};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub(crate) fn completions(arguments: &Arguments, mut command: clap::Command) -> Result<Status, Error> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "rcc", &mut script);
    rcc_host::print(script).map(|()| Status::Done)
}
