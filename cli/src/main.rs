//! The `rcc` command.

mod commands;
mod forth_flags;

mod sources;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{build, check, completions, console, explain, init, run, send, targets, test};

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
    Build(Box<build::Arguments>),
    /// Compile a program in memory, and run it
    Run(Box<run::Arguments>),
    /// Run tests against a model of the plant
    Test(test::Arguments),
    /// Be the controller's own port
    Console(Box<console::Arguments>),
    /// Load a program into an original controller, over a serial line
    Send(send::Arguments),
    /// Find what is wrong in programs, without running them
    Check(check::Arguments),
    /// Write a starter I/O map, plant model, test and systemd unit beside a program
    Init(init::Arguments),
    /// List the rules of `rcc check`, or explain one
    Explain(explain::Arguments),
    /// Print a script that completes rcc's arguments in a shell
    Completions(completions::Arguments),
    /// List the boards that rcc can build for, or install the runner for one
    Targets(targets::Arguments),
}

fn main() -> ExitCode {
    // Without `rcc-runner` beside it, rcc makes images from a copy of itself.
    if let Some(status) = rcc_host::run_attached() {
        return status;
    }
    rcc_host::run_main(|| match CommandLine::parse().command {
        Command::Build(arguments) => build::build(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Test(arguments) => test::test(&arguments),
        Command::Console(arguments) => console::console(&arguments),
        Command::Send(arguments) => send::send(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Explain(arguments) => explain::explain(&arguments),
        Command::Completions(arguments) => completions::completions(&arguments, CommandLine::command()),
        Command::Targets(arguments) => targets::targets(&arguments),
    })
}
