//! The `rcc` command.

mod chip_flags;
mod commands;
mod examples;
mod forth_flags;
mod sources;

use std::any::TypeId;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use commands::{build, check, completions, console, explain, init, list, run, send, targets, test};
use rcc_core::Dialect;

const BUILT_IN: &str = "Any run option, such as `--clock paced`, is built into the image as its default. \
                        `rcc run --help` lists them.";

/// A compiler for the languages of old industrial controllers.
#[derive(Parser)]
#[command(name = "rcc", version, after_help = examples::RCC)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a program into a standalone executable
    #[command(after_help = format!("{BUILT_IN}\n\n{}", examples::BUILD))]
    Build(Box<build::Arguments>),
    /// Compile a program in memory, and run it
    #[command(after_help = examples::RUN)]
    Run(Box<run::Arguments>),
    /// Run tests against a model of the plant
    #[command(after_help = examples::TEST)]
    Test(test::Arguments),
    /// Be the controller's own port
    #[command(after_help = examples::CONSOLE)]
    Console(Box<console::Arguments>),
    /// Load a program into an original controller, over a serial line
    #[command(after_help = examples::SEND)]
    Send(send::Arguments),
    /// Find what is wrong in programs, without running them
    #[command(after_help = examples::CHECK)]
    Check(check::Arguments),
    /// Print a program as rcc read it, from a source, a capture or a memory dump
    #[command(after_help = examples::LIST)]
    List(list::Arguments),
    /// Write a starter I/O map, plant model, test and systemd unit beside a program
    #[command(after_help = examples::INIT)]
    Init(init::Arguments),
    /// List the rules of `rcc check`, or explain one
    #[command(after_help = examples::EXPLAIN)]
    Explain(explain::Arguments),
    /// Print a script that completes rcc's arguments in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Arguments),
    /// List the boards that rcc can build for, or install the runner for one
    #[command(after_help = examples::TARGETS)]
    Targets(targets::Arguments),
}

/// Every command takes a dialect in any letter case, as the manuals write them in capitals.
fn command() -> clap::Command {
    let relax = |option: clap::Arg| {
        let is_dialect = option.get_value_parser().type_id() == TypeId::of::<Dialect>();
        if is_dialect { option.ignore_case(true) } else { option }
    };
    CommandLine::command().mut_subcommands(|subcommand| subcommand.mut_args(relax))
}

fn parse() -> Command {
    CommandLine::from_arg_matches(&command().get_matches()).unwrap_or_else(|error| error.exit()).command
}

fn main() -> ExitCode {
    // Without `rcc-runner` beside it, rcc makes images from a copy of itself.
    if let Some(status) = rcc_host::run_attached() {
        return status;
    }
    rcc_host::run_main(|| match parse() {
        Command::Build(arguments) => build::build(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Test(arguments) => test::test(&arguments),
        Command::Console(arguments) => console::console(&arguments),
        Command::Send(arguments) => send::send(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::List(arguments) => list::list(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Explain(arguments) => explain::explain(&arguments),
        Command::Completions(arguments) => completions::completions(&arguments, command()),
        Command::Targets(arguments) => targets::targets(&arguments),
    })
}
