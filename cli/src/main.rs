//! The `rcc` command.

mod commands;
mod sources;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use commands::{build, run};

/// A compiler for the languages of old industrial controllers.
#[derive(Parser)]
#[command(name = "rcc", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a program into a standalone executable
    Build(build::Arguments),
    /// Compile a program in memory, and run it
    Run(Box<run::Arguments>),
}

fn main() -> ExitCode {
    // Without `rcc-runner` beside it, rcc makes images from a copy of itself.
    if let Some(status) = rcc_runtime::image::run_attached() {
        return status;
    }
    let result = match CommandLine::parse().command {
        Command::Build(arguments) => build::build(&arguments),
        Command::Run(arguments) => run::run(&arguments),
    };
    result.unwrap_or_else(|error| error.report()).into()
}
